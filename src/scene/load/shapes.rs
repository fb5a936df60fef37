//! Loads the shape of a guide or a cut.

use std::sync::Arc;

use glam::{DVec2, Vec3};

use super::placed_mesh::PlacedMesh;
use crate::error::Result;
use crate::geometry::{MaterialKind, Optics, primitives};
use crate::import::Reader;
use crate::limits;
use crate::raytrace::{OpenEdges, Volume};
use crate::scene::ron::FieldPath;
use crate::scene::schema::shapes::{Primitive, ShapeFields};

pub fn load(field: &FieldPath, given: &ShapeFields, reader: &mut Reader) -> Result<Arc<Volume>> {
    let placed = PlacedMesh {
        file: ("mesh", given.mesh.unwrap_or_default()),
        at: given.at.map(f64::from),
        turn: given.turn,
        tilt: given.tilt,
        scale: given.scale,
        up: given.up,
        colour: None,
        texture: None,
        kind: MaterialKind::Prop,
        optics: Optics::matte(0.0, 0.0),
    };
    let mesh = match (given.mesh, given.shape) {
        (Some(_), None) => {
            placed.mesh(field, placed.parts(field, reader)?, DVec2::ZERO, |_| Vec3::ONE)?
        }
        (None, Some(shape)) => {
            let mut mesh = match shape {
                Primitive::Box { size } => primitives::cuboid(size.into()),
                Primitive::Sphere { radius } => primitives::sphere(radius),
                Primitive::Cone { radius, height } => primitives::cone(radius, height),
                Primitive::Cylinder { radius, height } => primitives::cylinder(radius, height),
            };
            let transform = placed.transform();
            for vertex in &mut mesh.vertices {
                vertex.position =
                    transform.transform_point3(Vec3::from(vertex.position).into()).as_vec3().into();
            }
            mesh
        }
        _ => {
            let error = field.place().error("this needs either `mesh` or `shape`");
            return Err(error
                .help("write `mesh: \"cone.obj\"`, or `shape: Cone(radius: 1, height: 3)`")
                .into());
        }
    };
    let place = field.at(if given.mesh.is_some() { "mesh" } else { "shape" }).place();
    let size = mesh.bounds().size();
    if !(size.min_element() > 0.0 && f64::from(size.max_element()) <= limits::EXTENT) {
        let message = format!(
            "this shape is {} by {} by {} m, so it encloses no room that a plant could have",
            size.x, size.y, size.z
        );
        return Err(place
            .error(message)
            .help("give it a width, a height and a depth, in metres")
            .into());
    }
    Volume::new(mesh).map(Arc::new).map_err(|OpenEdges { count, example: [from, to] }| {
        let message = format!(
            "this mesh is not closed: {} of its edges have a face on one side only, such as that from {from:.3} to {to:.3}",
            limits::grouped(count)
        );
        place.error(message).help("fill its holes, the bottom too, and merge its doubled vertices").into()
    })
}
