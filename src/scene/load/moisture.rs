//! Loads a scene's `moisture`.

use std::sync::Arc;

use glam::{FloatExt, Vec2};

use super::land::area_of;
use crate::ecology::Moisture;
use crate::error::Result;
use crate::geometry::{Heightfield, Terrain};
use crate::import::map::{MapFrame, mirrored};
use crate::import::{Grid, Reader};
use crate::scene::ron::FieldPath;
use crate::scene::schema::ground::{MoistureField, MoistureMap};
use crate::sim::Species;

/// `None` if it is the same everywhere, or matters to no species. `map` is where the scene lies.
pub fn load(
    field: &FieldPath,
    given: &MoistureField,
    terrain: Option<&Terrain>,
    map: Option<MapFrame>,
    species: &[Arc<Species>],
    reader: &mut Reader,
) -> Option<Moisture> {
    let minds = |species: &Arc<Species>| {
        species.ecology.habitat.as_ref().is_some_and(|it| it.moisture.is_some())
    };
    match given {
        MoistureField::Map(given) => {
            field.document.keep(from_map(field, given, terrain, map, reader))
        }
        MoistureField::Flow if species.iter().any(minds) => terrain.map(Moisture::from_flow),
        MoistureField::Flow => None,
    }
}

fn from_map(
    field: &FieldPath,
    given: &MoistureMap,
    terrain: Option<&Terrain>,
    map: Option<MapFrame>,
    reader: &mut Reader,
) -> Result<Moisture> {
    let place = field.at("file").place();
    let grid = Grid::load(&field.file(&given.file), &place, reader)?;
    let [low, high] = grid.range();
    let [dry, wet] = match given.range {
        Some([dry, wet]) if dry == wet => {
            let error = field.at("range").place().error("dry and wet cannot have the same value");
            return Err(error.help(format!("the map's values run from {low} to {high}")).into());
        }
        Some(range) => range,
        None if low < 0.0 || high > 1.0 => {
            let error = place.error(format!("the values of {} are not from 0 to 1", given.file));
            return Err(error
                .help(format!("say which are dry and wet, as in `range: ({low}, {high})`"))
                .into());
        }
        None => [0.0, 1.0],
    };
    let ground = area_of(terrain, None, None, false);
    let (centre, size) = match on_map(&grid, map) {
        Some((centre, size)) => {
            if (centre - ground.centre).abs().cmpgt((size + ground.size) / 2.0).any() {
                let error =
                    place.error(format!("on the map, {} lies nowhere near the ground", given.file));
                return Err(error
                    .help("save it in the ground's coordinates, or as a plain picture")
                    .into());
            }
            (centre, size)
        }
        None => (ground.centre, ground.size),
    };
    let layout = grid.layout;
    let shares =
        grid.values.into_iter().map(|value| f32::inverse_lerp(dry, wet, value).clamp(0.0, 1.0));
    let shares = Heightfield::surveyed(size, layout.columns, shares.collect());
    let unusable = || {
        let error = place.error(format!("cannot use {}", given.file));
        error.help("a moisture map needs 2 by 2 points or more, and some values")
    };
    Ok(Moisture::from_map(
        centre,
        shares.filter(|_| layout.columns.min(layout.rows) > 1).ok_or_else(unusable)?,
    ))
}

/// The middle and the size of a grid, if it and the scene both lie on a map. One that gives no unit has the scene's.
fn on_map(grid: &Grid, map: Option<MapFrame>) -> Option<(Vec2, Vec2)> {
    let layout = &grid.layout;
    let map = map?;
    let unit = layout.unit.unwrap_or(map.unit);
    let map = map.in_unit(unit).unwrap_or(MapFrame { unit, ..map });
    let size = layout.cells() * layout.spacing? * unit.metres_at(map.origin);
    Some((mirrored(map.offset(layout.middle?)).as_vec2(), size.as_vec2()))
}
