//! Cuts the rods into regions that each move nearly as one body. Each cut is the one that gains most, so joints go
//! where much of the picture moves by itself: first to whole plants, then to limbs, and last to twigs and leaves.

use std::ops::Add;

use glam::DVec3;
use rayon::prelude::*;

use super::body::{Body, Mass, Momentum};
use super::rod::{Move, Rod};
use crate::geometry::Bounds;

/// A cut that gains less than this share of what the first did is not worth a joint.
const LEAST_GAIN: f64 = 1e-6;

/// A rod, or a patch of ground that bears some plants or two smaller patches. Plants that are too many for a joint
/// each so share one with their neighbours, which meet the same gusts.
#[derive(Clone, Copy)]
struct Node {
    rod: Option<u32>,
    /// Its place in the same list, which is earlier.
    parent: Option<u32>,
}

/// A tree of nodes, and the best place to cut it.
struct Region {
    nodes: Vec<Node>,
    cut: usize,
    gain: f64,
}

/// The indices of the rods of at most so many regions. Each list rises, and so do their first entries.
pub fn regions(rods: &[Rod], samples: &[Vec<Move>], most: usize) -> Vec<Vec<u32>> {
    let region = |nodes| Region::new(nodes, rods, samples);
    let mut regions = vec![region(tree(rods))];
    let least = LEAST_GAIN * regions[0].gain;
    while regions.len() < most {
        let best = (0..regions.len()).max_by(|&a, &b| regions[a].gain.total_cmp(&regions[b].gain));
        let Some(best) = best.filter(|&best| regions[best].gain > least) else { break };
        let [kept, beyond] = regions.swap_remove(best).split();
        regions.extend(<[Region; 2]>::from(rayon::join(|| region(kept), || region(beyond))));
    }
    let rods_of = |region: &Region| region.nodes.iter().filter_map(|node| node.rod).collect();
    let mut lists: Vec<Vec<u32>> = regions.iter().map(rods_of).collect();
    lists.retain(|list| !list.is_empty());
    lists.sort_by_key(|list| list[0]);
    lists
}

/// The patches, and then the rods.
fn tree(rods: &[Rod]) -> Vec<Node> {
    let indices = 0..rods.len() as u32;
    let mut roots: Vec<u32> = indices.filter(|&it| rods[it as usize].parent.is_none()).collect();
    let (mut nodes, mut patches) = (Vec::new(), vec![None; rods.len()]);
    let mut waiting = vec![(&mut roots[..], None)];
    while let Some((roots, parent)) = waiting.pop() {
        let patch = Some(nodes.len() as u32);
        nodes.push(Node { rod: None, parent });
        if roots.len() <= 2 {
            roots.iter().for_each(|&root| patches[root as usize] = patch);
            continue;
        }
        let tip = |root: &u32| rods[*root as usize].tip;
        let axis = Bounds::of(roots.iter().map(tip)).size().max_position();
        roots.sort_by(|a, b| tip(a)[axis].total_cmp(&tip(b)[axis]));
        let (first, second) = roots.split_at_mut(roots.len() / 2);
        waiting.extend([(first, patch), (second, patch)]);
    }
    let first = nodes.len() as u32;
    nodes.extend(rods.iter().zip(patches).zip(0..).map(|((rod, patch), index)| Node {
        rod: Some(index),
        parent: rod.parent.map(|parent| first + parent).or(patch),
    }));
    nodes
}

/// For each node, the sum over it and all that it bears.
fn sums<T: Copy + Add<Output = T>>(nodes: &[Node], none: T, of: impl Fn(usize) -> T) -> Vec<T> {
    let own = |node: &Node| node.rod.map_or(none, |rod| of(rod as usize));
    let mut sums: Vec<T> = nodes.iter().map(own).collect();
    for (index, node) in nodes.iter().enumerate().rev() {
        if let Some(parent) = node.parent {
            sums[parent as usize] = sums[parent as usize] + sums[index];
        }
    }
    sums
}

impl Region {
    fn new(nodes: Vec<Node>, rods: &[Rod], samples: &[Vec<Move>]) -> Self {
        let first = nodes.iter().find_map(|node| node.rod);
        let origin = first.map_or(DVec3::ZERO, |rod| rods[rod as usize].tip.as_dvec3());
        let masses = sums(&nodes, Mass::NONE, |rod| Mass::of(&rods[rod], origin));
        let whole = &masses[0];
        let bodies: Vec<[Body; 2]> =
            masses.par_iter().map(|&it| [it.body(whole), (*whole - it).body(whole)]).collect();
        let mut gains = vec![0.0; nodes.len()];
        for moves in samples {
            let of_rod = |rod: usize| Momentum::of(&rods[rod], &moves[rod], origin);
            let momenta = sums(&nodes, Momentum::default(), of_rod);
            let uncut = bodies[0][0].explained(momenta[0]);
            for ((gain, [beyond, kept]), &own) in gains.iter_mut().zip(&bodies).zip(&momenta) {
                *gain += beyond.explained(own) + kept.explained(momenta[0] - own) - uncut;
            }
        }
        let cuts = (1..nodes.len()).filter(|&it| masses[it].total < whole.total && gains[it] > 0.0);
        let cut = cuts.max_by(|&a, &b| gains[a].total_cmp(&gains[b]));
        Self { cut: cut.unwrap_or(0), gain: cut.map_or(0.0, |cut| gains[cut]), nodes }
    }

    /// What is left after its cut, and what is beyond that.
    fn split(self) -> [Vec<Node>; 2] {
        let mut parts = [Vec::new(), Vec::new()];
        // Each node's part, and its place in that.
        let mut places: Vec<(usize, u32)> = Vec::with_capacity(self.nodes.len());
        for (index, node) in self.nodes.into_iter().enumerate() {
            let parent = node.parent.filter(|_| index != self.cut).map(|it| places[it as usize]);
            let part = parent.map_or(usize::from(index == self.cut), |(part, _)| part);
            places.push((part, parts[part].len() as u32));
            parts[part].push(Node { parent: parent.map(|(_, place)| place), ..node });
        }
        parts
    }
}
