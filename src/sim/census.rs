//! A count of the plants after a step.

use hecs::World;

use super::components::{Fate, Identity, PlantState};
use super::frame::{check_triangles, pose_all};
use super::setup::Setup;
use crate::error::Result;
use crate::geometry::Bounds;

pub struct Census {
    pub time: f64,
    /// One for each species of the scene.
    pub populations: Vec<Population>,
    /// Each plant's id and the box around it.
    pub boxes: Vec<(usize, Bounds)>,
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

impl Census {
    pub(super) fn take(world: &World, setup: &Setup, steps_taken: usize) -> Result<Self> {
        let time = setup.timeline.step_time(steps_taken);
        let plants = pose_all(world, time, |plant| {
            let is_alive = plant.state() != PlantState::Dying;
            let one = Population {
                alive: is_alive.into(),
                stunted: (plant.state() == PlantState::Stunted).into(),
                born: (steps_taken == 0).into(),
                died: 0,
                radius: if is_alive { plant.radius() } else { 0.0 },
                volume: if is_alive { plant.skeleton.wood_volume() } else { 0.0 },
                organs: plant.organs().len(),
                triangles: plant.count_triangles(),
            };
            (plant.species_index, one, (plant.id(), plant.skeleton.bounds()))
        })?;
        check_triangles(
            plants.iter().map(|(species, one, _)| (one.triangles, &*setup.species[*species])),
        )?;

        let mut populations = vec![Population::default(); setup.species.len()];
        for (species, one, _) in &plants {
            populations[*species].add(one);
        }
        let step_start = steps_taken.checked_sub(1).map(|step| setup.timeline.step_time(step));
        for (identity, fate) in &mut world.query::<(&Identity, &Fate)>() {
            let has_just_died = matches!(fate, Fate::Dead(span) if Some(span.start) == step_start);
            populations[identity.species_index].died += usize::from(has_just_died);
        }
        Ok(Self { time, populations, boxes: plants.into_iter().map(|plant| plant.2).collect() })
    }
}

impl Population {
    fn add(&mut self, other: &Self) {
        self.alive += other.alive;
        self.stunted += other.stunted;
        self.born += other.born;
        self.radius += other.radius;
        self.volume += other.volume;
        self.organs += other.organs;
        self.triangles += other.triangles;
    }
}
