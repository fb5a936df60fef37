//! What all the climbers of a species share.

use super::schema::Habit;
use crate::skeleton::{LeafLook, Looks, OrganLook};

pub struct ClimberSpecies {
    pub habit: Habit,
    pub looks: Looks,
    pub leaf: LeafLook,
    pub flower_size: f32,
}

impl ClimberSpecies {
    pub fn new(habit: Habit, looks: Looks) -> Self {
        let leaf = match looks.organ(Looks::LEAF) {
            OrganLook::Leaf(leaf) => leaf.clone(),
            // A mesh is taken to be a flat blade without a stalk.
            _ => LeafLook { curl: 0.0, fold: 0.0, width: 1.0, ..LeafLook::default() },
        };
        let flower_size = match looks.organ(Looks::FLOWER) {
            OrganLook::Flower(flower) => flower.size,
            _ => leaf.size,
        };
        Self { habit, looks, leaf, flower_size }
    }
}
