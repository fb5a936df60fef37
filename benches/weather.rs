//! What wind and a season add to the time of a frame.

use std::fs;

use crate::measure::project;
use crate::program::Program;
use crate::targets::Targets;

const WEATHER: &str = "wind: (speed: 8), season: Day([(1, 285), (48, 305)]),";

pub fn run(targets: &mut Targets) {
    let (program, folder) = (Program::current(), tempfile::tempdir().unwrap());
    for (species, plants) in [
        ("trees/english_oak", r#"One(species: "p", age: 59)"#),
        ("trees/birch", r#"Scatter(species: "p", count: 6, age: 30, size: (40, 40))"#),
        ("campion", r#"Scatter(species: "p", count: 400, age: 16)"#),
    ] {
        // The same run with one frame gives the time that is not the frames'.
        let seconds = |fields: &str, frames: &str| {
            let (file, species) = (
                folder.path().join("scene.ron"),
                project(&format!("scenes/species/{species}.ron")),
            );
            let scene = format!(
                r#"Scene({fields} time: (end: 1, frames: 48), ground: Flat(), photons: 50000, species: {{"p": {species:?}}}, plants: [{plants}])"#
            );
            fs::write(&file, scene).unwrap();
            let flags = ["--no-preview", "--frames", frames];
            program.grow(&file, &flags).best(program.grow(&file, &flags)).seconds
        };
        let [calm, windy] =
            ["", WEATHER].map(|fields| (seconds(fields, "1-48") - seconds(fields, "1")) / 47.0);
        println!(
            "{species}, growing: a frame is posed, meshed and written in {:.0} ms",
            1e3 * calm
        );
        targets.at_most("  in an autumn wind, over that", windy / calm, 1.5);
    }
}
