//! Rays beside Embree, repair beside a full retrace, and the cost of a very large step.
//! Needs a C compiler and Embree 3 (Debian's `libembree-dev`).

mod common;

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use arbora::internals::{Canopy, never_repair};
use arbora::{LoadOptions, Scene};
use common::{at_least, at_most, on_one_thread, output, peak_megabytes, project, quickest};
use glam::Vec3;
use rand::RngExt;
use rand_pcg::Pcg32;

const SIDE: f32 = 40.0;
const RAYS: usize = 1_000_000;

fn in_ball(random: &mut Pcg32) -> Vec3 {
    let cube =
        std::iter::repeat_with(|| Vec3::from([(); 3].map(|()| random.random::<f32>() * 2.0 - 1.0)));
    cube.into_iter().find(|point| (1e-4..1.0).contains(&point.length_squared())).unwrap()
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
        let (at, (u, v)) = (
            centres[k % 60] + in_ball(random) * 3.5,
            in_ball(random).normalize().any_orthonormal_pair(),
        );
        [[at, at + u * side, at + (u + v) * side], [at, at + (u + v) * side, at + v * side]]
    };
    (0..triangles / 2).flat_map(leaf).collect()
}

fn beside_embree(embree: &Path, triangles: usize, random: &mut Pcg32) {
    let leaves = crowns(triangles, random);
    let (canopy, folder) = (Canopy::new(&leaves), embree.parent().unwrap());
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
        let [peer, peer_hits] =
            [0, 1].map(|word| printed.split(' ').nth(word).unwrap().parse::<f64>().unwrap());
        let (seconds, hits) = on_one_thread(|| quickest(3, || canopy.count_hits(&rays)));
        assert!(
            (hits as f64 / peer_hits - 1.0).abs() < 1e-3,
            "{hits} hits, and Embree has {peer_hits}"
        );
        at_least(
            &format!(
                "{triangles} triangles, {name}, {:.1} million rays a second, against Embree",
                1.0 / seconds
            ),
            peer / seconds,
            0.6,
        );
    }
}

/// The median seconds of a step, the first apart.
fn room_step(repairs: bool) -> f64 {
    let scene = Scene::load(project("scenes/room.ron"), &LoadOptions::default()).unwrap();
    let mut simulation = scene.simulate().unwrap();
    if !repairs {
        never_repair(&mut simulation);
    }
    let mut step = |frame| {
        let started = Instant::now();
        simulation.frame(frame).unwrap();
        started.elapsed().as_secs_f64()
    };
    let mut seconds: Vec<f64> = (3..=scene.frames()).step_by(2).map(&mut step).skip(1).collect();
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 2]
}

fn large_step(random: &mut Pcg32) {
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
    at_most("100,000 probes, seconds", usual, 6.0);
    at_most("100,000 probes, MB", peak_megabytes(), 2000.0);
    at_most("ten times the probes, times the cost", step(1_000_000) / usual, 10.0);
}

fn main() {
    let (mut random, folder) = (Pcg32::new(1, 1), tempfile::tempdir().unwrap());
    large_step(&mut random);
    let (repaired, afresh) = (room_step(true), room_step(false));
    at_least(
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
        beside_embree(&embree, triangles, &mut random);
    }
}
