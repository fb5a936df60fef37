//! The plants at one instant.

use std::sync::Arc;

use glam::{Quat, Vec3};
use hecs::World;
use rayon::prelude::*;

use super::components::{Body, Clock, Fate, Identity, PlantState};
use super::setup::{Setup, Species};
use super::systems::in_parallel;
use crate::ecology::Site;
use crate::error::Result;
use crate::geometry::Mesh;
use crate::limits::{self, grouped};
use crate::mesh::Detail;
use crate::skeleton::{Organ, Skeleton};

/// Every plant, posed at one instant.
pub struct Frame {
    pub(super) setup: Arc<Setup>,
    time: f64,
    plants: Vec<Plant>,
}

/// One plant of a [`Frame`].
pub struct Plant {
    id: usize,
    pub(crate) species: Arc<Species>,
    pub(crate) species_index: usize,
    root: Vec3,
    age: f64,
    state: PlantState,
    pub(crate) skeleton: Skeleton,
}

/// Poses each plant that has not withered away, and keeps what `keep` makes of it, in order of id.
pub fn pose_all<T: Send>(
    world: &World,
    time: f64,
    keep: impl Fn(Plant) -> T + Sync,
) -> Result<Vec<T>> {
    let mut query = world.query::<(&Identity, &Site, &Clock, &Fate, &Body)>();
    let mut plants: Vec<_> = query.iter().filter(|plant| plant.3.withered_at(time) < 1.0).collect();
    plants.sort_unstable_by_key(|plant| plant.0.id);
    in_parallel(plants, |(identity, site, clock, fate, body)| {
        let age = clock.age_at(time);
        let mut skeleton = body.0.pose(age)?;
        if let Fate::Dead(_) = fate {
            skeleton.wither(fate.withered_at(time) as f32);
        }
        skeleton.place(site.root, Quat::from_rotation_y(site.turn));
        let Identity { id, species_index, ref species } = *identity;
        Ok(keep(Plant {
            id,
            species: species.clone(),
            species_index,
            root: site.root,
            age,
            state: fate.state(),
            skeleton,
        }))
    })
}

/// Blames the species of the largest plant if the plants' triangles are too many.
pub fn check_triangles<'a>(
    counts: impl Iterator<Item = (usize, &'a Species)> + Clone,
) -> Result<usize> {
    let total = counts.clone().map(|count| count.0).sum();
    let Some((_, species)) =
        counts.max_by_key(|count| count.0).filter(|_| total > limits::TRIANGLES)
    else {
        return Ok(total);
    };
    let (name, limit) = (&species.name, grouped(limits::TRIANGLES));
    let message = format!(
        "`{name}` takes a frame to {} triangles, past the limit of {limit}",
        grouped(total)
    );
    let help =
        "derive fewer steps, grow fewer plants, or lower the species' `sides` and `segments`";
    Err(species.model.size_place().error(message).help(help).into())
}

impl Frame {
    pub(super) fn new(world: &World, setup: &Arc<Setup>, time: f64) -> Result<Self> {
        Ok(Self { setup: setup.clone(), time, plants: pose_all(world, time, |plant| plant)? })
    }

    /// The scene's time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// In order of id.
    pub fn plants(&self) -> &[Plant] {
        &self.plants
    }

    /// A mesh for each of [`Self::plants`], made on all threads.
    pub fn meshes(&self) -> Result<Vec<Mesh>> {
        self.meshes_in(Detail::Full)
    }

    pub(super) fn meshes_in(&self, detail: Detail) -> Result<Vec<Mesh>> {
        let plants = || self.plants.par_iter().with_max_len(16);
        let counts: Vec<_> =
            plants().map(|plant| (plant.count_triangles(), &*plant.species)).collect();
        check_triangles(counts.into_iter())?;
        Ok(plants().map(|plant| plant.species.mesher.mesh(&plant.skeleton, detail)).collect())
    }
}

impl Plant {
    /// Counts from 1, in the order of the scene's `plants`.
    pub fn id(&self) -> usize {
        self.id
    }

    /// The name of its species in the scene.
    pub fn species(&self) -> &str {
        &self.species.name
    }

    /// Where it is rooted.
    pub fn position(&self) -> [f32; 3] {
        self.root.into()
    }

    /// By its own clock, which runs slowly while it is stunted.
    pub fn age(&self) -> f64 {
        self.age
    }

    /// Of the disc with which it competes.
    pub fn radius(&self) -> f64 {
        self.species.ecology.radius_at(self.age)
    }

    /// From its root to its highest organ.
    pub fn height(&self) -> f32 {
        let top = |organ: &Organ| organ.base.y.max(organ.end().y) - self.root.y;
        self.organs().iter().map(top).fold(0.0, f32::max)
    }

    /// How it is faring.
    pub fn state(&self) -> PlantState {
        self.state
    }

    /// Parents come before their children.
    pub fn organs(&self) -> &[Organ] {
        &self.skeleton.organs
    }

    pub(super) fn count_triangles(&self) -> usize {
        self.species.mesher.count_triangles(&self.skeleton)
    }
}
