//! The flat shapes of leaves and petals.

use std::f32::consts::PI;

use glam::{Affine2, Vec2};

use crate::skeleton::{Blade, Outline};

/// Half an ivy leaf, from its stalk round two side lobes to its tip.
const PALMATE: [[f32; 2]; 13] = [
    [0.0, 0.0],
    [0.15, -0.13],
    [0.40, -0.19],
    [0.72, -0.14],
    [0.70, 0.00],
    [0.68, 0.11],
    [0.88, 0.25],
    [1.00, 0.46],
    [0.72, 0.48],
    [0.48, 0.50],
    [0.41, 0.63],
    [0.25, 0.82],
    [0.0, 1.0],
];
/// The radians by which a side leaflet stands off the midrib.
const LEAFLET_ANGLE: f32 = 1.1;

/// The edge at `t`, from 0 at the base to 1 at the tip: its half-width, up to 1, and how far along it is.
pub fn edge(outline: Outline, t: f32) -> Vec2 {
    let arch = |skew: f32, fullness: f32| (PI * t.powf(skew)).sin().max(0.0).powf(fullness);
    match outline {
        Outline::Ovate => Vec2::new(arch(0.68, 1.05), t),
        Outline::Elliptic => Vec2::new(arch(1.0, 0.7), t),
        Outline::Lanceolate => Vec2::new(arch(0.55, 1.0), t),
        Outline::Obovate => Vec2::new(arch(1.35, 0.7), 1.0 - (1.0 - t).powf(1.45)),
        Outline::Heart => {
            let wave = |times: f32| (times * PI * t).cos();
            let along =
                (5.0 - 13.0 * wave(1.0) + 5.0 * wave(2.0) + 2.0 * wave(3.0) + wave(4.0)) / 22.0;
            Vec2::new(arch(1.0, 2.2), along.max(0.55 * along))
        }
        Outline::Lobed => {
            let lobe = (4.5 * PI * t).sin().abs().powf(0.7);
            Vec2::new(arch(1.35, 0.55) * (0.45 + 0.55 * lobe), t + 0.07 * lobe * (1.0 - t))
        }
        Outline::Linear => Vec2::new((1.0 - t.powi(3)) * (0.6 + 0.4 * (4.0 * t).min(1.0)), t),
        Outline::Palmate => {
            let at = t * (PALMATE.len() - 1) as f32;
            let before = (at as usize).min(PALMATE.len() - 2);
            Vec2::from(PALMATE[before]).lerp(PALMATE[before + 1].into(), at - before as f32)
        }
    }
}

/// How far along the midrib is the point that the edge at `t` is joined to.
pub fn midrib(outline: Outline, t: f32) -> f32 {
    match outline {
        Outline::Obovate => edge(outline, t).y,
        Outline::Heart => edge(outline, t).y.max(0.5 * t * t),
        Outline::Palmate => 0.15 * t + 0.85 * t.powi(4),
        _ => t,
    }
}

/// Where each leaflet lies, as a map from a blade of length and width 1. The one at the tip is first.
pub fn leaflets(blade: Blade) -> Vec<Affine2> {
    let pairs = blade.leaflets / 2;
    if pairs == 0 {
        return vec![Affine2::from_scale(Vec2::new(blade.width, 1.0))];
    }
    let length = (0.5 * blade.width / LEAFLET_ANGLE.sin()).min(0.45);
    let spacing = (1.0 - length) / pairs as f32;
    let size = Vec2::new((0.62 * length).min(0.95 * spacing), length);
    let mut places =
        vec![Affine2::from_scale_angle_translation(size, 0.0, Vec2::Y * (1.0 - length))];
    for (pair, side) in (0..pairs).flat_map(|pair| [(pair as f32, -1.0), (pair as f32, 1.0)]) {
        let size = size * (0.8 + 0.2 * pair / pairs as f32);
        let at = Vec2::Y * spacing * (pair + 0.3);
        places.push(Affine2::from_scale_angle_translation(size, side * LEAFLET_ANGLE, at));
    }
    places
}
