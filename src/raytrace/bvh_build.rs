//! Builds a [`Bvh`] from the top down, on all threads, by the binned surface area heuristic (Wald,
//! "On Fast Construction of SAH-based Bounding Volume Hierarchies"). It makes wide nodes directly
//! and counts cost in whole leaves, since a full leaf is no slower to test than a nearly empty one.

use std::ops::Range;

use arrayvec::ArrayVec;
use glam::{Vec3, Vec3A};
use rayon::prelude::*;

use super::bvh::{Bvh, BvhNode, LEAF, MAX_SAH_DEPTH, WIDTH};
use crate::geometry::Bounds;
use crate::memory::prefer_huge_pages;

const BINS: usize = 16;
/// A split is chosen from a sample of about this many boxes.
const SAMPLE_SIZE: usize = 256;
/// Subtrees over more boxes than this are built in parallel.
const PARALLEL_ABOVE: usize = 1 << 13;

#[derive(Clone, Copy)]
pub struct BuildOptions {
    /// The most primitives in a leaf: a power of two.
    pub per_leaf: usize,
    /// Up to this many primitives are split at their median, which is quicker to build than the
    /// surface area heuristic and slower to traverse.
    pub median_split_up_to: usize,
}

impl BuildOptions {
    pub const ONE_PER_LEAF: Self = Self { per_leaf: 1, median_split_up_to: 0 };
}

/// A primitive's box, with the index of its mesh (`owner`) and its own index there.
#[derive(Clone, Copy, bytemuck::Zeroable)]
#[repr(C, align(16))]
pub struct Primitive {
    min: Vec3,
    pub owner: u32,
    max: Vec3,
    pub index: u32,
}

impl Primitive {
    pub fn new(bounds: Bounds, owner: usize, index: usize) -> Self {
        Self { min: bounds.min, owner: owner as u32, max: bounds.max, index: index as u32 }
    }

    pub fn bounds(&self) -> Bounds {
        self.extent().bounds()
    }

    fn extent(&self) -> SimdBounds {
        SimdBounds(self.min.into(), self.max.into())
    }

    /// Twice its centre, which sorts as the centre does and saves a multiplication.
    fn centroid(&self) -> Vec3A {
        Vec3A::from(self.min) + Vec3A::from(self.max)
    }

    fn centroid_on(&self, axis: usize) -> f32 {
        self.min[axis] + self.max[axis]
    }
}

/// A box's least and greatest corner, in vector registers.
#[derive(Clone, Copy)]
struct SimdBounds(Vec3A, Vec3A);

impl SimdBounds {
    const EMPTY: Self = Self(Vec3A::INFINITY, Vec3A::NEG_INFINITY);

    fn of(primitives: &[Primitive]) -> Self {
        primitives.iter().map(Primitive::extent).fold(Self::EMPTY, Self::union)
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

/// Nodes, and the range of primitives in each leaf. Both are numbered from 0 within the subtree.
#[derive(Default)]
struct Subtree {
    nodes: Vec<BvhNode>,
    leaves: Vec<Range<u32>>,
}

/// A run of neighbouring primitives, with the index of its first among all of them.
struct Partition<'a> {
    primitives: &'a mut [Primitive],
    start: usize,
    extent: SimdBounds,
}

impl<L: Send> Bvh<L> {
    pub fn new(
        mut primitives: Vec<Primitive>,
        options: BuildOptions,
        leaf: impl Fn(&[Primitive]) -> L + Sync,
    ) -> Self {
        let mut tree = Subtree::default();
        let extent = SimdBounds::of(&primitives);
        tree.nodes.reserve(primitives.len() / options.per_leaf / 2);
        prefer_huge_pages(&mut tree.nodes);
        if !primitives.is_empty() {
            tree.add_node(Partition { primitives: &mut primitives, start: 0, extent }, options, 0);
        }
        let mut leaves = Vec::with_capacity(tree.leaves.len());
        prefer_huge_pages(&mut leaves);
        leaves.par_extend(
            tree.leaves
                .par_iter()
                .map(|range| leaf(&primitives[range.start as usize..range.end as usize])),
        );
        Self { nodes: tree.nodes, leaves }
    }
}

impl Subtree {
    /// Splits `whole` into up to eight parts, the largest first, and gives the new node's index.
    fn add_node(&mut self, whole: Partition, options: BuildOptions, depth: usize) -> u32 {
        let is_parallel = whole.primitives.len() > PARALLEL_ABOVE;
        let mut parts = ArrayVec::<Partition, WIDTH>::new();
        parts.push(whole);
        while !parts.is_full() {
            let weight = |part: &Partition| {
                if depth < MAX_SAH_DEPTH {
                    part.extent.half_area()
                } else {
                    part.primitives.len() as f32
                }
            };
            let too_big = parts
                .iter()
                .enumerate()
                .filter(|(_, part)| part.primitives.len() > options.per_leaf);
            let Some((slot, _)) = too_big.max_by(|a, b| weight(a.1).total_cmp(&weight(b.1))) else {
                break;
            };
            let halves = parts.swap_remove(slot).split(options, depth < MAX_SAH_DEPTH);
            parts.extend(halves);
        }
        // Shadow rays take children in this order, and the largest is the likeliest to block them.
        parts.sort_by(|a, b| b.extent.half_area().total_cmp(&a.extent.half_area()));

        let index = self.nodes.len();
        self.nodes.push(BvhNode::EMPTY);
        let boxes: ArrayVec<Bounds, WIDTH> =
            parts.iter().map(|part| part.extent.bounds()).collect();
        let children: ArrayVec<u32, WIDTH> = if is_parallel {
            let build = |part: Partition| {
                let mut subtree = Self::default();
                (subtree.add_child(part, options, depth), subtree)
            };
            let subtrees: Vec<_> =
                Vec::from_iter(parts).into_par_iter().with_max_len(1).map(build).collect();
            subtrees.into_iter().map(|(root, subtree)| self.graft(root, subtree)).collect()
        } else {
            parts.into_iter().map(|part| self.add_child(part, options, depth)).collect()
        };
        for (slot, (bounds, child)) in boxes.into_iter().zip(children).enumerate() {
            self.nodes[index].set(slot, bounds, child);
        }
        index as u32
    }

    fn add_child(&mut self, part: Partition, options: BuildOptions, depth: usize) -> u32 {
        if part.primitives.len() > options.per_leaf {
            return self.add_node(part, options, depth + 1);
        }
        self.leaves.push(part.start as u32..(part.start + part.primitives.len()) as u32);
        (self.leaves.len() as u32 - 1) | LEAF
    }

    /// Appends a subtree that was built apart, and gives the new number of its `root`.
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

impl Partition<'_> {
    fn split(self, options: BuildOptions, by_area: bool) -> [Self; 2] {
        let Self { primitives, start, extent } = self;
        let mut below = 0;
        if primitives.len() <= options.median_split_up_to {
            let axis = (extent.1 - extent.0).max_position();
            below = (primitives.len() / 2).next_multiple_of(options.per_leaf);
            primitives.select_nth_unstable_by(below, |a, b| {
                a.centroid_on(axis).total_cmp(&b.centroid_on(axis))
            });
        } else if by_area && let Some((axis, plane)) = best_plane(primitives, options.per_leaf) {
            below = partition(primitives, |primitive| primitive.centroid_on(axis) < plane);
        }
        if below == 0 || below == primitives.len() {
            below = primitives.len() / 2;
        }
        let (first, second) = primitives.split_at_mut(below);
        let middle = start + first.len();
        [
            Self { extent: SimdBounds::of(first), primitives: first, start },
            Self { extent: SimdBounds::of(second), primitives: second, start: middle },
        ]
    }
}

/// Moves the primitives that pass to the front, without a branch to mispredict, and counts them.
fn partition(primitives: &mut [Primitive], passes: impl Fn(&Primitive) -> bool) -> usize {
    (0..primitives.len()).fold(0, |passed, index| {
        let advance = usize::from(passes(&primitives[index]));
        primitives.swap(passed, index);
        passed + advance
    })
}

/// The axis, and twice the coordinate, of the cheapest split.
fn best_plane(primitives: &[Primitive], per_leaf: usize) -> Option<(usize, f32)> {
    // Setting the lowest bit keeps the stride above 0.
    let stride = (primitives.len() / SAMPLE_SIZE) | 1;
    let sample = || primitives.iter().step_by(stride);
    let SimdBounds(low, high) = sample()
        .map(|primitive| SimdBounds(primitive.centroid(), primitive.centroid()))
        .fold(SimdBounds::EMPTY, SimdBounds::union);
    let count = (primitives.len() / 4 + 2).min(BINS);
    let scale = (count as f32 * 0.9999 / (high - low)).min(Vec3A::splat(1e30));
    let mut bins = [[(SimdBounds::EMPTY, 0usize); BINS]; 3];
    for primitive in sample() {
        let places = ((primitive.centroid() - low) * scale).as_ivec3();
        for axis in 0..3 {
            let bin = &mut bins[axis][places[axis] as usize % BINS];
            *bin = (bin.0.union(primitive.extent()), bin.1 + stride);
        }
    }
    let join =
        |sum: (SimdBounds, usize), bin: (SimdBounds, usize)| (sum.0.union(bin.0), sum.1 + bin.1);
    let cost = |(extent, primitives): (SimdBounds, usize)| {
        extent.half_area()
            * ((primitives + per_leaf - 1) >> per_leaf.trailing_zeros()) as u32 as f32
    };
    let mut best = (f32::INFINITY, None);
    for (axis, bins) in bins.iter().enumerate().filter(|(axis, _)| high[*axis] > low[*axis]) {
        // One sweep finds the cost above each plane, and a second adds the cost below it.
        let mut above = [0.0; BINS];
        let mut sum = (SimdBounds::EMPTY, 0);
        for bin in (1..count).rev() {
            sum = join(sum, bins[bin]);
            above[bin] = cost(sum);
        }
        sum = (SimdBounds::EMPTY, 0);
        for bin in 1..count {
            sum = join(sum, bins[bin - 1]);
            if cost(sum) + above[bin] < best.0 {
                best = (cost(sum) + above[bin], Some((axis, bin)));
            }
        }
    }
    best.1.map(|(axis, bin)| (axis, low[axis] + bin as f32 / scale[axis]))
}
