//! Where plants ask for the light in one round, and what they are told.

use std::f32::consts::PI;
use std::ops::Range;

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::components::Identity;
use super::plants::{AnyPlant, Plants};
use super::setup::{Competition, Setup};
use crate::geometry::{Bounds, Cells};
use crate::growth::Bud;
use crate::light::{Estimator, Probe, Reading, SavedReading};

/// By default a probe is large enough for this many rays to cross it in the open.
pub const RAYS_WANTED: f32 = 300.0;
/// By default a probe's radius is at least this share of its plant's size, this many radii of its stem,
/// and this many metres.
const SHARE_OF_PLANT: f32 = 0.03;
const STEM_RADII: f32 = 3.0;
const MIN_RADIUS: f32 = 1e-3;
/// For the sake of rays alone it is at most this share of the scene's size. Otherwise too few photons
/// would blow the spheres up, and with them the lit region, step after step.
const MAX_SHARE_OF_SCENE: f32 = 0.25;

/// With more probes than this in a round, default spheres within a cell of so many radii share one. They
/// would catch nearly the same rays anyway.
const MAX_UNSHARED: usize = 4096;
const SHARED_RADII: f32 = 0.5;

/// Who asks for the light in a round.
#[derive(Clone, Copy, PartialEq)]
pub enum ProbeKind {
    /// The buds of the plants that are about to advance.
    Buds,
    /// The top of each plant that needs light to keep its pace or its life.
    Tops,
}

pub struct ProbeRequests {
    kind: ProbeKind,
    /// In order of id, each with the range of its own buds.
    plants: Vec<(Identity, Range<u32>)>,
    /// In the scene's space. A top stands at its root until the plant's shade is known.
    buds: Vec<Bud>,
    /// For each bud, the index of the probe that answers it, once the probes are placed.
    probe_of: Vec<u32>,
    /// Whether any of the plants keeps accounts of the light that it catches.
    pub wants_interceptions: bool,
}

/// The readings of one round.
#[derive(Default)]
pub struct Readings {
    /// The ids of the plants, in order, each with the range of its own readings.
    plants: Vec<(u32, Range<u32>)>,
    readings: Vec<Reading>,
    /// By id, if any plant keeps accounts: at most the square metres of full light that its leaves intercept.
    pub interceptions: Vec<(u32, f32)>,
}

#[derive(Serialize, Deserialize)]
pub struct SavedReadings(Vec<(u32, Range<u32>)>, Vec<SavedReading>, Vec<(u32, f32)>);

fn indices(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl ProbeRequests {
    pub fn gather(kind: ProbeKind, plants: &Plants, setup: &Setup, time: f64) -> Self {
        let mut requests = Self {
            kind,
            plants: Vec::new(),
            buds: Vec::new(),
            probe_of: Vec::new(),
            wants_interceptions: false,
        };
        if kind == ProbeKind::Buds {
            plants.with_grown(|grown| {
                for (plant, grown) in
                    grown.iter().filter(|(plant, grown)| grown.is_behind(plant.clock))
                {
                    requests.wants_interceptions |= grown.0.hunger().is_some()
                        && (plants.order.len() > 1 || setup.period().is_some());
                    let room = setup.growing_room(plant.identity, plant.site, time);
                    requests.add(plant, room.turn, &grown.0.buds(&room));
                }
            });
            return requests;
        }
        let is_competing = setup.competition == Competition::Light;
        if is_competing || setup.species.iter().any(|species| species.ecology.light_need > 0.0) {
            let view = plants.view();
            for plant in view.each(&plants.order) {
                let keeps_accounts = plant.grown.is_some_and(|grown| grown.0.hunger().is_some());
                let needs_light = is_competing && !keeps_accounts
                    || setup.species_of(plant.identity).ecology.light_need > 0.0;
                if plant.dying.is_none() && needs_light {
                    requests.add(
                        &plant,
                        Quat::IDENTITY,
                        &[Bud { position: Vec3::ZERO, stem_radius: 0.0 }],
                    );
                }
            }
        }
        requests
    }

    /// `buds` are in the plant's own space.
    fn add(&mut self, plant: &AnyPlant, turn: Quat, buds: &[Bud]) {
        if buds.is_empty() {
            return;
        }
        let first = self.buds.len() as u32;
        self.buds.extend(
            buds.iter().map(|bud| Bud { position: plant.site.root + turn * bud.position, ..*bud }),
        );
        self.plants.push((*plant.identity, first..self.buds.len() as u32));
    }

    pub fn len(&self) -> usize {
        self.buds.len()
    }

    pub fn is_empty(&self) -> bool {
        self.buds.is_empty()
    }

    /// Each plant's id, and where it asks.
    pub fn by_plant(&self) -> impl Iterator<Item = (u32, &[Bud])> {
        self.plants.iter().map(|(identity, buds)| (identity.id, &self.buds[indices(buds)]))
    }

    /// The probes that answer the buds. `boxes` are those of the plants' shade, in order of id, and `photon_power`
    /// gives the watts of a photon if the light is to cover a box.
    pub fn probes(
        &mut self,
        boxes: &[(u32, Bounds)],
        setup: &Setup,
        photon_power: impl Fn(Bounds) -> f32,
    ) -> Vec<Probe> {
        let box_of = |id: u32| {
            boxes.binary_search_by_key(&id, |(id, _)| *id).ok().map(|index| boxes[index].1)
        };
        if self.kind == ProbeKind::Tops {
            for ((identity, _), top) in self.plants.iter().zip(&mut self.buds) {
                if let Some(bounds) = box_of(identity.id) {
                    top.position = bounds.centre().with_y(bounds.max.y);
                }
            }
        }
        let buds = Bounds::of(self.buds.iter().map(|bud| bud.position));
        let content: Bounds = boxes.iter().map(|(_, bounds)| *bounds).chain([buds]).collect();
        let scene_size = content.union(setup.static_geometry.props).size().max_element().max(1.0);
        let for_rays = (RAYS_WANTED * photon_power(content) / (PI * setup.open_fluence)).sqrt();
        let for_rays = for_rays.min(MAX_SHARE_OF_SCENE * scene_size);

        let mut probes = Vec::with_capacity(self.buds.len());
        for (identity, buds) in &self.plants {
            let for_plant = box_of(identity.id)
                .map_or(0.0, |bounds| SHARE_OF_PLANT * bounds.size().max_element());
            for bud in &self.buds[indices(buds)] {
                let radius =
                    for_plant.max(for_rays).max(STEM_RADII * bud.stem_radius).max(MIN_RADIUS);
                let estimator =
                    setup.species_of(identity).estimator.unwrap_or(Estimator::Sphere(radius));
                let mut probe = Probe { at: bud.position, estimator };
                // A top's probe rests on the plant, or on the ground, rather than being half inside it.
                if self.kind == ProbeKind::Tops {
                    probe.at.y += probe.bounds().size().y / 2.0;
                }
                probes.push(probe);
            }
        }
        if probes.len() > MAX_UNSHARED {
            return self.share(&probes, for_rays);
        }
        self.probe_of = (0..probes.len() as u32).collect();
        probes
    }

    /// Of the spheres of this `radius`, those that nearly coincide become one, at their mean.
    fn share(&mut self, own: &[Probe], radius: f32) -> Vec<Probe> {
        let mut cells = Cells::new(SHARED_RADII * radius, own.len() / 2);
        // For each cell, its probe and how many buds share that.
        let mut sharing: Vec<(u32, f32)> = Vec::new();
        let mut probes: Vec<Probe> = Vec::new();
        for probe in own {
            let mut index = probes.len() as u32;
            if probe.estimator == Estimator::Sphere(radius) {
                let cell = cells.of(probe.at);
                if cell == sharing.len() {
                    sharing.push((index, 0.0));
                }
                sharing[cell].1 += 1.0;
                index = sharing[cell].0;
                if let Some(shared) = probes.get_mut(index as usize) {
                    shared.at = shared.at.lerp(probe.at, sharing[cell].1.recip());
                }
            }
            if index as usize == probes.len() {
                probes.push(*probe);
            }
            self.probe_of.push(index);
        }
        probes
    }

    /// `readings` has one for each probe.
    pub fn answer(&self, readings: &[Reading]) -> Readings {
        let readings = self.probe_of.iter().map(|&probe| readings[probe as usize]).collect();
        Readings {
            plants: self
                .plants
                .iter()
                .map(|(identity, buds)| (identity.id, buds.clone()))
                .collect(),
            readings,
            interceptions: Vec::new(),
        }
    }
}

impl Readings {
    /// One for each of a plant's buds. It is empty if the plant did not ask.
    pub fn of(&self, id: u32) -> &[Reading] {
        match self.plants.binary_search_by_key(&id, |(id, _)| *id) {
            Ok(index) => &self.readings[indices(&self.plants[index].1)],
            Err(_) => &[],
        }
    }

    pub fn interception(&self, id: u32) -> Option<f32> {
        let index = self.interceptions.binary_search_by_key(&id, |(id, _)| *id).ok()?;
        Some(self.interceptions[index].1)
    }

    pub fn saved(&self) -> SavedReadings {
        SavedReadings(
            self.plants.clone(),
            self.readings.iter().map(Reading::saved).collect(),
            self.interceptions.clone(),
        )
    }

    pub fn from_saved(SavedReadings(plants, readings, interceptions): SavedReadings) -> Self {
        Self {
            plants,
            readings: readings.into_iter().map(Reading::from_saved).collect(),
            interceptions,
        }
    }
}
