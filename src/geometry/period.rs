//! A plot that repeats without end in x and z.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::bounds::Bounds;
use super::ray::Ray;

/// The size of a plot that is centred on the origin, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period(pub Vec2);

impl Period {
    /// The same place within the plot.
    pub fn wrap(self, at: Vec2) -> Vec2 {
        at - self.0 * (at / self.0).round()
    }

    pub fn wrap_point(self, point: Vec3) -> Vec3 {
        let at = self.wrap(point.xz());
        Vec3::new(at.x, point.y, at.y)
    }

    /// How far a ray that starts in the plot runs until it leaves by a side, and the ray as it comes in by the opposite one.
    pub fn exit(self, ray: &Ray) -> Option<(f32, Ray)> {
        let way = ray.direction.xz();
        let side = (self.0 / 2.0).copysign(way);
        let distances =
            Vec2::select(way.cmpeq(Vec2::ZERO), Vec2::INFINITY, (side - ray.origin.xz()) / way);
        let axis = distances.min_position();
        let distance = Some(distances[axis].max(0.0)).filter(|distance| distance.is_finite())?;
        let mut origin = ray.at(distance);
        origin[2 * axis] = -side[axis];
        Some((distance, Ray { origin, ..*ray }))
    }

    /// The moves by whole plots that take a box within the plot to where it meets `content`, which may overhang the plot.
    pub fn shifts(self, within: Bounds, content: Bounds) -> impl Iterator<Item = Vec3> {
        let low = ((content.min - within.max).xz() / self.0).ceil().as_ivec2();
        let high = ((content.max - within.min).xz() / self.0).floor().as_ivec2();
        (low.x..=high.x).flat_map(move |x| {
            (low.y..=high.y).map(move |z| Vec3::new(x as f32 * self.0.x, 0.0, z as f32 * self.0.y))
        })
    }
}
