//! The demand-driven octree (section 3 of the paper). A cell exists only where there are probes,
//! holds only the rays that pass them, and is emptied as soon as they are answered.

use fearless_simd::{Level, Simd, dispatch, f32x8, prelude::*};
use glam::Vec3;
use rayon::prelude::*;

use super::paths::Segment;
use crate::geometry::Bounds;
use crate::raytrace::Boxes;

/// A cell with no more probes than this is not split.
const FEW: usize = 12;
const MAX_DEPTH: usize = 24;
/// Rays are sorted into cells, and tested against probes, in runs of this many.
const RUN: usize = 1 << 13;
const BLOCK: usize = 64;

/// A sphere, and what it makes of the rays that cross it.
pub struct Gather<T> {
    pub centre: Vec3,
    pub radius: f32,
    /// Its place among the probes as they were given. Gathering reorders them.
    pub index: usize,
    pub tally: T,
}

pub trait Tally: Send + Sync {
    /// Takes eight rays, of which those in `inside` cross the sphere, with their squared distances.
    fn add<S: Simd>(
        &mut self,
        inside: fearless_simd::mask32x8<S>,
        squares: f32x8<S>,
        directions: [f32x8<S>; 3],
    );
}

/// Shows each probe the rays that cross its sphere, in their order. Gives the number of cells made.
pub fn gather<T: Tally>(probes: &mut [Gather<T>], rays: &[&[Segment]]) -> usize {
    if probes.is_empty() { 0 } else { split(probes, rays, 0) }
}

fn split<T: Tally>(probes: &mut [Gather<T>], rays: &[&[Segment]], depth: usize) -> usize {
    let middle = Bounds::of(probes.iter().map(|probe| probe.centre)).centre();
    let octant = |probe: &Gather<T>| probe.centre.cmpgt(middle).bitmask();
    probes.sort_unstable_by_key(octant);
    let cells: Vec<&mut [Gather<T>]> = probes.chunk_by_mut(|a, b| octant(a) == octant(b)).collect();
    // A cell is only as large as its probes' spheres need.
    let around = |cell: &&mut [Gather<T>]| {
        cell.iter().map(|probe| Bounds::around(probe.centre, probe.radius * 1.001)).collect()
    };
    let boxes = Boxes::new(cells.iter().map(around));
    let runs: Vec<&[Segment]> = rays.iter().flat_map(|rays| rays.chunks(RUN)).collect();
    let sorted: Vec<[Vec<Segment>; 8]> = runs
        .par_iter()
        .with_max_len(4)
        .map(|run| dispatch!(Level::new(), simd => sort(simd, &boxes, run)))
        .collect();

    let descend = |(slot, cell): (usize, &mut [Gather<T>])| {
        let rays: Vec<&[Segment]> =
            sorted.iter().map(|lists| &lists[slot][..]).filter(|rays| !rays.is_empty()).collect();
        // Once the probes lie closer together than they are wide, smaller cells hold no fewer rays.
        let spread = Bounds::of(cell.iter().map(|probe| probe.centre)).size().max_element();
        let is_crowded = cell.iter().all(|probe| probe.radius >= spread);
        if !rays.is_empty() && cell.len() > FEW && depth < MAX_DEPTH && !is_crowded {
            return 1 + split(cell, &rays, depth + 1);
        }
        cell.par_chunks_mut(64)
            .for_each(|probes| dispatch!(Level::new(), simd => test_all(simd, probes, &rays)));
        1
    };
    cells.into_par_iter().with_max_len(1).enumerate().map(descend).sum()
}

#[inline(always)]
fn sort<S: Simd>(simd: S, boxes: &Boxes, rays: &[Segment]) -> [Vec<Segment>; 8] {
    let mut lists: [Vec<Segment>; 8] = Default::default();
    for segment in rays {
        let mut met = boxes.met_by(simd, &segment.ray, segment.length);
        while met != 0 {
            let list = &mut lists[met.trailing_zeros() as usize % 8];
            if list.capacity() == 0 {
                list.reserve(rays.len() / 8 + 4);
            }
            list.push(*segment);
            met &= met - 1;
        }
    }
    lists
}

#[inline(always)]
fn test_all<S: Simd, T: Tally>(simd: S, probes: &mut [Gather<T>], rays: &[&[Segment]]) {
    let mut rays = rays.iter().copied().flatten().peekable();
    // Origin, direction and length, by component. A lane without a ray is infinitely far off.
    let mut block = [[[0f32; 8]; 7]; BLOCK];
    while rays.peek().is_some() {
        let mut count = 0;
        for Segment { ray, length, .. } in rays.by_ref().take(8 * BLOCK) {
            let (lanes, (o, d)) = (&mut block[count / 8], (ray.origin, ray.direction));
            for (lanes, value) in lanes.iter_mut().zip([o.x, o.y, o.z, d.x, d.y, d.z, *length]) {
                lanes[count % 8] = value;
            }
            count += 1;
        }
        (count..count.next_multiple_of(8)).for_each(|lane| block[lane / 8][0][lane % 8] = f32::MAX);
        for probe in probes.iter_mut() {
            for lanes in &block[..count.div_ceil(8)] {
                test(simd, probe, lanes);
            }
        }
    }
}

#[inline(always)]
fn test<S: Simd, T: Tally>(simd: S, probe: &mut Gather<T>, lanes: &[[f32; 8]; 7]) {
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
    probe.tally.add(squares.simd_le(probe.radius * probe.radius), squares, d);
}
