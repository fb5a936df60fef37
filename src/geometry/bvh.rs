//! A four-wide bounding volume hierarchy: built as a binary tree by `obvhs`, then collapsed so that
//! one vector instruction tests four boxes.

use std::ops::ControlFlow;

use glam::{Vec3, Vec4};
use obvhs::aabb::Aabb;
use obvhs::bvh2::Bvh2;
use obvhs::ploc::{PlocBuilder, PlocSearchDistance, SortPrecision};

use super::{Bounds, Ray};

/// Marks a child as a leaf's index rather than a node's.
const LEAF: u32 = 1 << 31;
/// Deeper subtrees are rebuilt balanced, so that a walk's stack has a fixed size.
const MAX_DEPTH: usize = 32;
const STACK: usize = 3 * (MAX_DEPTH + 16);

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Node {
    /// The children's least x, y and z, then their greatest.
    planes: [Vec4; 6],
    children: [u32; 4],
}

impl Node {
    const EMPTY: Self = {
        let (low, high) = (Vec4::INFINITY, Vec4::NEG_INFINITY);
        Self { planes: [low, low, low, high, high, high], children: [0; 4] }
    };

    fn set(&mut self, slot: usize, bounds: Bounds, child: u32) {
        for axis in 0..3 {
            self.planes[axis][slot] = bounds.min[axis];
            self.planes[axis + 3][slot] = bounds.max[axis];
        }
        self.children[slot] = child;
    }
}

/// A hierarchy over leaves of type `L`, each made from a few neighbouring boxes.
pub struct Bvh<L> {
    nodes: Vec<Node>,
    leaves: Vec<L>,
}

impl<L> Bvh<L> {
    /// `leaf` is given the indices of up to `per_leaf` boxes.
    pub fn new(boxes: &[Bounds], per_leaf: usize, leaf: impl Fn(&[u32]) -> L) -> Self {
        let bvh = Self { nodes: Vec::new(), leaves: Vec::new() };
        if boxes.is_empty() {
            return bvh;
        }
        let aabbs: Vec<Aabb> =
            boxes.iter().map(|b| Aabb::new(b.min.into(), b.max.into())).collect();
        let order = (0..boxes.len() as u32).collect();
        let binary = PlocBuilder::with_capacity(boxes.len()).build(
            PlocSearchDistance::Low,
            &aabbs,
            order,
            SortPrecision::U64,
            2,
        );
        let mut collapse = Collapse { binary: &binary, boxes, per_leaf, leaf, bvh };
        collapse.node(0, 0);
        collapse.bvh
    }

    /// Visits the leaves that the ray may meet within `reach`, nearer ones first.
    /// The visitor may shorten the reach, or end the walk.
    #[inline(always)]
    pub fn walk(
        &self,
        ray: &Ray,
        reach: &mut f32,
        mut visit: impl FnMut(&L, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if self.nodes.is_empty() {
            return ControlFlow::Continue(());
        }
        let slabs = Slabs::new(ray);
        let mut stack = [(0u32, 0f32); STACK];
        let (mut height, mut next) = (0, 0);
        loop {
            if next & LEAF != 0 {
                visit(&self.leaves[(next ^ LEAF) as usize], reach)?;
            } else {
                let node = &self.nodes[next as usize];
                let (mut met, entries) = slabs.meet(node, *reach);
                if met != 0 {
                    let mut take = || {
                        let slot = met.trailing_zeros() as usize & 3;
                        (met != 0).then(|| {
                            met &= met - 1;
                            (node.children[slot], entries[slot])
                        })
                    };
                    let mut nearest = take().unwrap_or_default();
                    while let Some(mut other) = take() {
                        if other.1 < nearest.1 {
                            std::mem::swap(&mut other, &mut nearest);
                        }
                        stack[height] = other;
                        height += 1;
                    }
                    next = nearest.0;
                    continue;
                }
            }
            next = loop {
                if height == 0 {
                    return ControlFlow::Continue(());
                }
                height -= 1;
                if stack[height].1 <= *reach {
                    break stack[height].0;
                }
            };
        }
    }
}

/// A ray, ready to be tested against four boxes at once.
struct Slabs {
    origin: [Vec4; 3],
    inverse: [Vec4; 3],
    /// For each axis, whether the ray enters by the greater plane.
    backward: [bool; 3],
}

impl Slabs {
    #[inline(always)]
    fn new(ray: &Ray) -> Self {
        // A zero component would make NaNs on a box's face.
        let tiny = Vec3::splat(1e-20);
        let inverse = Vec3::select(ray.direction.abs().cmplt(tiny), tiny, ray.direction).recip();
        Self {
            origin: ray.origin.to_array().map(Vec4::splat),
            inverse: inverse.to_array().map(Vec4::splat),
            backward: inverse.to_array().map(|component| component < 0.0),
        }
    }

    /// A bit for each child that the ray meets, and the distances at which it enters them.
    #[inline(always)]
    fn meet(&self, node: &Node, reach: f32) -> (u32, [f32; 4]) {
        let distance = |axis: usize, greater: bool| {
            (node.planes[axis + 3 * usize::from(greater)] - self.origin[axis]) * self.inverse[axis]
        };
        let [x, y, z] = self.backward;
        let enter = distance(0, x).max(distance(1, y)).max(distance(2, z).max(Vec4::ZERO));
        let leave =
            distance(0, !x).min(distance(1, !y)).min(distance(2, !z).min(Vec4::splat(reach)));
        // The margin keeps rounding from losing a flat box.
        (enter.cmple(leave * 1.000_001).bitmask(), enter.to_array())
    }
}

struct Collapse<'a, L, F> {
    binary: &'a Bvh2,
    boxes: &'a [Bounds],
    per_leaf: usize,
    leaf: F,
    bvh: Bvh<L>,
}

impl<L, F: Fn(&[u32]) -> L> Collapse<'_, L, F> {
    /// Adds the boxes under a binary node to `found`, and gives up once there are more than `most`.
    fn gather(&self, root: usize, most: usize, found: &mut Vec<u32>) -> bool {
        let node = &self.binary.nodes[root];
        let first = node.first_index as usize;
        if node.is_leaf() {
            found.push(self.binary.primitive_indices[first]);
            return most >= 1;
        }
        let before = found.len();
        most >= 2
            && self.gather(first, most - 1, found)
            && self.gather(first + 1, most - (found.len() - before), found)
    }

    fn node(&mut self, root: usize, depth: usize) -> u32 {
        let nodes = &self.binary.nodes;
        if depth == MAX_DEPTH {
            let (mut open, mut found) = (vec![root], Vec::new());
            while let Some(node) = open.pop() {
                let first = nodes[node].first_index as usize;
                if nodes[node].is_leaf() {
                    found.push(self.binary.primitive_indices[first]);
                } else {
                    open.extend([first, first + 1]);
                }
            }
            return self.balanced(&found);
        }
        // Open the largest child that is too big for a leaf, until there are four.
        let mut found = Vec::with_capacity(self.per_leaf + 1);
        let mut child = |node: usize| {
            found.clear();
            (node, self.gather(node, self.per_leaf, &mut found))
        };
        let mut children = vec![child(root)];
        while children.len() < 4 {
            let area = |slot: &usize| nodes[children[*slot].0].aabb().half_area();
            let big = (0..children.len()).filter(|&slot| !children[slot].1);
            let Some(slot) = big.max_by(|a, b| area(a).total_cmp(&area(b))) else { break };
            let first = nodes[children[slot].0].first_index as usize;
            children[slot] = child(first);
            children.push(child(first + 1));
        }
        let index = self.push_node();
        for (slot, (node, fits)) in children.into_iter().enumerate() {
            let child = if fits {
                found.clear();
                self.gather(node, self.per_leaf, &mut found);
                self.push_leaf(&found)
            } else {
                self.node(node, depth + 1)
            };
            let aabb = nodes[node].aabb();
            self.bvh.nodes[index].set(
                slot,
                Bounds { min: aabb.min.into(), max: aabb.max.into() },
                child,
            );
        }
        index as u32
    }

    fn balanced(&mut self, found: &[u32]) -> u32 {
        if found.len() <= self.per_leaf {
            return self.push_leaf(found);
        }
        let index = self.push_node();
        for (slot, part) in found.chunks(found.len().div_ceil(4)).enumerate() {
            let bounds = part.iter().map(|&k| self.boxes[k as usize]).collect();
            let child = self.balanced(part);
            self.bvh.nodes[index].set(slot, bounds, child);
        }
        index as u32
    }

    fn push_node(&mut self) -> usize {
        self.bvh.nodes.push(Node::EMPTY);
        self.bvh.nodes.len() - 1
    }

    fn push_leaf(&mut self, found: &[u32]) -> u32 {
        self.bvh.leaves.push((self.leaf)(found));
        (self.bvh.leaves.len() as u32 - 1) | LEAF
    }
}
