//! A scene's `plants`.

use std::collections::HashMap;

use glam::Vec2;
use serde::Deserialize;

use super::document::Field;
use crate::ecology::{Area, Site};
use crate::limits::{self, grouped};
use crate::random::{Key, Seed};
use crate::sim::Seedling;

/// Where `Scatter` sows when there is no ground and it names no area.
const DEFAULT_AREA: Vec2 = Vec2::splat(10.0);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Planting {
    One {
        species: String,
        #[serde(default)]
        at: [f32; 3],
        #[serde(default)]
        turn: f32,
        seed: Option<u64>,
    },
    Scatter {
        species: String,
        count: f64,
        #[serde(default)]
        centre: [f32; 2],
        size: Option<[f32; 2]>,
        #[serde(default)]
        round: bool,
        seed: Option<u64>,
    },
}

/// An entry's random numbers are keyed by its species and place, not by its position in the list, so
/// adding, moving or removing one leaves the others as they were.
pub fn plant(
    list: &Field,
    plantings: &[Planting],
    names: &[&str],
    ground: Option<Vec2>,
    key: Key,
) -> Vec<Seedling> {
    let (mut seedlings, mut repeats) = (Vec::new(), HashMap::<Key, u64>::new());
    for (index, planting) in plantings.iter().enumerate() {
        let field = list.item(index);
        let (Planting::One { species: name, seed, .. }
        | Planting::Scatter { species: name, seed, .. }) = planting;
        let Ok(species) = names.binary_search(&name.as_str()) else {
            let unknown =
                |place: crate::error::Place| place.error(format!("unknown species `{name}`"));
            field.at("species").report(|place| {
                unknown(place).help("list it under `species: {..}`").suggest(name, names)
            });
            continue;
        };
        let mut key_for = |place: &[f32]| match seed {
            Some(seed) => key.named(name).with(*seed),
            None => {
                let key = place
                    .iter()
                    .fold(key.named(name), |key, x| key.with((x + 0.0).to_bits().into()));
                key.with(*repeats.entry(key).and_modify(|count| *count += 1).or_default())
            }
        };
        let seedling = |site: Site| Seedling { species, site, seed: Seed::Mixed(site.key) };
        match *planting {
            Planting::One { at, turn, .. } => {
                let turn = (field.at("turn").finite(turn) as f32).to_radians();
                seedlings.push(seedling(Site {
                    root: field.at("at").point(at),
                    turn,
                    key: key_for(&at),
                }));
            }
            Planting::Scatter { count, centre, size, round, .. } => {
                let area = Area {
                    centre: [0, 1]
                        .map(|axis| field.at("centre").item(axis).finite(centre[axis]) as f32)
                        .into(),
                    size: size
                        .map_or(ground.unwrap_or(DEFAULT_AREA), |size| field.at("size").size(size)),
                    is_round: round,
                };
                let count = field.at("count").count(count, 0..=limits::PLANTS);
                seedlings.extend(area.scatter(count, key_for(&centre)).map(seedling));
            }
        }
        if seedlings.len() > limits::PLANTS {
            field.at("count").refuse(
                format!(
                    "this takes the scene past the limit of {} plants",
                    grouped(limits::PLANTS)
                ),
                "sow fewer",
            );
            break;
        }
    }
    seedlings
}
