//! What wind and a season add to the time of a frame.

use std::fs;

use crate::measure::project;
use crate::program::Program;
use crate::targets::Targets;

/// A species, its planting, and how many frames it takes to time it well.
const CASES: [(&str, &str, usize); 3] = [
    ("trees/english_oak", r#"One(species: "p", age: 59)"#, 192),
    ("trees/birch", r#"Scatter(species: "p", count: 6, age: 30, size: (40, 40))"#, 48),
    ("campion", r#"Scatter(species: "p", count: 400, age: 16)"#, 192),
];

pub fn run(targets: &mut Targets) {
    let (program, folder) = (Program::current(), tempfile::tempdir().unwrap());
    let file = folder.path().join("scene.ron");
    for (name, plants, frames) in CASES {
        let species = project(&format!("scenes/species/{name}.ron"));
        let frame_seconds = |fields: &str| {
            let scene = format!(
                r#"Scene({fields} time: (end: 1, frames: {frames}), ground: Flat(), photons: 50000,
                species: {{"p": {species:?}}}, plants: [{plants}])"#
            );
            fs::write(&file, scene).unwrap();
            let seconds = |range: &str| {
                let flags = ["--no-preview", "--frames", range];
                program.grow(&file, &flags).best(program.grow(&file, &flags)).seconds
            };
            // The same run with one frame gives the time that is not the frames'.
            (seconds("1-last") - seconds("1")) / (frames - 1) as f64
        };
        let calm = frame_seconds("");
        println!("{name}, growing: a frame is posed, meshed and written in {:.0} ms", 1e3 * calm);
        // Autumn is the costliest time of year: all the leaves turn, and half of them fall.
        let autumn = format!("wind: (speed: 8), season: Day([(1, 285), ({frames}, 305)]),");
        for (what, fields) in [
            ("  in wind, over that", "wind: (speed: 8),"),
            ("  in wind and autumn, over that", &autumn),
        ] {
            let ratio = frame_seconds(fields) / calm;
            if name == CASES[0].0 || name == CASES[1].0 && *fields == autumn {
                targets.at_most_known_missed(what, ratio, 1.5);
            } else {
                targets.at_most(what, ratio, 1.5);
            }
        }
    }
}
