//! Domination beside SciPy, the cost of a step against the plants, and the two large scenes.
//! `PYTHON` names an interpreter that has SciPy.

mod common;

use std::fs;
use std::process::Command;
use std::time::Instant;

use arbora::internals::dominated;
use arbora::{LoadOptions, Scene};
use common::{arbora, at_least, at_most, output, project, quickest};
use rand::{RngExt, SeedableRng};

/// One to the square metre.
fn discs(count: usize, radius: impl Fn(usize, f64) -> f64) -> Vec<[f64; 3]> {
    let (mut random, side) = (rand_pcg::Pcg32::seed_from_u64(1), (count as f64).sqrt());
    (0..count)
        .map(|index| {
            [
                side * random.random::<f64>(),
                side * random.random::<f64>(),
                radius(index, random.random()),
            ]
        })
        .collect()
}

fn beside_scipy() {
    let (discs, folder) =
        (discs(1_000_000, |_, chance| 0.1 + 0.7 * chance), tempfile::tempdir().unwrap());
    let (source, target) = (folder.path().join("discs"), folder.path().join("dominated"));
    fs::write(&source, bytemuck::cast_slice(&discs)).unwrap();
    let python = std::env::var("PYTHON").unwrap_or("python3".to_owned());
    let theirs: f64 = output(
        Command::new(python).arg(project("benches/peers/kdtree.py")).args([&source, &target]),
    )
    .parse()
    .unwrap();
    let (ours, found) = quickest(3, || dominated(&discs));
    assert!(
        found.into_iter().map(u8::from).eq(fs::read(target).unwrap()),
        "the verdicts differ from SciPy's"
    );
    println!("a million discs: {ours:.3} s; SciPy {theirs:.3} s");
    at_least("domination against SciPy", theirs / ours, 3.0);
}

/// The same sizes without giants show what is due to the cache alone.
fn among_giants() {
    let seconds = |count: usize, giants: usize| {
        let discs = discs(count, |index, chance| {
            if index < giants { (count as f64).sqrt() / 12.0 } else { 0.05 + 0.2 * chance }
        });
        quickest(5, || dominated(&discs)).0
    };
    for count in [250_000, 1_000_000] {
        let [among, alone] =
            [10, 0].map(|giants| seconds(8 * count, giants) / seconds(count, giants));
        let n_log_n = (800.0 * (8.0 * count as f64).ln() / (count as f64).ln()).round() / 100.0;
        at_most(&format!("8 times {count} seedlings among giants, cost"), among, n_log_n);
        println!("  without giants: {alone:.2}");
    }
}

fn seconds_of_a_step(count: usize) -> f64 {
    let (folder, side) = (tempfile::tempdir().unwrap(), 3.0 * (count as f64).sqrt());
    let species = project("scenes/species/trees/shrub.ron");
    let plants = format!(
        r#"Scatter(species: "s", count: {count}, size: ({side}, {side}), age: (0, 15), instanced: true)"#
    );
    let scene = format!(
        r#"Scene(species: {{"s": {species:?}}}, plants: [{plants}], competition: Domination)"#
    );
    fs::write(folder.path().join("s.ron"), scene).unwrap();
    let mut simulation = Scene::load(folder.path().join("s.ron"), &LoadOptions::default())
        .unwrap()
        .simulate()
        .unwrap();
    quickest(4, || simulation.step().unwrap()).0
}

fn whole_scene(name: &str, seconds: f64) {
    let (out, started) = (tempfile::tempdir().unwrap(), Instant::now());
    output(
        arbora()
            .arg("grow")
            .arg(project(&format!("scenes/{name}.ron")))
            .args(["--frames", "last", "--no-preview", "--threads", "2", "--out"])
            .arg(out.path()),
    );
    at_most(&format!("{name}, seconds"), started.elapsed().as_secs_f64(), seconds);
    let report: serde_json::Value =
        serde_json::from_slice(&fs::read(out.path().join("report.json")).unwrap()).unwrap();
    at_most(
        &format!("{name}, MB of memory"),
        report["peak_memory_bytes"].as_f64().unwrap_or(f64::NAN) / 1e6,
        4000.0,
    );
    println!("{name}, plants alive: {}", report["alive"]);
}

fn main() {
    beside_scipy();
    among_giants();
    let [million, ten_million] = [1_000_000, 10_000_000].map(seconds_of_a_step);
    println!("a step with a million plants: {million:.3} s");
    at_most("a step with ten million against one million", ten_million / million, 13.0);
    whole_scene("landscape", 120.0);
    whole_scene("forest", 180.0);
}
