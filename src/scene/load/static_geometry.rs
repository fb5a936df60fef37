//! Puts the ground and the props under one hierarchy.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::ground::LoadedGround;
use super::{moisture, props};
use crate::geometry::{Mesh, Terrain};
use crate::import::Reader;
use crate::import::map::MapFrame;
use crate::limits::{self, grouped};
use crate::scene::ron::FieldPath;
use crate::scene::schema::plants::{Planting, Scatter};
use crate::scene::schema::scene::SceneFile;
use crate::sim::{Species, StaticGeometry};

pub fn load(
    root: &FieldPath,
    file: &SceneFile,
    ground: Option<LoadedGround>,
    map: Option<MapFrame>,
    species: &[Arc<Species>],
    reader: &mut Reader,
) -> StaticGeometry {
    let mut meshes: Vec<(String, Mesh)> = Vec::new();
    let mut terrain = None;
    if let Some(ground) = ground {
        meshes.push(("ground".to_owned(), ground.mesh));
        terrain = Some(ground.terrain);
    }
    let first_prop = meshes.len();
    let has_climbers = species.iter().any(|species| species.climbing.is_some());
    let mut triangles: usize = meshes.iter().map(|(_, mesh)| mesh.triangles.len()).sum();
    for (index, prop) in file.props.iter().enumerate() {
        let field = root.at("props").item(index);
        let Some(mesh) = root.document.keep(props::load(&field, prop, map, reader)) else {
            continue;
        };
        if has_climbers {
            reader.warn(props::unit_warning(&field, &mesh));
        }
        triangles += mesh.triangles.len();
        meshes.push((props::name(&field, prop), mesh));
        if triangles > limits::TRIANGLES {
            let message =
                format!("the props are past the limit of {} triangles", grouped(limits::TRIANGLES));
            field.refuse(message, "use fewer or simpler props");
            break;
        }
    }
    let beds = beds(root, file, &meshes[first_prop..]);
    let moisture = moisture::load(
        &root.at("moisture"),
        &file.moisture,
        terrain.as_ref(),
        map,
        species,
        reader,
    );
    StaticGeometry { beds, moisture, ..StaticGeometry::new(meshes, terrain) }
}

/// The tops of the props that plants are scattered on. There are none if a prop has failed to load.
fn beds(root: &FieldPath, file: &SceneFile, props: &[(String, Mesh)]) -> BTreeMap<String, Terrain> {
    let mut beds = BTreeMap::new();
    for (index, planting) in file.plants.iter().enumerate() {
        let Planting::Scatter(Scatter { on: Some(on), .. }) = planting else { continue };
        if props.len() < file.props.len() || beds.contains_key(on) {
            continue;
        }
        let mut meshes = Vec::new();
        for (prop, (name, mesh)) in file.props.iter().zip(props) {
            if name == on || prop.mesh == *on {
                meshes.push(mesh);
            }
        }
        let field = root.at("plants").item(index).at("on");
        if let Some(bed) = Terrain::of_meshes(&meshes) {
            beds.insert(on.clone(), bed);
        } else if meshes.is_empty() {
            field.report(|place| {
                let error = place.error(format!("no prop is named `{on}`"));
                error
                    .help("give the `name` or the `mesh` of one of the scene's `props`")
                    .suggest(on, props.iter().map(|(name, _)| name))
            });
        } else {
            let message = format!("`{on}` has no top to root on, since it stands on edge");
            field.refuse(message, "say which axis of its file points up, as in `up: Z`");
        }
    }
    beds
}
