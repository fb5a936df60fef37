//! One day of a species' year, and what it does to a plant's organs.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use super::phenology::{Fallen, PETAL, Patch, Seasons, State, eased};
use crate::geometry::{noise, sphere_direction};
use crate::random::Key;
use crate::skeleton::{Form, Looks, Organ, OrganKind, frame};

/// The size of a patch of autumn colour, in metres.
const PATCH_SIZE: f32 = 1.8;
/// Plants of a species differ by up to this share of its `spread`, either way.
const PLANT_SPREAD: f32 = 0.4;
/// An opening leaf is folded to this share of its width.
const FOLDED: f32 = 0.35;
/// The days in which the oldest needles thin away.
const NEEDLE_FALL: f32 = 20.0;

/// An organ that has let go, in the place that it would still have.
#[derive(Clone, Copy)]
pub struct Released {
    pub organ: Organ,
    pub fallen: Fallen,
}

/// One day of a species' year.
#[derive(Clone, Copy)]
pub struct Day<'a> {
    pub seasons: &'a Seasons,
    pub looks: &'a Looks,
    pub day: f32,
}

/// For each organ that is needles: the share of all those that are newer, which is to say nearer a shoot's tip.
fn seniorities(organs: &[Organ]) -> Vec<f32> {
    let mut beyond = vec![0f32; organs.len()];
    for (index, stem) in organs.iter().enumerate().rev() {
        if let Some(parent) = stem.parent().filter(|_| stem.continues) {
            beyond[parent] = beyond[index] + stem.length;
        }
    }
    let depth = |index: usize| organs[index].parent().map_or(0.0, |stem| beyond[stem]);
    let mut needles: Vec<usize> =
        (0..organs.len()).filter(|&index| matches!(organs[index].form, Form::Needles(_))).collect();
    needles.sort_by(|&a, &b| depth(a).total_cmp(&depth(b)));
    let mut shares = vec![0.0; organs.len()];
    for (rank, &index) in needles.iter().enumerate() {
        shares[index] = (rank as f32 + 0.5) / needles.len() as f32;
    }
    shares
}

impl Day<'_> {
    /// The day as it is for the plant or the shoot of this key, which is early or late.
    pub fn of_plant(self, key: Key) -> Self {
        Self { day: self.day - self.plant_patch(key).lateness, ..self }
    }

    /// How one plant differs as a whole.
    pub fn plant_patch(&self, key: Key) -> Patch {
        let [lateness, tone, _] = key.named("season").three_units();
        Patch {
            lateness: PLANT_SPREAD * self.seasons.spread * (2.0 * lateness - 1.0),
            tone: 0.3 + 0.4 * tone,
        }
    }

    /// The patch at an offset from the root of the plant of this key.
    pub fn patch(&self, offset: Vec3, key: Key) -> Patch {
        let at = Vec2::new(offset.x + 0.8 * offset.y, offset.z - 0.8 * offset.y) / PATCH_SIZE;
        let at = at + (key.0 % 1024) as f32;
        let [early, tone] = [noise(at), noise(at.perp() * 0.7)];
        // What turns first turns furthest.
        Patch {
            lateness: self.seasons.spread * (1.0 - 2.0 * early),
            tone: (tone + early) / 1.4 - 0.21,
        }
    }

    /// Changes the organs, adds blossom and fruit if it `flowers`, and gives those that have let go. What is
    /// not there on this day is left with no size.
    pub fn dress(
        &self,
        organs: &mut Vec<Organ>,
        flowers: bool,
        patch_at: impl Fn(Vec3) -> Patch,
    ) -> Vec<Released> {
        let Self { seasons, day, .. } = *self;
        let has_needles = organs.iter().any(|organ| matches!(organ.form, Form::Needles(_)));
        let seniorities = if has_needles { seniorities(organs) } else { Vec::new() };
        let mut released = Vec::new();
        let mut added = Vec::new();
        // The leaves of a stem mostly follow each other, and share a patch.
        let mut last = (None, Patch::TYPICAL);
        for (index, organ) in organs.iter_mut().enumerate() {
            let key = Key(organ.id).with(30);
            match (organ.kind, organ.form) {
                (_, Form::Needles(_)) => self.dress_needles(organ, seniorities[index], key),
                (OrganKind::Leaf, _) => {
                    if flowers {
                        self.add_flowers(organ, key, &mut added, &mut released);
                    }
                    if key.with(2).unit() as f32 > seasons.renewed() {
                        continue;
                    }
                    if last.0 != organ.parent {
                        last = (organ.parent, patch_at(organ.base));
                    }
                    let state = seasons.leaf(day, organ.colour, last.1, key);
                    organ.radii = organ
                        .radii
                        .map(|radius| radius * (FOLDED + (1.0 - FOLDED) * state.opening));
                    take_state(organ, state, &mut released);
                }
                (OrganKind::Flower, _) => {
                    if let Some(blossom) = &seasons.blossom {
                        let state = blossom.flower(day, organ.colour, key);
                        organ.opening *= state.opening;
                        take_state(organ, state, &mut released);
                    }
                }
                _ => {}
            }
        }
        organs.append(&mut added);
        if let Some(petal) = self.looks.named(PETAL) {
            for Released { organ, .. } in
                released.iter_mut().filter(|it| it.organ.form == Form::Look(Looks::FLOWER))
            {
                organ.form = Form::Look(petal);
                organ.length = organ.radius();
            }
        }
        released
    }

    /// `seniority` runs from 0 for the newest needles to 1 for the oldest.
    fn dress_needles(&self, needles: &mut Organ, seniority: f32, key: Key) {
        let renewed = self.seasons.renewed();
        if seniority >= 1.0 - renewed {
            let state = self.seasons.leaf(self.day, needles.colour, Patch::TYPICAL, key);
            needles.colour = state.colour;
            let gone = state
                .fallen
                .map_or(0.0, |fallen| eased(fallen.days, 0.0, NEEDLE_FALL.min(fallen.lasts)));
            needles.resize(state.size * (1.0 - gone));
        } else if seniority < renewed {
            needles.colour = self.seasons.new_needles(self.day, needles.colour);
        }
    }

    /// The blossom and the fruit at the base of a leaf. A fruit takes the place of the flower of its number.
    fn add_flowers(
        &self,
        leaf: &Organ,
        key: Key,
        added: &mut Vec<Organ>,
        released: &mut Vec<Released>,
    ) {
        let Self { seasons, looks, day } = *self;
        if seasons.blossom.is_none() && seasons.fruit.is_none() {
            return;
        }
        let numbers = |count: f32| 0..(count + key.with(3).unit() as f32) as u64;
        let mut add =
            |id: Key, heading: Vec3, look: u16, size: f32, state: &dyn Fn(Vec3) -> State| {
                let [tone, roll, own_size] = id.with(0).three_units();
                let rotation =
                    frame(heading, Vec3::new((TAU * roll).cos(), 0.1, (TAU * roll).sin()));
                let mut organ = Organ::stub(id.0, leaf.parent, leaf.base, rotation, Vec3::ONE);
                // It comes and goes with its leaf, on a plant that is growing.
                let size = (size * (0.85 + 0.3 * own_size)).min(2.0 * leaf.length);
                looks.dress(&mut organ, look, size, 1.0, tone);
                let state = state(organ.colour);
                organ.opening = state.opening;
                take_state(&mut organ, state, released);
                if organ.length > 0.0 {
                    added.push(organ);
                }
            };
        let stray = |id: Key| {
            let [u, v, _] = id.with(1).three_units();
            sphere_direction(u, v)
        };
        if let Some(blossom) = &seasons.blossom {
            for id in numbers(blossom.count.unwrap_or(0.0)).map(|number| key.with(10 + number)) {
                let heading = (leaf.rotation * Vec3::Y * 0.7 + stray(id)).normalize_or(Vec3::Y);
                add(id, heading, Looks::FLOWER, blossom.size, &|colour| {
                    blossom.flower(day, colour, id)
                });
            }
        }
        if let (Some(fruit), Some(look)) = (&seasons.fruit, looks.named("Fruit")) {
            for id in numbers(fruit.count).map(|number| key.with(20 + number)) {
                let heading = (Vec3::NEG_Y + stray(id) * 0.4).normalize();
                add(id, heading, look, fruit.size, &|_| fruit.fruit(day, id));
            }
        }
    }
}

fn take_state(organ: &mut Organ, state: State, released: &mut Vec<Released>) {
    organ.resize(state.size);
    organ.colour = state.colour;
    if let Some(fallen) = state.fallen {
        if fallen.days < fallen.lasts && organ.length > 0.0 {
            released.push(Released { organ: *organ, fallen });
        }
        organ.resize(0.0);
    }
}
