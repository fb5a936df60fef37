//! A scene's `props`.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, EulerRot, Quat, Vec3};
use serde::Deserialize;

use crate::colour::Colour;
use crate::error::{Diagnostic, Result};
use crate::geometry::{MaterialKind, Mesh, Optics};
use crate::import::Faces;
use crate::import::Reader;
use crate::import::{mesh, picture};
use crate::limits;
use crate::scene::ron::document::Field;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PropField {
    mesh: String,
    #[serde(default)]
    at: [f32; 3],
    #[serde(default)]
    turn: f32,
    #[serde(default)]
    tilt: [f32; 2],
    scale: Option<Scale>,
    #[serde(default)]
    up: Up,
    #[serde(default)]
    surface: Surface,
    reflectance: Option<f32>,
    transmittance: Option<f32>,
    colour: Option<Colour>,
    texture: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "expected a number, or one for each axis: `(x, y, z)`")]
enum Scale {
    Even(f32),
    Axes(f32, f32, f32),
}

/// The axis of the file that points up.
#[derive(Clone, Copy, Default, Deserialize)]
enum Up {
    X,
    #[default]
    Y,
    Z,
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
    let place = placing(field, prop);
    let path = field.document.source.sibling(&prop.mesh);
    let mut parts = mesh::load(&path, Some(&field.at("mesh").place()), reader)?;
    let texture = prop.texture.as_ref().map(|name| {
        picture::load(&field.document.source.sibling(name), &field.at("texture").place(), reader)
    });
    let texture = texture.transpose()?;
    if texture.is_some() && parts.iter().all(|part| part.uvs.is_empty()) {
        field.at("texture").refuse("the mesh has no texture coordinates", "export it with UVs");
    }
    let is_painted = parts.iter().flat_map(|part| &part.colours).any(|&colour| colour != Vec3::ONE);
    for part in &mut parts {
        if prop.colour.is_some() || texture.is_some() {
            (part.colour, part.texture) = (prop.colour.map(|colour| colour.0), texture.clone());
        }
        let plain = if is_painted || part.texture.is_some() { 1.0 } else { optics.reflectance };
        part.colour.get_or_insert(Vec3::splat(plain));
    }
    let texture_of = |part: &Faces| part.texture.as_ref().map(|texture| texture.id);
    parts.sort_by_key(texture_of);

    let (mut mesh, turned) = (Mesh::default(), place.matrix3.inverse().transpose());
    for group in parts.chunk_by(|a, b| texture_of(a) == texture_of(b)) {
        for part in group {
            let (first, tint) = (mesh.vertices.len(), part.colour.unwrap_or(Vec3::ONE));
            part.append_to(&mut mesh);
            for vertex in &mut mesh.vertices[first..] {
                vertex.position = place.transform_point3(vertex.position.into()).into();
                vertex.normal = (turned * Vec3::from(vertex.normal)).normalize_or(Vec3::Y).into();
                vertex.colour =
                    (tint * Vec3::from(vertex.colour)).max(Vec3::ZERO).min(Vec3::ONE).into();
            }
        }
        mesh.close_textured(MaterialKind::Prop, optics, group[0].texture.clone());
    }
    let bounds = mesh.bounds();
    if f64::from(bounds.min.abs().max(bounds.max.abs()).max_element()) > limits::EXTENT {
        let error =
            field.at("scale").place().error("the prop reaches past the limit of 1e9 metres");
        return Err(error.help("scale it down").into());
    }
    Ok((path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), mesh))
}

/// Stands the mesh up, then scales, tilts, turns and moves it.
fn placing(field: &Field, prop: &PropField) -> Affine3A {
    let upright = match prop.up {
        Up::X => Quat::from_rotation_z(FRAC_PI_2),
        Up::Y => Quat::IDENTITY,
        Up::Z => Quat::from_rotation_x(-FRAC_PI_2),
    };
    let scale = match prop.scale.unwrap_or(Scale::Even(1.0)) {
        Scale::Even(scale) => [field.at("scale").positive(scale) as f32; 3],
        Scale::Axes(x, y, z) => std::array::from_fn(|axis| {
            field.at("scale").item(axis).positive([x, y, z][axis]) as f32
        }),
    };
    let angle = |field: Field, degrees: f32| (field.finite(degrees) as f32).to_radians();
    let [about_x, about_z] = [0, 1].map(|axis| angle(field.at("tilt").item(axis), prop.tilt[axis]));
    let turn =
        Quat::from_euler(EulerRot::YXZ, angle(field.at("turn"), prop.turn), about_x, about_z);
    Affine3A::from_scale_rotation_translation(scale.into(), turn, field.at("at").point(prop.at))
        * Affine3A::from_quat(upright)
}

/// Warns of a prop that is far too large or too small for a climber, and says what would mend it.
pub fn doubt_unit(field: &Field, mesh: &Mesh) -> Option<Diagnostic> {
    let size = mesh.bounds().size();
    let help = match size.max_element() {
        ..0.1 => "scenes are in metres: raise its `scale`",
        1000.0.. => "scenes are in metres: for a mesh in millimetres, give `scale: 0.001`",
        largest if largest >= 100.0 || size.y > 60.0 => {
            "scenes are in metres: for a mesh in centimetres, give `scale: 0.01`"
        }
        _ => return None,
    };
    let message =
        format!("this prop is {:.3} m across, which suggests the wrong unit", size.max_element());
    Some(field.at("mesh").place().warning(message.replace(".000 m", " m")).help(help))
}
