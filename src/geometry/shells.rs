//! The connected pieces of a set of triangles, and whether each is closed.

use glam::Vec3;
use rayon::prelude::*;

/// A shell counts as closed while its open edges are shorter than this times the root of its area, so a
/// scan may have small gaps. A square sheet has 4, and a cube without a lid 1.8.
const MAX_OPENNESS: f64 = 1.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Shell {
    id: u32,
    pub is_closed: bool,
}

/// The shell of each triangle. Triangles are joined where their corners are at the same place.
pub fn shells(triangles: &[[Vec3; 3]]) -> Vec<Shell> {
    let (points, corners) = weld(triangles.as_flattened());
    let corners = corners.as_chunks::<3>().0;
    let mut parents: Vec<u32> = (0..points.len() as u32).collect();
    let mut edges = Vec::with_capacity(3 * corners.len());
    for &[a, b, c] in corners {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let (first, second) = (root(&mut parents, from), root(&mut parents, to));
            parents[first.max(second) as usize] = first.min(second);
            edges.push([from.min(to), from.max(to)]);
        }
    }
    edges.par_sort_unstable();
    let mut open_lengths = vec![0.0; points.len()];
    for uses in edges.chunk_by(|a, b| a == b) {
        if let &[[from, to]] = uses {
            let length = points[from as usize].distance(points[to as usize]);
            open_lengths[root(&mut parents, from) as usize] += f64::from(length);
        }
    }
    let ids: Vec<u32> = corners.iter().map(|corners| root(&mut parents, corners[0])).collect();
    let mut areas = vec![0.0; points.len()];
    for (&id, &[a, b, c]) in ids.iter().zip(triangles) {
        areas[id as usize] += (b - a).cross(c - a).as_dvec3().length() / 2.0;
    }
    let shell = |id: u32| Shell {
        id,
        is_closed: open_lengths[id as usize] < MAX_OPENNESS * areas[id as usize].sqrt(),
    };
    ids.into_iter().map(shell).collect()
}

/// The distinct points, and the index among them of each of the corners.
fn weld(corners: &[Vec3]) -> (Vec<Vec3>, Vec<u32>) {
    // Adding 0 turns -0 into 0.
    let bits = |corner: Vec3| (corner + 0.0).to_array().map(f32::to_bits);
    let mut sorted: Vec<([u32; 3], u32)> = corners.iter().map(|&it| bits(it)).zip(0..).collect();
    sorted.par_sort_unstable();
    let mut points = Vec::new();
    let mut indices = vec![0; corners.len()];
    for same in sorted.chunk_by(|a, b| a.0 == b.0) {
        for &(_, corner) in same {
            indices[corner as usize] = points.len() as u32;
        }
        points.push(corners[same[0].1 as usize]);
    }
    (points, indices)
}

/// The root of a point's set in a union-find forest, whose path is halved on the way.
fn root(parents: &mut [u32], mut point: u32) -> u32 {
    while parents[point as usize] != point {
        parents[point as usize] = parents[parents[point as usize] as usize];
        point = parents[point as usize];
    }
    point
}
