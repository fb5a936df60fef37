//! Generated props, and plain geometry to judge what grows on them by.

use std::f32::consts::{PI, TAU};
use std::fmt::Write;

use glam::{DVec3, Vec3};

pub type Triangle = [Vec3; 3];

pub fn quad([a, b, c, d]: [[f32; 3]; 4]) -> Vec<Triangle> {
    vec![[a, b, c].map(Vec3::from), [a, c, d].map(Vec3::from)]
}

/// One sheet, facing +Z.
pub fn wall(z: f32, half_width: f32, height: f32) -> Vec<Triangle> {
    quad([
        [-half_width, 0.0, z],
        [half_width, 0.0, z],
        [half_width, height, z],
        [-half_width, height, z],
    ])
}

/// Its faces wind this way and that.
pub fn cuboid(min: [f32; 3], max: [f32; 3]) -> Vec<Triangle> {
    let face = |axis: usize, level: f32| {
        quad([[0, 0], [1, 0], [1, 1], [0, 1]].map(|[u, v]| {
            let mut point = [level; 3];
            (point[(axis + 1) % 3], point[(axis + 2) % 3]) =
                ([min, max][u][(axis + 1) % 3], [min, max][v][(axis + 2) % 3]);
            point
        }))
    };
    (0..3).flat_map(|axis| [face(axis, min[axis]), face(axis, max[axis])]).flatten().collect()
}

/// A lumpy ball on the ground, with triangles of no area at its poles.
pub fn boulder(centre: Vec3, rings: u32) -> Vec<Triangle> {
    let point = |ring: u32, side: u32| {
        let (up, around) = (PI * ring as f32 / rings as f32, TAU * side as f32 / rings as f32);
        let radius = 0.8 + 0.12 * (5.0 * up).sin() * (4.0 * around).sin();
        (centre + Vec3::new(up.sin() * around.cos(), up.cos(), up.sin() * around.sin()) * radius)
            .to_array()
    };
    let cell = |k: u32| {
        quad([[0, 0], [1, 0], [1, 1], [0, 1]].map(|[a, b]| point(k / rings + a, k % rings + b)))
    };
    (0..rings * rings).flat_map(cell).collect()
}

pub fn obj(triangles: &[Triangle]) -> String {
    let mut text = String::new();
    for [a, b, c] in triangles {
        [a, b, c].iter().for_each(|Vec3 { x, y, z }| writeln!(text, "v {x} {y} {z}").unwrap());
        text += "f -3 -2 -1\n";
    }
    text
}

/// By the signs of volumes, in double precision.
pub fn crosses(from: Vec3, to: Vec3, triangle: &Triangle) -> bool {
    let (from, to, [a, b, c]) = (from.as_dvec3(), to.as_dvec3(), triangle.map(Vec3::as_dvec3));
    let normal = (b - a).cross(c - a);
    let side = |p: DVec3, q: DVec3| (p - from).cross(q - from).dot(to - from) > 0.0;
    (from - a).dot(normal) * (to - a).dot(normal) < 0.0
        && side(a, b) == side(b, c)
        && side(b, c) == side(c, a)
}

pub fn to_segment(point: Vec3, from: Vec3, to: Vec3) -> f32 {
    let along = (point - from).dot(to - from) / from.distance_squared(to).max(1e-20);
    point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
}

pub fn to_triangle(point: Vec3, triangle: &Triangle) -> f32 {
    let [a, b, c] = *triangle;
    let normal = (b - a).cross(c - a).normalize_or_zero();
    if crosses(point - normal * 100.0, point + normal * 100.0, triangle) {
        return (point - a).dot(normal).abs();
    }
    to_segment(point, a, b).min(to_segment(point, b, c)).min(to_segment(point, c, a))
}
