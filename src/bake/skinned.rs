//! Plants within a budget of triangles, with every vertex bound to the joints of a rig.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::chain::{Part, parts};
use super::rig::Rig;
use super::source::Shape;
use crate::geometry::{FrameGeometry, Instance, Instances, Material, PlantMesh, Prototype};

/// The material of the cards, and the meshes. The other arguments are as [`super::bake`] takes them.
pub fn skinned(
    shapes: &[Shape],
    sprays: &[Prototype],
    species: usize,
    triangles: usize,
    rig: &Rig,
) -> (Material, Vec<PlantMesh>) {
    let mut baked = parts(shapes, sprays, species, &[triangles]);
    let parts = baked.levels.swap_remove(0);
    let meshes = parts.par_iter().flat_map_iter(|part| bound(part, sprays, rig)).collect();
    (baked.atlas, meshes)
}

/// Each copy of a part.
fn bound(part: &Part, sprays: &[Prototype], rig: &Rig) -> Vec<PlantMesh> {
    let rods = rods(part, sprays);
    let copy = |copy: &Instance| Instance { prototype: sprays.len() as u32, ..*copy };
    let prototypes = sprays.iter().chain([&part.prototype]).cloned().collect();
    let instances: Instances = part.copies.iter().map(copy).collect();
    let mut plants = FrameGeometry { meshes: Vec::new(), prototypes, instances }.flatten();
    for plant in &mut plants {
        let mesh = Arc::make_mut(&mut plant.mesh);
        let each = mesh.vertices.par_iter().zip(&rods);
        mesh.influences =
            each.map(|(it, &rod)| rig.influences(plant.id, rod, it.position.into())).collect();
    }
    plants
}

/// For each vertex of a flattened copy, the index of its organ, or past those of its spray. Flattening goes by
/// material, and takes the part's own mesh before its sprays.
fn rods(part: &Part, sprays: &[Prototype]) -> Vec<u32> {
    let Part { shape, prototype, .. } = part;
    let of_sprays: HashMap<u64, u32> =
        shape.sprays.ids.iter().copied().zip(shape.skeleton.organs.len() as u32..).collect();
    let mut pieces = vec![(&prototype.mesh, None)];
    for spray in prototype.instances.iter() {
        pieces.push((&sprays[spray.prototype as usize].mesh, Some(of_sprays[&spray.id])));
    }
    let mut rods = Vec::new();
    for material in 0..prototype.mesh.materials.len() {
        for (mesh, spray) in &pieces {
            for group in mesh.groups.iter().filter(|group| group.material == material) {
                let vertices = group.vertices.clone();
                rods.extend(vertices.map(|it| spray.unwrap_or_else(|| mesh.organ_of(it as u32))));
            }
        }
    }
    rods
}
