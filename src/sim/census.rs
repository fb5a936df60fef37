//! A count of the plants after a step.

use hecs::World;

use super::components::{Birth, Fate, Identity, PlantState};
use super::frame::{Posing, pose_all};
use super::scenery::check_triangles;
use super::setup::Setup;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::mesh::Detail;

pub struct Census {
    pub time: f64,
    /// One for each species of the scene.
    pub populations: Vec<Population>,
    /// The id of each plant that is grown by itself, and the box around it.
    pub boxes: Vec<(usize, Bounds)>,
    /// One box around all the instances.
    pub instances: Bounds,
}

/// The plants of one species. Radius and volume are sums over the living.
#[derive(Clone, Copy, Default)]
pub struct Population {
    pub alive: usize,
    pub stunted: usize,
    pub born: usize,
    pub died: usize,
    pub radius: f64,
    pub volume: f64,
    pub organs: usize,
    pub triangles: usize,
}

/// What is kept of a plant once its pose is dropped.
struct Entry {
    id: usize,
    species: usize,
    is_instanced: bool,
    bounds: Bounds,
    alone: Population,
}

impl Census {
    /// Under a budget no count of triangles is too high, so organs stand in for them.
    pub(super) fn take(
        world: &World,
        setup: &Setup,
        steps_taken: usize,
        is_budgeted: bool,
    ) -> Result<Self> {
        let (time, nursery) = (setup.timeline.step_time(steps_taken), setup.nursery());
        // Plants that know their measures only ever grow, so one true count at the end will do.
        let posing =
            if steps_taken < setup.timeline.steps() { Posing::Rough } else { Posing::Full };
        let plants = pose_all(world, setup, time, posing, |plant| {
            let (volume, organs) = match (&plant.instance, plant.tally) {
                (_, Some(tally)) => (tally.volume, tally.organs),
                (Some(instance), _) => {
                    let prototype = nursery.prototype(instance);
                    (
                        prototype.volume * f64::from(instance.scale.element_product()),
                        prototype.organs,
                    )
                }
                _ => (plant.skeleton.wood_volume(), plant.organs().len()),
            };
            let triangles = if plant.tally.is_some() || (is_budgeted && !plant.is_instanced()) {
                organs
            } else {
                plant.count_triangles(nursery, Detail::FULL)
            };
            let alive = usize::from(plant.state() != PlantState::Dying);
            let (radius, volume) = (plant.radius() * alive as f64, volume * alive as f64);
            let alone = Population {
                alive,
                stunted: (plant.state() == PlantState::Stunted).into(),
                born: 0,
                died: 0,
                radius,
                volume,
                organs,
                triangles,
            };
            Entry {
                id: plant.id(),
                species: plant.species_index,
                is_instanced: plant.is_instanced(),
                bounds: plant.bounds,
                alone,
            }
        })?;
        let own = plants.iter().filter(|plant| !plant.is_instanced);
        check_triangles(
            own.clone().map(|plant| (plant.alone.triangles, &*setup.species[plant.species])),
        )?;

        let mut populations = vec![Population::default(); setup.species.len()];
        for plant in &plants {
            populations[plant.species].add(&plant.alone);
        }
        let step_start = steps_taken.checked_sub(1).map(|step| setup.timeline.step_time(step));
        for (identity, fate, birth) in &mut world.query::<(&Identity, &Fate, &Birth)>() {
            let population = &mut populations[identity.species_index];
            population.died +=
                usize::from(matches!(fate, Fate::Dead(span) if Some(span.start) == step_start));
            population.born +=
                usize::from(step_start.map_or(birth.time == 0.0, |start| {
                    birth.time > 0.0 && start == birth.step_start
                }));
        }
        let instances = plants.iter().filter(|plant| plant.is_instanced);
        Ok(Self {
            time,
            populations,
            boxes: own.map(|plant| (plant.id, plant.bounds)).collect(),
            instances: instances.map(|plant| plant.bounds).collect(),
        })
    }
}

impl Population {
    fn add(&mut self, other: &Self) {
        self.alive += other.alive;
        self.stunted += other.stunted;
        self.radius += other.radius;
        self.volume += other.volume;
        self.organs += other.organs;
        self.triangles += other.triangles;
    }
}
