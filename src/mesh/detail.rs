//! Levels of detail.

use super::SMALLEST;
use crate::random::Key;
use crate::skeleton::{Organ, Skeleton};

/// How finely to mesh.
#[derive(Clone, Copy, PartialEq)]
pub struct Detail {
    /// The size of a pixel at the plant, in metres. With 0, nothing is left out.
    pub pixel: f32,
    /// Whether the mesh is only to cast shade.
    pub is_shade: bool,
}

impl Detail {
    pub const FULL: Self = Self { pixel: 0.0, is_shade: false };

    /// Enough to cast the right shade. It changes only in jumps, so that photon paths last.
    pub fn for_shade(skeleton: &Skeleton) -> Self {
        let pixel = || (skeleton.bounds().size().max_element() / 55.0).log2().round().exp2();
        Self { pixel: if skeleton.organs.len() > 3000 { pixel() } else { 0.0 }, is_shade: true }
    }

    /// How much to enlarge a leaf or flower, and whether a plain diamond will do for it. Of organs
    /// that are too small to see, a few stand for all, with the same area (Cook, Halstead, Planck
    /// and Ryu, "Stochastic Simplification of Aggregate Detail"). `None` leaves it out.
    #[inline]
    pub(super) fn simplify(self, organ: &Organ) -> Option<(f32, bool)> {
        if organ.length <= SMALLEST || organ.length >= 7.0 * self.pixel {
            return (organ.length > SMALLEST).then_some((1.0, false));
        }
        let kept = (organ.length / (2.5 * self.pixel)).powi(2);
        // An organ shrinks away over a band of the threshold rather than vanishing at it.
        let presence = (4.0 * (kept / Key(organ.id).with(1).unit() as f32 - 1.0) + 0.5).min(1.0);
        (presence > 0.0).then(|| ((presence / kept.min(1.0)).sqrt(), true))
    }
}
