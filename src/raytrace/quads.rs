//! The hierarchy over meshes. Plants are made of quads, and taking each as one box halves the building.

use std::sync::Arc;

use rayon::prelude::*;

use super::bvh::{Bvh, WIDTH};
use super::bvh_build::{Item, Plan};
use super::triangle8::Triangle8;
use crate::geometry::Mesh;

/// Meshes are shared among the threads in runs of at most so many triangles.
const RUN: usize = 4096;
/// With fewer rays than triangles, so small a part is not worth splitting with care.
const HALVED: usize = 512;
/// Marks an item as a triangle and the one after it.
const PAIR: usize = 1 << 31;

pub fn hierarchy(meshes: &[Arc<Mesh>], rays: usize) -> Bvh<Triangle8> {
    let runs = |(owner, mesh): (usize, &Arc<Mesh>)| {
        (0..mesh.triangles.len()).step_by(RUN).map(move |start| (owner, start))
    };
    let runs: Vec<(usize, usize)> = meshes.iter().enumerate().flat_map(runs).collect();
    let counts = |in_pairs: bool| -> Vec<usize> {
        runs.par_iter()
            .map(|&(owner, start)| names(&meshes[owner], start, in_pairs).count())
            .collect()
    };
    // A lone triangle takes a pair's room in a packet, so a soup of them is left unpaired.
    let (paired, all) =
        (counts(true), meshes.iter().map(|mesh| mesh.triangles.len()).sum::<usize>());
    let in_pairs = 3 * paired.iter().sum::<usize>() < 2 * all;
    let counts = if in_pairs { paired } else { counts(false) };

    let mut items: Vec<Item> = crate::memory::zeroed(counts.iter().sum());
    let mut rest = &mut items[..];
    let shares: Vec<_> = counts.iter().filter_map(|&count| rest.split_off_mut(..count)).collect();
    shares.into_par_iter().zip(&runs).with_max_len(16).for_each(|(items, &(owner, start))| {
        for (item, name) in items.iter_mut().zip(names(&meshes[owner], start, in_pairs)) {
            let boxes =
                triangles(name).map(|index| Triangle8::room_for(meshes[owner].corners(index)));
            *item = Item::new(boxes.collect(), owner, name);
        }
    });
    let contents = |&Item { owner, index, .. }: &Item| {
        let mesh = &meshes[owner as usize];
        triangles(index as usize).map(move |index| ([owner, index as u32], mesh.corners(index)))
    };
    let plan = Plan {
        per_leaf: if in_pairs { WIDTH / 2 } else { WIDTH },
        halved: if rays < all { HALVED } else { 0 },
    };
    Bvh::new(items, plan, |items| Triangle8::new(items.iter().flat_map(contents)))
}

/// The triangles of a run. `in_pairs`, two in a row that share an edge have one name.
fn names(mesh: &Mesh, start: usize, in_pairs: bool) -> impl Iterator<Item = usize> {
    let (all, mut next) = (&mesh.triangles[..mesh.triangles.len().min(start + RUN)], start);
    std::iter::from_fn(move || {
        let (index, own) = (next, all.get(next)?);
        let shares_edge = |other: &[u32; 3]| other.iter().filter(|it| own.contains(it)).count() > 1;
        let is_pair = in_pairs && all.get(index + 1).is_some_and(shares_edge);
        next += 1 + usize::from(is_pair);
        Some(if is_pair { index | PAIR } else { index })
    })
}

fn triangles(name: usize) -> std::ops::Range<usize> {
    let first = name % PAIR;
    first..first + 1 + name / PAIR
}
