//! The walls and ceilings of a ground that is a mesh.

use glam::Vec3;

use super::{Blas, Contact};
use crate::geometry::Terrain;

/// The cosine of 60 degrees. Steeper ground is climbed, as a prop is.
const CLIFF_COSINE: f32 = 0.5;
/// How many metres beyond a surface the air is looked for.
const BEYOND: f32 = 1e-3;

/// Whether a triangle of the ground, given as a corner and its edges, is a part of a cliff.
#[inline]
pub fn is_cliff(terrain: Option<&Terrain>, [_, first, second]: [Vec3; 3]) -> bool {
    terrain.is_some_and(Terrain::is_mesh)
        && first.cross(second).normalize_or(Vec3::Y).y.abs() < CLIFF_COSINE
}

/// For a point in rock, the nearest surface of the ground within `depth`, if there is air behind it.
pub fn way_out(meshes: &Blas, terrain: &Terrain, point: Vec3, depth: f32) -> Option<Contact> {
    let Contact { normal, distance } = meshes.nearest(point, depth, |mesh| mesh == 0)?;
    let is_open = distance > 0.0 && !terrain.buries(point - normal * (distance + BEYOND));
    is_open.then_some(Contact { normal: -normal, distance: -distance })
}
