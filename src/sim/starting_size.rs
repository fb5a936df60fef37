//! The size that a survey gives a plant.

use crate::skeleton::{BREAST_HEIGHT, Skeleton, SprayShape};

/// In metres.
#[derive(Clone, Copy)]
pub enum StartingSize {
    Height(f32),
    Dbh(f32),
}

impl StartingSize {
    pub fn metres(self) -> f32 {
        let (Self::Height(metres) | Self::Dbh(metres)) = self;
        metres
    }

    /// The same measure of a plant in its own space.
    pub fn measure(self, skeleton: &Skeleton, shapes: &[SprayShape]) -> f32 {
        match self {
            Self::Height(_) => skeleton.top(shapes),
            Self::Dbh(_) => skeleton.diameter_at(BREAST_HEIGHT),
        }
        .unwrap_or(0.0)
    }
}
