//! A count of the plants after a step.

use std::ops::Range;

use rayon::prelude::*;

use super::components::{Grown, Identity};
use super::parallel::in_parallel;
use super::plants::{AnyPlant, Plants};
use super::poser::{Poser, disc_radius};
use super::setup::Setup;
use super::species::check_triangles;
use super::stand::{Inventory, Stand};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::mesh::Detail;
use crate::pose::Instant;
use crate::skeleton::BREAST_HEIGHT;

/// Plants are summed in runs of this many, and the runs in order, so that no sum depends on the threads.
const RUN: usize = 1 << 12;

pub struct StepStatistics {
    pub time: f64,
    /// One for each species of the scene.
    pub populations: Vec<Population>,
    inventories: Vec<Inventory>,
    /// The id of each plant that is grown by itself, and the box around it.
    pub boxes: Vec<(u32, Bounds)>,
    /// One box around all the instances.
    pub instances: Bounds,
}

/// The plants of one species.
#[derive(Clone, Copy, Default)]
pub struct Population {
    pub alive: usize,
    pub stunted: usize,
    pub born: usize,
    pub died: usize,
    /// These two are sums over the living.
    pub radius: f64,
    pub volume: f64,
    pub has_organs: bool,
    pub has_triangles: bool,
}

impl Population {
    fn add(&mut self, other: &Self) {
        self.alive += other.alive;
        self.stunted += other.stunted;
        self.born += other.born;
        self.died += other.died;
        self.radius += other.radius;
        self.volume += other.volume;
        self.has_organs |= other.has_organs;
        self.has_triangles |= other.has_triangles;
    }
}

/// What is counted of one plant's shape.
#[derive(Clone, Copy)]
struct Extent {
    volume: f64,
    organs: usize,
    triangles: usize,
    bounds: Bounds,
    /// In metres and square metres. The diameter is 0 below breast height.
    dbh: f32,
    leaf_area: f32,
}

struct Counter<'a> {
    setup: &'a Setup,
    poser: Poser<'a>,
    instant: Instant,
    step: Range<f64>,
    is_last_step: bool,
    /// Under a budget no count of triangles is too high, so organs stand in for them.
    is_budgeted: bool,
    /// For each species, the true area of its leaves over their rough area.
    leaf_fills: Vec<f32>,
}

impl StepStatistics {
    /// Fails if the plants have too many triangles for a frame.
    pub(super) fn take(
        plants: &Plants,
        setup: &Setup,
        steps_taken: usize,
        is_budgeted: bool,
    ) -> Result<Self> {
        let step = setup.timeline.last_step(steps_taken);
        let instant = setup.timeline.instant(step.end);
        let poser = Poser::for_frame(plants, setup, instant, step.clone());
        let counter = Counter {
            setup,
            poser,
            instant,
            step,
            is_last_step: steps_taken == setup.timeline.steps(),
            is_budgeted,
            leaf_fills: setup.species.iter().map(|species| species.mesher.leaf_fill()).collect(),
        };
        let grown: Vec<(Identity, Extent)> = plants.with_grown(|mut grown| {
            grown.retain(|(plant, _)| plant.is_in_scene(instant));
            in_parallel(grown, |(plant, grown)| {
                Ok((*plant.identity, counter.measure_grown(&plant, grown)?))
            })
        })?;
        check_triangles(
            grown.iter().map(|(identity, extent)| (extent.triangles, setup.species_of(identity))),
        )?;

        let view = plants.view();
        let empty = || Self {
            time: instant.growth_time,
            populations: vec![Population::default(); setup.species.len()],
            inventories: vec![Inventory::default(); setup.species.len()],
            boxes: Vec::new(),
            instances: Bounds::EMPTY,
        };
        let count_run = |run: &[hecs::Entity]| {
            let mut sums = empty();
            for plant in view.each(run) {
                let extent = match grown
                    .binary_search_by_key(&plant.identity.id, |(identity, _)| identity.id)
                {
                    Ok(index) => Some(grown[index].1),
                    Err(_) if plant.is_in_scene(instant) => {
                        let extent = counter.measure_instance(&plant);
                        sums.instances = sums.instances.union(extent.bounds);
                        Some(extent)
                    }
                    Err(_) => None,
                };
                if let Some(Extent { dbh, leaf_area, bounds, .. }) =
                    extent.filter(|_| plant.dying.is_none())
                {
                    sums.inventories[plant.identity.species as usize].add_plant(
                        dbh,
                        bounds.max.y - plant.site.root.y,
                        leaf_area,
                    );
                }
                sums.populations[plant.identity.species as usize]
                    .add(&counter.count(&plant, extent));
            }
            sums
        };
        let mut statistics = empty();
        for run in plants.order.par_chunks(RUN).map(count_run).collect::<Vec<_>>() {
            statistics.instances = statistics.instances.union(run.instances);
            for (sum, part) in statistics.populations.iter_mut().zip(&run.populations) {
                sum.add(part);
            }
            for (sum, part) in statistics.inventories.iter_mut().zip(&run.inventories) {
                sum.add(part);
            }
        }
        statistics.boxes =
            grown.iter().map(|(identity, extent)| (identity.id, extent.bounds)).collect();
        Ok(statistics)
    }

    /// That of each species, on a plot of so many square metres.
    pub fn stands(&self, area: f64) -> Vec<Stand> {
        self.inventories.iter().map(|inventory| inventory.stand(area)).collect()
    }
}

impl Counter<'_> {
    fn measure_grown(&self, plant: &AnyPlant, grown: &Grown) -> Result<Extent> {
        // Plants that keep their measures are near their largest at the end, so one true count then will do.
        let needs_triangles = self.is_last_step && !self.is_budgeted;
        if let Some(measures) = grown.0.measures(self.poser.age(plant)).filter(|_| !needs_triangles)
        {
            let inputs = self.poser.inputs(plant);
            return Ok(Extent {
                volume: measures.volume * f64::from(inputs.life.scale(self.instant)).powi(3),
                dbh: measures.dbh,
                leaf_area: measures.rough_leaf_area
                    * self.leaf_fills[plant.identity.species as usize],
                organs: measures.organs,
                triangles: measures.organs,
                bounds: if measures.organs > 0 {
                    measures.bounds_at(plant.site)
                } else {
                    Bounds::EMPTY
                },
            });
        }
        let skeleton = self.poser.pose(plant, grown)?;
        let organs = skeleton.organs.len();
        let mesher = &self.setup.species_of(plant.identity).mesher;
        let triangles =
            if self.is_budgeted { organs } else { mesher.count_triangles(&skeleton, Detail::FULL) };
        let bounds = skeleton.bounds_with_sprays(mesher.spray_shapes());
        let dbh = skeleton.diameter_at(plant.site.root.y + BREAST_HEIGHT).unwrap_or(0.0);
        Ok(Extent {
            volume: skeleton.wood_volume(),
            organs,
            triangles,
            bounds,
            dbh,
            leaf_area: mesher.leaf_area(&skeleton),
        })
    }

    fn measure_instance(&self, plant: &AnyPlant) -> Extent {
        let library = self.setup.prototypes();
        let fit = self.poser.fit(plant);
        Extent {
            volume: library.shape(&fit).volume * f64::from(fit.bulk()),
            dbh: library.shape(&fit).dbh(fit.scale).unwrap_or(0.0),
            leaf_area: library.shape(&fit).leaf_area(fit.scale),
            organs: library.shape(&fit).organs,
            triangles: library.count_triangles(library.drawn_index(&fit, Detail::FULL)),
            bounds: library.bounds(&fit, plant.site.root),
        }
    }

    /// The population of this plant alone. It has an `extent` if it is in the scene.
    fn count(&self, plant: &AnyPlant, extent: Option<Extent>) -> Population {
        let born = plant.birth.time;
        let is_newborn =
            if self.step.is_empty() { born == 0.0 } else { born > 0.0 && born >= self.step.start };
        let mut alone = Population {
            born: is_newborn.into(),
            died: plant.dying.is_some_and(|dying| dying.span.start == self.step.start).into(),
            ..Population::default()
        };
        let Some(extent) = extent else { return alone };
        alone.has_organs = extent.organs > 0;
        alone.has_triangles = extent.triangles > 0;
        if plant.dying.is_none() {
            alone.alive = 1;
            alone.stunted = plant.clock.is_stunted.into();
            alone.radius = disc_radius(self.setup, plant, self.poser.age(plant));
            alone.volume = extent.volume;
        }
        alone
    }
}
