//! Sows a `Stems(..)`: plants where a survey found them.

use std::f32::consts::TAU;

use glam::DVec2;

use super::land::Land;
use crate::ecology::Site;
use crate::error::{Place, Result};
use crate::import::{Reader, Row, Table};
use crate::limits::{self, grouped};
use crate::random::Key;
use crate::scene::ron::FieldPath;
use crate::scene::schema::plants::Stems;
use crate::sim::Seedling;

/// A map whose middle is more metres out than this is centred, since meshes hold 32-bit floats.
const MAX_OFFSET: f64 = 10_000.0;

pub fn sow(
    field: &FieldPath,
    stems: &Stems,
    land: &Land,
    key: Key,
    reader: &mut Reader,
) -> Result<Vec<Seedling>> {
    let file_place = field.at("file").place();
    let source = reader.text(&field.file(&stems.file), Some(&file_place))?;
    let table =
        Table::parse(&source, &["x", "y"]).or_else(|_| Table::parse(&source, &["x", "z"]))?;
    // A map's y runs north, and the scene's z runs south.
    let has_map_axes = !table.has("z") || (table.has("y") && is_map(&table));
    let second_column = if has_map_axes { "y" } else { "z" };
    let to_scene = DVec2::new(1.0, if has_map_axes { -1.0 } else { 1.0 });
    let mut points = Vec::new();
    for row in table.rows() {
        points.push(DVec2::new(row.number("x")?, row.number(second_column)?));
    }
    let Some(middle) = middle(&points) else {
        let error = Place::new(&source, 0..0).error("this stem map has no stems");
        return Err(error.help("give each a row under the header").into());
    };
    let origin = match (stems.origin, land.origin) {
        (Some(given), _) => DVec2::from(given),
        (None, Some(of_ground)) if has_map_axes => of_ground,
        _ if middle.length() > MAX_OFFSET => middle.round(),
        _ => DVec2::ZERO,
    };
    let Some(species) = land.find(&field.at("species"), &stems.species) else {
        return Ok(Vec::new());
    };

    let ecology = &land.species[species].ecology;
    let mut seedlings = Vec::new();
    for (index, (row, point)) in table.rows().zip(&points).enumerate() {
        let key = key.with(index as u64);
        let radius = size(&row, "radius")?;
        let age = match (size(&row, "age")?, radius) {
            (Some(age), _) => age,
            (None, Some(radius)) if ecology.radius_growth > 0.0 => {
                (radius.min(ecology.max_radius) / ecology.radius_growth).min(limits::STEPS as f64)
            }
            _ => stems.age.draw(key.named("age")),
        } as f32;
        let head_start =
            radius.map_or(0.0, |radius| radius - ecology.radius_growth * f64::from(age));
        let at = ((point - origin) * to_scene).as_vec2();
        if let Some(root) = land.static_geometry.root_at(at, ecology) {
            let site = Site { root, turn: TAU * key.unit() as f32, key };
            seedlings.push(Seedling {
                age,
                head_start,
                is_instanced: stems.instanced,
                ..Seedling::new(species, site)
            });
        }
    }
    if seedlings.len() < points.len() {
        let message = format!(
            "{} of the {} stems are off the ground, inside a prop, or outside their species' `slope` or `altitude`",
            grouped(points.len() - seedlings.len()),
            grouped(points.len())
        );
        let error = file_place.error(message).help(format!(
            "they are left out; `origin: ({}, {})` would centre the map",
            middle.x as f32, middle.y as f32
        ));
        if seedlings.is_empty() {
            return Err(error.into());
        }
        reader.warn([error.into_warning()]);
    }
    Ok(seedlings)
}

/// The middle of the box around the points, if there are any.
fn middle(points: &[DVec2]) -> Option<DVec2> {
    let min = points.iter().copied().reduce(DVec2::min)?;
    let max = points.iter().copied().reduce(DVec2::max)?;
    Some((min + max) / 2.0)
}

/// A row's age or radius, if it has one.
fn size(row: &Row, column: &str) -> Result<Option<f64>> {
    match row.optional(column)? {
        Some(value) if !(0.0..=limits::STEPS as f64).contains(&value) => {
            let error = row.place().error(format!("`{column}` cannot be {value}"));
            Err(error
                .help(format!("give 0 to {}, or leave it empty", grouped(limits::STEPS)))
                .into())
        }
        value => Ok(value),
    }
}

/// Whether `y` runs north. Of `y` and `z`, the one that varies less is taken for the altitude.
fn is_map(table: &Table) -> bool {
    let range = |column: &str| {
        let values = || table.rows().filter_map(|row| row.number(column).ok());
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    range("y") > range("z")
}
