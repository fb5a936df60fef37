//! The height and the colour that a bark's grain has on a stem of some diameter.

use glam::{FloatExt, Vec2, Vec3};

use super::grain::Grain;
use crate::mesh::lattice::smoothstep;
use crate::skeleton::BarkLook;

/// Lenticels have their full length, and patches their full strength, at this diameter in metres.
const GROWN: f32 = 0.12;
/// The length of a twig's lenticels, and the height of any above the bark, in metres.
const TWIG_LENTICEL: f32 = 0.0016;
const LENTICEL_HEIGHT: f32 = 0.0005;
/// The heights of the finest roughness on smooth bark and on rugged, in metres.
const SMOOTH_GRIT: f32 = 0.00007;
const RUGGED_GRIT: f32 = 0.00045;

#[derive(Clone, Copy, Default)]
pub struct Weathering {
    /// From 0 for smooth bark to 1 where its furrows are fully open.
    pub maturity: f32,
    /// From 0 for a twig to 1 for a stem that is [`GROWN`].
    growth: f32,
    furrow_width: f32,
    furrow_depth: f32,
    furrow_colour: Vec3,
    /// The inverse of a lenticel's half length and half height, if there are any.
    per_lenticel: Option<Vec2>,
    lenticel_colour: Vec3,
    patch_colour: Vec3,
    bands: f32,
}

impl Weathering {
    pub fn new(look: &BarkLook, diameter: f32) -> Self {
        let growth = (diameter / GROWN).min(1.0);
        let mut bark = Self { growth, bands: look.bands * growth.sqrt(), ..Self::default() };
        if let Some(furrows) = &look.furrows {
            let [first, full] = furrows.diameters;
            bark.maturity =
                ((diameter / first).ln() / (full / first).ln().max(1e-6)).clamp(0.0, 1.0);
            bark.furrow_width = furrows.width;
            bark.furrow_depth = furrows.depth * bark.maturity;
            bark.furrow_colour = furrows.colour.0;
        }
        if let Some(lenticels) = &look.lenticels {
            let length = (lenticels.length * growth).max(TWIG_LENTICEL);
            bark.per_lenticel = Some(2.0 / Vec2::new(length, TWIG_LENTICEL + 0.05 * length));
            bark.lenticel_colour = lenticels.colour.0;
        }
        if let Some(patches) = &look.patches {
            bark.patch_colour = patches.colour.0;
        }
        bark
    }

    /// From 0 on a ridge to 1 at the bottom of a furrow.
    #[inline]
    fn furrow(&self, grain: &Grain) -> f32 {
        // Furrows open in some places first, and in the end everywhere.
        let opened = self.maturity + grain.earliness * 0.9.lerp(0.3, self.maturity)
            - 0.3 * (1.0 - self.maturity);
        if self.maturity == 0.0 || opened <= 0.0 {
            return 0.0;
        }
        let wall = (1.0 - grain.inset / (self.furrow_width * opened)).max(0.0);
        wall * (4.0 * opened).min(1.0)
    }

    #[inline]
    fn lenticel(&self, grain: &Grain) -> f32 {
        let Some(per_lenticel) = self.per_lenticel else { return 0.0 };
        smoothstep(1.3, 0.4, (grain.from_lenticel * per_lenticel).length_squared())
            * (1.0 - 0.8 * self.maturity)
    }

    /// In metres.
    #[inline]
    pub fn height(&self, grain: &Grain) -> f32 {
        let furrow = self.furrow(grain);
        let top = (0.13 * grain.block + 0.16 * grain.scale - 0.4 * grain.crack) * self.maturity;
        self.furrow_depth * (top * (1.0 - furrow) - furrow * (0.5 + 0.5 * furrow))
            + SMOOTH_GRIT.lerp(RUGGED_GRIT, self.maturity.max(furrow))
                * (grain.grit + 3.0 * grain.blotch)
            + LENTICEL_HEIGHT * (self.lenticel(grain) + self.bands * grain.band)
    }

    /// `own` is the stem's colour.
    #[inline]
    pub fn colour(&self, grain: &Grain, own: Vec3) -> Vec3 {
        let furrow = self.furrow(grain);
        let rugged = 0.14 * grain.block + 0.3 * grain.scale + 0.2 * grain.grit;
        let smooth = 0.6 * self.bands * grain.band + 0.07 * grain.grit;
        let skin =
            own * (1.0 + 0.2 * grain.blotch + smooth.lerp(rugged, self.maturity * self.maturity));
        let patch = self.patch_colour * (1.0 + 0.25 * grain.grit);
        let shade = smoothstep(0.0, 0.75, furrow).max(grain.crack * self.maturity * self.maturity);
        skin.lerp(self.lenticel_colour, 0.9 * self.lenticel(grain))
            .lerp(patch, 0.9 * grain.patch * self.growth)
            .lerp(self.furrow_colour * (1.0 + 0.4 * grain.grit + 0.5 * grain.scale), shade)
    }
}
