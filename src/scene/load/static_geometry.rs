//! Puts the ground and the props under one hierarchy.

use std::sync::Arc;

use super::props;
use crate::geometry::{Ground, Mesh};
use crate::import::Reader;
use crate::limits::{self, grouped};
use crate::scene::ron::FieldPath;
use crate::scene::schema::props::PropField;
use crate::sim::{Species, StaticGeometry};

pub fn load(
    list: &FieldPath,
    given: &[PropField],
    ground: Option<Ground>,
    species: &[Arc<Species>],
    reader: &mut Reader,
) -> StaticGeometry {
    let mut meshes: Vec<(String, Mesh)> = Vec::new();
    if let Some(ground) = &ground {
        meshes.push(("ground".to_owned(), ground.mesh()));
    }
    let has_climbers = species.iter().any(|species| species.climbing.is_some());
    let mut triangles: usize = meshes.iter().map(|(_, mesh)| mesh.triangles.len()).sum();
    for (index, prop) in given.iter().enumerate() {
        let field = list.item(index);
        let Some((name, mesh)) = list.document.keep(props::load(&field, prop, reader)) else {
            continue;
        };
        if has_climbers {
            reader.warn(props::unit_warning(&field, &mesh));
        }
        triangles += mesh.triangles.len();
        meshes.push((name, mesh));
        if triangles > limits::TRIANGLES {
            let message =
                format!("the props are past the limit of {} triangles", grouped(limits::TRIANGLES));
            field.refuse(message, "use fewer or simpler props");
            break;
        }
    }
    StaticGeometry::new(meshes, ground.map(|ground| ground.terrain))
}
