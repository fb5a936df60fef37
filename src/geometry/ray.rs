//! Rays, and the directions that they are sent in.

use std::f32::consts::TAU;

use glam::Vec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    pub origin: Vec3,
    /// Of unit length.
    pub direction: Vec3,
}

impl Ray {
    pub fn at(&self, distance: f32) -> Vec3 {
        self.origin + self.direction * distance
    }
}

/// Maps the unit square to directions about `normal`, as dense as their cosine.
pub fn cosine_direction(normal: Vec3, u: f32, v: f32) -> Vec3 {
    let (x, y) = normal.any_orthonormal_pair();
    let (sin, cos) = (TAU * v).sin_cos();
    (x * cos + y * sin) * u.sqrt() + normal * (1.0 - u).sqrt()
}

/// Maps the unit square evenly to all directions.
pub fn sphere_direction(u: f32, v: f32) -> Vec3 {
    let y = 1.0 - 2.0 * u;
    let (sin, cos) = (TAU * v).sin_cos();
    let across = (1.0 - y * y).max(0.0).sqrt();
    Vec3::new(across * cos, y, across * sin)
}
