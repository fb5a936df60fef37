//! The plain shape that leaves and petals share.

use crate::schema::choice;

choice! {
    /// The edge of a leaf or petal.
    #[derive(Clone, Copy, Debug)]
    pub enum Outline {
        /// Widest below the middle, with a drawn-out point.
        Ovate,
        /// Widest at the middle.
        Elliptic,
        /// Long, and widest near the base.
        Lanceolate,
        /// Widest near the rounded tip.
        Obovate,
        /// With two lobes that reach back past the stalk.
        Heart,
        /// With rounded lobes along each side, as an oak's.
        Lobed,
        /// Parallel-sided, as a grass's.
        Linear,
        /// With five pointed lobes that spread from the stalk, as an ivy's.
        Palmate,
    }
}

/// The shape of a leaf or petal of unit length.
#[derive(Clone, Copy, Debug)]
pub struct Blade {
    pub outline: Outline,
    pub width: f32,
    /// Degrees that the midrib bends, away from the upper side, from base to tip.
    pub curl: f32,
    /// Degrees that each half rises from the midrib.
    pub fold: f32,
    /// The share of the length that is bare stalk.
    pub stalk: f32,
    /// How far the tip swings to one side, as a share of the length.
    pub sickle: f32,
    pub segments: u32,
    /// With more than one, they stand in pairs along the midrib.
    pub leaflets: u32,
}

impl Outline {
    /// The number asked for, or else enough to show this outline.
    pub(super) fn segments(self, asked: Option<u32>) -> u32 {
        asked.unwrap_or(match self {
            Self::Lobed => 27,
            Self::Heart => 16,
            Self::Palmate => 12,
            Self::Linear => 6,
            _ => 10,
        })
    }
}
