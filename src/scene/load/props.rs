//! Loads a scene's `props`.

use glam::{DVec2, Vec3};

use super::optics;
use super::placed_mesh::{Footprint, PlacedMesh};
use crate::error::{Diagnostic, Result};
use crate::geometry::{MaterialKind, Mesh, Optics};
use crate::import::Reader;
use crate::import::map::{MapFrame, MapUnit};
use crate::scene::ron::FieldPath;
use crate::scene::schema::props::PropField;

/// In metres. No backdrop stands further out than this, and no map's sheet is wider.
const MAX_DISTANCE: f64 = 100_000.0;

pub fn name(field: &FieldPath, prop: &PropField) -> String {
    let stem = || field.file(&prop.mesh).file_stem().unwrap_or_default().to_string_lossy().into();
    prop.name.clone().unwrap_or_else(stem)
}

/// The prop's mesh in its place. `map` is where the scene lies, if it lies on one.
pub fn load(
    field: &FieldPath,
    prop: &PropField,
    map: Option<MapFrame>,
    reader: &mut Reader,
) -> Result<Mesh> {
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
    let parts = placed.parts(field, reader)?;
    let origin = origin(field, prop, placed.footprint(&parts), map, reader)?;
    placed.mesh(field, parts, origin, |_| Vec3::splat(optics.reflectance))
}

/// The place in the prop's coordinates, in metres east and north, that lies at the scene's origin.
fn origin(
    field: &FieldPath,
    prop: &PropField,
    footprint: Footprint,
    map: Option<MapFrame>,
    reader: &mut Reader,
) -> Result<DVec2> {
    let of_map = map.and_then(|map| map.in_unit(MapUnit::METRES)).map(|map| map.origin);
    let distance = footprint.distance(DVec2::ZERO);
    let is_nearer = |origin: &DVec2| footprint.distance(*origin) < distance.min(MAX_DISTANCE);
    match (prop.on_map, of_map.filter(is_nearer)) {
        (Some(true), _) => of_map.ok_or_else(|| {
            let error =
                field.at("on_map").place().error("this scene lies on no map in metres or feet");
            error
                .help("its ground or a `Stems` has to put it on one; or move the prop with `at`")
                .into()
        }),
        (None, Some(origin)) if footprint.is_far_out() => Ok(origin),
        (None, _) if distance > MAX_DISTANCE => {
            let DVec2 { x: east, y: north } = footprint.middle().round();
            let message = format!(
                "this prop lies {east} m east and {north} m north, far from the rest of the scene"
            );
            let help = "on a map x runs east and -z north, in metres: check `up` and `scale`, or give `on_map: false`";
            reader.warn([field.at("mesh").place().warning(message).help(help)]);
            Ok(DVec2::ZERO)
        }
        _ => Ok(DVec2::ZERO),
    }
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
