//! Woods of life-size trees, and ten million instances.

use std::fs;

use crate::measure::project;
use crate::program::{Cost, Program};
use crate::targets::Targets;

/// A wood has so many square metres for each tree that is sown, which is 460 a hectare as in `woodland.ron`.
const ROOM: f64 = 21.8;

pub fn small(targets: &mut Targets) {
    judge(targets, "200 life-size trees for 60 years", wood(200), Some(60.0), 3000.0);
}

pub fn large(targets: &mut Targets) {
    judge(targets, "2,000 life-size trees for 60 years", wood(2000), Some(600.0), 8000.0);
    let shrub = project("scenes/species/trees/shrub.ron");
    let shrubs = grow(&format!(
        r#"Scene(time: (end: 4, frames: 2), species: {{"s": {shrub:?}}}, competition: Domination,
            plants: [Scatter(species: "s", count: 10000000, size: (9500, 9500), age: (0, 15), instanced: true)])"#
    ));
    judge(targets, "ten million instances", shrubs, None, 4000.0);
}

fn judge(targets: &mut Targets, what: &str, cost: Cost, seconds: Option<f64>, megabytes: f64) {
    println!("{what}, with the last frame: {cost}");
    if let Some(seconds) = seconds {
        targets.at_most("  seconds", cost.seconds, seconds);
    }
    targets.at_most("  MB of memory", cost.memory_megabytes, megabytes);
}

/// Four species from seed, with the default light and photons.
fn wood(count: usize) -> Cost {
    let side = (ROOM * count as f64).sqrt();
    let [oak, beech, birch, pine] = ["english_oak", "beech", "weeping_birch", "scots_pine"]
        .map(|name| project(&format!("scenes/species/trees/{name}.ron")));
    grow(&format!(
        r#"Scene(time: (end: 60, frames: 2), ground: Flat(size: ({side}, {side})), competition: Light,
            species: {{"oak": {oak:?}, "beech": {beech:?}, "birch": {birch:?}, "pine": {pine:?}}},
            plants: [Scatter(mix: {{"oak": 5, "beech": 2, "birch": 2, "pine": 1}}, count: {count})])"#
    ))
}

fn grow(scene: &str) -> Cost {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scene.ron");
    fs::write(&path, scene).unwrap();
    Program::current().grow(&path, &["--frames", "last", "--no-preview"])
}
