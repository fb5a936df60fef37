//! How near points and segments come to eight triangles at once (after Ericson, "Real-Time Collision
//! Detection", chapter 5). Triangles without area are ignored.

use fearless_simd::{f32x8, prelude::*};
use glam::Vec3;

use super::bvh::{WIDTH, splat};
use super::triangle8::{Triangle8, Vectors, cross, dot};

/// Keeps a division by a squared length finite.
const TINY: f32 = 1e-30;

#[inline(always)]
fn minus<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> Vectors<S> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
fn times<S: Simd>(a: Vectors<S>, factor: f32x8<S>) -> Vectors<S> {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

/// The quotient, clamped to lie from 0 to 1.
#[inline(always)]
fn share<S: Simd>(part: f32x8<S>, whole: f32x8<S>) -> f32x8<S> {
    (part / whole.max(TINY)).max(0.0).min(1.0)
}

/// The squared distance to an edge from a point at `offset` from the edge's start.
#[inline(always)]
fn point_to_edge<S: Simd>(offset: Vectors<S>, edge: Vectors<S>) -> f32x8<S> {
    let apart = minus(offset, times(edge, share(dot(offset, edge), dot(edge, edge))));
    dot(apart, apart)
}

/// The squared distance to an edge from a segment that starts at `offset` and runs `along`. The
/// letters are Ericson's.
#[inline(always)]
fn segment_to_edge<S: Simd>(offset: Vectors<S>, along: Vectors<S>, edge: Vectors<S>) -> f32x8<S> {
    let (a, b, e) = (dot(along, along), dot(along, edge), dot(edge, edge));
    let (c, f) = (dot(along, offset), dot(edge, offset));
    let on_edge = share(b * share(b * f - c * e, a * e - b * b) + f, e);
    let on_segment = share(b * on_edge - c, a);
    let apart = minus(offset, minus(times(edge, on_edge), times(along, on_segment)));
    dot(apart, apart)
}

impl Triangle8 {
    /// The squared distance from `point` to each triangle.
    #[inline(always)]
    pub fn distances<S: Simd>(&self, simd: S, point: Vec3) -> [f32; WIDTH] {
        let (first, second) = (self.load(simd, 1), self.load(simd, 2));
        let offset = minus(splat(simd, point), self.load(simd, 0));
        let normal = cross(first, second);
        let (area, height) = (dot(normal, normal), dot(offset, normal));
        let (u, v) = (dot(cross(offset, second), normal), dot(cross(first, offset), normal));
        let is_over = u.simd_ge(0.0) & v.simd_ge(0.0) & (u + v).simd_le(area);
        let to_edges = point_to_edge(offset, first)
            .min(point_to_edge(offset, second))
            .min(point_to_edge(minus(offset, first), minus(second, first)));
        let distances = is_over.select(height * height / area.max(TINY), to_edges);
        area.simd_gt(TINY).select(distances, f32x8::splat(simd, f32::INFINITY)).to_array()
    }

    /// Whether a segment comes within `radius` of any triangle's edge.
    #[inline(always)]
    pub fn is_grazed<S: Simd>(&self, simd: S, from: Vec3, to: Vec3, radius: f32) -> bool {
        let (first, second) = (self.load(simd, 1), self.load(simd, 2));
        let along = splat(simd, to - from);
        let offset = minus(splat(simd, from), self.load(simd, 0));
        let normal = cross(first, second);
        // Most triangles are ruled out by the heights of the segment's ends over their planes.
        let area = dot(normal, normal);
        let start = dot(offset, normal);
        let end = start + dot(along, normal);
        let margin = area.sqrt() * radius;
        let is_near =
            area.simd_gt(TINY) & start.min(end).simd_lt(margin) & start.max(end).simd_gt(-margin);
        is_near.any_true() && {
            let distances = segment_to_edge(offset, along, first)
                .min(segment_to_edge(offset, along, second))
                .min(segment_to_edge(minus(offset, first), along, minus(second, first)));
            (is_near & distances.simd_lt(radius * radius)).any_true()
        }
    }
}

/// The vector to `point` from the nearest point of a triangle, given as a corner and the edges from it.
pub fn from_triangle(point: Vec3, [corner, first, second]: [Vec3; 3]) -> Vec3 {
    let offset = point - corner;
    let normal = first.cross(second);
    let area = normal.length_squared();
    let u = offset.cross(second).dot(normal);
    let v = first.cross(offset).dot(normal);
    if u >= 0.0 && v >= 0.0 && u + v <= area && area > TINY {
        return normal * (offset.dot(normal) / area);
    }
    let from_edge = |offset: Vec3, edge: Vec3| {
        offset - edge * (offset.dot(edge) / edge.length_squared().max(TINY)).clamp(0.0, 1.0)
    };
    let shorter = |a: Vec3, b: Vec3| if b.length_squared() < a.length_squared() { b } else { a };
    shorter(
        shorter(from_edge(offset, first), from_edge(offset, second)),
        from_edge(offset - first, second - first),
    )
}
