//! The files that are being edited, the history of their changes, and the scene that they make.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use glam::Vec3;
use serde::Deserialize;
use serde_json::{Value, json};

use super::version::Version;
use super::{curves, numbers, splice};
use crate::error::Result;
use crate::export::write_whole;
use crate::geometry::Ray;
use crate::scene::ron::Step;
use crate::scene::{LoadOptions, Syntax, UnsavedFile, UnsavedFiles};

const MAX_UNDOS: usize = 500;
/// The most times in a row that the scene is loaded while its files keep changing.
const MAX_RELOADS: usize = 4;

/// Changes with the same `gesture`, such as those of one drag, are undone as one.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Edit {
    Number {
        file: usize,
        path: Vec<Step>,
        value: f64,
        gesture: u64,
    },
    Curve {
        file: usize,
        path: Vec<Step>,
        change: curves::Change,
        gesture: u64,
    },
    /// For a species or a model by itself, which has no file to keep a seed in.
    Seed(u64),
    Plant {
        species: String,
        origin: Vec3,
        direction: Vec3,
    },
    Undo,
    Redo,
    Save,
    /// Takes a file as it is on disk.
    Revert(usize),
}

/// A file's number and its text.
type Snapshot = (usize, String);

pub struct Session {
    options: LoadOptions,
    unsaved: UnsavedFiles,
    /// The folder outside which no file is written.
    project: PathBuf,
    undos: Vec<Snapshot>,
    redos: Vec<Snapshot>,
    /// The gesture and the file of the last change.
    gesture: Option<(u64, usize)>,
    pub revision: usize,
    /// The last version without a mistake.
    pub shown: Option<Arc<Version>>,
    /// The mistakes of the files as they are now.
    error: Option<String>,
    /// The page's view of this revision, which several requests ask for.
    state: OnceLock<String>,
}

impl Session {
    pub fn open(path: &Path, options: &LoadOptions) -> Result<Self> {
        let unsaved = UnsavedFiles::open(path)?;
        let folder = unsaved.files[0].path.parent().unwrap_or(Path::new("")).to_owned();
        let here = std::env::current_dir().and_then(fs::canonicalize).ok();
        let project = here
            .filter(|here| here.parent().is_some() && folder.starts_with(here))
            .unwrap_or(folder);
        let mut session = Self {
            options: options.clone(),
            unsaved,
            project,
            undos: Vec::new(),
            redos: Vec::new(),
            gesture: None,
            revision: 0,
            shown: None,
            error: None,
            state: OnceLock::new(),
        };
        session.load();
        Ok(session)
    }

    fn load(&mut self) {
        self.revision += 1;
        self.state = OnceLock::new();
        let loaded = self.unsaved.load(&self.options);
        self.error = loaded.as_ref().err().map(ToString::to_string);
        let is_new =
            |inputs: u64| self.shown.as_ref().is_none_or(|shown| shown.scene.inputs != inputs);
        if let Some(scene) = loaded.ok().filter(|scene| is_new(scene.inputs))
            && let Some(old) = self.shown.replace(Arc::new(Version::new(self.revision, scene)))
        {
            old.is_stale.store(true, Relaxed);
        }
    }

    pub fn reload_if_changed(&mut self) -> bool {
        let has_changed = self.unsaved.have_changed();
        if has_changed {
            self.reload();
        }
        has_changed
    }

    /// A file may be half written when it is read, so this goes on until what was loaded is what is there.
    fn reload(&mut self) {
        for round in 0..MAX_RELOADS {
            let changed = self.unsaved.refresh();
            if changed.is_empty() && round > 0 {
                break;
            }
            self.undos.retain(|(file, _)| !changed.contains(file));
            self.redos.retain(|(file, _)| !changed.contains(file));
            self.load();
        }
    }

    pub fn apply(&mut self, edit: Edit) -> Result<(), String> {
        let gone = "the file no longer has that number";
        match edit {
            Edit::Number { file, path, value, gesture } => {
                self.change(file, Some(gesture), |text, syntax| match syntax {
                    Syntax::Ron => Ok(numbers::set_in_ron(text, &path, value).ok_or(gone)?),
                    _ => Ok(numbers::set_in_model(text, &path, value).ok_or(gone)?),
                })?;
                // The field takes over from `--seed`.
                if path == [splice::named("seed")] {
                    self.options.seed = None;
                }
            }
            Edit::Curve { file, path, change, gesture } => {
                self.change(file, Some(gesture), |text, syntax| match syntax {
                    Syntax::Ron => curves::change_ron(text, &path, change),
                    _ => curves::change_cpfg(text, &path, change),
                })?
            }
            Edit::Seed(seed) => self.options.seed = Some(seed),
            Edit::Plant { species, origin, direction } => self
                .plant(&species, Ray { origin, direction: direction.normalize_or(Vec3::NEG_Y) })?,
            Edit::Undo | Edit::Redo => {
                let (from, to) = if let Edit::Undo = edit {
                    (&mut self.undos, &mut self.redos)
                } else {
                    (&mut self.redos, &mut self.undos)
                };
                if let Some((file, text)) = from.pop() {
                    to.push((file, std::mem::replace(&mut self.unsaved.files[file].text, text)));
                }
                self.gesture = None;
            }
            Edit::Save => {
                let saved = self.save();
                self.reload();
                return saved;
            }
            Edit::Revert(file) => {
                if let Some(file) = self.unsaved.files.get_mut(file) {
                    file.discard();
                }
                self.reload();
                return Ok(());
            }
        }
        self.load();
        Ok(())
    }

    fn change(
        &mut self,
        index: usize,
        gesture: Option<u64>,
        change: impl FnOnce(&mut String, Syntax) -> Result<(), String>,
    ) -> Result<(), String> {
        let file = self
            .unsaved
            .files
            .get_mut(index)
            .filter(|file| file.is_used)
            .ok_or("the scene has no such file")?;
        let mut text = file.text.clone();
        change(&mut text, file.syntax)?;
        if text == file.text {
            return Ok(());
        }
        let before = std::mem::replace(&mut file.text, text);
        let gesture = gesture.map(|gesture| (gesture, index));
        if gesture.is_none() || gesture != self.gesture {
            self.undos.push((index, before));
            self.undos.drain(..self.undos.len().saturating_sub(MAX_UNDOS));
            self.redos.clear();
        }
        self.gesture = gesture;
        Ok(())
    }

    fn plant(&mut self, species: &str, ray: Ray) -> Result<(), String> {
        let version = self
            .shown
            .as_ref()
            .filter(|_| self.unsaved.is_scene)
            .ok_or("plants can only be placed in a scene")?;
        let known = version
            .scene
            .setup
            .species
            .iter()
            .find(|it| it.name == species)
            .ok_or("the scene has no such species")?;
        let point = version.place_for(ray).ok_or("click on the ground or on a prop")?;
        // The point is rounded to millimetres, and adding 0 turns -0 into 0.
        let Vec3 { x, y, z } = (point * 1e3).round() / 1e3 + 0.0;
        let entry = format!(
            "One(species: {}, at: ({x}, {y}, {z}))",
            ron::to_string(&known.name).unwrap_or_default()
        );
        self.change(0, None, |text, _| {
            splice::ensure(text, &[], "plants", "[]");
            let list = splice::find(text, &[splice::named("plants")])
                .ok_or("the scene's text has a mistake")?;
            splice::insert(text, list.start, usize::MAX, &entry);
            Ok(())
        })
    }

    /// Why a file may not be written, if it may not.
    fn obstacle(&self, file: &UnsavedFile) -> Option<String> {
        let why = if !file.path.starts_with(&self.project)
            || fs::canonicalize(&file.path).is_ok_and(|now| now != file.path)
        {
            format!("is outside the project, {}", self.project.display())
        } else if !file.is_used {
            "is no longer named by the scene".to_owned()
        } else if file.has_changed_on_disk() {
            "has changed on disk since it was read".to_owned()
        } else if fs::metadata(&file.path).is_ok_and(|it| it.permissions().readonly()) {
            "is read-only".to_owned()
        } else {
            return None;
        };
        Some(format!("{} {why}, so it is not saved", self.name(file)))
    }

    fn name(&self, file: &UnsavedFile) -> String {
        file.path.strip_prefix(&self.project).unwrap_or(&file.path).display().to_string()
    }

    /// Saves all that can be saved, and says what could not.
    fn save(&mut self) -> Result<(), String> {
        let mut failures = Vec::new();
        for index in 0..self.unsaved.files.len() {
            let file = &self.unsaved.files[index];
            if !file.is_edited() {
                continue;
            }
            match self.write(file) {
                Ok(()) => self.unsaved.files[index].mark_saved(),
                Err(failure) => failures.push(failure),
            }
        }
        if failures.is_empty() { Ok(()) } else { Err(failures.join("\n")) }
    }

    fn write(&self, file: &UnsavedFile) -> Result<(), String> {
        if let Some(obstacle) = self.obstacle(file) {
            return Err(obstacle);
        }
        let metadata = fs::metadata(&file.path);
        let written = write_whole(&file.path, |out| {
            out.set_permissions(metadata?.permissions())?;
            out.write_all(&file.bytes())
        });
        written.map_err(|error| error.to_string())
    }

    pub fn state(&self) -> &str {
        self.state.get_or_init(|| self.describe().to_string())
    }

    fn describe(&self) -> Value {
        let describe_file = |(number, file): (usize, &UnsavedFile)| {
            let (numbers, curves) = match file.syntax {
                Syntax::Ron => (numbers::of_ron(&file.text), curves::of_ron(&file.text)),
                Syntax::Model => (numbers::of_model(&file.text), Vec::new()),
                Syntax::Functions => (Vec::new(), curves::of_cpfg(&file.text)),
            };
            json!({
                "number": number,
                "name": self.name(file),
                "is_edited": file.is_edited(),
                "obstacle": file.is_edited().then(|| self.obstacle(file)),
                "numbers": numbers,
                "curves": curves,
            })
        };
        let files = self
            .unsaved
            .files
            .iter()
            .enumerate()
            .filter(|(_, file)| file.is_used || file.is_edited());
        let warnings =
            self.shown.iter().flat_map(|shown| shown.scene.warnings()).map(ToString::to_string);
        json!({
            "revision": self.revision,
            "version": self.shown.as_ref().map(|shown| &shown.summary),
            "error": self.error,
            "warnings": warnings.collect::<Vec<_>>(),
            "files": files.map(describe_file).collect::<Vec<_>>(),
            "is_scene": self.unsaved.is_scene,
            "seed": self.options.seed,
            "can_undo": !self.undos.is_empty(),
            "can_redo": !self.redos.is_empty(),
        })
    }
}
