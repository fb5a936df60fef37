//! Sows a `Stems(..)`: plants where a survey found them.

use std::f32::consts::TAU;

use super::land::Land;
use super::survey::{Stem, Survey};
use crate::ecology::Site;
use crate::error::Result;
use crate::import::Reader;
use crate::limits::{self, grouped};
use crate::random::Key;
use crate::scene::ron::FieldPath;
use crate::scene::schema::plants::Stems;
use crate::sim::{Seedling, Species};

/// Instances of a species that is never full grown are given a size from within so many units of age.
const MAX_INSTANCE_AGE: f64 = 100.0;

pub fn sow(
    field: &FieldPath,
    given: &Stems,
    Survey { stems, map }: &Survey,
    land: &Land,
    key: Key,
    reader: &mut Reader,
) -> Result<Vec<Seedling>> {
    if land.species.len() < land.names.len() {
        // A species has failed to load, and that has been reported.
        return Ok(Vec::new());
    }
    let mut seedlings = Vec::new();
    for stem in stems {
        let species = &land.species[stem.species];
        if let Some(root) = land.static_geometry.root_at(map.in_scene(stem.place), &species.ecology)
        {
            let key = key.with(stem.row as u64);
            seedlings.push(seedling(
                stem,
                given,
                species,
                Site { root, turn: TAU * key.unit() as f32, key },
            ));
        }
    }
    let file_place = field.at("file").place();
    if map.follows_ground && land.is_stretched {
        let message =
            "the ground's `size` is not that on its map, so these stems do not line up with it";
        reader.warn([file_place.warning(message).help("leave the ground's `size` out")]);
    }
    if seedlings.len() < stems.len() {
        let message = format!(
            "{} of the {} stems are off the ground, inside a prop, or outside their species' `slope` or `altitude`",
            grouped(stems.len() - seedlings.len()),
            grouped(stems.len())
        );
        let [east, north] = map.middle.to_array().map(|it| (it * 1e7).round() / 1e7);
        let help = format!("they are left out; `origin: ({east}, {north})` would centre the map");
        let error = file_place.error(message).help(help);
        if seedlings.is_empty() {
            return Err(error.into());
        }
        reader.warn([error.into_warning()]);
    }
    Ok(seedlings)
}

fn seedling(stem: &Stem, given: &Stems, species: &Species, site: Site) -> Seedling {
    let seedling = Seedling { is_instanced: given.instanced, ..Seedling::new(stem.species, site) };
    if stem.size.is_some() {
        // An instance's prototypes are grown to its `age`, and it then takes one of their earlier ages.
        let oldest = species.model.final_age().or(species.usual_age()).unwrap_or(MAX_INSTANCE_AGE);
        let age = if given.instanced { oldest as f32 } else { 0.0 };
        return Seedling { age, size: stem.size, ..seedling };
    }
    let ecology = &species.ecology;
    let age = match (stem.age, stem.radius) {
        (Some(age), _) => age,
        (None, Some(radius)) if ecology.radius_growth > 0.0 => {
            (radius.min(ecology.max_radius) / ecology.radius_growth).min(limits::STEPS as f64)
        }
        _ => given.age.draw(site.key.named("age")),
    } as f32;
    let head_start =
        stem.radius.map_or(0.0, |radius| radius - ecology.radius_growth * f64::from(age));
    Seedling { age, head_start, ..seedling }
}
