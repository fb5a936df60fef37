//! An eight-wide bounding volume hierarchy, in which one vector instruction tests a node's boxes.
//!
//! The instructions are chosen at run time. None is a fused multiply-add, so that every processor
//! finds the same hits.

use std::ops::ControlFlow;

use arrayvec::ArrayVec;
use fearless_simd::{f32x8, prelude::*};
use glam::{Vec3, Vec3A};

use crate::geometry::{Bounds, Ray};
use crate::memory;

pub const WIDTH: usize = 8;
/// Marks a child as a leaf's index rather than a node's.
pub const LEAF: u32 = 1 << 31;
/// Deeper than this, boxes are split at their median, which bounds the traversal's stack.
pub const MAX_SAH_DEPTH: usize = 24;
/// Twelve levels of median splits, eight ways each, are enough for any 32-bit count of boxes.
const STACK_SIZE: usize = (WIDTH - 1) * (MAX_SAH_DEPTH + 12);

#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct BvhNode {
    /// The children's least and greatest x, then y, then z.
    planes: [[f32; WIDTH]; 6],
    pub children: [u32; WIDTH],
}

impl BvhNode {
    pub const EMPTY: Self = {
        let (low, high) = ([f32::INFINITY; WIDTH], [f32::NEG_INFINITY; WIDTH]);
        Self { planes: [low, high, low, high, low, high], children: [0; WIDTH] }
    };

    pub fn set(&mut self, slot: usize, bounds: Bounds, child: u32) {
        for axis in 0..3 {
            self.planes[2 * axis][slot] = bounds.min[axis];
            self.planes[2 * axis + 1][slot] = bounds.max[axis];
        }
        self.children[slot] = child;
    }
}

/// Up to eight boxes, to test a ray against at once.
pub struct Boxes(BvhNode);

impl Boxes {
    pub fn new(boxes: impl Iterator<Item = Bounds>) -> Self {
        let mut node = BvhNode::EMPTY;
        for (slot, bounds) in boxes.enumerate() {
            node.set(slot, bounds, 0);
        }
        Self(node)
    }

    /// A bit for each box that the ray meets within `t_max`.
    #[inline(always)]
    pub fn hit_mask<S: Simd>(&self, simd: S, ray: &Ray, t_max: f32) -> u32 {
        Slabs::new(simd, ray).intersect(&self.0, t_max).0
    }
}

/// A hierarchy over leaves of type `L`, each made from a few neighbouring boxes.
pub struct Bvh<L> {
    pub(super) nodes: Vec<BvhNode>,
    pub(super) leaves: Vec<L>,
}

impl<L> Bvh<L> {
    /// Visits the leaves that the ray may intersect within `t_max`: nearer ones first if `IN_ORDER`.
    /// The visitor may shorten `t_max`, or end the traversal.
    #[inline(always)]
    pub fn traverse<'a, S: Simd, const IN_ORDER: bool>(
        &'a self,
        simd: S,
        ray: &Ray,
        t_max: &mut f32,
        visit: impl FnMut(&'a L, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let slabs = Slabs::new(simd, ray);
        self.search::<IN_ORDER>(
            #[inline(always)]
            |node, t_max| slabs.intersect(node, t_max),
            t_max,
            visit,
        )
    }

    /// Visits the leaves near a box, nearer ones first. The visitor may lower
    /// `max_distance_squared`, or end the search.
    #[inline(always)]
    pub fn near<'a, S: Simd>(
        &'a self,
        simd: S,
        bounds: Bounds,
        max_distance_squared: &mut f32,
        visit: impl FnMut(&'a L, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (min, max) = (splat(simd, bounds.min), splat(simd, bounds.max));
        self.search::<true>(
            #[inline(always)]
            |node, limit| {
                let mut squared = f32x8::splat(simd, 0.0);
                for axis in 0..3 {
                    let low = f32x8::load_array_ref(simd, &node.planes[2 * axis]);
                    let high = f32x8::load_array_ref(simd, &node.planes[2 * axis + 1]);
                    let gap = (low - max[axis]).max(min[axis] - high).max(0.0);
                    squared += gap * gap;
                }
                (squared.simd_le(limit.min(f32::MAX)).to_bitmask() as u32, squared.to_array())
            },
            max_distance_squared,
            visit,
        )
    }

    /// Starts loading a child from memory while its siblings are sorted and visited.
    #[inline(always)]
    fn prefetch(&self, child: u32) {
        let node = self.nodes.as_ptr().wrapping_add(child as usize);
        let leaf = self.leaves.as_ptr().wrapping_add((child ^ LEAF) as usize);
        memory::prefetch(
            if child & LEAF == 0 { node.cast() } else { leaf.cast() },
            size_of::<BvhNode>(),
        );
    }

    /// The depth-first loop that rays and distance queries share. `test_children` gives a bit for
    /// each child of a node that is within `limit`, and the distance to each.
    #[inline(always)]
    fn search<'a, const IN_ORDER: bool>(
        &'a self,
        test_children: impl Fn(&BvhNode, f32) -> (u32, [f32; WIDTH]),
        limit: &mut f32,
        mut visit: impl FnMut(&'a L, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if self.nodes.is_empty() {
            return ControlFlow::Continue(());
        }
        // An entry has a distance in its high 32 bits and a child in its low ones. Distances are
        // not negative, so entries sort as integers just as their distances do.
        let mut stack = ArrayVec::<u64, STACK_SIZE>::new();
        let mut next = 0;
        loop {
            if next & LEAF != 0 {
                visit(&self.leaves[(next ^ LEAF) as usize], limit)?;
            } else {
                let node = &self.nodes[next as usize];
                let (mut hits, distances) = test_children(node, *limit);
                // Clears the lowest bit and gives that child's entry. The first shift drops the
                // sign of a negative zero.
                let take = |hits: &mut u32| {
                    let slot = hits.trailing_zeros() as usize % WIDTH;
                    *hits &= *hits - 1;
                    self.prefetch(node.children[slot]);
                    u64::from(distances[slot].to_bits() << 1) << 31 | u64::from(node.children[slot])
                };
                if hits != 0 {
                    let mut nearest = take(&mut hits);
                    let first_sibling = stack.len();
                    while hits != 0 {
                        let mut other = take(&mut hits);
                        if IN_ORDER {
                            // An insertion sort without branches leaves the nearest sibling on top.
                            (nearest, other) = (nearest.min(other), nearest.max(other));
                            for waiting in &mut stack[first_sibling..] {
                                (*waiting, other) = (other.max(*waiting), other.min(*waiting));
                            }
                        }
                        stack.push(other);
                    }
                    next = nearest as u32;
                    continue;
                }
            }
            // Entries that a nearer hit has since put out of range are skipped.
            next = loop {
                let Some(entry) = stack.pop() else { return ControlFlow::Continue(()) };
                if !IN_ORDER || (entry >> 32) as u32 <= limit.to_bits() {
                    break entry as u32;
                }
            };
        }
    }
}

/// A ray, ready to be tested against a node's boxes.
struct Slabs<S: Simd> {
    simd: S,
    origin: [f32x8<S>; 3],
    inverse: [f32x8<S>; 3],
    /// For each axis, 1 if the ray enters by the greater plane.
    backward: [usize; 3],
}

impl<S: Simd> Slabs<S> {
    #[inline(always)]
    fn new(simd: S, ray: &Ray) -> Self {
        // A zero component would make NaNs on a box's face.
        let tiny = Vec3A::splat(1e-20);
        let direction = Vec3A::from(ray.direction);
        let inverse =
            Vec3::from(Vec3A::select(direction.abs().cmplt(tiny), tiny, direction).recip());
        let backward = [
            usize::from(inverse.x < 0.0),
            usize::from(inverse.y < 0.0),
            usize::from(inverse.z < 0.0),
        ];
        Self { simd, origin: splat(simd, ray.origin), inverse: splat(simd, inverse), backward }
    }

    /// The distances along the ray to the near planes on an axis, or the far ones if `leaving` is 1.
    #[inline(always)]
    fn distance(&self, node: &BvhNode, axis: usize, leaving: usize) -> f32x8<S> {
        let plane = &node.planes[2 * axis + ((self.backward[axis] ^ leaving) & 1)];
        (f32x8::load_array_ref(self.simd, plane) - self.origin[axis]) * self.inverse[axis]
    }

    /// A bit for each child that the ray meets, and the distances at which it enters them.
    #[inline(always)]
    fn intersect(&self, node: &BvhNode, t_max: f32) -> (u32, [f32; WIDTH]) {
        let enter = self
            .distance(node, 0, 0)
            .max(self.distance(node, 1, 0))
            .max(self.distance(node, 2, 0).max(0.0));
        let leave = self
            .distance(node, 0, 1)
            .min(self.distance(node, 1, 1))
            .min(self.distance(node, 2, 1).min(t_max));
        // The margin keeps rounding from losing a flat box.
        (enter.simd_le(leave * 1.000_001).to_bitmask() as u32, enter.to_array())
    }
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, vector: Vec3) -> [f32x8<S>; 3] {
    [f32x8::splat(simd, vector.x), f32x8::splat(simd, vector.y), f32x8::splat(simd, vector.z)]
}
