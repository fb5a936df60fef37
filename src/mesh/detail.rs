//! Levels of detail.

use super::stamp::SMALLEST;
use crate::random::Key;
use crate::skeleton::{Form, Organ};

/// A leaf or flower that is shorter than so many pixels is a plain diamond.
const PLAIN_PIXELS: f32 = 7.0;
/// Of those shorter than so many pixels, only a share is kept.
const THINNED_PIXELS: f32 = 2.5;

/// How finely to mesh.
#[derive(Clone, Copy, PartialEq)]
pub struct Detail {
    /// The size of a pixel at the plant, in metres. With 0, nothing is left out.
    pub pixel: f32,
    /// Whether the mesh is only to cast shade. Its stems then have three sides, whatever the species asks for.
    pub is_shade: bool,
    /// Whether stems get the smooth skin that a close-up asks for.
    pub is_subdivided: bool,
    pub sprays: SprayDetail,
}

/// What becomes of a plant's sprays.
#[derive(Clone, Copy, PartialEq)]
pub enum SprayDetail {
    /// They stay instances, in full detail, and are no part of its mesh.
    Instanced,
    /// Their organs go into its mesh, and are simplified as any others.
    Merged,
    /// Likewise, but each leaf is two triangles. That is enough to find the light that it absorbs.
    Plain,
}

/// How a leaf or flower is drawn.
#[derive(Clone, Copy)]
pub(super) struct Simplified {
    pub enlargement: f32,
    /// Whether a plain diamond will do for it.
    pub is_plain: bool,
}

impl Detail {
    pub const FULL: Self = Self::for_pixel(0.0);
    /// For a plant that is small enough to be its own shade proxy.
    pub const SHADE: Self = Self { is_shade: true, is_subdivided: false, ..Self::FULL };

    pub const fn for_pixel(pixel: f32) -> Self {
        Self { pixel, is_shade: false, is_subdivided: true, sprays: SprayDetail::Instanced }
    }

    /// For where instances would be copied out anyway, or would cost more than the few triangles that they show.
    pub const fn merging_sprays(self) -> Self {
        Self { sprays: SprayDetail::Merged, ..self }
    }

    /// `None` for a stem, and for an organ that is left out. Of organs that are too small to see, a few
    /// stand for all, with the same area (Cook, Halstead, Planck and Ryu, "Stochastic Simplification of
    /// Aggregate Detail").
    #[inline]
    pub(super) fn simplify(self, organ: &Organ) -> Option<Simplified> {
        if organ.length <= SMALLEST || matches!(organ.form, Form::Tube(_)) {
            return None;
        }
        let length = organ.apparent_length();
        if length >= PLAIN_PIXELS * self.pixel {
            let is_plain = self.sprays == SprayDetail::Plain
                && matches!(organ.form, Form::Copied { .. } | Form::Needles(_));
            return Some(Simplified { enlargement: 1.0, is_plain });
        }
        let kept = (length / (THINNED_PIXELS * self.pixel)).powi(2);
        // An organ shrinks away over a band of the threshold rather than vanishing at it.
        let presence = (4.0 * (kept / Key(organ.id).with(1).unit() as f32 - 1.0) + 0.5).min(1.0);
        (presence > 0.0)
            .then(|| Simplified { enlargement: (presence / kept.min(1.0)).sqrt(), is_plain: true })
    }
}
