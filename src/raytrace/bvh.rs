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
/// Below this depth boxes are split evenly, so that a walk's stack has a fixed size.
pub const FREE_DEPTH: usize = 24;
const STACK: usize = (WIDTH - 1) * (FREE_DEPTH + 12);

#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Node {
    /// The children's least and greatest x, then y, then z.
    planes: [[f32; WIDTH]; 6],
    pub children: [u32; WIDTH],
}

impl Node {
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
pub struct Boxes(Node);

impl Boxes {
    pub fn new(boxes: impl Iterator<Item = Bounds>) -> Self {
        let mut node = Node::EMPTY;
        boxes.enumerate().for_each(|(slot, bounds)| node.set(slot, bounds, 0));
        Self(node)
    }

    /// A bit for each box that the ray meets within `t_max`.
    #[inline(always)]
    pub fn met_by<S: Simd>(&self, simd: S, ray: &Ray, t_max: f32) -> u32 {
        Slabs::new(simd, ray).meet(&self.0, t_max).0
    }
}

/// A hierarchy over leaves of type `L`, each made from a few neighbouring boxes.
pub struct Bvh<L> {
    pub(super) nodes: Vec<Node>,
    pub(super) leaves: Vec<L>,
}

impl<L> Bvh<L> {
    /// Visits the leaves that the ray may meet within `t_max`: nearer ones first if `IN_ORDER`.
    /// The visitor may shorten the t_max, or end the walk.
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
            |node, t_max| slabs.meet(node, t_max),
            t_max,
            visit,
        )
    }

    /// Likewise for the leaves near a box, nearer ones first. Here the t_max is a squared distance.
    #[inline(always)]
    pub fn near<'a, S: Simd>(
        &'a self,
        simd: S,
        bounds: Bounds,
        t_max: &mut f32,
        visit: impl FnMut(&'a L, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (min, max) = (splat(simd, bounds.min), splat(simd, bounds.max));
        self.search::<true>(
            #[inline(always)]
            |node, t_max| {
                let mut squared = f32x8::splat(simd, 0.0);
                for axis in 0..3 {
                    let low = f32x8::load_array_ref(simd, &node.planes[2 * axis]);
                    let high = f32x8::load_array_ref(simd, &node.planes[2 * axis + 1]);
                    let gap = (low - max[axis]).max(min[axis] - high).max(0.0);
                    squared += gap * gap;
                }
                (squared.simd_le(t_max.min(f32::MAX)).to_bitmask() as u32, squared.to_array())
            },
            t_max,
            visit,
        )
    }

    /// Has a child on its way from memory while its siblings are sorted and visited.
    #[inline(always)]
    fn prefetch(&self, child: u32) {
        let (node, leaf) = (
            self.nodes.as_ptr().wrapping_add(child as usize),
            self.leaves.as_ptr().wrapping_add((child ^ LEAF) as usize),
        );
        memory::prefetch(
            if child & LEAF == 0 { node.cast() } else { leaf.cast() },
            size_of::<Node>(),
        );
    }

    /// `meet` gives a bit for each child of a node that is within t_max, and how far off each is.
    #[inline(always)]
    fn search<'a, const IN_ORDER: bool>(
        &'a self,
        meet: impl Fn(&Node, f32) -> (u32, [f32; WIDTH]),
        t_max: &mut f32,
        mut visit: impl FnMut(&'a L, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if self.nodes.is_empty() {
            return ControlFlow::Continue(());
        }
        // An entry is a distance's bits above a child. Distances are not negative, so they sort alike.
        let mut stack = ArrayVec::<u64, STACK>::new();
        let mut next = 0;
        loop {
            if next & LEAF != 0 {
                visit(&self.leaves[(next ^ LEAF) as usize], t_max)?;
            } else {
                let node = &self.nodes[next as usize];
                let (mut met, entries) = meet(node, *t_max);
                let take = |met: &mut u32| {
                    let slot = met.trailing_zeros() as usize % WIDTH;
                    *met &= *met - 1;
                    self.prefetch(node.children[slot]);
                    u64::from(entries[slot].to_bits() << 1) << 31 | u64::from(node.children[slot])
                };
                if met != 0 {
                    let (mut nearest, floor) = (take(&mut met), stack.len());
                    while met != 0 {
                        let mut other = take(&mut met);
                        if IN_ORDER {
                            (nearest, other) = (nearest.min(other), nearest.max(other));
                            for waiting in &mut stack[floor..] {
                                (*waiting, other) = (other.max(*waiting), other.min(*waiting));
                            }
                        }
                        stack.push(other);
                    }
                    next = nearest as u32;
                    continue;
                }
            }
            next = loop {
                let Some(entry) = stack.pop() else { return ControlFlow::Continue(()) };
                if !IN_ORDER || (entry >> 32) as u32 <= t_max.to_bits() {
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
        let (tiny, direction) = (Vec3A::splat(1e-20), Vec3A::from(ray.direction));
        let inverse =
            Vec3::from(Vec3A::select(direction.abs().cmplt(tiny), tiny, direction).recip());
        let backward = [
            usize::from(inverse.x < 0.0),
            usize::from(inverse.y < 0.0),
            usize::from(inverse.z < 0.0),
        ];
        Self { simd, origin: splat(simd, ray.origin), inverse: splat(simd, inverse), backward }
    }

    #[inline(always)]
    fn distance(&self, node: &Node, axis: usize, leaving: usize) -> f32x8<S> {
        let plane = &node.planes[2 * axis + ((self.backward[axis] ^ leaving) & 1)];
        (f32x8::load_array_ref(self.simd, plane) - self.origin[axis]) * self.inverse[axis]
    }

    /// A bit for each child that the ray meets, and the distances at which it enters them.
    #[inline(always)]
    fn meet(&self, node: &Node, t_max: f32) -> (u32, [f32; WIDTH]) {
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
