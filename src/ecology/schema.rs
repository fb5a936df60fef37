//! A species' `ecology`, as species files give it.

use super::habitat::Habitat;
use crate::schema::{NOT_NEGATIVE, Rule, SHARE, choice, defaults, record};

record! {
    /// How a species [fares among its neighbours](scenes.md#ecology). A plant is a disc whose
    /// radius grows with its age.
    #[derive(Clone, Debug)]
    pub struct Ecology {
        /// How fast the radius of the plant's disc grows.
        #[field(default = "0.1", range = NOT_NEGATIVE, unit = "m for each unit of age")]
        pub radius_growth: f64,
        /// The largest radius of the disc.
        #[field(default = "3", range = NOT_NEGATIVE, unit = "m")]
        pub max_radius: f64,
        /// The chance that a dominated plant lives through a unit of time.
        #[field(default = "0.5", range = SHARE)]
        pub shade_survival: f64,
        /// How fast a dominated plant ages, relative to a free one.
        #[field(default = "0.25", range = SHARE)]
        pub shade_vigour: f64,
        /// Below this [intensity](light.md#probes) at its top, a plant ages in proportion to its
        /// light. With 0 it needs none.
        #[field(default = "0", range = NOT_NEGATIVE)]
        pub light_need: f64,
        /// Each plant is slower for life by a random share up to this.
        #[field(default = "0", range = SHARE)]
        pub vigour_spread: f64,
        /// How long a dead plant takes to wither away. It takes a step at least.
        #[field(default = "1", range = NOT_NEGATIVE, unit = "units of time")]
        pub wither_time: f64,
        /// With `competition: Light`, a plant is dominated below this intensity at its top.
        #[field(default = "0.3", range = NOT_NEGATIVE)]
        pub shade_below: f64,
        /// What sets the radius of the disc.
        #[field(default = "Rule")]
        pub disc: DiscSize,
        /// The chance that a plant at `max_radius` lives through a unit of time.
        #[field(default = "1", range = SHARE)]
        pub old_age_survival: f64,
        /// The seedlings that a plant has for each unit of its age past `maturity`.
        #[field(default = "0", range = 0.0..=1e4)]
        pub seed_rate: f64,
        /// The age at which a plant starts to seed.
        #[field(default = "10", range = NOT_NEGATIVE, unit = "units of time")]
        pub maturity: f64,
        /// The mean distance of its seedlings, which is exponentially distributed.
        #[field(default = "5", range = 0.0..=1e5, unit = "m")]
        pub seed_range: f64,
        /// The slopes on which it can root. `One` ignores this.
        #[field(default = "(0, 90)", unit = "degrees", rule = Rule::Ascending)]
        pub slope: [f32; 2],
        /// The altitudes at which it can root. `One` ignores this.
        #[field(default = "(-1e9, 1e9)", unit = "m", rule = Rule::Ascending)]
        pub altitude: [f32; 2],
        /// Within those limits, where it thrives, and where it grows rare and small.
        #[field(left_out = "All places suit it alike")]
        pub habitat: Option<Habitat>,
    }
}

choice! {
    /// What sets the radius of a plant's disc.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum DiscSize {
        /// It grows by `radius_growth`.
        Rule,
        /// It is that of the plant as it is drawn, up to `max_radius`.
        Crown,
    }
}

impl Default for Ecology {
    fn default() -> Self {
        defaults()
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
