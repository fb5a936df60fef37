//! Builds the hierarchy over meshes. Plants are made of quads, and one box for each halves the work.

use std::sync::Arc;

use rayon::prelude::*;

use super::bvh::{Bvh, WIDTH};
use super::bvh_build::{BuildOptions, Primitive};
use super::triangle8::Triangle8;
use crate::geometry::Mesh;

/// Meshes are shared among the threads in runs of at most so many triangles.
const RUN: usize = 4096;
/// When fewer rays than triangles are expected, up to this many boxes are split at their median.
const MEDIAN_SPLIT_UP_TO: usize = 512;
/// A primitive's id is the index of a triangle. With this bit it includes the next triangle too.
const PAIR: usize = 1 << 31;

pub fn hierarchy(meshes: &[Arc<Mesh>], rays: usize) -> Bvh<Triangle8> {
    let runs = |(owner, mesh): (usize, &Arc<Mesh>)| {
        (0..mesh.triangles.len()).step_by(RUN).map(move |start| (owner, start))
    };
    let runs: Vec<(usize, usize)> = meshes.iter().enumerate().flat_map(runs).collect();
    let counts = |in_pairs: bool| -> Vec<usize> {
        runs.par_iter()
            .map(|&(owner, start)| primitive_ids(&meshes[owner], start, in_pairs).count())
            .collect()
    };
    // A lone triangle takes a pair's two lanes in a leaf, so a mesh with few pairs is left unpaired.
    let paired = counts(true);
    let all: usize = meshes.iter().map(|mesh| mesh.triangles.len()).sum();
    let in_pairs = 3 * paired.iter().sum::<usize>() < 2 * all;
    let counts = if in_pairs { paired } else { counts(false) };

    let mut primitives: Vec<Primitive> = crate::memory::zeroed(counts.iter().sum());
    let mut rest = &mut primitives[..];
    let shares: Vec<_> = counts.iter().filter_map(|&count| rest.split_off_mut(..count)).collect();
    shares.into_par_iter().zip(&runs).with_max_len(16).for_each(|(primitives, &(owner, start))| {
        for (primitive, id) in
            primitives.iter_mut().zip(primitive_ids(&meshes[owner], start, in_pairs))
        {
            let boxes =
                triangles(id).map(|index| Triangle8::padded_bounds(meshes[owner].corners(index)));
            *primitive = Primitive::new(boxes.collect(), owner, id);
        }
    });
    let contents = |&Primitive { owner, index, .. }: &Primitive| {
        let mesh = &meshes[owner as usize];
        triangles(index as usize).map(move |index| ([owner, index as u32], mesh.corners(index)))
    };
    let options = BuildOptions {
        per_leaf: if in_pairs { WIDTH / 2 } else { WIDTH },
        median_split_up_to: if rays < all { MEDIAN_SPLIT_UP_TO } else { 0 },
    };
    Bvh::new(primitives, options, |primitives| Triangle8::new(primitives.iter().flat_map(contents)))
}

/// The primitives of the run from `start`. With `in_pairs`, two triangles in a row that share an
/// edge are one primitive.
fn primitive_ids(mesh: &Mesh, start: usize, in_pairs: bool) -> impl Iterator<Item = usize> {
    let all = &mesh.triangles[..mesh.triangles.len().min(start + RUN)];
    let mut next = start;
    std::iter::from_fn(move || {
        let (index, own) = (next, all.get(next)?);
        let shares_edge = |other: &[u32; 3]| other.iter().filter(|it| own.contains(it)).count() > 1;
        let is_pair = in_pairs && all.get(index + 1).is_some_and(shares_edge);
        next += 1 + usize::from(is_pair);
        Some(if is_pair { index | PAIR } else { index })
    })
}

fn triangles(id: usize) -> std::ops::Range<usize> {
    let first = id % PAIR;
    first..first + 1 + id / PAIR
}
