//! `arbora new`: the example scenes, which are built into the program.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Component, Path, PathBuf};

use arbora::{Error, Result};
use clap::builder::PossibleValue;
use include_dir::{Dir, include_dir};

static SCENES: Dir = include_dir!("$CARGO_MANIFEST_DIR/scenes");
static CURVES: Dir = include_dir!("$CARGO_MANIFEST_DIR/curves");

/// Each example's name, with the first sentence of its file's opening comment.
pub fn all() -> Vec<PossibleValue> {
    let example = |file: &'static include_dir::File| {
        let name = file.path().to_str()?.strip_suffix(".ron")?;
        let comment: Vec<&str> =
            file.contents_utf8()?.lines().map_while(|line| line.strip_prefix("// ")).collect();
        Some(
            PossibleValue::new(name)
                .help(comment.join(" ").split(". ").next()?.trim_end_matches('.').to_owned()),
        )
    };
    SCENES.files().filter_map(example).collect()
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

pub fn files_of(example: &str) -> BTreeMap<PathBuf, String> {
    let scene = text(Path::new(&format!("{example}.ron"))).unwrap_or_default();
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
