//! The directions in which leaves, twigs and buds leave a stem.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Vec3, Vec3Swizzles};

use super::schema::Phyllotaxis;
use crate::geometry::{GOLDEN_ANGLE, sphere_direction};
use crate::random::Key;

/// What counts as a stem's upper side. It leans, so that upright and hanging stems have one too.
const UPPER_SIDE: Vec3 = Vec3::new(0.0, 1.0, -0.3);

impl Phyllotaxis {
    /// How many organs share a node.
    pub fn at_a_node(self) -> u32 {
        if self == Self::Opposite { 2 } else { 1 }
    }

    /// The radians round the stem, from its left, of the organ of this number.
    pub fn azimuth(self, number: u32) -> f32 {
        match self {
            Self::Spiral => GOLDEN_ANGLE * number as f32,
            Self::TwoRanked => PI * (number % 2) as f32,
            Self::Opposite => FRAC_PI_2 * (number / 2 % 4) as f32 + PI * (number % 2) as f32,
        }
    }
}

/// The direction at `angle` degrees from `heading`, toward the side at `azimuth`. `flatness` presses it
/// into the level plane, as far as the stem itself is level.
pub fn sideways(heading: Vec3, azimuth: f32, angle: f32, flatness: f32) -> Vec3 {
    let left = heading.cross(UPPER_SIDE).normalize_or(Vec3::X);
    let top = left.cross(heading);
    let flatness = flatness * heading.xz().length();
    let (up, across) = azimuth.sin_cos();
    // Of a pair that stands above and below, one goes to each side.
    let side = (across + 0.1 * up).signum();
    let out = left * (across + 0.5 * flatness * side) + top * up * (1.0 - flatness);
    let (sin, cos) = angle.to_radians().sin_cos();
    heading * cos + out.normalize_or(left) * sin
}

/// A unit vector that is drawn from `key`.
pub fn any_direction(key: Key) -> Vec3 {
    let [u, v, _] = key.three_units();
    sphere_direction(u, v)
}

/// A whole number whose mean over keys is `mean`.
pub fn about(mean: f32, key: Key) -> u32 {
    (mean + key.unit() as f32) as u32
}
