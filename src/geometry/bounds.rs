//! Bounding boxes.

use glam::{Affine3A, BVec3, Vec3};
use serde::{Deserialize, Serialize};

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().map(|point| Self { min: point, max: point }).collect()
    }

    pub fn around(centre: Vec3, radius: f32) -> Self {
        Self { min: centre - radius, max: centre + radius }
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn widened(self, margin: f32) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    pub fn is_empty(&self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    pub fn size(&self) -> Vec3 {
        (self.max - self.min).max(Vec3::ZERO)
    }

    /// Half the mean of its sides along X and Z.
    pub fn level_radius(&self) -> f32 {
        (self.size().x + self.size().z) / 4.0
    }

    pub fn centre(&self) -> Vec3 {
        self.min.midpoint(self.max)
    }

    /// The box around this one once it has been transformed.
    pub fn transformed(self, transform: &Affine3A) -> Self {
        if self.is_empty() {
            self
        } else {
            Self::of(self.corners().map(|corner| transform.transform_point3(corner)))
        }
    }

    pub fn corners(self) -> [Vec3; 8] {
        let corner = |k: usize| BVec3::new(k & 1 != 0, k & 2 != 0, k & 4 != 0);
        std::array::from_fn(|k| Vec3::select(corner(k), self.max, self.min))
    }
}

impl FromIterator<Bounds> for Bounds {
    fn from_iter<I: IntoIterator<Item = Bounds>>(boxes: I) -> Self {
        boxes.into_iter().fold(Self::EMPTY, Self::union)
    }
}
