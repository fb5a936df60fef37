//! A climber's parameters. They are read from species files as they stand, and `docs/climbers.md`
//! says what each means.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Habit {
    /// Steps for each unit of age, and in all.
    pub pace: u32,
    pub steps: Option<u32>,
    /// Tips that start from the root.
    pub shoots: u32,

    /// Of a branch's first segment.
    pub length: f32,
    pub radius: f32,
    pub shrink: Sizes,
    /// The least that each size gets, as a share of its first.
    pub floor: Sizes,
    /// Each segment adds a pipe of this radius to all the stems between it and the root.
    pub pipe_radius: f32,

    pub gravity: f32,
    pub up: f32,
    pub adhesion: f32,
    pub light: Lighting,
    pub light_pull: f32,
    pub random: f32,
    pub random_angle: f32,
    pub bare_pull: f32,
    pub tropisms: Vec<Tropism>,

    /// Within this distance a tip climbs a surface, and within that a creeping one makes for it.
    pub grip: f32,
    pub seek: f32,
    /// Between a stem and what it lies on.
    pub gap: f32,
    pub climbs_plants: bool,
    /// The chance in each step that a climbing tip leaves its surface.
    pub let_go: f32,
    /// A tip stops after so many segments in the air, or on the level if it does not creep.
    pub hang: u32,

    pub branch_every: u32,
    pub branch_chance: f32,
    pub branch_angle: [f32; 2],
    /// What the chance of branching is multiplied by on the ground and other level surfaces.
    pub creeping: f32,
    /// Old nodes that are tried in each step, and sprout if there is bare surface beside them.
    pub regrowth: u32,
    pub max_depth: u32,
    pub max_tips: u32,
    pub death_every: u32,
    pub death_chance: f32,
    /// How far apart stems like to be.
    pub spacing: f32,
    /// The chances in each step that a tip dies where the surface is covered, and in the dark.
    pub crowded_death: f32,
    pub shade_death: f32,

    pub leaf_every: u32,
    pub leaf_chance: f32,
    pub leaf_angle: [f32; 2],
    /// Degrees that a stalk is rolled about its stem, up from the surface.
    pub leaf_lift: [f32; 2],
    pub leaf_variance: f32,
    /// How far a blade swings from its stalk's line to hang, and how far it tilts.
    pub droop: f32,
    pub tilt: f32,
    /// Steps that a leaf or flower takes to expand, that a leaf takes to go through its colours, and that it lives.
    pub leaf_growth: f32,
    pub leaf_fade: f32,
    pub leaf_life: Option<f32>,
    pub flower_chance: f32,
    /// Steps from a node's birth to its flower's.
    pub flower_delay: f32,
}

/// One number for each of the sizes that shrink along a branch.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sizes {
    pub length: f32,
    pub radius: f32,
    pub leaf: f32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Lighting {
    /// Each tip reads the photons once in so many steps.
    Traced {
        every: u32,
    },
    Fixed {
        toward: [f32; 3],
    },
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tropism {
    pub toward: [f32; 3],
    pub strength: f32,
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

impl Default for Habit {
    fn default() -> Self {
        Self {
            pace: 1,
            steps: None,
            shoots: 3,
            length: 0.035,
            radius: 0.002,
            shrink: Sizes { length: 0.97, radius: 0.97, leaf: 0.94 },
            floor: Sizes { length: 0.7, radius: 0.6, leaf: 0.7 },
            pipe_radius: 0.0002,
            gravity: 0.14,
            up: 0.05,
            adhesion: 0.55,
            light: Lighting::Traced { every: 25 },
            light_pull: 0.03,
            random: 0.3,
            random_angle: 50.0,
            bare_pull: 0.14,
            tropisms: Vec::new(),
            grip: 0.12,
            seek: 1.5,
            gap: 0.003,
            climbs_plants: true,
            let_go: 0.004,
            hang: 18,
            branch_every: 5,
            branch_chance: 0.42,
            branch_angle: [35.0, 40.0],
            creeping: 0.15,
            regrowth: 2,
            max_depth: 40,
            max_tips: 60,
            death_every: 30,
            death_chance: 0.3,
            spacing: 0.07,
            crowded_death: 0.12,
            shade_death: 0.01,
            leaf_every: 3,
            leaf_chance: 0.95,
            leaf_angle: [40.0, 45.0],
            leaf_lift: [20.0, 75.0],
            leaf_variance: 0.3,
            droop: 0.75,
            tilt: 0.4,
            leaf_growth: 16.0,
            leaf_fade: 140.0,
            leaf_life: None,
            flower_chance: 0.0,
            flower_delay: 30.0,
        }
    }
}
