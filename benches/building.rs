//! A life-size oak beside a building of a million triangles, against the same tree in the open.

use std::fmt::Write;
use std::fs;

use glam::Vec3;

use crate::measure::{load, project, quickest};
use crate::program::Program;
use crate::targets::Targets;

/// Each of the building's six sides has twice the square of this many triangles.
const CELLS: usize = 289;

pub fn run(targets: &mut Targets) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("building.obj"), building()).unwrap();
    let oak = project("scenes/species/trees/english_oak.ron");
    let scenes = [("open", ""), ("beside", r#"(mesh: "building.obj")"#)].map(|(name, prop)| {
        let scene = format!(
            r#"Scene(time: (end: 60, frames: 2), ground: Flat(), props: [{prop}], species: {{"oak": {oak:?}}}, plants: [One(species: "oak")])"#
        );
        let path = folder.path().join(format!("{name}.ron"));
        fs::write(&path, scene).unwrap();
        path
    });
    let [open, beside] = scenes.each_ref().map(|path| {
        let scene = load(path);
        let (seconds, frame) = quickest(2, || scene.simulate().unwrap().frame(2).unwrap());
        let area = frame.plants()[0].leaf_area();
        println!("{}: {area:.0} square metres of leaves", path.file_stem().unwrap().display());
        seconds
    });
    println!(
        "growing and posing the tree: {beside:.1} s beside the building, {open:.1} s in the open"
    );
    targets.at_most("  the one against the other", beside / open, 1.5);

    let flags = ["--frames", "last", "--no-preview"];
    let program = Program::current();
    let [open, beside] =
        scenes.map(|path| program.grow(&path, &flags).best(program.grow(&path, &flags)).seconds);
    println!(
        "the whole job, which also reads and writes the building: {beside:.1} s against {open:.1} s"
    );
    targets.at_most("  the one against the other", beside / open, 1.5);
}

/// A block of 12 by 10 by 20 m with rough walls, 2.5 m from the origin, as an OBJ file.
fn building() -> String {
    let (corner, size) = (Vec3::new(2.5, -0.5, -10.0), Vec3::new(12.0, 10.5, 20.0));
    let mut text = String::new();
    for side in 0..6 {
        for index in 0..(CELLS + 1).pow(2) {
            let mut share = Vec3::splat((side / 3) as f32);
            share[(side + 1) % 3] = (index % (CELLS + 1)) as f32 / CELLS as f32;
            share[(side + 2) % 3] = (index / (CELLS + 1)) as f32 / CELLS as f32;
            let point = corner + share * size;
            let Vec3 { x, y, z } = point + 0.02 * (7.0 * point.element_sum()).sin();
            writeln!(text, "v {x:.4} {y:.4} {z:.4}").unwrap();
        }
        for cell in 0..CELLS * CELLS {
            let first = side * (CELLS + 1).pow(2) + cell / CELLS * (CELLS + 1) + cell % CELLS + 1;
            writeln!(text, "f {first} {} {} {}", first + 1, first + CELLS + 2, first + CELLS + 1)
                .unwrap();
        }
    }
    text
}
