//! The shapes of a seed, a seed leaf and a bud, for a species that gives none.

use std::f32::consts::PI;

use glam::Vec3;

use super::schema::{Habit, SeedLook};
use crate::colour::Colour;
use crate::skeleton::{LeafLook, MeshLook, OrganLook, Outline};

/// Seed leaves are this much paler than the foliage.
const SEED_LEAF_TINT: Vec3 = Vec3::new(1.5, 1.5, 1.0);
/// Linear.
const CUP_COLOUR: Vec3 = Vec3::new(0.15, 0.115, 0.065);
/// A cup covers this share of its seed.
const CUP_DEPTH: f32 = 0.33;

/// A seed of length 1, whose point is at its top.
pub fn seed_look(seed: &SeedLook) -> MeshLook {
    const RINGS: u32 = 64;
    const SIDES: u32 = 28;
    let ring = |number: u32| {
        let along = (1.0 - (PI * number as f32 / RINGS as f32).cos()) / 2.0;
        // The body ends short of the top, in a nipple.
        let body = (1.0 - (2.0 * along / 0.96 - 1.0).abs().powf(2.6)).max(0.0).sqrt();
        let radius = seed.width / 2.0 * body.max(0.12 * ((1.0 - along) / 0.04).min(along).min(1.0));
        if seed.cup && along < CUP_DEPTH {
            // Rows of scales stand out from it.
            let scale = (number % 2) as f32;
            return (along, radius * (1.1 + 0.02 * scale), CUP_COLOUR * (0.65 + 0.25 * scale));
        }
        (along, radius, seed.colour.0 * (1.25 - 0.6 * along))
    };
    MeshLook::turned(&(0..=RINGS).map(ring).collect::<Vec<_>>(), SIDES)
}

pub fn seed_leaf_look(habit: &Habit, colour: Vec3) -> OrganLook {
    let (outline, width) =
        if habit.sprays.needles > 0 { (Outline::Linear, 0.045) } else { (Outline::Elliptic, 0.4) };
    OrganLook::Leaf(LeafLook {
        size: 0.022,
        outline,
        width,
        colours: vec![Colour(colour * SEED_LEAF_TINT)],
        ..LeafLook::default()
    })
}

/// A pointed bud of length 1.
pub fn bud_look(width: f32, colour: Vec3) -> MeshLook {
    let profile = [(-0.05, 0.25 * width), (0.35, 0.5 * width), (1.0, 0.0)];
    MeshLook::turned(&profile.map(|(along, radius)| (along, radius, colour)), 4)
}
