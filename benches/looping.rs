//! A grown oak's loop of ten seconds in wind, as USD frames and as a skin.

use std::fs;

use crate::measure::project;
use crate::program::Program;
use crate::targets::Targets;

pub fn run(targets: &mut Targets) {
    let folder = tempfile::tempdir().unwrap();
    let (scene, oak) =
        (folder.path().join("oak.ron"), project("scenes/species/trees/english_oak.ron"));
    let text = format!(
        r#"Scene(time: (end: 0, frames: 240), wind: (speed: 6, period: 10),
            species: {{"oak": {oak:?}}}, plants: [One(species: "oak", age: 60)])"#
    );
    fs::write(&scene, text).unwrap();

    let program = Program::current();
    for flags in [&["--no-preview"][..], &["--no-preview", "--no-velocities"]] {
        let frames = program.grow(&scene, flags);
        println!("240 frames of USD, with {}: {frames}", flags.join(" "));
        targets.at_most("  seconds", frames.seconds, 60.0);
        targets.at_most_known_missed("  MB on disk", frames.disk_megabytes, 500.0);
    }
    let skin = program.grow(&scene, &["--no-preview", "--format", "skin"]);
    println!("as a skin, in both glTF and USD: {skin}");
    targets.at_most("  MB on disk", skin.disk_megabytes, 30.0);
}
