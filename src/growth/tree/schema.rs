//! A tree's parameters, as species files give them.

use serde::{Deserialize, Serialize};

/// Read from species files as it stands. Lists go by branch order, and their last value holds for the rest.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Habit {
    /// The seasons that it grows for, one for each unit of age.
    pub years: u32,
    /// About the most that an axis grows, in metres. It slows as it gets there.
    pub reach: Vec<f32>,
    pub trunks: u32,
    /// Even in the open, limbs below this height are lost once the tree is three times as tall as they stand.
    pub bole: f32,
    pub internode: f32,
    /// The most internodes that a bud makes in a season. Below 1, the chance of one.
    pub shoot: Vec<f32>,
    /// Vigour for each unit of light.
    pub vigour: f32,
    /// The share that the main branch is favoured with at a fork, when young and when old.
    pub apical_control: [f32; 2],
    /// Buds at each node, and at the last node of a season's shoot. A fraction is a chance.
    pub buds: Vec<f32>,
    pub whorl: Vec<f32>,
    /// Seasons after which an unopened bud is dead.
    pub bud_life: u32,
    pub angle: Vec<f32>,
    /// Whether the side shoots of limbs lie in a level plane.
    pub flat_sprays: bool,
    /// How much each internode turns to the light, turns upward, and strays.
    pub light_pull: f32,
    pub rise: Vec<f32>,
    pub wander: Vec<f32>,
    /// A branch with less light than this for each of its internodes is shed.
    pub shedding: f32,
    pub twig_width: f32,
    pub pipe_exponent: f32,
    /// At each node.
    pub leaves: u32,
    pub leaf_angle: f32,
    /// A node that no longer ends a twig bears leaves until so many internodes have grown from it.
    pub leafy: u32,
}

impl Default for Habit {
    fn default() -> Self {
        Self {
            years: 60,
            reach: vec![16.0, 6.0, 2.5, 1.0, 0.0],
            trunks: 1,
            bole: 2.0,
            internode: 0.25,
            shoot: vec![2.0, 2.0, 1.5],
            vigour: 3.0,
            apical_control: [0.56, 0.49],
            buds: vec![0.7],
            whorl: vec![1.0],
            bud_life: 4,
            angle: vec![55.0, 45.0],
            flat_sprays: false,
            light_pull: 0.12,
            rise: vec![0.2, 0.02, 0.0],
            wander: vec![0.08, 0.22],
            shedding: 0.1,
            twig_width: 0.008,
            pipe_exponent: 2.3,
            leaves: 3,
            leaf_angle: 60.0,
            leafy: 8,
        }
    }
}

/// A list's value for a branch order.
pub fn of_order<T: Copy>(list: &[T], order: u8) -> T {
    list[usize::from(order).min(list.len() - 1)]
}
