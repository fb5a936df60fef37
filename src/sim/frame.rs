//! The plants at one instant.

use std::sync::Arc;

use glam::{Quat, Vec3};
use hecs::World;
use rayon::prelude::*;

use super::components::{Birth, Body, Clock, Fate, Identity, PlantState};
use super::hosts;
use super::setup::{Setup, Species};
use super::systems::in_parallel;
use crate::ecology::Site;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::growth::Tally;
use crate::raytrace::{Instance, Trunks};
use crate::skeleton::{Organ, Skeleton};

/// Every plant, posed at one instant.
pub struct Frame {
    pub(crate) setup: Arc<Setup>,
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
    radius: f64,
    state: PlantState,
    pub(crate) bounds: Bounds,
    /// Empty if it is an instance.
    pub(crate) skeleton: Skeleton,
    pub(crate) instance: Option<Instance>,
    /// Takes the place of the skeleton in a rough pose.
    pub(super) tally: Option<Tally>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Posing {
    Full,
    /// A plant that knows its own measures is not posed.
    Rough,
    /// Instances are left out.
    Individuals,
}

/// Poses each plant that has not withered away, and keeps what `keep` makes of it, in order of id.
pub fn pose_all<T: Send>(
    world: &World,
    setup: &Setup,
    time: f64,
    posing: Posing,
    keep: impl Fn(Plant) -> T + Sync,
) -> Result<Vec<T>> {
    let mut query = world.query::<(&Identity, &Site, &Clock, &Fate, &Birth, Option<&Body>)>();
    let mut plants: Vec<_> = query
        .iter()
        .filter(|plant| plant.3.withered_at(time) < 1.0 && plant.4.time <= time * (1.0 + 1e-12))
        .filter(|plant| plant.5.is_some() || posing != Posing::Individuals)
        .map(|plant| (plant.0.id, plant))
        .collect();
    plants.par_sort_unstable_by_key(|plant| plant.0);
    let trunks =
        if posing != Posing::Rough { hosts::trunks(world, time)? } else { Trunks::new(&[]) };
    in_parallel(plants, |(id, (identity, site, clock, fate, birth, body))| {
        let (age, withered, nursery) =
            (clock.age_at(time), fate.withered_at(time) as f32, setup.nursery());
        let emerged = birth.emerged_at(time, setup.timeline.step);
        let (mut skeleton, mut instance) = (Skeleton::default(), None);
        let (bounds, crown);
        let tally = body.filter(|_| posing == Posing::Rough).and_then(|body| body.0.tally(age));
        if let Some(tally) = tally {
            (bounds, crown) = (tally.bounds, (tally.bounds.size().x + tally.bounds.size().z) / 4.0);
        } else if let Some(body) = body {
            skeleton = body.0.pose(age)?;
            crown = if identity.species.ecology.disc == crate::ecology::DiscSize::Crown {
                skeleton.stature(Vec3::ZERO).y
            } else {
                0.0
            };
            if emerged < 1.0 {
                skeleton.scale(emerged);
            }
            if let Fate::Dead(_) = fate {
                skeleton.wither(withered);
            }
            skeleton.place(site.root, Quat::from_rotation_y(site.turn));
            if withered == 0.0 {
                body.0.settle(&mut skeleton, &setup.supports(&trunks));
            }
            bounds = skeleton.bounds();
        } else {
            let copy = instance.insert(nursery.instance(identity.species_index, site, age));
            crown = nursery.stature(copy).y;
            copy.scale *= (emerged * (1.0 - withered * withered)).max(1e-3);
            let stature = nursery.stature(copy);
            bounds = Bounds {
                min: site.root - Vec3::new(stature.y, 0.0, stature.y),
                max: site.root + Vec3::new(stature.y, stature.x, stature.y),
            };
        }
        let (species, species_index) = (identity.species.clone(), identity.species_index);
        let radius = species.ecology.radius(age, birth.head_start, || crown);
        Ok(keep(Plant {
            id,
            species,
            species_index,
            root: site.root,
            age,
            radius,
            state: fate.state(),
            bounds,
            skeleton,
            instance,
            tally,
        }))
    })
}

impl Frame {
    pub(super) fn new(world: &World, setup: &Arc<Setup>, time: f64) -> Result<Self> {
        Ok(Self {
            setup: setup.clone(),
            time,
            plants: pose_all(world, setup, time, Posing::Full, |plant| plant)?,
        })
    }

    /// The scene's time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// In order of id.
    pub fn plants(&self) -> &[Plant] {
        &self.plants
    }
}

impl Plant {
    /// Counts from 1, in the order of the scene's `plants`, and on through those that grow from seed.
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
        self.radius
    }

    /// From its root to its highest organ.
    pub fn height(&self) -> f32 {
        let top = |organ: &Organ| organ.base.y.max(organ.end().y) - self.root.y;
        let least = if self.is_instanced() { self.bounds.size().y } else { 0.0 };
        self.organs().iter().map(top).fold(least, f32::max)
    }

    /// How it is faring.
    pub fn state(&self) -> PlantState {
        self.state
    }

    /// Whether it is a scaled copy of a prototype, and so has no organs of its own.
    pub fn is_instanced(&self) -> bool {
        self.instance.is_some()
    }

    /// Parents come before their children.
    pub fn organs(&self) -> &[Organ] {
        &self.skeleton.organs
    }
}
