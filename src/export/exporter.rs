//! What a writer of mesh sequences has to do, and what it is given.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use super::folder::OutputFolder;
use super::motion::Motion;
use super::scene::{ExportScene, Object};
use super::shot::Shot;
use super::space::Space;
use crate::error::Result;
use crate::geometry::{FrameGeometry, PlantMesh};

/// A format with a file for each frame. `format.rs` lists them.
pub trait Exporter: Sync {
    /// The path of a frame's file from the output folder. It is written after the frame's other files,
    /// so a resumed run that finds it knows that the frame is whole. Frame 0 is the ground and props.
    fn file(&self, frame: usize) -> String;

    /// The other files and folders that belong to this format's frames, and are removed with them.
    fn companion_files(&self) -> &[&str] {
        &[]
    }

    /// Whether its frames hold instances as they are. Otherwise they take a copy of each.
    fn keeps_instances(&self) -> bool {
        false
    }

    fn has_velocities(&self) -> bool {
        false
    }

    /// Whether it writes once what the frames of a held shot have in common.
    fn shares_among_frames(&self) -> bool {
        false
    }

    /// Whether [`Self::write_frame`] reads the camera, which must then be known before the first frame.
    fn frames_hold_camera(&self) -> bool {
        false
    }

    fn write_frame(&self, frame: &ExportFrame, to: &Destination) -> Result<()>;

    /// Writes what else goes with one frame and needs its camera. It is called once all steps are taken.
    fn write_shot(&self, _frame: usize, _shots: &Shots, _to: &Destination) -> Result<()> {
        Ok(())
    }

    /// Writes the files that all the frames share, once all steps are taken.
    fn write_shared(&self, shots: &Shots, to: &Destination) -> Result<()>;
}

/// What all the files of a run have in common.
pub struct Destination<'a> {
    pub scene: &'a ExportScene,
    pub space: Space,
    pub folder: &'a OutputFolder,
    /// Whether the run writes binary USD, whose stage then has the first claim on `scene.usda`.
    pub has_binary_usd: bool,
    pub motion: &'a Motion,
}

/// The camera and the lights of each frame.
pub struct Shots<'a> {
    /// The frames that the run is asked for, and how many the scene has.
    pub asked: RangeInclusive<usize>,
    pub frames: usize,
    pub fps: f64,
    pub of_frame: &'a dyn Fn(usize, Space) -> Shot,
}

pub struct ExportFrame<'a> {
    /// Counted from 1.
    pub number: usize,
    pub geometry: &'a FrameGeometry,
    /// Its camera is final only if [`Exporter::frames_hold_camera`] is true.
    pub shot: Shot,
    flattened: OnceLock<Vec<PlantMesh>>,
}

impl<'a> ExportFrame<'a> {
    pub fn new(number: usize, geometry: &'a FrameGeometry, shot: Shot) -> Self {
        Self { number, geometry, shot, flattened: OnceLock::new() }
    }

    /// Every plant as a mesh of its own. The formats of a run share one copy of the instances.
    pub fn flattened<'b>(&'b self, scene: &'b ExportScene) -> Vec<Object<'b>> {
        scene.plants(self.flattened.get_or_init(|| self.geometry.flatten()))
    }
}

/// The name of a frame's files without their extension, or with 0 that of the ground and props.
pub fn stem(frame: usize) -> String {
    if frame == 0 { "static".to_owned() } else { format!("frame.{frame:04}") }
}
