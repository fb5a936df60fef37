//! A tree's parameters, as species files give them.

use crate::schema::record;

record! {
    /// A [self-organizing tree](forests.md#trees). Its lists go by branch order, from the trunk,
    /// and their last value holds for the rest.
    #[derive(Clone, Debug)]
    pub struct Habit {
        /// The seasons that it grows for, one for each unit of age.
        #[field(default = "60", count = 1..=1000, unit = "seasons")]
        pub years: u32,
        /// About the most that an axis grows. It slows as it gets there, and 0 ends the branching.
        #[field(default = "[16, 6, 2.5, 1, 0]", range = 0.0..=1000.0, unit = "m", min_items = 1)]
        pub reach: Vec<f32>,
        /// The stems that grow from the root.
        #[field(default = "1", count = 1..=100)]
        pub trunks: u32,
        /// Limbs below this height, and below a third of the tree's, are lost even in the open.
        #[field(default = "2", range = 0.0..=1000.0, unit = "m")]
        pub bole: f32,
        /// The least length of an internode.
        #[field(default = "0.25", range = 0.001..=100.0, unit = "m")]
        pub internode: f32,
        /// The most internodes that a bud makes in a season. Below 1, it is the chance of one.
        #[field(default = "[2, 2, 1.5]", range = 0.0..=50.0, min_items = 1)]
        pub shoot: Vec<f32>,
        /// The vigour that each unit of light gives. A bud needs 1 for each internode.
        #[field(default = "3", range = 0.0..=1000.0)]
        pub vigour: f32,
        /// The main branch's weight at a fork, when the tree is young and from half its years on.
        /// Above 0.5 it keeps a leader.
        #[field(default = "(0.56, 0.49)", range = 0.01..=0.99)]
        pub apical_control: [f32; 2],
        /// The side buds at each node. A fraction is a chance.
        #[field(default = "[0.7]", range = 0.0..=20.0, min_items = 1)]
        pub buds: Vec<f32>,
        /// The side buds at the last node of a season's shoot. A fraction is a chance.
        #[field(default = "[1]", range = 0.0..=20.0, min_items = 1)]
        pub whorl: Vec<f32>,
        /// How long an unopened bud lasts.
        #[field(default = "4", count = 0..=1000, unit = "seasons")]
        pub bud_life: u32,
        /// The angle between a side shoot and its parent.
        #[field(default = "[55, 45]", range = 0.0..=180.0, unit = "degrees", min_items = 1)]
        pub angle: Vec<f32>,
        /// Whether a limb's side shoots lie in a level plane.
        #[field(default = "false")]
        pub flat_sprays: bool,
        /// How much each internode turns to the light.
        #[field(default = "0.12", range = -10.0..=10.0)]
        pub light_pull: f32,
        /// How much each internode turns upward.
        #[field(default = "[0.2, 0.02, 0]", range = -10.0..=10.0, min_items = 1)]
        pub rise: Vec<f32>,
        /// How much each internode strays at random.
        #[field(default = "[0.08, 0.22]", range = 0.0..=10.0, min_items = 1)]
        pub wander: Vec<f32>,
        /// A branch with less light than about this for each of its internodes is shed.
        #[field(default = "0.1", range = 0.0..=10.0)]
        pub shedding: f32,
        /// The width of the thinnest wood.
        #[field(default = "0.008", range = 0.0001..=10.0, unit = "m")]
        pub twig_width: f32,
        /// A stem from which n internodes have grown is `twig_width` times n to the power
        /// 1 / `pipe_exponent` wide.
        #[field(default = "2.3", range = 1.0..=10.0)]
        pub pipe_exponent: f32,
        /// The leaves at each node.
        #[field(default = "3", count = 0..=100)]
        pub leaves: u32,
        /// The angle between a leaf and its stem.
        #[field(default = "60", range = 0.0..=180.0, unit = "degrees")]
        pub leaf_angle: f32,
        /// A node that no longer ends a twig bears leaves until so many internodes have grown
        /// from it.
        #[field(default = "8", count = 0..=1000, unit = "internodes")]
        pub leafy: u32,
    }
}

/// A list's value for a branch order.
pub fn of_order<T: Copy>(list: &[T], order: u8) -> T {
    list[usize::from(order).min(list.len() - 1)]
}

/// The highest order that grows, by the `reach` of each.
pub fn last_order(reach: &[f32]) -> u8 {
    reach
        .iter()
        .position(|&reach| reach == 0.0)
        .map_or(u8::MAX, |order| order.saturating_sub(1) as u8)
}
