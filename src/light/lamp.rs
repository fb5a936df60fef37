//! Lights that are within the scene. They cast no shadow themselves.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use crate::geometry::{Ray, cosine_direction, sphere_direction};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lamp {
    pub at: Vec3,
    /// The unit direction in which a spot or a rectangle shines.
    pub facing: Vec3,
    pub power: f32,
    pub shape: LampShape,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LampShape {
    Point,
    /// Even within a cone, whose half-angle has this cosine.
    Spot(f32),
    /// Lambertian, from one side. Its first side is level, and along X if it faces up or down.
    Rectangle(Vec2),
}

impl Lamp {
    fn axes(&self) -> (Vec3, Vec3) {
        let across = Vec3::Y.cross(self.facing).normalize_or(Vec3::X);
        (across, self.facing.cross(across))
    }

    /// Maps the unit square evenly onto it.
    pub fn point(&self, u: f32, v: f32) -> Vec3 {
        let LampShape::Rectangle(size) = self.shape else { return self.at };
        let (across, along) = self.axes();
        self.at + across * (u - 0.5) * size.x + along * (v - 0.5) * size.y
    }

    /// Maps the unit 4-cube onto its photons.
    pub(super) fn photon(&self, [a, b, c, d]: [f32; 4]) -> Ray {
        let direction = match self.shape {
            LampShape::Point => sphere_direction(a, b),
            LampShape::Spot(cosine) => {
                let local = sphere_direction(a * (1.0 - cosine) / 2.0, b);
                let (across, along) = self.axes();
                across * local.x + self.facing * local.y + along * local.z
            }
            LampShape::Rectangle(_) => cosine_direction(self.facing, a, b),
        };
        Ray { origin: self.point(c, d), direction }
    }

    /// Watts for each steradian in a direction.
    pub fn intensity(&self, direction: Vec3) -> f32 {
        let cosine = direction.dot(self.facing);
        self.power
            * match self.shape {
                LampShape::Point => 1.0 / (4.0 * PI),
                LampShape::Spot(edge) => f32::from(cosine >= edge) / (TAU * (1.0 - edge)),
                LampShape::Rectangle(_) => cosine.max(0.0) / PI,
            }
    }

    /// The fluence rate at `place` if the lamp faced it, from at least 1 m away.
    pub(super) fn open_fluence(&self, place: Vec3) -> f32 {
        self.intensity(self.facing) / self.at.distance_squared(place).max(1.0)
    }

    /// The radiance that a ray sees in it within `t_max`. Only a rectangle can be seen.
    pub fn seen(&self, ray: &Ray, t_max: f32) -> Option<f32> {
        let LampShape::Rectangle(size) = self.shape else { return None };
        let slope = ray.direction.dot(self.facing);
        let distance = (self.at - ray.origin).dot(self.facing) / slope;
        let (across, along) = self.axes();
        let offset = ray.at(distance) - self.at;
        let is_inside =
            Vec2::new(offset.dot(across), offset.dot(along)).abs().cmple(size / 2.0).all();
        (slope < 0.0 && (0.0..t_max).contains(&distance) && is_inside)
            .then(|| self.power / (PI * size.element_product()))
    }
}
