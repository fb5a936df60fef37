//! Nested, tinted and moving instances through the exporters.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::*;
use crate::geometry::samples::nested_forest;
use crate::render::{Camera, Quality};

/// `tests/interop` names a folder in this variable, and then opens the files in Pixar's library.
const KEEP_IN: &str = "ARBORA_NESTED_FOREST";

fn write_forest(folder: &Path, formats: &[Format]) {
    let forest = nested_forest();
    let materials = Arc::clone(&forest.prototypes[0].mesh.materials);
    let scene = ExportScene::new(
        [("tree", materials.as_slice())].into_iter(),
        [].into_iter(),
        forest.prototypes.clone(),
        3,
    );
    let folder = OutputFolder::open(folder, Origin { inputs: 0, options: 0 }, &[]).unwrap();
    let to = Destination {
        scene: &scene,
        space: Space::default(),
        folder: &folder,
        has_binary_usd: true,
        motion: &Motion { has_velocities: true, ..Motion::default() },
    };
    let quality = Quality { width: 8, height: 8, samples: 1, exposure: 0.0 };
    let of_frame = |_, space| Shot::new(Camera::framing(&[], 1.0), quality, &[], 1.0, space);
    let frame = ExportFrame::new(1, &forest, of_frame(1, to.space));
    for exporter in formats.iter().filter_map(|format| format.exporter()) {
        exporter.write_frame(&frame, &to).unwrap();
        exporter
            .write_shared(&Shots { asked: 1..=1, frames: 1, fps: 24.0, of_frame: &of_frame }, &to)
            .unwrap();
    }
}

#[test]
fn usd_keeps_nested_instances_and_the_flat_formats_copy_them() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = std::env::var_os(KEEP_IN).map_or(scratch.path().to_owned(), PathBuf::from);
    write_forest(&folder, &[Format::Usd, Format::Usda, Format::Ply, Format::Obj, Format::Povray]);
    let read = |name: &str| {
        String::from_utf8_lossy(&std::fs::read(folder.join(name)).unwrap()).into_owned()
    };
    // Five trees of 2 triangles, each with four twigs of 3, each with three leaves of 4.
    assert_eq!(read("obj/frame.0001.obj").matches("\nf ").count(), 310);
    assert!(read("ply/frame.0001.ply").contains("element face 310\n"));
    assert!(read("povray/frame.0001.pov").contains("face_indices { 310,"));
    assert_eq!(read("scene.usda").matches("def PointInstancer").count(), 3);
    assert!(read("usd/static.usda").contains("int64[] ids = [1,2,3,4]"));
    assert!(read("usd/frame.0001.usda").contains("int64[] ids.timeSamples = {1: [1,2,3,4,5]}"));
}
