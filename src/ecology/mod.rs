//! Plants as discs on the ground: where they stand and which dominate which (Deussen and others,
//! "Realistic Modeling and Rendering of Plant Ecosystems").

mod domination;
mod placement;

pub use domination::{Disc, dominated};
pub use placement::{Area, Density, DensitySampler, Kernel, Site};
use serde::{Deserialize, Serialize};

/// How a species fares among its neighbours. Read from species files as it stands.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Ecology {
    /// Of the plant's disc, for each unit of its age.
    pub radius_growth: f64,
    pub max_radius: f64,
    /// The chance that a dominated plant lives through a unit of time.
    pub shade_survival: f64,
    /// How fast a dominated plant ages, relative to a free one.
    pub shade_vigour: f64,
    /// Below this intensity at its top, a plant ages in proportion to its light. 0 asks for none.
    pub light_need: f64,
    /// Each plant is slower, for life, by a random share up to this.
    pub vigour_spread: f64,
    /// How long a dead plant takes to wither away. It takes a step at least.
    pub wither_time: f64,
    /// With `competition: Light`, a plant is dominated below this intensity at its top.
    pub shade_below: f64,
    pub disc: DiscSize,
    /// The chance that a plant at its largest radius lives through a unit of time.
    pub old_age_survival: f64,
    /// Seedlings for each unit of a mature plant's age, the age of maturity, and their mean distance.
    pub seed_rate: f64,
    pub maturity: f64,
    pub seed_range: f64,
    /// Where it can root, in degrees and in metres.
    pub slope: [f32; 2],
    pub altitude: [f32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum DiscSize {
    /// By `radius_growth`.
    Rule,
    /// As wide as the plant is.
    Crown,
}

impl Default for Ecology {
    fn default() -> Self {
        Self {
            radius_growth: 0.1,
            max_radius: 3.0,
            shade_survival: 0.5,
            shade_vigour: 0.25,
            light_need: 0.0,
            vigour_spread: 0.0,
            wither_time: 1.0,
            shade_below: 0.3,
            disc: DiscSize::Rule,
            old_age_survival: 1.0,
            seed_rate: 0.0,
            maturity: 10.0,
            seed_range: 5.0,
            slope: [0.0, 90.0],
            altitude: [-1e9, 1e9],
        }
    }
}

impl Ecology {
    /// `head_start` is what a measured radius had over the rule, and `crown` measures the plant.
    pub fn radius(&self, age: f64, head_start: f64, crown: impl FnOnce() -> f32) -> f64 {
        match self.disc {
            DiscSize::Rule => {
                (head_start + self.radius_growth * age).clamp(0.0, self.max_radius.max(head_start))
            }
            DiscSize::Crown => f64::from(crown()).min(self.max_radius),
        }
    }
}
