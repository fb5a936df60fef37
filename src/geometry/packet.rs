//! Four triangles, laid out to be tested against a ray at once (Möller and Trumbore, "Fast, Minimum
//! Storage Ray/Triangle Intersection").

use glam::{Vec3, Vec4};

use super::{Mesh, Ray};

/// Triangles overlap their neighbours by this share, so that no ray slips along a shared edge.
const OVERLAP: f32 = 1e-5;

/// Four vectors, by component.
#[derive(Clone, Copy, Default)]
struct Vectors([Vec4; 3]);

impl Vectors {
    fn splat(vector: Vec3) -> Self {
        Self(vector.to_array().map(Vec4::splat))
    }

    fn set(&mut self, lane: usize, vector: Vec3) {
        (0..3).for_each(|axis| self.0[axis][lane] = vector[axis]);
    }

    fn minus(self, Self(b): Self) -> Self {
        Self([self.0[0] - b[0], self.0[1] - b[1], self.0[2] - b[2]])
    }

    fn dot(self, Self(b): Self) -> Vec4 {
        self.0[0] * b[0] + self.0[1] * b[1] + self.0[2] * b[2]
    }

    fn cross(self, Self(b): Self) -> Self {
        let a = self.0;
        Self([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])
    }
}

/// Unused lanes hold a triangle of no area, which nothing hits.
#[derive(Default)]
pub struct Packet {
    corner: Vectors,
    edges: [Vectors; 2],
    triangles: [u32; 4],
}

/// Where a ray crosses a triangle.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub triangle: usize,
    pub distance: f32,
    /// The weights of the triangle's second and third corner.
    pub weights: [f32; 2],
}

impl Packet {
    pub fn new(mesh: &Mesh, triangles: impl Iterator<Item = usize>) -> Self {
        let mut packet = Self::default();
        for (lane, triangle) in triangles.enumerate() {
            let [a, b, c] = mesh.corners(triangle);
            packet.corner.set(lane, a);
            packet.edges[0].set(lane, b - a);
            packet.edges[1].set(lane, c - a);
            packet.triangles[lane] = triangle as u32;
        }
        packet
    }

    /// The nearest crossing within `reach`.
    #[inline(always)]
    pub fn cross(&self, ray: &Ray, reach: f32) -> Option<Crossing> {
        let direction = Vectors::splat(ray.direction);
        let offset = Vectors::splat(ray.origin).minus(self.corner);
        let (p, q) = (direction.cross(self.edges[1]), offset.cross(self.edges[0]));
        let scale = self.edges[0].dot(p).recip();
        let (u, v) = (offset.dot(p) * scale, direction.dot(q) * scale);
        let distance = self.edges[1].dot(q) * scale;
        let low = Vec4::splat(-OVERLAP);
        let inside = u.cmpge(low) & v.cmpge(low) & (u + v).cmple(Vec4::splat(1.0 + OVERLAP));
        let met = inside & distance.cmpgt(Vec4::ZERO) & distance.cmplt(Vec4::splat(reach));
        if !met.any() {
            return None;
        }
        let lane = Vec4::select(met, distance, Vec4::INFINITY).min_position();
        let triangle = self.triangles[lane] as usize;
        Some(Crossing { triangle, distance: distance[lane], weights: [u[lane], v[lane]] })
    }
}
