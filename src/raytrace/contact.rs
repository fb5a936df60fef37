//! The result of a search for the nearest surface.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::proximity::from_triangle;

/// Where a point is, relative to a surface.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Contact {
    /// Points away from the surface, on the point's side, however the mesh's faces wind.
    pub normal: Vec3,
    /// In metres. It is negative inside a trunk or under the ground.
    pub distance: f32,
}

impl Contact {
    /// With a triangle that is given as a corner and the edges from it.
    #[inline]
    pub(super) fn with_triangle(point: Vec3, triangle: [Vec3; 3]) -> Self {
        let away = from_triangle(point, triangle);
        let face = || triangle[1].cross(triangle[2]).normalize_or(Vec3::Y);
        Self { normal: away.try_normalize().unwrap_or_else(face), distance: away.length() }
    }

    /// The nearer of two.
    pub fn nearer(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        first.into_iter().chain(second).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}
