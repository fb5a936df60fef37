//! The needles of one stem, which are one organ. That organ is the first needle, and the rest repeat it along
//! and round the stem.

use std::f32::consts::TAU;

use glam::{Quat, Vec3};

use crate::geometry::{GOLDEN_ANGLE, Mesh, Vertex};
use crate::random::Key;
use crate::skeleton::{Needles, Organ};

/// A needle is a kite, which is widest at this share of its length.
const SHOULDER: f32 = 0.8;
/// There it is this much wider than the organ, which gives it the area of a blunt, parallel-sided needle.
const SHOULDER_WIDTH: f32 = 1.7;
/// Needles vary by this share in length, and by this share of a unit vector in direction.
const LENGTH_SPREAD: f32 = 0.25;
const STRAY: f32 = 0.3;
/// The needles of a bundle part by this share of a unit vector.
const BUNDLE_SPREAD: f32 = 0.14;
/// From afar, so many broad blades stand for all the needles of a stem.
const PLAIN_BLADES: u32 = 2;

/// The area of one side of them all.
pub fn area(organ: &Organ, needles: Needles) -> f32 {
    f32::from(needles.count) * organ.length * organ.radii[0] * SHOULDER_WIDTH
}

/// How many vertices and triangles they have.
pub fn size(needles: Needles, is_plain: bool) -> (usize, usize) {
    let count = if is_plain { PLAIN_BLADES as usize } else { needles.count.into() };
    (4 * count, 2 * count)
}

pub fn mesh(organ: &Organ, needles: Needles, stem: &Organ, mesh: &mut Mesh) {
    let axis = stem.rotation * Vec3::Y;
    let first = organ.rotation * Vec3::Y;
    let bundle = u16::from(needles.bundle.max(1));
    let bundles = needles.count.div_ceil(bundle);
    for number in 0..needles.count {
        let place = number / bundle;
        let key = Key(needles.original.into());
        let turn = Quat::from_axis_angle(axis, GOLDEN_ANGLE * f32::from(place));
        // The strays are in the needle's own frame, so that a copy of a spray is the same in any pose.
        let stray = |key: Key| turn * organ.rotation * (Vec3::from(key.three_units()) - 0.5);
        let own = key.with(1).with(number.into());
        let heading = turn * first + stray(key.with(place.into())) * STRAY;
        let heading = (heading + stray(own) * 2.0 * BUNDLE_SPREAD).normalize();
        let [length, roll, shade] = own.with(2).three_units();
        let side = Quat::from_axis_angle(heading, 1.5 * (roll - 0.5))
            * heading.cross(axis).normalize_or(Vec3::X);
        add_kite(
            stem.base + axis * stem.length * (f32::from(place) + 0.5) / f32::from(bundles),
            heading * organ.length * (1.0 + LENGTH_SPREAD * (length - 0.5)),
            side * organ.radii[0] * SHOULDER_WIDTH,
            organ.colour * (0.85 + 0.3 * shade),
            mesh,
        );
    }
}

/// Crossed blades along the stem, with the needles' area.
pub fn mesh_plain(organ: &Organ, needles: Needles, stem: &Organ, mesh: &mut Mesh) {
    let area = area(organ, needles) / PLAIN_BLADES as f32;
    let length = stem.length.max((2.0 * area).sqrt());
    let along = stem.rotation * Vec3::Y * length;
    let base = stem.base.midpoint(stem.end()) - along * 0.6;
    for blade in 0..PLAIN_BLADES {
        let roll = Quat::from_rotation_y(TAU / 2.0 * blade as f32 / PLAIN_BLADES as f32);
        add_kite(base, along, stem.rotation * roll * Vec3::X * area / length, organ.colour, mesh);
    }
}

fn add_kite(base: Vec3, along: Vec3, half_width: Vec3, colour: Vec3, mesh: &mut Mesh) {
    let face = half_width.cross(along).normalize_or(Vec3::Y);
    // The edges' normals lean outward, so that a flat needle shades as a round one.
    let lean = half_width.normalize_or_zero() * 0.6;
    let shoulder = base + along * SHOULDER;
    let corners = [
        (base, face, [0.5, 0.0]),
        (shoulder + half_width, face * 0.8 + lean, [1.0, SHOULDER]),
        (base + along, face, [0.5, 1.0]),
        (shoulder - half_width, face * 0.8 - lean, [0.0, SHOULDER]),
    ];
    let first = mesh.vertices.len() as u32;
    let colour = colour.min(Vec3::ONE);
    mesh.vertices.extend(corners.map(|(at, normal, uv)| Vertex::new(at, normal, uv, colour)));
    mesh.push_quad([first, first + 1, first + 2, first + 3]);
}
