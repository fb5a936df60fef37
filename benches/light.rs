//! Rays beside Embree, repair beside a full retrace, and the cost of a very large step.
//! Needs a C compiler and Embree 3 (Debian's `libembree-dev`).

use std::fs;
use std::path::Path;
use std::process::Command;

use arbora::internals::{Canopy, never_repair};
use glam::Vec3;
use rand::RngExt;
use rand_pcg::Pcg32;

use crate::measure::{load, on_one_thread, output, peak_megabytes, project, quickest, timed};
use crate::targets::Targets;

/// The side of the square that the crowns stand on, in metres.
const SIDE: f32 = 40.0;
const RAYS: usize = 1_000_000;

/// A random point in the unit ball, far enough from its centre to give a direction.
fn in_ball(random: &mut Pcg32) -> Vec3 {
    loop {
        let point = Vec3::new(random.random(), random.random(), random.random()) * 2.0 - 1.0;
        if (1e-4..1.0).contains(&point.length_squared()) {
            return point;
        }
    }
}

/// Leaves of two triangles in 60 round crowns, with a leaf area index of 3.
fn crowns(triangles: usize, random: &mut Pcg32) -> Vec<[Vec3; 3]> {
    let centres: Vec<Vec3> = (0..60)
        .map(|_| {
            Vec3::new(
                random.random::<f32>() * SIDE,
                4.0 + random.random::<f32>() * 6.0,
                random.random::<f32>() * SIDE,
            )
        })
        .collect();
    let side = (3.0 * SIDE * SIDE * 2.0 / triangles as f32).sqrt();
    let leaf = |k: usize| {
        let at = centres[k % 60] + in_ball(random) * 3.5;
        let (u, v) = in_ball(random).normalize().any_orthonormal_pair();
        [[at, at + u * side, at + (u + v) * side], [at, at + (u + v) * side, at + v * side]]
    };
    (0..triangles / 2).flat_map(leaf).collect()
}

fn beside_embree(targets: &mut Targets, embree: &Path, triangles: usize, random: &mut Pcg32) {
    let leaves = crowns(triangles, random);
    let canopy = Canopy::new(&leaves);
    let folder = embree.parent().unwrap();
    fs::write(folder.join("triangles"), bytemuck::cast_slice(&leaves)).unwrap();
    let mut sun = || {
        [
            Vec3::new(
                random.random::<f32>() * SIDE + 4.0,
                15.0,
                random.random::<f32>() * SIDE + 2.0,
            ),
            Vec3::new(-0.5, -0.83, -0.25).normalize(),
        ]
    };
    let unsorted: Vec<[Vec3; 2]> = (0..RAYS).map(|_| sun()).collect();
    let mut sorted = unsorted.clone();
    sorted.sort_by_key(|[origin, _]| ((origin.z * 3.0) as i32, origin.x.to_bits()));
    let mut from_leaf = || {
        [
            leaves[random.random_range(0..triangles)][0] + in_ball(random) * 0.05,
            in_ball(random).normalize(),
        ]
    };
    for (name, rays) in [
        ("sun", unsorted),
        ("sun, sorted", sorted),
        ("scattered", (0..RAYS).map(|_| from_leaf()).collect()),
    ] {
        fs::write(folder.join("rays"), bytemuck::cast_slice(&rays)).unwrap();
        let printed = output(Command::new(embree).args(["triangles", "rays"]).current_dir(folder));
        let figures: Vec<f64> = printed.split(' ').map(|word| word.parse().unwrap()).collect();
        let peer_seconds = figures[0];
        let peer_hits = figures[1];
        let (seconds, hits) = on_one_thread(|| quickest(3, || canopy.count_hits(&rays)));
        assert!(
            (hits as f64 / peer_hits - 1.0).abs() < 1e-3,
            "{hits} hits, and Embree has {peer_hits}"
        );
        targets.at_least(
            &format!(
                "{triangles} triangles, {name}, {:.1} million rays a second, against Embree",
                1.0 / seconds
            ),
            peer_seconds / seconds,
            0.6,
        );
    }
}

/// The median seconds of a step of the room. The first step is left out, as it has no paths to repair.
fn room_step(repairs: bool) -> f64 {
    let scene = load(&project("scenes/room.ron"));
    let mut simulation = scene.simulate().unwrap();
    if !repairs {
        never_repair(&mut simulation);
    }
    let step = |frame| timed(|| simulation.frame(frame).unwrap()).0;
    let mut seconds: Vec<f64> = (3..=scene.frames()).step_by(2).map(step).skip(1).collect();
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 2]
}

fn large_step(targets: &mut Targets, random: &mut Pcg32) {
    let leaves = crowns(1_000_000, random);
    let step = |count: usize| {
        let probes: Vec<Vec3> = (0..count).map(|k| leaves[k * (leaves.len() / count)][0]).collect();
        let (seconds, rays) = quickest(2, || Canopy::new(&leaves).light(1_000_000, &probes, 0.5));
        println!(
            "a million photons and triangles, {count} probes of {rays:.0} rays: {seconds:.2} s"
        );
        seconds
    };
    let usual = step(100_000);
    targets.at_most("100,000 probes, seconds", usual, 6.0);
    targets.at_most("100,000 probes, MB", peak_megabytes(), 2000.0);
    targets.at_most("ten times the probes, times the cost", step(1_000_000) / usual, 10.0);
}

pub fn run(targets: &mut Targets) {
    let mut random = Pcg32::new(1, 1);
    let folder = tempfile::tempdir().unwrap();
    large_step(targets, &mut random);
    let repaired = room_step(true);
    let afresh = room_step(false);
    targets.at_least(
        &format!("room, a step with repair in {:.0} ms, against a full retrace", repaired * 1e3),
        afresh / repaired,
        3.0,
    );
    let embree = folder.path().join("embree");
    output(
        Command::new("cc")
            .arg("-O2")
            .arg(project("benches/peers/embree.c"))
            .args(["-lembree3", "-lm", "-o"])
            .arg(&embree),
    );
    for triangles in [100_000, 1_000_000] {
        beside_embree(targets, &embree, triangles, &mut random);
    }
}
