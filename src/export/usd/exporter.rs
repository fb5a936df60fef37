//! The files of a USD sequence.

use std::io::Write;

use super::stage::{UsdStage, layer_file};
use crate::error::{Diagnostic, Result};
use crate::export::exporter::{Destination, ExportFrame, Exporter, Shots};
use crate::export::{Shot, Space, blender};

const ROOT_FILE: &str = "scene.usda";
/// The root of the text frames, when there are binary ones too.
const SECOND_ROOT_FILE: &str = "scene.text.usda";

#[derive(Clone, Copy, PartialEq)]
pub enum Usd {
    Binary,
    Text,
}

impl Usd {
    fn stage<'a>(self, to: &Destination<'a>) -> UsdStage<'a> {
        UsdStage {
            is_binary: self == Self::Binary,
            space: to.space,
            scene: to.scene,
            motion: to.motion,
        }
    }
}

impl Exporter for Usd {
    fn file(&self, frame: usize) -> String {
        layer_file(frame, *self == Self::Binary)
    }

    fn companion_files(&self) -> &[&str] {
        &[SECOND_ROOT_FILE]
    }

    fn keeps_instances(&self) -> bool {
        true
    }

    fn has_velocities(&self) -> bool {
        true
    }

    fn shares_among_frames(&self) -> bool {
        true
    }

    fn write_frame(&self, frame: &ExportFrame, to: &Destination) -> Result<()> {
        if to.motion.held.as_ref().is_some_and(|held| held.is_broken_by(frame.geometry)) {
            let message = format!(
                "frame {} has another topology than the first, though growth and the season are held",
                frame.number
            );
            let help = "give a large budget, such as `--triangles 50000000`, with which each frame may have its own faces";
            return Err(Diagnostic::error(message).help(help).into());
        }
        to.folder.write(&self.file(frame.number), |out| {
            self.stage(to).write_frame(frame.number, frame.geometry, out)
        })
    }

    /// The stage has the frames of this run, and those that earlier runs of the same inputs have left.
    fn write_shared(&self, shots: &Shots, to: &Destination) -> Result<()> {
        let is_there = |frame: &usize| {
            shots.asked.contains(frame) || to.folder.find(&self.file(*frame)).is_some()
        };
        let frames: Vec<usize> = (1..=shots.frames).filter(is_there).collect();
        let shots_in = |space: Space| -> Vec<(usize, Shot)> {
            frames.iter().map(|&frame| (frame, (shots.of_frame)(frame, space))).collect()
        };
        let loops = to.motion.loops && frames.len() == shots.frames;
        let stage = self.stage(to);
        let root =
            if *self == Self::Text && to.has_binary_usd { SECOND_ROOT_FILE } else { ROOT_FILE };
        to.folder.write(&self.file(0), |out| stage.write_static(out))?;
        to.folder.write(stage.manifest_file(), |out| stage.write_manifest(out))?;
        to.folder
            .write(root, |out| stage.write_root(&shots_in(to.space), shots.fps, loops, out))?;
        to.folder.write(blender::SETTINGS_FILE, |out| {
            blender::write_settings(to, &shots_in(Space::default()), shots.fps, loops, out)
        })?;
        to.folder.write(blender::SCRIPT_FILE, |out| out.write_all(blender::SCRIPT.as_bytes()))
    }
}
