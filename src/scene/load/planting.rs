//! Loads a scene's `plants`.

use std::collections::{BTreeMap, HashMap};

use glam::{Vec3, Vec3Swizzles};

use super::land::{Land, check_plant_counts};
use super::{scatter, stems};
use crate::ecology::Site;
use crate::import::Reader;
use crate::random::Key;
use crate::scene::ron::FieldPath;
use crate::scene::schema::plants::{One, Planting};
use crate::sim::Seedling;

/// Gives the seedlings, and the names that some have, by id.
pub fn sow(
    list: &FieldPath,
    plantings: &[Planting],
    land: &Land,
    reader: &mut Reader,
) -> (Vec<Seedling>, BTreeMap<usize, String>) {
    let mut keys = EntryKeys { scene: land.key, uses: HashMap::new() };
    let mut seedlings = Vec::new();
    let mut individuals = 0;
    let mut ids: HashMap<&str, usize> = HashMap::new();
    for (index, planting) in plantings.iter().enumerate() {
        let field = list.item(index);
        let key = keys.next(planting);
        let sown = match planting {
            Planting::One(one) => Ok(Vec::from_iter(sow_one(&field, one, land, key, reader))),
            Planting::Scatter(given) => scatter::sow(&field, given, land, key, reader),
            Planting::Stems(given) => match land.surveys.get(&index) {
                Some(survey) => stems::sow(&field, given, survey, land, key, reader),
                None => continue,
            },
        };
        let sown = field.document.keep(sown).unwrap_or_default();
        let is_shut_in = |seedling: &Seedling| {
            land.species[seedling.species].climbing.is_some()
                && land.static_geometry.encloses(seedling.site.root)
        };
        if sown.iter().any(is_shut_in) {
            let message = "this climber's root is inside a closed prop, which it cannot leave";
            let warning = field.at("at").place().warning(message);
            reader.warn([warning.help("move it just outside the prop")]);
        }
        if let Planting::One(One { name: Some(name), .. }) = planting {
            if name.trim().is_empty() {
                field.at("name").refuse("this name is empty", "give one, or leave `name` out");
            } else if ids.insert(name, seedlings.len() + 1).is_some() {
                field.at("name").refuse(
                    format!("an earlier plant is named `{name}` too"),
                    "give each its own name",
                );
            }
        }
        individuals += sown.iter().filter(|seedling| !seedling.is_instanced).count();
        seedlings.extend(sown);
        if !check_plant_counts(&field, individuals, seedlings.len()) {
            break;
        }
    }
    (seedlings, ids.into_iter().map(|(name, id)| (id, name.to_owned())).collect())
}

fn sow_one(
    field: &FieldPath,
    one: &One,
    land: &Land,
    key: Key,
    reader: &mut Reader,
) -> Option<Seedling> {
    let species = land.find(&field.at("species"), &one.species)?;
    let at = Vec3::from(one.at);
    let terrain = land.static_geometry.terrain.as_ref();
    if at.y == 0.0 && terrain.is_some_and(|terrain| terrain.is_mesh() && !terrain.holds(at.xz())) {
        let message = "this plant is over a hole in the ground, or past its edge";
        let warning = field.at("at").place().warning(message);
        reader.warn([
            warning.help("it stands at the height of the nearest rim: move it onto the ground")
        ]);
    }
    let root = at + Vec3::Y * land.static_geometry.height_at(at.xz());
    let site = Site { root, turn: one.turn.to_radians(), key };
    Some(Seedling {
        age: one.age.draw(key.named("age")) as f32,
        time: one.time.draw(key.named("time")),
        ..Seedling::new(species, site)
    })
}

/// An entry's random numbers are keyed by its species and place, not by its position in the list, so
/// adding, moving or removing one leaves the others as they were.
struct EntryKeys {
    scene: Key,
    /// How many entries so far have had each species and place.
    uses: HashMap<Key, u64>,
}

impl EntryKeys {
    fn next(&mut self, planting: &Planting) -> Key {
        let (species, seed, place): (&str, _, &[f32]) = match planting {
            Planting::One(one) => (&one.species, one.seed, &one.at),
            Planting::Scatter(scatter) => {
                let first = scatter.species.as_ref().or(scatter.mix.keys().next());
                (
                    first.map_or("", String::as_str),
                    scatter.seed,
                    scatter.centre.as_ref().unwrap_or(&[0.0; 2]),
                )
            }
            Planting::Stems(stems) => {
                (stems.species.as_deref().unwrap_or_default(), stems.seed, &[])
            }
        };
        let mut key = self.scene.named(species);
        if let Some(seed) = seed {
            return key.with(seed);
        }
        for coordinate in place {
            // Adding 0 turns -0 into 0.
            key = key.with((coordinate + 0.0).to_bits().into());
        }
        let uses = self.uses.entry(key).or_default();
        *uses += 1;
        key.with(*uses - 1)
    }
}
