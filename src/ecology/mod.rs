//! Plants as discs on the ground: where they stand and which dominate which (Deussen and others,
//! "Realistic Modeling and Rendering of Plant Ecosystems").

mod domination;
mod placement;

pub use domination::{Disc, dominated};
pub use placement::{Area, Site};
use serde::Deserialize;

/// How a species fares among its neighbours. Read from species files as it stands.
#[derive(Clone, Debug, Deserialize)]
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
        }
    }
}

impl Ecology {
    pub fn radius_at(&self, age: f64) -> f64 {
        (self.radius_growth * age).min(self.max_radius)
    }
}
