//! Loads a scene's `props`.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, EulerRot, Quat, Vec3};

use super::optics;
use crate::error::{Diagnostic, Result};
use crate::geometry::{MaterialKind, Mesh, Optics};
use crate::import::{Faces, Reader, mesh, picture};
use crate::limits;
use crate::scene::ron::FieldPath;
use crate::scene::schema::props::{PropField, Scale, Up};

/// The prop's name, and its mesh in its place.
pub fn load(field: &FieldPath, prop: &PropField, reader: &mut Reader) -> Result<(String, Mesh)> {
    let usual = prop.surface.optics();
    let wanted = Optics {
        reflectance: prop.reflectance.unwrap_or(usual.reflectance),
        transmittance: prop.transmittance.unwrap_or(usual.transmittance),
        ..usual
    };
    let optics = optics::balanced(field, wanted);
    let path = field.file(&prop.mesh);
    let mut parts = mesh::load(&path, Some(&field.at("mesh").place()), reader)?;
    let texture = match &prop.texture {
        Some(name) => Some(picture::load(&field.file(name), &field.at("texture").place(), reader)?),
        None => None,
    };
    if texture.is_some() && parts.iter().all(|part| part.uvs.is_empty()) {
        field.at("texture").refuse("the mesh has no texture coordinates", "export it with UVs");
    }
    let is_painted = parts.iter().flat_map(|part| &part.colours).any(|&colour| colour != Vec3::ONE);
    for part in &mut parts {
        if prop.colour.is_some() || texture.is_some() {
            part.colour = prop.colour.map(|colour| colour.0);
            part.texture = texture.clone();
        }
        let plain = if is_painted || part.texture.is_some() { 1.0 } else { optics.reflectance };
        part.colour.get_or_insert(Vec3::splat(plain));
    }
    let texture_of = |part: &Faces| part.texture.as_ref().map(|texture| texture.id);
    parts.sort_by_key(texture_of);

    let transform = transform(prop);
    let normal_matrix = transform.matrix3.inverse().transpose();
    let mut mesh = Mesh::default();
    for group in parts.chunk_by(|a, b| texture_of(a) == texture_of(b)) {
        for part in group {
            let first = mesh.vertices.len();
            let tint = part.colour.unwrap_or(Vec3::ONE);
            part.append_to(&mut mesh);
            for vertex in &mut mesh.vertices[first..] {
                vertex.position = transform.transform_point3(vertex.position.into()).into();
                vertex.normal =
                    (normal_matrix * Vec3::from(vertex.normal)).normalize_or(Vec3::Y).into();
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
fn transform(prop: &PropField) -> Affine3A {
    let upright = match prop.up {
        Up::X => Quat::from_rotation_z(FRAC_PI_2),
        Up::Y => Quat::IDENTITY,
        Up::Z => Quat::from_rotation_x(-FRAC_PI_2),
    };
    let scale = match prop.scale {
        Scale::Even(scale) => Vec3::splat(scale),
        Scale::Axes(x, y, z) => Vec3::new(x, y, z),
    };
    let [about_x, about_z] = prop.tilt.map(f32::to_radians);
    let turn = Quat::from_euler(EulerRot::YXZ, prop.turn.to_radians(), about_x, about_z);
    Affine3A::from_scale_rotation_translation(scale, turn, prop.at.into())
        * Affine3A::from_quat(upright)
}

/// Warns of a prop that is far too large or too small for a climber, and says what would mend it.
pub fn unit_warning(field: &FieldPath, mesh: &Mesh) -> Option<Diagnostic> {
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
