//! Which triangles have come and gone since the photons were traced.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;

use crate::geometry::Mesh;
use crate::random::Hashed;
use crate::raytrace::Blas;

/// About this many triangles are sampled to estimate how much has changed.
const SAMPLE: usize = 512;

/// The fingerprints of all triangles, mesh by mesh.
pub fn fingerprints(blas: &Blas) -> Vec<Vec<u64>> {
    let of_mesh = |mesh: &Arc<Mesh>| {
        (0..mesh.triangles.len())
            .into_par_iter()
            .with_min_len(4096)
            .map(|index| mesh.fingerprint(index))
            .collect()
    };
    blas.meshes.par_iter().with_max_len(16).map(of_mesh).collect()
}

pub struct Changes {
    pub added: Blas,
    pub removed: HashSet<u64, Hashed>,
}

impl Changes {
    /// Compares two lists of fingerprints. `unchanging` counts the triangles of the props. Gives
    /// `None` when most of the scene has changed, since tracing afresh is then quicker.
    pub fn between(
        before: &[Vec<u64>],
        now: &[Vec<u64>],
        blas: &Blas,
        unchanging: usize,
    ) -> Option<Self> {
        let count = |meshes: &[Vec<u64>]| meshes.iter().map(Vec::len).sum::<usize>();
        let stride = count(now) / SAMPLE + 1;
        let sample: HashSet<u64, Hashed> = now.iter().flatten().step_by(stride).copied().collect();
        let kept = stride
            * before.par_iter().flatten_iter().filter(|print| sample.contains(print)).count();
        if 2 * (kept + unchanging) < count(before).max(count(now)) + unchanging {
            return None;
        }
        let set = |meshes: &[Vec<u64>]| {
            let mut set =
                HashSet::<u64, Hashed>::with_capacity_and_hasher(count(meshes), Hashed::default());
            set.extend(meshes.iter().flatten());
            set
        };
        let (old, new) = rayon::join(|| set(before), || set(now));
        let added = |(mesh, prints): (&Arc<Mesh>, &Vec<u64>)| {
            let mut part = Mesh::default();
            for index in (0..prints.len()).filter(|&index| !old.contains(&prints[index])) {
                let first = part.vertices.len() as u32;
                part.vertices
                    .extend(mesh.triangles[index].map(|corner| mesh.vertices[corner as usize]));
                part.triangles.push([first, first + 1, first + 2]);
            }
            part
        };
        let (added, removed) = rayon::join(
            || Blas::new(blas.meshes.par_iter().zip(now).map(added).collect()),
            || {
                let gone = before.iter().flatten().filter(|print| !new.contains(print));
                gone.map(|&print| spread(shorten(print))).collect()
            },
        );
        Some(Self { added, removed })
    }
}

/// What a ray keeps of the fingerprint of the triangle that stops it. Two triangles that share it
/// only cost a needless retrace.
pub fn shorten(fingerprint: u64) -> u32 {
    fingerprint as u32 | 1
}

/// A shortened fingerprint, spread out again to serve as a hash.
pub fn spread(short: u32) -> u64 {
    u64::from(short).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(7)
}
