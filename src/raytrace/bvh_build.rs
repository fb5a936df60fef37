//! Builds a [`Bvh`] from the top down, on all threads, by the binned surface area heuristic (Wald,
//! "On Fast Construction of SAH-based Bounding Volume Hierarchies"). It makes wide nodes directly
//! and counts cost in whole leaves, since a full leaf is no slower to test than a nearly empty one.

use std::ops::Range;

use arrayvec::ArrayVec;
use glam::{Vec3, Vec3A};
use rayon::prelude::*;

use super::bvh::{Bvh, FREE_DEPTH, LEAF, Node, WIDTH};
use crate::geometry::Bounds;
use crate::memory::prefer_huge_pages;

const BINS: usize = 16;
/// A split is chosen from about this many of its boxes.
const SAMPLE: usize = 256;
/// Subtrees over more boxes than this are built side by side.
const SHARED: usize = 1 << 13;

/// How a hierarchy is built.
#[derive(Clone, Copy)]
pub struct Plan {
    /// The most items in a leaf: a power of two.
    pub per_leaf: usize,
    /// Up to so many items are simply halved, which is quicker to build and slower to walk.
    pub halved: usize,
}

impl Plan {
    pub const SINGLES: Self = Self { per_leaf: 1, halved: 0 };
}

/// A box, with two numbers that say what it is around.
#[derive(Clone, Copy, bytemuck::Zeroable)]
#[repr(C, align(16))]
pub struct Item {
    min: Vec3,
    pub owner: u32,
    max: Vec3,
    pub index: u32,
}

impl Item {
    pub fn new(bounds: Bounds, owner: usize, index: usize) -> Self {
        Self { min: bounds.min, owner: owner as u32, max: bounds.max, index: index as u32 }
    }

    pub fn bounds(&self) -> Bounds {
        self.extent().bounds()
    }

    fn extent(&self) -> Extent {
        Extent(self.min.into(), self.max.into())
    }

    /// Twice its centre.
    fn middle(&self) -> Vec3A {
        Vec3A::from(self.min) + Vec3A::from(self.max)
    }

    fn middle_on(&self, axis: usize) -> f32 {
        self.min[axis] + self.max[axis]
    }
}

/// A box in vector registers.
#[derive(Clone, Copy)]
struct Extent(Vec3A, Vec3A);

impl Extent {
    const EMPTY: Self = Self(Vec3A::INFINITY, Vec3A::NEG_INFINITY);

    fn of(items: &[Item]) -> Self {
        items.iter().map(Item::extent).fold(Self::EMPTY, Self::union)
    }

    fn union(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    fn half_area(self) -> f32 {
        let size = (self.1 - self.0).max(Vec3A::ZERO);
        size.x * size.y + size.y * size.z + size.z * size.x
    }

    fn bounds(self) -> Bounds {
        Bounds { min: self.0.into(), max: self.1.into() }
    }
}

/// Nodes, and the items of each leaf, numbered from 0.
#[derive(Default)]
struct Subtree {
    nodes: Vec<Node>,
    leaves: Vec<Range<u32>>,
}

/// Neighbouring items, and where they start among all.
struct Part<'a> {
    items: &'a mut [Item],
    start: usize,
    extent: Extent,
}

impl<L: Send> Bvh<L> {
    pub fn new(mut items: Vec<Item>, plan: Plan, leaf: impl Fn(&[Item]) -> L + Sync) -> Self {
        let (mut tree, extent) = (Subtree::default(), Extent::of(&items));
        tree.nodes.reserve(items.len() / plan.per_leaf / 2);
        prefer_huge_pages(&mut tree.nodes);
        if !items.is_empty() {
            tree.add_node(Part { items: &mut items, start: 0, extent }, plan, 0);
        }
        let mut leaves = Vec::with_capacity(tree.leaves.len());
        prefer_huge_pages(&mut leaves);
        leaves.par_extend(
            tree.leaves
                .par_iter()
                .map(|range| leaf(&items[range.start as usize..range.end as usize])),
        );
        Self { nodes: tree.nodes, leaves }
    }
}

impl Subtree {
    fn add_node(&mut self, whole: Part, plan: Plan, depth: usize) -> u32 {
        let is_shared = whole.items.len() > SHARED;
        let mut parts = ArrayVec::<Part, WIDTH>::new();
        parts.push(whole);
        while !parts.is_full() {
            let weight = |part: &Part| {
                if depth < FREE_DEPTH { part.extent.half_area() } else { part.items.len() as f32 }
            };
            let too_big =
                parts.iter().enumerate().filter(|(_, part)| part.items.len() > plan.per_leaf);
            let Some((slot, _)) = too_big.max_by(|a, b| weight(a.1).total_cmp(&weight(b.1))) else {
                break;
            };
            let halves = parts.swap_remove(slot).split(plan, depth < FREE_DEPTH);
            parts.extend(halves);
        }
        // Shadow rays take children in this order, and the largest is the likeliest to block them.
        parts.sort_by(|a, b| b.extent.half_area().total_cmp(&a.extent.half_area()));

        let index = self.nodes.len();
        self.nodes.push(Node::EMPTY);
        let boxes: ArrayVec<Bounds, WIDTH> =
            parts.iter().map(|part| part.extent.bounds()).collect();
        let children: ArrayVec<u32, WIDTH> = if is_shared {
            let build = |part: Part| {
                let mut subtree = Self::default();
                (subtree.add_child(part, plan, depth), subtree)
            };
            let subtrees: Vec<_> =
                Vec::from_iter(parts).into_par_iter().with_max_len(1).map(build).collect();
            subtrees.into_iter().map(|(root, subtree)| self.graft(root, subtree)).collect()
        } else {
            parts.into_iter().map(|part| self.add_child(part, plan, depth)).collect()
        };
        boxes
            .into_iter()
            .zip(children)
            .enumerate()
            .for_each(|(slot, (bounds, child))| self.nodes[index].set(slot, bounds, child));
        index as u32
    }

    fn add_child(&mut self, part: Part, plan: Plan, depth: usize) -> u32 {
        if part.items.len() > plan.per_leaf {
            return self.add_node(part, plan, depth + 1);
        }
        self.leaves.push(part.start as u32..(part.start + part.items.len()) as u32);
        (self.leaves.len() as u32 - 1) | LEAF
    }

    fn graft(&mut self, root: u32, other: Self) -> u32 {
        let (nodes, leaves) = (self.nodes.len() as u32, self.leaves.len() as u32);
        let moved = |child: u32| child + if child & LEAF == 0 { nodes } else { leaves };
        self.nodes.extend(other.nodes.into_iter().map(|mut node| {
            node.children = node.children.map(moved);
            node
        }));
        self.leaves.extend(other.leaves);
        moved(root)
    }
}

impl Part<'_> {
    fn split(self, plan: Plan, by_area: bool) -> [Self; 2] {
        let Self { items, start, extent } = self;
        let below = if items.len() <= plan.halved {
            let (axis, half) = (
                (extent.1 - extent.0).max_position(),
                (items.len() / 2).next_multiple_of(plan.per_leaf),
            );
            items.select_nth_unstable_by(half, |a, b| {
                a.middle_on(axis).total_cmp(&b.middle_on(axis))
            });
            half
        } else {
            let plane = by_area.then(|| best_plane(items, plan.per_leaf)).flatten();
            plane.map_or(0, |(axis, plane)| partition(items, |item| item.middle_on(axis) < plane))
        };
        let (first, second) = items.split_at_mut(if below == 0 || below == items.len() {
            items.len() / 2
        } else {
            below
        });
        let middle = start + first.len();
        [
            Self { extent: Extent::of(first), items: first, start },
            Self { extent: Extent::of(second), items: second, start: middle },
        ]
    }
}

/// Moves the items that pass to the front, without a branch to mispredict, and counts them.
fn partition(items: &mut [Item], passes: impl Fn(&Item) -> bool) -> usize {
    (0..items.len()).fold(0, |passed, index| {
        let advance = usize::from(passes(&items[index]));
        items.swap(passed, index);
        passed + advance
    })
}

/// The axis, and twice the coordinate, of the cheapest split.
fn best_plane(items: &[Item], per_leaf: usize) -> Option<(usize, f32)> {
    let stride = (items.len() / SAMPLE) | 1;
    let sample = || items.iter().step_by(stride);
    let Extent(low, high) = sample()
        .map(|item| Extent(item.middle(), item.middle()))
        .fold(Extent::EMPTY, Extent::union);
    let count = (items.len() / 4 + 2).min(BINS);
    let scale = (count as f32 * 0.9999 / (high - low)).min(Vec3A::splat(1e30));
    let mut bins = [[(Extent::EMPTY, 0usize); BINS]; 3];
    for item in sample() {
        let places = ((item.middle() - low) * scale).as_ivec3();
        for axis in 0..3 {
            let bin = &mut bins[axis][places[axis] as usize % BINS];
            *bin = (bin.0.union(item.extent()), bin.1 + stride);
        }
    }
    let join = |sum: (Extent, usize), bin: (Extent, usize)| (sum.0.union(bin.0), sum.1 + bin.1);
    let cost = |(extent, items): (Extent, usize)| {
        extent.half_area() * ((items + per_leaf - 1) >> per_leaf.trailing_zeros()) as u32 as f32
    };
    let mut best = (f32::INFINITY, None);
    for (axis, bins) in bins.iter().enumerate().filter(|(axis, _)| high[*axis] > low[*axis]) {
        let (mut above, mut sum) = ([0.0; BINS], (Extent::EMPTY, 0));
        for bin in (1..count).rev() {
            sum = join(sum, bins[bin]);
            above[bin] = cost(sum);
        }
        sum = (Extent::EMPTY, 0);
        for bin in 1..count {
            sum = join(sum, bins[bin - 1]);
            if cost(sum) + above[bin] < best.0 {
                best = (cost(sum) + above[bin], Some((axis, bin)));
            }
        }
    }
    best.1.map(|(axis, bin)| (axis, low[axis] + bin as f32 / scale[axis]))
}
