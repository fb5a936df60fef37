//! Loads a scene's `props`.

use glam::Vec3;

use super::optics;
use super::placed_mesh::PlacedMesh;
use crate::error::{Diagnostic, Result};
use crate::geometry::{MaterialKind, Mesh, Optics};
use crate::import::Reader;
use crate::scene::ron::FieldPath;
use crate::scene::schema::props::PropField;

pub fn name(field: &FieldPath, prop: &PropField) -> String {
    let stem = || field.file(&prop.mesh).file_stem().unwrap_or_default().to_string_lossy().into();
    prop.name.clone().unwrap_or_else(stem)
}

/// The prop's mesh in its place.
pub fn load(field: &FieldPath, prop: &PropField, reader: &mut Reader) -> Result<Mesh> {
    let usual = prop.surface.optics();
    let wanted = Optics {
        reflectance: prop.reflectance.unwrap_or(usual.reflectance),
        transmittance: prop.transmittance.unwrap_or(usual.transmittance),
        ..usual
    };
    let optics = optics::balanced(field, wanted);
    let placed = PlacedMesh {
        file: ("mesh", &prop.mesh),
        at: prop.at,
        turn: prop.turn,
        tilt: prop.tilt,
        scale: prop.scale,
        up: prop.up,
        colour: prop.colour,
        texture: prop.texture.as_deref(),
        kind: MaterialKind::Prop,
        optics,
    };
    placed.load(field, |_| Vec3::splat(optics.reflectance), reader)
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
