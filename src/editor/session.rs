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
use crate::scene::locate::Step;
use crate::scene::{Draft, LoadOptions, Syntax, UnsavedFiles};

const MAX_UNDOS: usize = 500;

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
    drafts: UnsavedFiles,
    /// Only files within it are written.
    project: PathBuf,
    undos: Vec<Snapshot>,
    redos: Vec<Snapshot>,
    gesture: Option<(u64, usize)>,
    pub revision: usize,
    /// The last version without a mistake, and the mistakes of the files as they are now.
    pub shown: Option<Arc<Version>>,
    error: Option<String>,
    /// The page's view of this revision, which several requests ask for.
    state: OnceLock<String>,
}

impl Session {
    pub fn open(path: &Path, options: &LoadOptions) -> Result<Self> {
        let drafts = UnsavedFiles::open(path)?;
        let folder = drafts.files[0].path.parent().unwrap_or(Path::new("")).to_owned();
        let here = std::env::current_dir().and_then(fs::canonicalize).ok();
        let project = here
            .filter(|here| here.parent().is_some() && folder.starts_with(here))
            .unwrap_or(folder);
        let mut session = Self {
            options: options.clone(),
            drafts,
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
        (self.revision, self.state) = (self.revision + 1, OnceLock::new());
        let loaded = self.drafts.load(&self.options);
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
        self.drafts.have_changed().then(|| self.reload()).is_some()
    }

    /// A file may be half written when it is read, so this goes on until what was loaded is what is there.
    fn reload(&mut self) {
        for round in 0..4 {
            let changed = self.drafts.refresh();
            if changed.is_empty() && round > 0 {
                break;
            }
            [&mut self.undos, &mut self.redos]
                .into_iter()
                .for_each(|history| history.retain(|it| !changed.contains(&it.0)));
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
                self.options.seed.take_if(|_| path == [Step::Name("seed".to_owned())]);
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
                to.extend(from.pop().map(|(file, text)| {
                    (file, std::mem::replace(&mut self.drafts.files[file].text, text))
                }));
                self.gesture = None;
            }
            Edit::Save => {
                let saved = self.save();
                self.reload();
                return saved;
            }
            Edit::Revert(file) => {
                self.drafts.files.get_mut(file).into_iter().for_each(Draft::discard);
                self.reload();
                return Ok(());
            }
        }
        self.load();
        Ok(())
    }

    fn change(
        &mut self,
        file: usize,
        gesture: Option<u64>,
        change: impl FnOnce(&mut String, Syntax) -> Result<(), String>,
    ) -> Result<(), String> {
        let draft = self
            .drafts
            .files
            .get_mut(file)
            .filter(|draft| draft.is_used)
            .ok_or("the scene has no such file")?;
        let (mut text, gesture) = (draft.text.clone(), gesture.map(|gesture| (gesture, file)));
        change(&mut text, draft.syntax)?;
        let before = std::mem::replace(&mut draft.text, text);
        if before != draft.text
            && (std::mem::replace(&mut self.gesture, gesture) != gesture || gesture.is_none())
        {
            self.undos.push((file, before));
            self.undos.drain(..self.undos.len().saturating_sub(MAX_UNDOS));
            self.redos.clear();
        }
        Ok(())
    }

    fn plant(&mut self, species: &str, ray: Ray) -> Result<(), String> {
        let version = self
            .shown
            .as_ref()
            .filter(|_| self.drafts.is_scene)
            .ok_or("plants can only be placed in a scene")?;
        let known = version
            .scene
            .setup
            .species
            .iter()
            .find(|it| it.name == species)
            .ok_or("the scene has no such species")?;
        let Vec3 { x, y, z } =
            (version.place_for(ray).ok_or("click on the ground or on a prop")? * 1e3).round() / 1e3
                + 0.0;
        let entry = format!(
            "One(species: {}, at: ({x}, {y}, {z}))",
            ron::to_string(&known.name).unwrap_or_default()
        );
        self.change(0, None, |text, _| {
            splice::ensure(text, &[], "plants", "[]");
            let list = splice::find(text, &[Step::Name("plants".to_owned())])
                .ok_or("the scene's text has a mistake")?;
            splice::insert(text, list.start, usize::MAX, &entry);
            Ok(())
        })
    }

    /// Why a file may not be written, if it may not.
    fn obstacle(&self, draft: &Draft) -> Option<String> {
        let why = if !draft.path.starts_with(&self.project)
            || fs::canonicalize(&draft.path).is_ok_and(|now| now != draft.path)
        {
            format!("is outside the project, {}", self.project.display())
        } else if !draft.is_used {
            "is no longer named by the scene".to_owned()
        } else if draft.has_changed_on_disk() {
            "has changed on disk since it was read".to_owned()
        } else if fs::metadata(&draft.path).is_ok_and(|it| it.permissions().readonly()) {
            "is read-only".to_owned()
        } else {
            return None;
        };
        Some(format!("{} {why}, so it is not saved", self.name(draft)))
    }

    fn name(&self, draft: &Draft) -> String {
        draft.path.strip_prefix(&self.project).unwrap_or(&draft.path).display().to_string()
    }

    /// Saves all that can be saved, and says what could not.
    fn save(&mut self) -> Result<(), String> {
        let mut failures = Vec::new();
        for file in 0..self.drafts.files.len() {
            let draft = &self.drafts.files[file];
            let write = || {
                let permissions = fs::metadata(&draft.path).map(|it| it.permissions());
                write_whole(&draft.path, |out| {
                    permissions.and_then(|permissions| out.set_permissions(permissions))?;
                    out.write_all(&draft.bytes())
                })
            };
            match draft
                .is_edited()
                .then(|| self.obstacle(draft).or_else(|| Some(write().err()?.to_string())))
            {
                Some(Some(failure)) => failures.push(failure),
                Some(None) => self.drafts.files[file].mark_saved(),
                None => {}
            }
        }
        if failures.is_empty() { Ok(()) } else { Err(failures.join("\n")) }
    }

    pub fn state(&self) -> &str {
        self.state.get_or_init(|| self.describe().to_string())
    }

    fn describe(&self) -> Value {
        let file = |(number, draft): (usize, &Draft)| {
            let (numbers, curves) = match draft.syntax {
                Syntax::Ron => (numbers::of_ron(&draft.text), curves::of_ron(&draft.text)),
                Syntax::Model => (numbers::of_model(&draft.text), Vec::new()),
                Syntax::Functions => (Vec::new(), curves::of_cpfg(&draft.text)),
            };
            json!({
                "number": number,
                "name": self.name(draft),
                "is_edited": draft.is_edited(),
                "obstacle": draft.is_edited().then(|| self.obstacle(draft)),
                "numbers": numbers,
                "curves": curves,
            })
        };
        let files = self
            .drafts
            .files
            .iter()
            .enumerate()
            .filter(|(_, draft)| draft.is_used || draft.is_edited());
        let warnings =
            self.shown.iter().flat_map(|shown| shown.scene.warnings()).map(ToString::to_string);
        json!({
            "revision": self.revision,
            "version": self.shown.as_ref().map(|shown| &shown.summary),
            "error": self.error,
            "warnings": warnings.collect::<Vec<_>>(),
            "files": files.map(file).collect::<Vec<_>>(),
            "is_scene": self.drafts.is_scene,
            "seed": self.options.seed,
            "can_undo": !self.undos.is_empty(),
            "can_redo": !self.redos.is_empty(),
        })
    }
}
