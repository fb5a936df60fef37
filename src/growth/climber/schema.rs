//! A climber's parameters, as species files give them.

use std::ops::RangeInclusive;

use serde::Serialize;

use crate::limits::STEPS;
use crate::schema::{Rule, SHARE, choice, record};

const STRENGTH: RangeInclusive<f64> = -10.0..=10.0;

record! {
    /// A [climbing plant](climbers.md). A strength is about the radians that it turns a tip in a
    /// step.
    #[derive(Clone, Debug)]
    pub struct Habit {
        /// The steps that it takes for each unit of age.
        #[field(default = "1", count = 1..=1000, unit = "steps")]
        pub pace: u32,
        /// The steps that it takes in all.
        #[field(left_out = "No end. A scene without an end gives it 300", count = 1..=STEPS, unit = "steps")]
        pub steps: Option<u32>,
        /// The tips that start from the root.
        #[field(default = "3", count = 1..=1000)]
        pub shoots: u32,

        /// The length of each branch's first segment.
        #[field(default = "0.035", range = 0.001..=100.0, unit = "m")]
        pub length: f32,
        /// The radius of each branch's first segment.
        #[field(default = "0.002", range = 0.0001..=10.0, unit = "m")]
        pub radius: f32,
        /// What each size is multiplied by from one segment to the next.
        #[field(default = "(length: 0.97, radius: 0.97, leaf: 0.94)")]
        pub shrink: Sizes,
        /// The least share of its first size that each size gets.
        #[field(default = "(length: 0.7, radius: 0.6, leaf: 0.7)")]
        pub floor: Sizes,
        /// Each segment adds the area of a pipe of this radius to every stem between it and the
        /// root.
        #[field(default = "0.0002", range = 0.0..=1.0, unit = "m")]
        pub pipe_radius: f32,

        /// The strength of the downward pull, on the ground and in the air.
        #[field(default = "0.14", range = STRENGTH)]
        pub gravity: f32,
        /// The strength of the upward pull along a surface that it climbs.
        #[field(default = "0.05", range = STRENGTH)]
        pub up: f32,
        /// The strength of the pull toward a surface.
        #[field(default = "0.55", range = 0.0..=10.0)]
        pub adhesion: f32,
        /// How tips find the direction of the light.
        #[field(default = "Traced(every: 25)")]
        pub light: Lighting,
        /// The strength of the pull toward the light.
        #[field(default = "0.03", range = STRENGTH)]
        pub light_pull: f32,
        /// The strength of the random pull.
        #[field(default = "0.3", range = 0.0..=10.0)]
        pub random: f32,
        /// The most that the random pull is off the heading.
        #[field(default = "50", range = 0.0..=90.0, unit = "degrees")]
        pub random_angle: f32,
        /// The strength of the pull toward bare surface, away from its own stems.
        #[field(default = "0.14", range = STRENGTH)]
        pub bare_pull: f32,
        /// Any number of pulls of your own.
        #[field(default = "[]")]
        pub tropisms: Vec<Tropism>,

        /// Within this distance of a prop or trunk, a tip climbs it.
        #[field(default = "0.12", range = 0.0..=1000.0, unit = "m")]
        pub grip: f32,
        /// Within this distance of a prop or trunk, a tip on the ground makes for it.
        #[field(default = "1.5", range = 0.0..=1000.0, unit = "m")]
        pub seek: f32,
        /// The gap that is left between a stem and the surface that it lies on.
        #[field(default = "0.003", range = 0.0001..=10.0, unit = "m")]
        pub gap: f32,
        /// Whether it climbs living stems of 8 mm radius or more.
        #[field(default = "true")]
        pub climbs_plants: bool,
        /// The chance in each step that a climbing tip leaves its surface.
        #[field(default = "0.004", range = SHARE)]
        pub let_go: f32,
        /// How far a branch grows in the air, or on the level if it does not creep.
        #[field(default = "18", count = 0..=STEPS, unit = "segments")]
        pub hang: u32,

        /// The distance between the places where a tip may branch.
        #[field(default = "5", count = 1..=STEPS, unit = "segments")]
        pub branch_every: u32,
        /// The chance of a branch at each of those places.
        #[field(default = "0.42", range = SHARE)]
        pub branch_chance: f32,
        /// The angle of a branch, in the surface's plane and to either side.
        #[field(default = "(35, 40)", range = 0.0..=180.0, unit = "degrees", rule = Rule::Ascending)]
        pub branch_angle: [f32; 2],
        /// Multiplies `branch_chance` on the ground and other level surfaces. With 0, branches stop
        /// there as they do in the air.
        #[field(default = "0.15", range = 0.0..=100.0)]
        pub creeping: f32,
        /// The old nodes that are tried in each step. One sprouts if there is bare surface beside
        /// it.
        #[field(default = "2", count = 0..=1000)]
        pub regrowth: u32,
        /// The most forks from the root to a tip.
        #[field(default = "40", count = 0..=STEPS)]
        pub max_depth: u32,
        /// The most living tips, which may not be fewer than `shoots`.
        #[field(default = "60", count = 1..=1_000_000)]
        pub max_tips: u32,
        /// The distance between the places where a tip may die.
        #[field(default = "30", count = 1..=STEPS, unit = "segments")]
        pub death_every: u32,
        /// The chance that it dies at each of those places. Chance never kills the last tip.
        #[field(default = "0.3", range = SHARE)]
        pub death_chance: f32,
        /// How far apart its stems like to be.
        #[field(default = "0.07", range = 0.001..=100.0, unit = "m")]
        pub spacing: f32,
        /// The chance in each step that a tip dies where the surface is covered.
        #[field(default = "0.12", range = SHARE)]
        pub crowded_death: f32,
        /// The chance in each step that a tip dies in the dark.
        #[field(default = "0.01", range = SHARE)]
        pub shade_death: f32,

        /// The distance between leaf nodes.
        #[field(default = "3", count = 1..=STEPS, unit = "segments")]
        pub leaf_every: u32,
        /// The chance of a pair of leaves at each leaf node.
        #[field(default = "0.95", range = SHARE)]
        pub leaf_chance: f32,
        /// The angle between a stalk and its stem.
        #[field(default = "(40, 45)", range = 0.0..=180.0, unit = "degrees", rule = Rule::Ascending)]
        pub leaf_angle: [f32; 2],
        /// How far a stalk is rolled about its stem, up from the surface.
        #[field(default = "(20, 75)", range = 0.0..=90.0, unit = "degrees", rule = Rule::Ascending)]
        pub leaf_lift: [f32; 2],
        /// The most that a leaf's size varies by, as a share.
        #[field(default = "0.3", range = 0.0..=0.9)]
        pub leaf_variance: f32,
        /// How far a blade swings down from its stalk's line.
        #[field(default = "0.75", range = SHARE)]
        pub droop: f32,
        /// How far a blade tips to the light.
        #[field(default = "0.4", range = 0.0..=2.0)]
        pub tilt: f32,
        /// How long a leaf or a flower takes to expand.
        #[field(default = "16", range = 0.01..=1e6, unit = "steps")]
        pub leaf_growth: f32,
        /// How long a leaf takes to go through its `colours`, in order.
        #[field(default = "140", range = 0.01..=1e6, unit = "steps")]
        pub leaf_fade: f32,
        /// How long a leaf or a flower lives before it withers.
        #[field(left_out = "For ever", range = 0.01..=1e6, unit = "steps")]
        pub leaf_life: Option<f32>,
        /// The chance of a flower at each leaf node.
        #[field(default = "0", range = SHARE)]
        pub flower_chance: f32,
        /// About how long after its node a flower buds.
        #[field(default = "30", range = 0.0..=1e6, unit = "steps")]
        pub flower_delay: f32,
    }

    /// One share for each of the sizes that shrink along a branch.
    #[derive(Clone, Copy, Debug, Serialize)]
    pub struct Sizes {
        /// The share for a segment's length.
        #[field(range = 0.01..=1.0)]
        pub length: f32,
        /// The share for a segment's radius.
        #[field(range = 0.01..=1.0)]
        pub radius: f32,
        /// The share for a leaf's size.
        #[field(range = 0.01..=1.0)]
        pub leaf: f32,
    }

    /// A steady pull on every tip.
    #[derive(Clone, Copy, Debug)]
    pub struct Tropism {
        /// The direction of the pull.
        #[field(rule = Rule::Direction)]
        pub toward: [f32; 3],
        /// The strength of the pull.
        #[field(range = STRENGTH)]
        pub strength: f32,
    }
}

choice! {
    /// How a climber's tips find the direction of the light.
    #[derive(Clone, Copy, Debug)]
    pub enum Lighting {
        /// Each tip reads the photons.
        Traced {
            /// The time between a tip's readings.
            #[field(count = 1..=STEPS, unit = "steps")]
            every: u32,
        },
        /// The light has one direction, and no photons are traced.
        Fixed {
            /// The direction toward the light.
            #[field(rule = Rule::Direction)]
            toward: [f32; 3],
        },
    }
}

impl Sizes {
    pub const WHOLE: Self = Self { length: 1.0, radius: 1.0, leaf: 1.0 };
}

impl Habit {
    /// The next segment's sizes, as shares of the first's: equation 8, with a floor.
    pub fn shrunk(&self, sizes: Sizes) -> Sizes {
        Sizes {
            length: (sizes.length * self.shrink.length).max(self.floor.length),
            radius: (sizes.radius * self.shrink.radius).max(self.floor.radius),
            leaf: (sizes.leaf * self.shrink.leaf).max(self.floor.leaf),
        }
    }
}
