//! Eight triangles, laid out to be tested against a ray at once (Möller and Trumbore, "Fast, Minimum
//! Storage Ray/Triangle Intersection").

use fearless_simd::{f32x8, prelude::*};
use glam::Vec3;

use super::bvh::{WIDTH, splat};
use crate::geometry::{Bounds, Ray};

/// Triangles overlap their neighbours by this share, so that no ray slips along a shared edge.
const OVERLAP: f32 = 1e-5;

pub type Vectors<S> = [f32x8<S>; 3];

#[inline(always)]
pub fn dot<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> f32x8<S> {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub fn cross<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> Vectors<S> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// Unused lanes hold a triangle of no area, which nothing hits.
#[derive(Default)]
#[repr(C, align(32))]
pub struct Triangle8 {
    /// The first corners, and the edges from them to the second and the third, by component.
    vectors: [[[f32; WIDTH]; 3]; 3],
    /// Each triangle's mesh, and its index there.
    ids: [[u32; 2]; WIDTH],
}

/// Where a ray crosses a triangle.
#[derive(Clone, Copy)]
pub struct Hit<'a> {
    triangles: &'a Triangle8,
    lane: usize,
    pub distance: f32,
    /// The weights of the triangle's second and third corner.
    pub weights: [f32; 2],
}

impl Hit<'_> {
    /// The triangle's mesh, and its index there.
    pub fn id(&self) -> [usize; 2] {
        self.triangles.ids[self.lane].map(|index| index as usize)
    }

    /// Ties are broken by the triangles' coordinates, so that the hit does not depend on the hierarchy.
    #[inline]
    pub fn is_before(&self, other: &Self) -> bool {
        let bits = |hit: &Self| bytemuck::cast::<_, [u32; 9]>(hit.triangle());
        self.distance < other.distance
            || (self.distance == other.distance && bits(self) < bits(other))
    }

    /// The triangle's first corner, and the edges from it.
    pub fn triangle(&self) -> [Vec3; 3] {
        self.triangles.triangle(self.lane)
    }
}

impl Triangle8 {
    /// A box that holds every point at which a ray can be found to cross a triangle.
    pub fn padded_bounds(corners: [Vec3; 3]) -> Bounds {
        let Bounds { min, max } = Bounds::of(corners);
        let margin = 4.0 * OVERLAP * (max - min).max_element() + 5e-7 * min.abs().max(max.abs());
        Bounds { min: min - margin, max: max + margin }
    }

    pub fn new(triangles: impl Iterator<Item = ([u32; 2], [Vec3; 3])>) -> Self {
        let mut packed = Self::default();
        for (lane, (id, [a, b, c])) in triangles.enumerate() {
            packed.ids[lane] = id;
            for (lanes, vector) in packed.vectors.iter_mut().zip([a, b - a, c - a]) {
                for axis in 0..3 {
                    lanes[axis][lane] = vector[axis];
                }
            }
        }
        packed
    }

    /// The first corner of a lane's triangle, and the edges from it.
    pub fn triangle(&self, lane: usize) -> [Vec3; 3] {
        let vector = |[x, y, z]: &[[f32; WIDTH]; 3]| Vec3::new(x[lane], y[lane], z[lane]);
        [vector(&self.vectors[0]), vector(&self.vectors[1]), vector(&self.vectors[2])]
    }

    /// The index of a lane's mesh.
    pub fn owner(&self, lane: usize) -> u32 {
        self.ids[lane][0]
    }

    /// Loads the first corners if `which` is 0, and the first or second edges if it is 1 or 2.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, which: usize) -> Vectors<S> {
        let [x, y, z] = &self.vectors[which];
        [
            f32x8::load_array_ref(simd, x),
            f32x8::load_array_ref(simd, y),
            f32x8::load_array_ref(simd, z),
        ]
    }

    /// The nearest hit within `t_max` that passes `accepts`.
    #[inline(always)]
    pub fn intersect<S: Simd>(
        &self,
        simd: S,
        ray: &Ray,
        t_max: f32,
        accepts: impl Fn(&Hit) -> bool,
    ) -> Option<Hit<'_>> {
        let (origin, direction) = (splat(simd, ray.origin), splat(simd, ray.direction));
        let (corner, first, second) = (self.load(simd, 0), self.load(simd, 1), self.load(simd, 2));
        let offset = [origin[0] - corner[0], origin[1] - corner[1], origin[2] - corner[2]];
        let (p, q) = (cross(direction, second), cross(offset, first));
        let scale = f32x8::splat(simd, 1.0) / dot(first, p);
        let u = dot(offset, p) * scale;
        let v = dot(direction, q) * scale;
        let distance = dot(second, q) * scale;
        let inside = u.simd_ge(-OVERLAP) & v.simd_ge(-OVERLAP) & (u + v).simd_le(1.0 + OVERLAP);
        let hits = inside & distance.simd_gt(0.0) & distance.simd_le(t_max);
        if !hits.any_true() {
            return None;
        }
        let mut hits = hits.to_bitmask();
        let distances = distance.to_array();
        let (u, v) = (u.to_array(), v.to_array());
        let mut nearest: Option<Hit> = None;
        while hits != 0 {
            let lane = hits.trailing_zeros() as usize % WIDTH;
            hits &= hits - 1;
            let hit = Hit {
                triangles: self,
                lane,
                distance: distances[lane],
                weights: [u[lane], v[lane]],
            };
            if nearest.is_none_or(|nearest| hit.is_before(&nearest)) && accepts(&hit) {
                nearest = Some(hit);
            }
        }
        nearest
    }
}
