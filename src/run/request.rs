//! What `grow` and `render` are both asked.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::error::{Diagnostic, Result};
use crate::scene::Scene;

/// The share of the work that a run does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// All of it.
    #[default]
    Whole,
    /// The simulation and the files that all frames share, with a checkpoint for each chunk of so many frames.
    Prepare(usize),
    /// Only frames, from the checkpoints of such a run. Any number of tasks may share a folder.
    Task,
}

pub struct Request<'a> {
    pub scene: &'a Scene,
    pub folder: PathBuf,
    pub frames: RangeInclusive<usize>,
    pub role: Role,
    pub is_resumed: bool,
    /// Whether frames are simplified to fit a number of triangles.
    pub is_budgeted: bool,
    /// The id of the one plant that is to be written.
    pub only: Option<usize>,
}

impl<'a> Request<'a> {
    pub fn new(
        scene: &'a Scene,
        out: Option<&Path>,
        frames: Option<RangeInclusive<usize>>,
        role: Role,
        resume: bool,
    ) -> Result<Self> {
        let frames = frames.unwrap_or(1..=scene.frames());
        scene.setup.timeline.check_frame(*frames.start())?;
        scene.setup.timeline.check_frame(*frames.end())?;
        if frames.is_empty() {
            return Err(Diagnostic::error("the range of frames runs backward")
                .help("give the first frame first")
                .into());
        }
        Ok(Self {
            scene,
            folder: folder(scene, out),
            frames,
            role,
            is_resumed: resume || role == Role::Task,
            is_budgeted: scene.lod.is_some(),
            only: None,
        })
    }

    /// The frames that this run itself makes.
    pub fn own_frames(&self) -> Vec<usize> {
        match self.role {
            Role::Prepare(_) => Vec::new(),
            _ => self.frames.clone().collect(),
        }
    }

    /// A task's report has a name of its own, since tasks share their folder.
    pub fn report_file(&self) -> String {
        match self.role {
            Role::Task => {
                format!("tasks/report.{}-{}.json", self.frames.start(), self.frames.end())
            }
            _ => "report.json".to_owned(),
        }
    }
}

pub fn folder(scene: &Scene, out: Option<&Path>) -> PathBuf {
    out.map_or_else(|| Path::new("output").join(scene.name()), Path::to_owned)
}
