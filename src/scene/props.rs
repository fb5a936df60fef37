//! A scene's `props`.

use glam::{Affine3A, Quat, Vec3};
use serde::Deserialize;

use super::document::Field;
use super::obj_file;
use super::text::Reader;
use crate::colour::Colour;
use crate::error::Result;
use crate::geometry::{Material, Mesh, Optics};
use crate::limits;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PropField {
    mesh: String,
    #[serde(default)]
    at: [f32; 3],
    #[serde(default)]
    turn: f32,
    scale: Option<f32>,
    #[serde(default)]
    surface: Surface,
    reflectance: Option<f32>,
    transmittance: Option<f32>,
    colour: Option<Colour>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
enum Surface {
    #[default]
    Matte,
    Mirror,
    Glass,
}

/// The `reflectance` and `transmittance` of `field`. One that is left out gives way to the other.
pub fn optics(
    field: &Field,
    reflectance: Option<f32>,
    transmittance: Option<f32>,
    defaults: Optics,
) -> Optics {
    let share = |name: &str, given: Option<f32>, default: f32, other: Option<f32>| {
        field.at(name).share(given.unwrap_or(default.min(1.0 - other.unwrap_or(0.0)).max(0.0)))
            as f32
    };
    let optics = Optics {
        reflectance: share("reflectance", reflectance, defaults.reflectance, transmittance),
        transmittance: share("transmittance", transmittance, defaults.transmittance, reflectance),
        ..defaults
    };
    if optics.reflectance + optics.transmittance > 1.0 + 1e-6 {
        field.at("transmittance").refuse(
            "`reflectance` and `transmittance` add up to more than 1",
            "a surface cannot make light: lower one",
        );
    }
    optics
}

/// The prop's name, and its mesh in its place.
pub fn prop(field: &Field, prop: &PropField, reader: &mut Reader) -> Result<(String, Mesh)> {
    let (reflectance, transmittance) = match prop.surface {
        Surface::Matte => (0.4, 0.0),
        Surface::Mirror => (0.9, 0.0),
        Surface::Glass => (0.08, 0.9),
    };
    let defaults = Optics { reflectance, transmittance, is_smooth: prop.surface != Surface::Matte };
    let optics = optics(field, prop.reflectance, prop.transmittance, defaults);
    let scale = field.at("scale").positive(prop.scale.unwrap_or(1.0)) as f32;
    let turn = Quat::from_rotation_y((field.at("turn").finite(prop.turn) as f32).to_radians());
    let place = Affine3A::from_scale_rotation_translation(
        Vec3::splat(scale),
        turn,
        field.at("at").point(prop.at),
    );
    let path = field.document.source.sibling(&prop.mesh);
    let mut mesh = obj_file::parse(&reader.text(&path, Some(&field.at("mesh").place()))?)?;
    let is_painted = mesh.vertices.iter().any(|vertex| vertex.colour != [1.0; 3]);
    let tint = prop
        .colour
        .map_or(Vec3::splat(if is_painted { 1.0 } else { optics.reflectance }), |colour| colour.0);
    for vertex in &mut mesh.vertices {
        let position = place.transform_point3(vertex.position.into());
        if f64::from(position.abs().max_element()) > limits::EXTENT {
            return Err(field
                .at("scale")
                .place()
                .error("the prop reaches past the limit of 1e9 metres")
                .help("scale it down")
                .into());
        }
        (vertex.position, vertex.normal) =
            (position.into(), (turn * Vec3::from(vertex.normal)).into());
        vertex.colour = (tint * Vec3::from(vertex.colour)).into();
    }
    mesh.close_group(Material::Prop, optics);
    Ok((path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), mesh))
}
