//! The demand-driven octree (section 3 of the paper). A cell exists only where there are probes,
//! holds only the rays that pass them, and is emptied as soon as they are answered.

use fearless_simd::{Level, Simd, dispatch, f32x8, prelude::*};
use glam::Vec3;
use rayon::prelude::*;

use super::paths::Segment;
use crate::geometry::Bounds;
use crate::raytrace::Boxes;

/// A cell with no more probes than this is not split.
const MAX_PROBES_IN_LEAF: usize = 12;
const MAX_DEPTH: usize = 24;
/// Rays are sorted into cells in runs of about this many.
const RUN: usize = 1 << 15;
/// Rays are tested against probes in blocks of this many vectors, which stay in the cache.
const BLOCK: usize = 64;

/// A probe's sphere, and what it has collected from the rays that cross it.
pub struct ProbeSphere<T> {
    pub centre: Vec3,
    pub radius: f32,
    /// Its place among the probes as they were given. Gathering reorders them.
    pub index: usize,
    pub collector: T,
}

pub trait RayCollector: Send + Sync {
    /// Takes eight rays, of which those in `inside` cross the sphere, with their squared distances.
    fn add<S: Simd>(
        &mut self,
        inside: fearless_simd::mask32x8<S>,
        squares: f32x8<S>,
        directions: [f32x8<S>; 3],
    );
}

/// Gives each probe the rays that cross its sphere, in their order. Returns the number of cells made.
pub fn gather<T: RayCollector>(probes: &mut [ProbeSphere<T>], rays: &[&[Segment]]) -> usize {
    if probes.is_empty() { 0 } else { split(probes, rays, 0) }
}

fn split<T: RayCollector>(
    probes: &mut [ProbeSphere<T>],
    rays: &[&[Segment]],
    depth: usize,
) -> usize {
    let middle = Bounds::of(probes.iter().map(|probe| probe.centre)).centre();
    let octant = |probe: &ProbeSphere<T>| probe.centre.cmpgt(middle).bitmask();
    probes.sort_unstable_by_key(octant);
    let cells: Vec<&mut [ProbeSphere<T>]> =
        probes.chunk_by_mut(|a, b| octant(a) == octant(b)).collect();
    // A cell is only as large as its probes' spheres need.
    let around = |cell: &&mut [ProbeSphere<T>]| {
        cell.iter().map(|probe| Bounds::around(probe.centre, probe.radius * 1.001)).collect()
    };
    let boxes = Boxes::new(cells.iter().map(around));
    let count: usize = rays.iter().map(|rays| rays.len()).sum();
    // Near the leaves a cell's rays are few, and sorting them in one go spares many small lists.
    let runs: Vec<&[&[Segment]]> =
        rays.chunks(rays.len().div_ceil(count / RUN + 1).max(1)).collect();
    let sorted: Vec<[Vec<Segment>; 8]> = runs
        .par_iter()
        .with_max_len(1)
        .map(|run| dispatch!(Level::new(), simd => sort(simd, &boxes, run)))
        .collect();

    let descend = |(slot, cell): (usize, &mut [ProbeSphere<T>])| {
        let rays: Vec<&[Segment]> =
            sorted.iter().map(|lists| &lists[slot][..]).filter(|rays| !rays.is_empty()).collect();
        // Once the probes lie closer together than they are wide, smaller cells hold no fewer rays.
        let spread = Bounds::of(cell.iter().map(|probe| probe.centre)).size().max_element();
        let all_overlap = cell.iter().all(|probe| probe.radius >= spread);
        if !rays.is_empty() && cell.len() > MAX_PROBES_IN_LEAF && depth < MAX_DEPTH && !all_overlap
        {
            return 1 + split(cell, &rays, depth + 1);
        }
        cell.par_chunks_mut(64)
            .for_each(|probes| dispatch!(Level::new(), simd => test_all(simd, probes, &rays)));
        1
    };
    cells.into_par_iter().with_max_len(1).enumerate().map(descend).sum()
}

/// Lists, for each of eight boxes, the rays that meet it.
#[inline(always)]
fn sort<S: Simd>(simd: S, boxes: &Boxes, rays: &[&[Segment]]) -> [Vec<Segment>; 8] {
    let count: usize = rays.iter().map(|rays| rays.len()).sum();
    let mut lists: [Vec<Segment>; 8] = Default::default();
    for segment in rays.iter().copied().flatten() {
        let mut met = boxes.hit_mask(simd, &segment.ray, segment.length);
        while met != 0 {
            let list = &mut lists[met.trailing_zeros() as usize % 8];
            if list.capacity() == 0 {
                list.reserve(count / 2 + 4);
            }
            list.push(*segment);
            met &= met - 1;
        }
    }
    lists
}

#[inline(always)]
fn test_all<S: Simd, T: RayCollector>(simd: S, probes: &mut [ProbeSphere<T>], rays: &[&[Segment]]) {
    let mut rays = rays.iter().copied().flatten().peekable();
    // Origin, direction and length, by component. A lane without a ray is infinitely far off.
    let mut block = [[[0f32; 8]; 7]; BLOCK];
    while rays.peek().is_some() {
        let mut count = 0;
        for Segment { ray, length, .. } in rays.by_ref().take(8 * BLOCK) {
            let (o, d) = (ray.origin, ray.direction);
            let values = [o.x, o.y, o.z, d.x, d.y, d.z, *length];
            for (lanes, value) in block[count / 8].iter_mut().zip(values) {
                lanes[count % 8] = value;
            }
            count += 1;
        }
        for lane in count..count.next_multiple_of(8) {
            block[lane / 8][0][lane % 8] = f32::MAX;
        }
        for probe in probes.iter_mut() {
            for lanes in &block[..count.div_ceil(8)] {
                test(simd, probe, lanes);
            }
        }
    }
}

/// Finds the nearest point to the probe's centre on each of eight segments.
#[inline(always)]
fn test<S: Simd, T: RayCollector>(simd: S, probe: &mut ProbeSphere<T>, lanes: &[[f32; 8]; 7]) {
    let [ox, oy, oz, dx, dy, dz, length] = lanes;
    let (x, y, z) = (
        f32x8::load_array_ref(simd, ox) - probe.centre.x,
        f32x8::load_array_ref(simd, oy) - probe.centre.y,
        f32x8::load_array_ref(simd, oz) - probe.centre.z,
    );
    let d = [
        f32x8::load_array_ref(simd, dx),
        f32x8::load_array_ref(simd, dy),
        f32x8::load_array_ref(simd, dz),
    ];
    let along =
        (-(x * d[0] + y * d[1] + z * d[2])).max(0.0).min(f32x8::load_array_ref(simd, length));
    let (x, y, z) = (x + d[0] * along, y + d[1] * along, z + d[2] * along);
    let squares = x * x + y * y + z * z;
    probe.collector.add(squares.simd_le(probe.radius * probe.radius), squares, d);
}
