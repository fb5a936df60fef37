//! Segments a second on one thread, beside the paper's search of every triangle for the nearest.

use std::f32::consts::{PI, TAU};
use std::fmt::Write;
use std::hint::black_box;

use arbora::{OrganKind, Scene, internals};
use glam::Vec3;

use crate::measure::{load, timed};
use crate::targets::Targets;

/// A lumpy ball, 4 m across, of about so many triangles.
fn boulder(triangles: usize) -> Vec<[Vec3; 3]> {
    let rings = (triangles as f32 / 4.0).sqrt().ceil() as u32;
    let point = |ring: u32, side: u32| {
        let up = PI * ring as f32 / rings as f32;
        let around = TAU * side as f32 / (2 * rings) as f32;
        let way = Vec3::new(up.sin() * around.cos(), up.cos(), up.sin() * around.sin());
        let lumps = |size: f32| (way / size).map(f32::sin).element_product() * size;
        way * (2.0 + lumps(0.25) + 0.6 * lumps(0.06)) + Vec3::Y * 1.5
    };
    let cell = |k: u32| {
        let [a, b, c, d] =
            [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| point(k % rings + i, k / rings + j));
        [[a, b, c], [a, c, d]]
    };
    (0..2 * rings * rings).flat_map(cell).collect()
}

fn scene(prop: &[[Vec3; 3]], habit: &str, steps: usize) -> Scene {
    let folder = tempfile::tempdir().unwrap();
    let mut obj = String::new();
    for corners in prop {
        for Vec3 { x, y, z } in corners {
            writeln!(obj, "v {x} {y} {z}").unwrap();
        }
        obj += "f -3 -2 -1\n";
    }
    let ivy = include_str!("../scenes/species/ivy.ron")
        .replace("Climber()", &format!("Climber(light: Fixed(toward: (0.3, 1, 0.5)), {habit})"));
    let scene = format!(
        r#"Scene(time: (end: {steps}), ground: Flat(), props: [(mesh: "p.obj")],
            species: {{"ivy": "ivy.ron"}}, plants: [One(species: "ivy", at: (1.6, 0, 0))])"#
    );
    for (name, text) in [("p.obj", obj), ("ivy.ron", ivy), ("s.ron", scene)] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    load(&folder.path().join("s.ron"))
}

/// The seconds of each step in the quickest of five runs, and the tips of the grown stems.
fn grow(scene: &Scene, steps: usize) -> (Vec<f64>, Vec<Vec3>) {
    let mut seconds = vec![f64::MAX; steps];
    let mut tips = Vec::new();
    for _ in 0..5 {
        let mut simulation = scene.simulate().unwrap();
        for best in &mut seconds {
            *best = best.min(timed(|| simulation.step().unwrap()).0);
        }
        let frame = simulation.frame(scene.frames()).unwrap();
        let stems =
            frame.plants()[0].organs().iter().filter(|organ| organ.kind() == OrganKind::Stem);
        tips = stems.map(|stem| Vec3::from(stem.tip())).collect();
    }
    (seconds, tips)
}

/// Times a search of every triangle for the nearest, from about a hundred of the tips.
fn brute_force_searches_a_second(prop: &[[Vec3; 3]], tips: &[Vec3]) -> f64 {
    let sample: Vec<Vec3> = tips.iter().copied().step_by(tips.len() / 100).collect();
    let (seconds, ()) = timed(|| {
        for &tip in &sample {
            let distances = prop.iter().map(|&corners| internals::to_triangle(tip, corners));
            black_box(distances.fold(f32::MAX, f32::min));
        }
    });
    sample.len() as f64 / seconds
}

pub fn run(targets: &mut Targets) {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    for (triangles, target) in [(35_000, 375), (1_000_000, 150)] {
        let prop = boulder(triangles);
        let (seconds, tips) = grow(&scene(&prop, "", 300), 300);
        let rate = tips.len() as f64 / seconds.iter().sum::<f64>();
        let brute_force = brute_force_searches_a_second(&prop, &tips);
        let aloft = tips.iter().filter(|tip| tip.y > 0.15).count();
        println!("{} triangles: {} segments, of which {aloft} climb", prop.len(), tips.len());
        targets.at_least(
            "  thousands of segments a second, with their leaves",
            rate / 1e3,
            target.into(),
        );
        println!("  against brute-force searches alone: {:.0} times", rate / brute_force);
    }
    let immortal = "shoots: 60, branch_chance: 0, death_chance: 0, crowded_death: 0, let_go: 0";
    let (seconds, tips) = grow(&scene(&boulder(35_000), immortal, 10_000), 10_000);
    let [early, late] = [200, 9_800].map(|first| seconds[first..][..200].iter().sum::<f64>());
    println!(
        "With 60 tips, a step at {} segments costs {:.2} times one at 18,000",
        tips.len(),
        late / early
    );
}
