//! What the benchmarks and the fuzzer reach that is not public. Nothing here is kept compatible.

use glam::Vec3;

use crate::ecology::Disc;
use crate::geometry::{MaterialKind, Mesh, Ray, Vertex};
use crate::light::{Emission, Estimator, Light, PhotonMap, Probe};
use crate::mesh::Detail;
use crate::random::Key;
use crate::raytrace::{Blas, RayScene};
use crate::skeleton::Looks;
use crate::{OrganKind, Plant, Simulation};

/// Leaves, ready for rays.
pub struct Canopy(Blas);

impl Canopy {
    pub fn new(triangles: &[[Vec3; 3]]) -> Self {
        let vertices = triangles
            .as_flattened()
            .iter()
            .map(|&at| Vertex::new(at, Vec3::Y, [0.0; 2], Vec3::ONE))
            .collect();
        let triangles =
            (0..triangles.len() as u32).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
        let mut mesh = Mesh { vertices, triangles, ..Mesh::default() };
        mesh.close_group(MaterialKind::Leaf, Looks::default().leaf_optics);
        Self(Blas::new(vec![mesh]))
    }

    /// How many of the rays, each an origin and a direction, have a closest hit.
    pub fn count_hits(&self, rays: &[[Vec3; 2]]) -> usize {
        let scene = RayScene::new([&self.0]);
        rays.iter()
            .filter(|&&[origin, direction]| {
                std::hint::black_box(scene.hit(&Ray { origin, direction })).is_some()
            })
            .count()
    }

    /// Traces daylight, and gives the mean number of rays that cross a probe.
    pub fn light(self, photons: usize, probes: &[Vec3], radius: f32) -> f64 {
        let (nothing, region) = (Blas::new(Vec::new()), self.0.bounds);
        let map = PhotonMap::new(
            &nothing,
            self.0,
            Emission::new(&Light::daylight(), None, region, photons, Key(0)),
            None,
        );
        let probes: Vec<Probe> =
            probes.iter().map(|&at| Probe { at, estimator: Estimator::Sphere(radius) }).collect();
        map.read(&nothing, &probes, 1.0).iter().map(|reading| f64::from(reading.rays)).sum::<f64>()
            / probes.len() as f64
    }
}

/// The mesh of what a tree stores, which on an old one is only wood.
pub fn mesh_without_sprays(plant: &Plant) -> Mesh {
    plant.mesher().mesh(plant.skeleton(), Detail::FULL)
}

/// The ends of the stems that a tree stores.
pub fn stem_tips(plant: &Plant) -> Vec<Vec3> {
    let stems = plant.skeleton().organs.iter().filter(|organ| organ.kind() == OrganKind::Stem);
    stems.map(|stem| stem.end()).collect()
}

/// Makes every step trace all its photons afresh.
pub fn never_repair(simulation: &mut Simulation) {
    simulation.never_repair();
}

/// Which of the discs, each an x, a z and a radius, are dominated.
pub fn dominated(discs: &[[f64; 3]]) -> Vec<bool> {
    let disc = |(&[x, z, radius], id): (&[f64; 3], u32)| Disc {
        centre: glam::DVec2::new(x, z),
        radius,
        id,
    };
    crate::ecology::dominated(&discs.iter().zip(0..).map(disc).collect::<Vec<_>>())
}

/// The squared distance from a point to a triangle.
#[inline]
pub fn to_triangle(point: Vec3, [a, b, c]: [Vec3; 3]) -> f32 {
    crate::raytrace::proximity::from_triangle(point, [a, b - a, c - a]).length_squared()
}

/// Opens the first of these files, which exist only in memory, and words its messages.
pub fn read_files(files: &[(&str, &[u8])]) {
    let messages = match crate::scene::load_given(files) {
        Ok(scene) => scene.warnings().iter().map(ToString::to_string).collect(),
        Err(error) => error.to_string(),
    };
    std::hint::black_box(messages);
}

/// Finds the text's numbers and curves as the editor does, and changes some.
pub fn edit_text(text: &str) {
    crate::editor::exercise(text);
}
