//! `arbora new`: the example scenes and species, which are built into the program.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Component, Path, PathBuf};

use arbora::{Error, Result};
use clap::builder::PossibleValue;
use include_dir::{Dir, include_dir};

static SCENES: Dir = include_dir!("$CARGO_MANIFEST_DIR/scenes");
static CURVES: Dir = include_dir!("$CARGO_MANIFEST_DIR/curves");

/// What a scene has for a plant that stands by itself, and for one that needs a support.
const FREE_STANDING: &str = r#"plants: [One(species: "NAME")],"#;
const CLIMBING: &str = r#"props: [(mesh: "props/garden_wall.obj")],
    plants: [One(species: "NAME", at: (0, 0, 0.25))],"#;

/// A shipped scene or species.
struct Example {
    /// Its path within `scenes/`, without the extension.
    path: &'static str,
    text: &'static str,
}

impl Example {
    fn stem(&self) -> &'static str {
        self.path.rsplit('/').next().unwrap_or(self.path)
    }

    fn is_species(&self) -> bool {
        self.path.contains('/')
    }

    /// The first sentence of its opening comment.
    fn summary(&self) -> String {
        let comment: Vec<&str> =
            self.text.lines().map_while(|line| line.strip_prefix("// ")).collect();
        comment.join(" ").split(". ").next().unwrap_or("").trim_end_matches('.').to_owned()
    }
}

/// The scenes, and then the species, folder by folder.
fn examples() -> Vec<Example> {
    let mut folders = vec![&SCENES];
    let mut waiting = Vec::from_iter(SCENES.get_dir("species"));
    while let Some(folder) = waiting.pop() {
        folders.push(folder);
        waiting.extend(folder.dirs());
    }
    let example = |file: &'static include_dir::File| {
        let path = file.path().to_str()?.strip_suffix(".ron")?;
        Some(Example { path, text: file.contents_utf8()? })
    };
    folders.into_iter().flat_map(Dir::files).filter_map(example).collect()
}

/// A species goes by its path, and also by its file's name if nothing else has that.
pub fn all() -> Vec<PossibleValue> {
    let examples = examples();
    let value = |example: &Example| {
        let namesakes = examples.iter().filter(|other| other.stem() == example.stem()).count();
        let name = if namesakes == 1 { example.stem() } else { example.path };
        let help = match example.summary() {
            summary if !example.is_species() => summary,
            summary if summary.is_empty() => "A species".to_owned(),
            summary => format!("A species. {summary}"),
        };
        PossibleValue::new(name).alias(example.path).help(help)
    };
    examples.iter().map(value).collect()
}

/// A scene that grows one plant of a species until it is full grown.
fn scene_for(species: &Example) -> String {
    let (name, path) = (species.stem(), species.path);
    let mut files = BTreeMap::new();
    gather(Path::new(""), &format!("{path}.ron"), &mut files);
    let climbs = files.values().any(|text| text.contains("growth: Climber"));
    let plants = if climbs { CLIMBING } else { FREE_STANDING }.replace("NAME", name);
    format!(
        r#"// One plant, from its seed until it is grown. For another age, add `end` to `time`.
Scene(
    version: 1,
    seed: 1,
    ground: Flat(size: (200, 200)),
    species: {{"{name}": "{path}.ron"}},
    {plants}
)
"#
    )
}

/// A file as it is in a new project, where `curves/` is beside the scene rather than above it.
fn text(path: &Path) -> Option<String> {
    let file = path
        .strip_prefix("curves")
        .map_or_else(|_| SCENES.get_file(path), |name| CURVES.get_file(name))?;
    Some(file.contents_utf8()?.replace("../curves/", "curves/"))
}

/// Adds the files that this text names, and those that they name.
fn gather(folder: &Path, content: &str, files: &mut BTreeMap<PathBuf, String>) {
    let words = content.split(|c: char| c == '"' || c.is_whitespace());
    for word in words.filter(|word| word.contains('.') && word.ends_with(char::is_alphabetic)) {
        let mut path = folder.to_owned();
        for part in Path::new(word).components() {
            if part == Component::ParentDir {
                path.pop();
            } else {
                path.push(part);
            }
        }
        if let Some(named) = text(&path).filter(|_| !files.contains_key(&path)) {
            files.insert(path.clone(), named.clone());
            gather(path.parent().unwrap_or(folder), &named, files);
        }
    }
}

/// `name` is one of [`all`].
pub fn files_of(name: &str) -> BTreeMap<PathBuf, String> {
    // Scenes come first, so one is found before a species of its name.
    let found = examples().into_iter().find(|it| it.path == name || it.stem() == name);
    let scene = match found {
        Some(species) if species.is_species() => scene_for(&species),
        _ => text(Path::new(&format!("{name}.ron"))).unwrap_or_default(),
    };
    let mut files = BTreeMap::new();
    gather(Path::new(""), &scene, &mut files);
    files.insert("scene.ron".into(), scene);
    files
}

pub fn write(files: &BTreeMap<PathBuf, String>, folder: &Path) -> Result<()> {
    for (name, text) in files {
        let path = folder.join(name);
        let written = fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| File::create_new(&path)?.write_all(text.as_bytes()));
        written.map_err(|source| Error::Output { path, source })?;
    }
    Ok(())
}
