//! `Stems(..)`: plants where a survey found them.

use std::f32::consts::TAU;

use glam::DVec2;
use serde::Deserialize;

use super::planting::{Land, Spread};
use crate::ecology::Site;
use crate::error::{Place, Result};
use crate::import::Reader;
use crate::import::Table;
use crate::limits::{self, grouped};
use crate::random::Key;
use crate::scene::ron::document::Field;
use crate::sim::Seedling;

/// A map whose middle is farther out than this is centred, since meshes hold 32-bit floats.
const FAR: f64 = 10_000.0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stems {
    pub species: String,
    file: String,
    /// The map coordinates that are to lie at the scene's origin.
    origin: Option<[f64; 2]>,
    /// For rows that give neither an age nor a radius.
    #[serde(default)]
    age: Spread,
    #[serde(default)]
    instanced: bool,
    pub seed: Option<u64>,
}

impl Stems {
    pub fn sow(
        &self,
        field: &Field,
        land: &Land,
        key: Key,
        reader: &mut Reader,
    ) -> Result<Vec<Seedling>> {
        let source = reader
            .text(&field.document.source.sibling(&self.file), Some(&field.at("file").place()))?;
        let table =
            Table::parse(&source, &["x", "y"]).or_else(|_| Table::parse(&source, &["x", "z"]))?;
        // A map's y runs north, and the scene's z runs south.
        let second = if table.has("z") && (!table.has("y") || !is_map(&table)) { "z" } else { "y" };
        let southward = DVec2::new(1.0, if second == "y" { -1.0 } else { 1.0 });
        let places = table
            .rows()
            .map(|row| Ok(DVec2::new(row.number("x")?, row.number(second)?)))
            .collect::<Result<Vec<_>>>()?;
        let Some(middle) = [DVec2::min, DVec2::max]
            .into_iter()
            .map(|pick| places.iter().copied().reduce(pick))
            .sum::<Option<DVec2>>()
            .map(|sum| sum / 2.0)
        else {
            return Err(Place::new(&source, 0..0)
                .error("this stem map has no stems")
                .help("give each a row under the header")
                .into());
        };
        let given = self.origin.map(|origin| {
            DVec2::from([0, 1].map(|axis| field.at("origin").item(axis).finite(origin[axis])))
        });
        let origin = given
            .or(land.origin.filter(|_| second == "y"))
            .unwrap_or(if middle.length() > FAR { middle.round() } else { DVec2::ZERO });
        let (Some(species), default_age) =
            (land.find(&field.at("species"), &self.species), self.age.checked(&field.at("age")))
        else {
            return Ok(Vec::new());
        };

        let (ecology, mut seedlings) = (&land.species[species].ecology, Vec::new());
        for ((row, place), key) in table.rows().zip(&places).zip((0..).map(|index| key.with(index)))
        {
            let size = |column: &str| -> Result<Option<f64>> {
                match row.optional(column)? {
                    Some(value) if !(0.0..=limits::STEPS as f64).contains(&value) => Err(row
                        .place()
                        .error(format!("`{column}` cannot be {value}"))
                        .help(format!("give 0 to {}, or leave it empty", grouped(limits::STEPS)))
                        .into()),
                    value => Ok(value),
                }
            };
            let radius = size("radius")?;
            let by_radius = radius.filter(|_| ecology.radius_growth > 0.0).map(|radius| {
                (radius.min(ecology.max_radius) / ecology.radius_growth).min(limits::STEPS as f64)
            });
            let age = size("age")?.or(by_radius).unwrap_or(default_age(key.named("age"))) as f32;
            let head_start =
                radius.map_or(0.0, |radius| radius - ecology.radius_growth * f64::from(age));
            if let Some(root) =
                land.static_geometry.root_at(((place - origin) * southward).as_vec2(), ecology)
            {
                let site = Site { root, turn: TAU * key.unit() as f32, key };
                seedlings.push(Seedling {
                    age,
                    head_start,
                    is_instanced: self.instanced,
                    ..Seedling::new(species, site)
                });
            }
        }
        if seedlings.len() < places.len() {
            let message = format!(
                "{} of the {} stems are off the ground, inside a prop, or outside their species' `slope` or `altitude`",
                grouped(places.len() - seedlings.len()),
                grouped(places.len())
            );
            let error = field.at("file").place().error(message).help(format!(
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
}

/// Of `y` and `z`, the one that varies less is taken for the altitude.
fn is_map(table: &Table) -> bool {
    let range = |column: &str| {
        let values = || table.rows().filter_map(|row| row.number(column).ok());
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    range("y") > range("z")
}
