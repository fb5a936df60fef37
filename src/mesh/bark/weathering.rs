//! The height and the colour that a bark's grain has on a stem of some diameter.

use glam::{FloatExt, Vec2, Vec3, Vec3A};

use super::grain::{Grain, TEXEL};
use crate::mesh::lattice::smoothstep;
use crate::skeleton::BarkLook;

/// Lenticels have their full length, and patches their full strength, at this diameter in metres.
const GROWN: f32 = 0.12;
/// The length of a twig's lenticels, and the height of any above the bark, in metres.
const TWIG_LENTICEL: f32 = 0.0016;
const LENTICEL_HEIGHT: f32 = 0.0005;
/// The heights of the finest roughness on smooth bark and on rugged, in metres.
const SMOOTH_GRIT: f32 = 0.00007;
const RUGGED_GRIT: f32 = 0.0006;

#[derive(Clone, Copy, Default)]
pub struct Weathering {
    /// From 0 for smooth bark to 1 where its furrows are fully open.
    pub maturity: f32,
    /// From 0 for a twig to 1 for a stem that is [`GROWN`].
    growth: f32,
    /// How much of the smooth skin has gone between the furrows, from 0 to 1.
    wear: f32,
    patchiness: f32,
    furrow_width: f32,
    /// The least width that the texels can show.
    hairline: f32,
    furrow_depth: f32,
    furrow_colour: Vec3A,
    /// The inverse of a lenticel's half length and half height, if there are any.
    per_lenticel: Option<Vec2>,
    lenticel_colour: Vec3A,
    patch_colour: Vec3A,
    bands: f32,
}

impl Weathering {
    pub fn new(look: &BarkLook, diameter: f32) -> Self {
        let growth = (diameter / GROWN).min(1.0);
        let mut bark = Self {
            growth,
            bands: look.bands * growth.sqrt(),
            furrow_colour: Vec3A::ONE,
            ..Self::default()
        };
        if let Some(furrows) = &look.furrows {
            let [first, full] = furrows.diameters;
            bark.maturity =
                ((diameter / first).ln() / (full / first).ln().max(1e-6)).clamp(0.0, 1.0);
            // Very scaly bark flakes before it has furrows, as a pine's does.
            bark.wear = bark.maturity.powi(2).max(growth.sqrt() * furrows.scales.powi(4));
            bark.patchiness = furrows.patchiness;
            bark.furrow_width = furrows.width;
            bark.hairline = 3.0 * TEXEL / furrows.spacing;
            bark.furrow_depth = furrows.depth * bark.maturity.max(0.25 * bark.wear);
            bark.furrow_colour = furrows.colour.0.max(Vec3::splat(1e-4)).into();
        }
        if let Some(lenticels) = &look.lenticels {
            let length = (lenticels.length * growth).max(TWIG_LENTICEL);
            bark.per_lenticel = Some(2.0 / Vec2::new(length, TWIG_LENTICEL + 0.05 * length));
            bark.lenticel_colour = lenticels.colour.0.into();
        }
        if let Some(patches) = &look.patches {
            bark.patch_colour = patches.colour.0.into();
        }
        bark
    }

    /// From 0 on a ridge to 1 at the bottom of a furrow.
    #[inline(always)]
    fn furrow(&self, grain: &Grain) -> f32 {
        // Furrows open in some places first, and in the end everywhere.
        let earliness = grain.earliness * (5.0 * self.maturity).min(1.6) - (1.0 - self.maturity);
        let opened = self.maturity + self.patchiness * earliness;
        if opened <= 0.0 {
            return 0.0;
        }
        let half_width = (self.furrow_width * opened).max(self.hairline);
        (1.0 - grain.inset / half_width).max(0.0) * (2.5 * opened).min(1.0)
    }

    #[inline(always)]
    fn lenticel(&self, grain: &Grain) -> f32 {
        let Some(per_lenticel) = self.per_lenticel else { return 0.0 };
        smoothstep(1.3, 0.4, (grain.from_lenticel * per_lenticel).length_squared())
            * (1.0 - 0.8 * self.maturity)
    }

    /// In metres.
    #[inline(always)]
    pub fn height(&self, grain: &Grain) -> f32 {
        let furrow = self.furrow(grain);
        let rugged = self.ruggedness(furrow);
        let top = 0.22 * grain.block + 0.16 * grain.scale - 0.4 * grain.crack;
        let grit = grain.grit + 3.0 * grain.blotch + rugged * grain.fibre;
        self.furrow_depth * (top * rugged * (1.0 - 0.3 * furrow) - furrow * (0.3 + 0.7 * furrow))
            + SMOOTH_GRIT.lerp(RUGGED_GRIT, rugged) * grit
            + LENTICEL_HEIGHT * (self.lenticel(grain) + self.bands * grain.band * (1.0 - rugged))
    }

    /// From 0 where the smooth skin is whole to 1 where it has gone.
    #[inline(always)]
    fn ruggedness(&self, furrow: f32) -> f32 {
        self.wear.max((3.0 * furrow).min(1.0))
    }

    /// `own` is the stem's colour.
    #[inline(always)]
    pub fn colour(&self, grain: &Grain, own: Vec3) -> Vec3 {
        let furrow = self.furrow(grain);
        let smooth = 0.6 * self.bands * grain.band + 0.1 * grain.grit;
        let rough = 0.22 * grain.block + 0.3 * grain.scale + 0.24 * grain.grit + 0.24 * grain.fibre;
        let rugged = self.ruggedness(furrow);
        let variation = 1.0 + 0.18 * grain.blotch + smooth.lerp(rough, rugged);
        let skin = Vec3A::from(own)
            .lerp(self.lenticel_colour, 0.9 * self.lenticel(grain))
            .lerp(self.patch_colour, 0.9 * grain.patch * self.growth);
        // Blending the inverses darkens a pale skin at once where it is torn, and a dark one by degrees.
        let shade = (furrow * (0.25 + 0.75 * furrow)).max(0.7 * grain.crack * grain.crack * rugged);
        (skin * self.furrow_colour / self.furrow_colour.lerp(skin, shade) * variation).into()
    }
}
