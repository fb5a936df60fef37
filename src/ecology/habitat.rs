//! How well a place suits a species: fully within its best ranges, and less and less through its tolerances.

use glam::{FloatExt, Vec3, Vec3Swizzles};
use serde::Deserialize;

use crate::schema::{NOT_NEGATIVE, Rule, SHARE, Schema, Type, record};

/// In degrees. The aspect of ground that is less steep than this counts for less, and on the level for nothing.
const FULL_ASPECT_SLOPE: f32 = 15.0;

record! {
    /// The [places that suit](terrain.md#habitat) a species. What is left out does not matter to it.
    #[derive(Clone, Debug)]
    pub struct Habitat {
        /// The height of its root, in metres.
        #[field(left_out = "Any")]
        pub altitude: Option<Niche>,
        /// The ground's slope, in degrees.
        #[field(left_out = "Any")]
        pub slope: Option<Niche>,
        /// The way that the slope faces.
        #[field(left_out = "Any")]
        pub aspect: Option<AspectNiche>,
        /// The ground's [moisture](terrain.md#moisture), from 0 for dry to 1 for wet.
        #[field(left_out = "Any")]
        pub moisture: Option<Niche>,
        /// At its limit a plant ages at this share of its pace, and stops at this share of its full-grown age.
        #[field(default = "0.25", range = SHARE)]
        pub limit_vigour: f32,
    }

    /// The values of one factor that a species can live with.
    #[derive(Clone, Copy, Debug)]
    pub struct Niche {
        /// The range that suits it fully.
        #[field(rule = Rule::Ascending)]
        pub best: [f32; 2],
        /// How far beyond that its limit lies: on both sides, or below and above.
        #[field(range = NOT_NEGATIVE)]
        pub tolerance: Tolerance,
    }

    /// The aspects that a species can live with.
    #[derive(Clone, Copy, Debug)]
    pub struct AspectNiche {
        /// The azimuths that suit it fully, clockwise from the first to the second: `(315, 45)` faces north.
        #[field(range = -360.0..=360.0, unit = "degrees")]
        pub best: [f32; 2],
        /// How far beyond those its limit lies.
        #[field(range = NOT_NEGATIVE, unit = "degrees")]
        pub tolerance: f32,
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(untagged, expecting = "expected a number, or one for each side: `(below, above)`")]
pub enum Tolerance {
    Even(f32),
    Sides(f32, f32),
}

impl Schema for Tolerance {
    const TYPE: Type = Type::Either(&[f32::TYPE, <[f32; 2]>::TYPE]);
}

/// What a place is like.
pub struct Conditions {
    pub altitude: f32,
    /// That of the surface that a plant there is rooted on.
    pub normal: Vec3,
    pub moisture: f32,
}

/// Falls smoothly from 1 at the edge of a best range to 0 at the end of the tolerance.
fn falloff(beyond: f32, tolerance: f32) -> f32 {
    if beyond <= 0.0 {
        return 1.0;
    }
    let left = (1.0 - beyond / tolerance).max(0.0);
    left * left * (3.0 - 2.0 * left)
}

impl Niche {
    fn suitability(&self, value: f32) -> f32 {
        let (below, above) = match self.tolerance {
            Tolerance::Even(both) => (both, both),
            Tolerance::Sides(below, above) => (below, above),
        };
        falloff(self.best[0] - value, below) * falloff(value - self.best[1], above)
    }
}

impl AspectNiche {
    fn suitability(&self, azimuth: f32) -> f32 {
        let [first, last] = self.best;
        let width = if last >= first { last - first } else { (last - first).rem_euclid(360.0) };
        let past_first = (azimuth - first).rem_euclid(360.0);
        falloff((past_first - width).min(360.0 - past_first), self.tolerance)
    }
}

impl Habitat {
    /// From 0 to 1: the product of that for each factor.
    pub fn suitability(&self, &Conditions { altitude, normal, moisture }: &Conditions) -> f32 {
        let slope = normal.xz().length().atan2(normal.y).to_degrees();
        let mut suitability = 1.0;
        for (niche, value) in
            [(self.altitude, altitude), (self.slope, slope), (self.moisture, moisture)]
        {
            suitability *= niche.map_or(1.0, |niche| niche.suitability(value));
        }
        if let Some(aspect) = &self.aspect {
            let azimuth = normal.x.atan2(-normal.z).to_degrees();
            suitability *=
                1.0.lerp(aspect.suitability(azimuth), (slope / FULL_ASPECT_SLOPE).min(1.0));
        }
        suitability
    }

    /// The share of its pace, and of its full-grown age, that a plant has in a place of this suitability.
    pub fn vigour(&self, suitability: f32) -> f32 {
        1.0 - (1.0 - self.limit_vigour) * (1.0 - suitability)
    }
}
