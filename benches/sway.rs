//! How fast each shipped tree sways, beside real trees of its size.
//!
//! The lines through real trees are fitted to the data of Jackson and others, "The Motion of Trees in the Wind:
//! A Data Synthesis". Each comes with the range of ratios that holds 90% of them.

use std::f32::consts::TAU;

use arbora::{Scene, internals};
use glam::{Vec2, Vec3Swizzles};

use crate::measure::project;
use crate::targets::Targets;

const SECONDS: usize = 100;
const FPS: usize = 5;
/// The trunk is watched at this height, in metres, where gauges are put on real ones.
const GAUGE_HEIGHT: f32 = 1.3;

#[derive(Clone, Copy)]
enum Kind {
    Spruce,
    Pine,
    Broadleaf,
}

const TREES: [(&str, Kind); 15] = [
    ("english_oak", Kind::Broadleaf),
    ("weeping_birch", Kind::Broadleaf),
    ("beech", Kind::Broadleaf),
    ("norway_maple", Kind::Broadleaf),
    ("lime", Kind::Broadleaf),
    ("flowering_cherry", Kind::Broadleaf),
    ("weeping_willow", Kind::Broadleaf),
    ("lombardy_poplar", Kind::Broadleaf),
    ("norway_spruce", Kind::Spruce),
    ("scots_pine", Kind::Pine),
    ("oak", Kind::Broadleaf),
    ("tall_oak", Kind::Broadleaf),
    ("birch", Kind::Broadleaf),
    ("silver_birch", Kind::Broadleaf),
    ("spruce", Kind::Spruce),
];

/// In hertz, with the least and the greatest ratio to that. Both sizes are in metres.
fn real(kind: Kind, height: f32, dbh: f32) -> (f32, [f64; 2]) {
    let stoutness = 100.0 * dbh / (height * height);
    match kind {
        Kind::Spruce => (0.096 + 3.40 * stoutness, [0.80, 1.19]),
        Kind::Pine => (0.096 + 2.64 * stoutness, [0.82, 1.23]),
        Kind::Broadleaf => (-0.67 + 4.66 / height.sqrt(), [0.53, 1.57]),
    }
}

/// The frequency at which a looping track's velocity is strongest.
fn peak(track: &[Vec2]) -> f32 {
    let power = |cycles: usize| {
        let wave = |at: usize| Vec2::from_angle(TAU * (cycles * at) as f32 / track.len() as f32);
        let sum = |axis: usize| -> Vec2 {
            track
                .iter()
                .enumerate()
                .map(|(at, point)| wave(at) * (point[axis] - track[0][axis]))
                .sum()
        };
        (sum(0).length_squared() + sum(1).length_squared()) * (cycles * cycles) as f32
    };
    let strongest = (1..track.len() / 2).max_by(|&a, &b| power(a).total_cmp(&power(b)));
    strongest.unwrap() as f32 / SECONDS as f32
}

pub fn run(targets: &mut Targets) {
    for (name, kind) in TREES {
        for age in [25, 50] {
            let frames = SECONDS * FPS;
            let scene = Scene::builder()
                .species("tree", project(&format!("scenes/species/trees/{name}.ron")))
                .planting(&format!("One(species: \"tree\", age: {age})"))
                .set("time", &format!("(end: 0, frames: {frames}, fps: {FPS})"))
                .set("wind", &format!("(speed: 6, period: {SECONDS})"))
                .build()
                .unwrap();
            let mut simulation = scene.simulate().unwrap();
            let mut tips =
                |number| internals::stem_tips(&simulation.frame(number).unwrap().plants()[0]);
            // The trunk's stems come first.
            let gauge = tips(1).iter().position(|tip| tip.y > GAUGE_HEIGHT).unwrap();
            let found =
                peak(&(1..=frames).map(|number| tips(number)[gauge].xz()).collect::<Vec<_>>());
            let frame = simulation.frame(1).unwrap();
            let (height, dbh) = (frame.plants()[0].height(), frame.plants()[0].dbh().unwrap());
            let (wanted, [least, most]) = real(kind, height, dbh);
            println!(
                "{name} at {age} years, {height:.1} m tall and {dbh:.2} m thick: {found:.2} Hz"
            );
            targets.within("  over that of real trees", (found / wanted).into(), least, most);
        }
    }
}
