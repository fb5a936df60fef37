//! What only a seedling has: its seed, its first root and its seed leaves.

use std::f32::consts::TAU;

use glam::{FloatExt, Quat, Vec3};

use super::species::TreeSpecies;
use crate::random::Key;
use crate::skeleton::{Organ, OrganLook, frame};

/// The ages, in years, over which each part comes, and over which they all go.
const ROOT_GROWS: [f32; 2] = [0.0, 0.55];
pub const SHOOT_STARTS: f32 = 0.2;
const SEED_LEAVES_OPEN: [f32; 2] = [0.22, 0.55];
const FADING: [f32; 2] = [1.3, 2.3];
const ROOT_SEGMENTS: u32 = 12;
/// In metres.
const ROOT_LENGTH: f32 = 0.12;
/// Half a wing's width and thickness, over its length.
const WING_WIDTH: f32 = 0.17;
const WING_THICKNESS: f32 = 0.008;
/// Linear.
const ROOT_COLOUR: Vec3 = Vec3::new(0.36, 0.27, 0.14);

/// Adds them to the organs of a tree of this age. Its first stem, if it has one yet, is the first organ.
/// `thinnest` is the radius of its thinnest wood.
pub fn add(species: &TreeSpecies, key: Key, age: f32, thinnest: f32, organs: &mut Vec<Organ>) {
    let passed = |[start, end]: [f32; 2]| f32::inverse_lerp(start, end, age).clamp(0.0, 1.0);
    let left = 1.0 - passed(FADING);
    if left == 0.0 {
        return;
    }
    let (seed, key) = (&species.habit.seed, key.named("seedling"));
    if let Some(&stem) = organs.first() {
        let opened = passed(SEED_LEAVES_OPEN);
        for number in (0..seed.leaves).filter(|_| opened > 0.0) {
            // They come up closed, face to face, and then part.
            let rotation = stem.rotation
                * Quat::from_rotation_y(TAU * number as f32 / seed.leaves as f32)
                * Quat::from_rotation_x(-(5.0 + 60.0 * opened * opened).to_radians());
            let mut leaf =
                Organ::stub(key.with(number.into()).0, Some(0), stem.end(), rotation, Vec3::ONE);
            let size = match species.looks.organ(species.seed_leaf) {
                OrganLook::Leaf(look) => look.size,
                _ => 1.0,
            };
            species.looks.dress(
                &mut leaf,
                species.seed_leaf,
                size * opened * (2.0 - opened) * left,
                1.0,
                0.7,
            );
            leaf.brown((1.0 - left) / 2.0);
            organs.push(leaf);
        }
    }

    // The seed lies on its side, with its point at the foot of the stem.
    let point = Vec3::new(1.5 * thinnest, 0.42 * seed.width * seed.length * left, 0.0);
    if seed.length > 0.0 {
        let rotation = frame(Vec3::NEG_X, Vec3::Y);
        let base = point + Vec3::X * seed.length * left * 0.97;
        let mut body = Organ::stub(key.named("seed").0, None, base, rotation, Vec3::ONE);
        species.looks.dress(&mut body, species.seed, seed.length * left, 1.0, 0.5);
        organs.push(body);
        if seed.wing > 0.0 {
            // A wing is the same shape, pressed flat.
            let length = seed.wing * left;
            let rotation = frame(Vec3::new(1.0, 0.05, 0.3).normalize(), Vec3::Y);
            let radii = [WING_WIDTH * length, WING_THICKNESS * length];
            let base = body.base.midpoint(body.end());
            organs.push(Organ { id: key.named("wing").0, base, rotation, length, radii, ..body });
        }
    }
    add_root(key.named("root"), point, passed(ROOT_GROWS).powi(2), thinnest * left, organs);
}

/// It leaves the seed's point and bends down into the ground. `thickest` is its radius.
fn add_root(key: Key, from: Vec3, grown: f32, thickest: f32, organs: &mut Vec<Organ>) {
    // Its segments start short, where it bends.
    let distance = |joint: u32| ROOT_LENGTH * (joint as f32 / ROOT_SEGMENTS as f32).powf(2.2);
    let length = ROOT_LENGTH * grown;
    let radius = |at: f32| {
        thickest
            * ((length - at) / (0.15 * ROOT_LENGTH))
                .clamp(0.0, 1.0)
                .sqrt()
                .max(0.3 * (30.0 * grown).min(1.0))
    };
    let (mut base, mut parent) = (from, None);
    for number in (0..ROOT_SEGMENTS).take_while(|&number| distance(number) < length) {
        let (start, end) = (distance(number), distance(number + 1).min(length));
        let key = key.with(number.into());
        let stray = (Vec3::from(key.three_units()) - 0.5) * 0.25;
        let heading =
            (Vec3::NEG_X * 0.35f32.powi(number as i32) * 2.0 + Vec3::NEG_Y + stray).normalize();
        let stem = Organ {
            continues: parent.is_some(),
            length: end - start,
            radii: [radius(start), radius(end)],
            ..Organ::stub(key.0, parent, base, frame(heading, Vec3::Z), ROOT_COLOUR)
        };
        (base, parent) = (stem.end(), Some(organs.len() as u32));
        organs.push(stem);
    }
}
