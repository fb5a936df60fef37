//! Answers every bud's probe in one batch.

use std::collections::BTreeMap;
use std::f32::consts::PI;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::{Quat, Vec3};
use hecs::World;

use super::components::{self, Clock, Identity};
use super::scenery::Scenery;
use super::setup::{Competition, Setup};
use super::systems::is_behind;
use crate::ecology::Site;
use crate::error::{Diagnostic, Result};
use crate::geometry::Bounds;
use crate::growth::Bud;
use crate::light::{Estimator, PhotonMap, Probe, Reading, SavedReading};
use crate::raytrace::Blas;
use crate::saved::{self, Records};

/// By default a probe is large enough for this many rays to cross it in the open.
const RAYS_WANTED: f32 = 300.0;
/// By default a probe's radius is at least this share of its plant's size.
const SHARE_OF_PLANT: f32 = 0.03;
/// The most readings that are kept for a second run through the steps.
const MAX_KEPT: usize = 1 << 24;

/// The readings of one round, by plant.
pub type Readings = Arc<BTreeMap<usize, Vec<Reading>>>;

type SavedReadings = Vec<(usize, Vec<SavedReading>)>;

#[derive(Default)]
pub struct Senses {
    /// The photons of the last round that was traced, its time, and the box around each plant then.
    last: Option<(PhotonMap, f64, BTreeMap<usize, Bounds>)>,
    region: Option<Bounds>,
    /// The first rounds' readings and regions. Growth is repeatable, so a rewound simulation need
    /// not trace again.
    kept: Vec<(Readings, Option<Bounds>)>,
    round: usize,
    /// For measuring what repair saves.
    pub never_repairs: bool,
    /// If it is asked for: for each plant, where its buds last read the light, and what they read.
    pub watched: Option<BTreeMap<usize, Vec<(Vec3, Reading)>>>,
    pub work: LightWork,
    pub warning: Option<Diagnostic>,
}

#[derive(Clone, Copy, Default)]
pub struct LightWork {
    pub probes: usize,
    /// Photons that were traced, in whole or in part.
    pub photons: usize,
    pub time: Duration,
}

/// Who asks for the light in a round.
#[derive(Clone, Copy, PartialEq)]
pub enum Asking {
    /// The buds of the plants that are about to advance.
    Buds,
    /// The top of each plant that needs light to keep its pace or its life.
    Tops,
}

struct Asker {
    id: usize,
    estimator: Option<Estimator>,
    buds: Vec<Bud>,
}

impl Senses {
    /// How far it has got: its round, and the region that it lights.
    pub fn place(&self) -> (usize, Option<Bounds>) {
        (self.round, self.region)
    }

    pub fn go_to(&mut self, place: (usize, Option<Bounds>)) {
        ((self.round, self.region), self.last) = (place, None);
        self.watched.iter_mut().for_each(BTreeMap::clear);
    }

    pub fn save_readings(&self, out: &mut dyn Write) -> io::Result<()> {
        saved::write(&(self.kept.len(), self.work.probes, self.work.photons), out)?;
        self.kept.iter().try_for_each(|(readings, region)| {
            let by_plant: SavedReadings = readings
                .iter()
                .map(|(&id, all)| (id, all.iter().map(Reading::saved).collect()))
                .collect();
            saved::write(&(by_plant, region), out)
        })
    }

    pub fn restore_readings(&mut self, records: &mut Records) -> Option<()> {
        let (rounds, probes, photons): (usize, _, _) = records.value()?;
        let round = |_| {
            let (by_plant, region): (SavedReadings, _) = records.value()?;

            Some((
                Arc::new(
                    by_plant
                        .into_iter()
                        .map(|(id, all)| (id, all.into_iter().map(Reading::from_saved).collect()))
                        .collect(),
                ),
                region,
            ))
        };
        self.kept = (0..rounds).map(round).collect::<Option<_>>()?;
        (self.work.probes, self.work.photons) = (probes, photons);
        Some(())
    }

    /// Says that the plants have changed, though the time has not.
    pub fn look_again(&mut self) {
        self.last.iter_mut().for_each(|last| last.1 = f64::NAN);
    }

    /// Frees the photons and what they were traced through.
    pub fn rest(&mut self) {
        self.last = None;
    }

    pub fn read(
        &mut self,
        asking: Asking,
        world: &World,
        setup: &Arc<Setup>,
        time: f64,
    ) -> Result<Readings> {
        let readings = self.recall_or_trace(asking, world, setup, time)?;
        if let Some(watched) =
            self.watched.as_mut().filter(|_| asking == Asking::Buds && !readings.is_empty())
        {
            for (asker, own) in askers(asking, world, setup).into_iter().zip(readings.values()) {
                watched.insert(
                    asker.id,
                    asker.buds.iter().map(|bud| bud.position).zip(own.iter().copied()).collect(),
                );
            }
        }
        Ok(readings)
    }

    fn recall_or_trace(
        &mut self,
        asking: Asking,
        world: &World,
        setup: &Arc<Setup>,
        time: f64,
    ) -> Result<Readings> {
        self.round += 1;
        if let Some((readings, region)) = self.kept.get(self.round - 1) {
            self.region = *region;
            return Ok(readings.clone());
        }
        let (mut askers, mut readings) = (askers(asking, world, setup), Readings::default());
        if !askers.is_empty() {
            let started = Instant::now();
            let mut found = self.trace(asking, &mut askers, world, setup, time)?.into_iter();
            self.work.probes += found.len();
            readings = Arc::new(
                askers
                    .iter()
                    .map(|asker| (asker.id, found.by_ref().take(asker.buds.len()).collect()))
                    .collect(),
            );
            self.work.time += started.elapsed();
        }
        if self.work.probes <= MAX_KEPT && self.kept.len() + 1 == self.round {
            self.kept.push((readings.clone(), self.region));
        }
        Ok(readings)
    }

    fn trace(
        &mut self,
        asking: Asking,
        askers: &mut [Asker],
        world: &World,
        setup: &Arc<Setup>,
        time: f64,
    ) -> Result<Vec<Reading>> {
        let (earlier, plants, boxes): (_, _, BTreeMap<usize, Bounds>) = match self.last.take() {
            Some((map, then, boxes)) if then == time => (Some(map), None, boxes),
            last => {
                // Paths through instances are not repaired.
                let last = last
                    .map(|last| last.0)
                    .filter(|_| !self.never_repairs && setup.nursery().bodies.is_empty());
                let (scenery, boxes) = Scenery::for_shade(world, setup, time)?;
                (last, Some(scenery.into_body(setup, setup.photons)), boxes)
            }
        };
        for asker in askers.iter_mut().filter(|_| asking == Asking::Tops) {
            if let Some(bounds) = boxes.get(&asker.id).filter(|bounds| !bounds.is_empty()) {
                asker.buds[0].position = bounds.centre().with_y(bounds.max.y);
            }
        }
        let buds = Bounds::of(askers.iter().flat_map(|asker| &asker.buds).map(|bud| bud.position));
        let (content, held) = (
            boxes.values().copied().chain([buds]).collect::<Bounds>(),
            self.region.unwrap_or(Bounds::EMPTY),
        );
        // Too few photons must not blow the spheres up, and with them the region, step after step.
        let for_rays = (RAYS_WANTED * setup.emission(time, content, held).photon_power
            / (PI * setup.open_fluence))
            .sqrt();
        let for_rays = for_rays
            .min(0.25 * content.union(setup.static_geometry.props).size().max_element().max(1.0));
        let mut probes = Vec::new();
        for asker in &*askers {
            let for_plant = boxes
                .get(&asker.id)
                .map_or(0.0, |bounds| SHARE_OF_PLANT * bounds.size().max_element());
            let default = |bud: &Bud| {
                Estimator::Sphere(for_plant.max(for_rays).max(3.0 * bud.stem_radius).max(1e-3))
            };
            probes.extend(asker.buds.iter().map(|bud| {
                let probe =
                    Probe { at: bud.position, estimator: asker.estimator.unwrap_or(default(bud)) };
                // A top's probe rests on the plant, or on the ground, rather than being half inside it.
                let lift = if asking == Asking::Tops { probe.bounds().size().y / 2.0 } else { 0.0 };
                Probe { at: probe.at + Vec3::Y * lift, ..probe }
            }));
        }

        let emission =
            setup.emission(time, probes.iter().map(Probe::bounds).chain([content]).collect(), held);
        self.region = Some(emission.region());
        let map = match (plants, earlier) {
            (None, Some(map)) => map.relit(&setup.static_geometry.body, emission),
            (plants, earlier) => {
                setup.trace(plants.unwrap_or_else(|| Blas::new(Vec::new())), emission, earlier)
            }
        };
        let readings = setup.read(&map, &probes);
        self.work.photons += map.traced;
        self.warning = self
            .warning
            .take()
            .or_else(|| setup.doubt(&probes, &readings, map.emission.photon_power));
        self.last = Some((map, time, boxes));
        Ok(readings)
    }
}

fn askers(asking: Asking, world: &World, setup: &Setup) -> Vec<Asker> {
    let ask =
        |(identity, site, clock, body): (&Identity, &Site, &Clock, Option<&components::Body>)| {
            let mut buds = match (asking, body) {
                (Asking::Buds, Some(body)) if is_behind(clock, body) => body.0.buds(),
                (Asking::Tops, _)
                    if identity.species.ecology.light_need > 0.0
                        || setup.competition == Competition::Light =>
                {
                    vec![Bud { position: Vec3::ZERO, stem_radius: 0.0 }]
                }
                _ => Vec::new(),
            };
            buds.iter_mut().for_each(|bud| {
                bud.position = site.root + Quat::from_rotation_y(site.turn) * bud.position
            });
            (!buds.is_empty()).then(|| Asker {
                id: identity.id,
                estimator: identity.species.estimator,
                buds,
            })
        };
    let mut askers: Vec<Asker> = world
        .query::<(&Identity, &Site, &Clock, Option<&components::Body>)>()
        .iter()
        .filter_map(ask)
        .collect();
    askers.sort_unstable_by_key(|asker| asker.id);
    askers
}
