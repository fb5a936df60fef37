//! A scene's `plants` and `events`.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DVec2, FloatExt, Vec2, Vec3, Vec3Swizzles};
use serde::Deserialize;

use super::scatter::Scatter;
use super::stems::Stems;
use crate::ecology::{Area, Site};
use crate::import::Reader;
use crate::limits::{self, grouped};
use crate::random::Key;
use crate::scene::ron::document::Field;
use crate::sim::{Clearing, Seedling, Species, StaticGeometry};

/// An area's size when there is no ground and it names none.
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
        #[serde(default)]
        age: Spread,
        #[serde(default)]
        time: Spread,
        seed: Option<u64>,
    },
    Scatter(Scatter),
    Stems(Stems),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Event {
    Clear {
        time: f64,
        #[serde(default)]
        centre: [f32; 2],
        size: Option<[f32; 2]>,
        #[serde(default)]
        round: bool,
    },
}

impl Event {
    pub fn clearing(&self, field: &Field, static_geometry: &StaticGeometry) -> Clearing {
        let Self::Clear { time, centre, size, round } = *self;
        Clearing {
            time: field.at("time").not_negative(time),
            area: area(field, centre, size, round, static_geometry),
        }
    }
}

pub fn area(
    field: &Field,
    centre: [f32; 2],
    size: Option<[f32; 2]>,
    is_round: bool,
    static_geometry: &StaticGeometry,
) -> Area {
    let whole = static_geometry.terrain.as_ref().map_or(DEFAULT_AREA, |terrain| terrain.size);
    let centre =
        [0, 1].map(|axis| field.at("centre").item(axis).finite(centre[axis]) as f32).into();
    Area { centre, size: size.map_or(whole, |size| field.at("size").size(size)), is_round }
}

/// An age or a time: the same for all plants, or drawn for each.
#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "expected a number, or a range `(low, high)`")]
pub enum Spread {
    Exactly(f64),
    Between(f64, f64),
}

impl Default for Spread {
    fn default() -> Self {
        Self::Exactly(0.0)
    }
}

impl Spread {
    pub fn checked(self, field: &Field) -> impl Fn(Key) -> f64 + Sync + use<> {
        let most = limits::STEPS as f64;
        let (low, high) = match self {
            Self::Exactly(value) => [field.number(value, 0.0..=most); 2].into(),
            Self::Between(low, high) => {
                let low = field.item(0).number(low, 0.0..=most);
                (low, field.item(1).number(high, low..=most))
            }
        };
        move |key| low.lerp(high, key.unit())
    }
}

/// What is known of a scene when its plants are placed.
pub struct Land<'a> {
    pub names: &'a [&'a str],
    /// Fewer than the names if one of them failed to load.
    pub species: &'a [Arc<Species>],
    pub static_geometry: &'a StaticGeometry,
    /// The map coordinates of the scene's origin, if the ground has them.
    pub origin: Option<DVec2>,
    pub key: Key,
}

impl Land<'_> {
    /// An entry's random numbers are keyed by its species and place, not by its position in the list, so
    /// adding, moving or removing one leaves the others as they were.
    pub fn plant(
        &self,
        list: &Field,
        plantings: &[Planting],
        reader: &mut Reader,
    ) -> Vec<Seedling> {
        let (mut seedlings, mut repeats, mut individuals) =
            (Vec::new(), HashMap::<Key, u64>::new(), 0);
        let mut key_for = |name: &str, seed: Option<u64>, place: &[f32]| match seed {
            Some(seed) => self.key.named(name).with(seed),
            None => {
                let key = place
                    .iter()
                    .fold(self.key.named(name), |key, x| key.with((x + 0.0).to_bits().into()));
                key.with(*repeats.entry(key).and_modify(|count| *count += 1).or_default())
            }
        };
        for (planting, field) in plantings.iter().zip(list.items()) {
            let sown = match planting {
                Planting::One { species: name, at, turn, age, time, seed } => {
                    let (point, key) = (field.at("at").point(*at), key_for(name, *seed, at));
                    let turn = (field.at("turn").finite(*turn) as f32).to_radians();
                    let site = Site {
                        root: point + Vec3::Y * self.static_geometry.height_at(point.xz()),
                        turn,
                        key,
                    };
                    let (age, time) = (
                        age.checked(&field.at("age"))(key.named("age")) as f32,
                        time.checked(&field.at("time"))(key.named("time")),
                    );
                    let seedling = |species| Seedling { age, time, ..Seedling::new(species, site) };
                    Ok(self.find(&field.at("species"), name).map(seedling).into_iter().collect())
                }
                Planting::Scatter(scatter) => scatter.sow(
                    &field,
                    self,
                    key_for(scatter.first_species(), scatter.seed, &scatter.centre),
                    reader,
                ),
                Planting::Stems(stems) => {
                    stems.sow(&field, self, key_for(&stems.species, stems.seed, &[]), reader)
                }
            };
            let sown = field.document.keep(sown).unwrap_or_default();
            let is_shut_in = |seedling: &Seedling| {
                self.species[seedling.species].climbing.is_some()
                    && self.static_geometry.encloses(seedling.site.root)
            };
            if sown.iter().any(is_shut_in) {
                let warning = field
                    .at("at")
                    .place()
                    .warning("this climber's root is inside a closed prop, which it cannot leave");
                reader.warn([warning.help("move it just outside the prop")]);
            }
            individuals += sown.iter().filter(|seedling| !seedling.is_instanced).count();
            seedlings.extend(sown);
            if !check_numbers(&field, individuals, seedlings.len()) {
                break;
            }
        }
        seedlings
    }

    /// A species' index. `None` means that an error has been reported.
    pub fn find(&self, field: &Field, name: &str) -> Option<usize> {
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

/// Whether so many plants are within the limits.
pub fn check_numbers(entry: &Field, individuals: usize, all: usize) -> bool {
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
