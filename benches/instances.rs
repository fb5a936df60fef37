//! The time and memory of instanced plants, against their number.

use std::fs;
use std::path::{Path, PathBuf};

use crate::measure::{load, project, quickest};
use crate::program::Program;
use crate::targets::Targets;

pub fn run(targets: &mut Targets) {
    let [million, ten_million] = [1_000_000, 10_000_000].map(seconds_of_a_step);
    println!("a step with a million plants: {million:.3} s");
    targets.at_most("a step with ten million against one million", ten_million / million, 13.0);

    targets.at_most("bytes for each instance", bytes_for_each_instance(&Program::current()), 300.0);
    println!("  the released program: {:.0}", bytes_for_each_instance(&Program::released()));
}

/// Writes a scene of competing shrubs, one to 9 square metres, and gives its path.
fn write_shrubs(count: usize, folder: &Path) -> PathBuf {
    let side = 3.0 * (count as f64).sqrt();
    let species = project("scenes/species/trees/shrub.ron");
    let scene = format!(
        r#"Scene(time: (end: 4, frames: 3), species: {{"s": {species:?}}}, competition: Domination,
            plants: [Scatter(species: "s", count: {count}, size: ({side}, {side}), age: (0, 15), instanced: true)])"#
    );
    let path = folder.join("shrubs.ron");
    fs::write(&path, scene).unwrap();
    path
}

fn seconds_of_a_step(count: usize) -> f64 {
    let folder = tempfile::tempdir().unwrap();
    let mut simulation = load(&write_shrubs(count, folder.path())).simulate().unwrap();
    quickest(4, || simulation.step().unwrap().expect("the scene has four steps")).0
}

/// The slope of the peak memory of `grow` against the number of instances, which leaves out the
/// fixed cost of the prototypes.
fn bytes_for_each_instance(program: &Program) -> f64 {
    const FEW: usize = 500_000;
    const MANY: usize = 2_000_000;
    let folder = tempfile::tempdir().unwrap();
    let peak_bytes = |count| {
        program.grow(&write_shrubs(count, folder.path()), &["--no-preview"]).memory_megabytes * 1e6
    };
    (peak_bytes(MANY) - peak_bytes(FEW)) / (MANY - FEW) as f64
}
