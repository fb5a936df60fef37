//! What all the trees of a life-size species share.

use glam::Vec3;

use super::schema::Habit;
use super::{organ_looks, twigs};
use crate::skeleton::{Looks, Organ, OrganKind, OrganLook, SprayShape};

/// A bud is this wide for its length, unless its twig is wider.
const BUD_WIDTH: f32 = 0.2;
/// Its colour is this much redder than its twig's.
const BUD_TINT: Vec3 = Vec3::new(1.5, 0.95, 0.7);

pub struct TreeSpecies {
    pub habit: Habit,
    pub looks: Looks,
    /// The indices of the looks of its seed and of its seed leaves.
    pub seed: u16,
    pub seed_leaf: u16,
    /// About the leaf area of each shape of spray, in square metres.
    pub leaf_areas: Vec<f32>,
    /// The mean radius of a spray's foot, which is that of the thinnest wood, in metres.
    pub spray_radius: f32,
}

impl TreeSpecies {
    pub fn new(habit: Habit, mut looks: Looks) -> Self {
        let bud_colour = looks.stems.colour_by_width(habit.sprays.twig_width) * BUD_TINT;
        let bud_width = BUD_WIDTH.max(1.35 * habit.sprays.twig_width / habit.sprays.bud.max(1e-3));
        let bud =
            looks.named_or("Bud", || OrganLook::Mesh(organ_looks::bud_look(bud_width, bud_colour)));
        let seed = looks.named_or("Seed", || OrganLook::Mesh(organ_looks::seed_look(&habit.seed)));
        let foliage = looks.foliage();
        let seed_leaf = looks.named_or("SeedLeaf", || organ_looks::seed_leaf_look(&habit, foliage));
        let shapes = twigs::shapes(&habit, &looks, bud);
        let leaf_area = |shape: &SprayShape| -> f32 {
            let leaves = shape.organs.iter().filter(|organ| organ.kind == OrganKind::Leaf);
            leaves.map(Organ::rough_leaf_area).sum()
        };
        let leaf_areas = shapes.iter().map(leaf_area).collect();
        let feet: f32 = shapes.iter().map(|shape| shape.organs[0].radius()).sum();
        let spray_radius = feet / shapes.len() as f32;
        looks.spray_shapes = shapes.into();
        Self { habit, looks, seed, seed_leaf, leaf_areas, spray_radius }
    }
}
