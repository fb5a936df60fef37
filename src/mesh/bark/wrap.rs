//! How the texture's `u` goes round a stem.

use std::f32::consts::TAU;

use glam::Vec3;

use super::grain::TILE;
use crate::skeleton::StemLook;

/// A girth is seldom a whole number of repeats, so bark of one scale has to meet itself in some other way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wrap {
    /// One repeat, whatever the girth.
    Once,
    /// In metres. The two ends meet along a line at the back, which passes for the side of a furrow.
    Butted,
    /// In metres, out for half a turn and back for the other half. That leaves no line on smooth bark, but
    /// furrows would show the symmetry.
    Mirrored,
}

impl Wrap {
    pub fn of(stems: &StemLook) -> Self {
        match &stems.bark {
            None => Self::Once,
            Some(bark) if bark.furrows.is_some() => Self::Butted,
            Some(_) => Self::Mirrored,
        }
    }

    /// The direction, in the first stem's frame, at which a turn starts and ends.
    pub fn seam(self) -> Vec3 {
        if self == Self::Once { Vec3::Z } else { Vec3::NEG_Z }
    }

    /// The `u` at a share of a turn, in girths. Where it is 0 the bark stays put as the stem thickens.
    pub fn girths(self, turn: f32) -> f32 {
        match self {
            Self::Once => turn,
            Self::Butted => turn - 0.5,
            Self::Mirrored => 0.25 - (turn - 0.5).abs(),
        }
    }

    /// The repeats in a stem's girth.
    pub fn repeats(self, radius: f32) -> f32 {
        if self == Self::Once { 1.0 } else { TAU * radius / TILE.x }
    }
}
