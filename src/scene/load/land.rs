//! What every kind of planting needs: the scene's species, its ground and the limits on plants.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec2;

use super::survey::Survey;
use crate::ecology::Area;
use crate::geometry::Terrain;
use crate::limits::{self, grouped};
use crate::random::Key;
use crate::scene::ron::FieldPath;
use crate::sim::{Species, StaticGeometry};

/// The size in metres of an area that gives none, in a scene without a ground.
const DEFAULT_AREA: Vec2 = Vec2::splat(10.0);

/// What is known of a scene when its plants are placed.
pub struct Land<'a> {
    pub names: &'a [&'a str],
    /// Fewer than the names if one of them failed to load.
    pub species: &'a [Arc<Species>],
    pub static_geometry: &'a StaticGeometry,
    /// By the index of their entry in `plants`.
    pub surveys: &'a BTreeMap<usize, Survey>,
    /// Whether the ground's `size` is not that on its map.
    pub is_stretched: bool,
    pub key: Key,
}

impl Land<'_> {
    /// An area that gives neither a size nor a place is the whole ground.
    pub fn area(&self, centre: [f32; 2], size: Option<[f32; 2]>, is_round: bool) -> Area {
        let centre = (size.is_some() || centre != [0.0; 2]).then_some(centre);
        area_of(self.static_geometry.terrain.as_ref(), centre, size, is_round)
    }

    /// A species' index. `None` means that an error has been reported.
    pub fn find(&self, field: &FieldPath, name: &str) -> Option<usize> {
        let index = self.names.binary_search(&name).ok();
        if index.is_none() {
            field.report(|place| {
                place
                    .error(format!("unknown species `{name}`"))
                    .help("list it under `species: {..}`")
                    .suggest(name, self.names)
            });
        }
        index.filter(|_| self.species.len() == self.names.len())
    }
}

/// An area takes what it does not give from the box around the terrain.
pub fn area_of(
    terrain: Option<&Terrain>,
    centre: Option<[f32; 2]>,
    size: Option<[f32; 2]>,
    is_round: bool,
) -> Area {
    Area {
        centre: centre.map_or(terrain.map_or(Vec2::ZERO, |terrain| terrain.centre), Vec2::from),
        size: size.map_or(terrain.map_or(DEFAULT_AREA, |terrain| terrain.size), Vec2::from),
        is_round,
    }
}

/// Whether so many plants are within the limits. If not, that is reported at the entry.
pub fn check_plant_counts(entry: &FieldPath, individuals: usize, all: usize) -> bool {
    let (limit, what, help) = if all > limits::PLANTS {
        (limits::PLANTS, "plants", "sow fewer")
    } else if individuals > limits::INDIVIDUALS {
        (
            limits::INDIVIDUALS,
            "plants that are grown one by one",
            "sow fewer, or add `instanced: true`",
        )
    } else {
        return true;
    };
    entry
        .at("count")
        .refuse(format!("this takes the scene past the limit of {} {what}", grouped(limit)), help);
    false
}
