//! A frame's geometry: a mesh for each plant that is grown by itself, and instances for the rest.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use hecs::World;
use rayon::prelude::*;

use super::Simulation;
use super::frame::{Frame, Plant, Posing, pose_all};
use super::nursery::Nursery;
use super::setup::{Setup, Species};
use crate::error::Result;
use crate::geometry::{Bounds, Mesh};
use crate::limits::{self, grouped};
use crate::mesh::{Detail, velocities};
use crate::raytrace::{Blas, Instance, InstanceBvh};

pub struct Scenery {
    /// One for each plant. That of an instance, or of a plant that is left out, is empty.
    pub meshes: Vec<Mesh>,
    /// Each with the index of its plant.
    pub instances: Vec<(usize, Instance)>,
}

/// Blames the species of the largest plant if the plants' triangles are too many.
pub fn check_triangles<'a>(
    counts: impl Iterator<Item = (usize, &'a Species)> + Clone,
) -> Result<()> {
    let total: usize = counts.clone().map(|count| count.0).sum();
    let Some((_, species)) =
        counts.max_by_key(|count| count.0).filter(|_| total > limits::TRIANGLES)
    else {
        return Ok(());
    };
    let (name, limit) = (&species.name, grouped(limits::TRIANGLES));
    let message = format!(
        "`{name}` takes a frame to {} triangles, past the limit of {limit}",
        grouped(total)
    );
    let help = "derive fewer steps, grow fewer plants, lower the species' `sides` and `segments`, or give the scene `detail: (triangles: ..)`";
    Err(species.model.size_place().error(message).help(help).into())
}

impl Plant {
    pub(super) fn count_triangles(&self, nursery: &Nursery, detail: Detail) -> usize {
        match self.instance {
            Some(instance) => {
                nursery.body(&nursery.at_detail(instance, detail)).meshes[0].triangles.len()
            }
            None => self.species.mesher.count_triangles(&self.skeleton, detail),
        }
    }
}

impl Frame {
    /// A mesh for each of [`Self::plants`], made on all threads. An instance gets a copy of its own.
    pub fn meshes(&self) -> Result<Vec<Mesh>> {
        check_triangles(
            self.plants()
                .iter()
                .filter(|plant| plant.instance.is_some())
                .map(|plant| (self.count_triangles(plant, Detail::FULL), &*plant.species)),
        )?;
        let mut scenery = self.scenery(|_| Some(Detail::FULL))?;
        self.copy_instances(&scenery)
            .into_iter()
            .for_each(|(index, mesh)| scenery.meshes[index] = mesh);
        Ok(scenery.meshes)
    }

    pub(crate) fn count_triangles(&self, plant: &Plant, detail: Detail) -> usize {
        plant.count_triangles(self.setup.nursery(), detail)
    }

    /// A plant whose `detail` is `None` is left out.
    pub(crate) fn scenery(
        &self,
        detail: impl Fn(&Plant) -> Option<Detail> + Sync,
    ) -> Result<Scenery> {
        let plants = || self.plants().par_iter().with_max_len(16);
        let details: Vec<_> = plants().map(&detail).collect();
        let own = || {
            plants().zip(&details).map(|(plant, detail)| {
                Some((plant, (*detail)?)).filter(|_| plant.instance.is_none())
            })
        };
        let counts: Vec<_> = own()
            .flatten()
            .map(|(plant, detail)| (self.count_triangles(plant, detail), &*plant.species))
            .collect();
        check_triangles(counts.into_iter())?;
        let instance = |(index, plant): (usize, &Plant)| {
            Some((index, self.setup.nursery().at_detail(plant.instance?, details[index]?)))
        };
        Ok(Scenery {
            meshes: own()
                .map(|own| {
                    own.map(|(plant, detail)| plant.species.mesher.mesh(&plant.skeleton, detail))
                        .unwrap_or_default()
                })
                .collect(),
            instances: plants().enumerate().filter_map(instance).collect(),
        })
    }

    /// For formats without instances.
    pub(crate) fn copy_instances(&self, scenery: &Scenery) -> Vec<(usize, Mesh)> {
        let copy = |(index, instance): &(usize, Instance)| {
            (*index, instance.copy_of(&self.setup.nursery().body(instance).meshes[0]))
        };
        scenery.instances.par_iter().map(copy).collect()
    }
}

impl Simulation {
    /// Gives velocities to the meshes of the frame that was posed last, from a pose a moment before it.
    pub(crate) fn add_velocities(&self, frame: &Frame, scenery: &mut Scenery) -> Result<()> {
        let (timeline, now) = (self.setup.timeline, frame.time());
        let per_frame = timeline.end / timeline.frames.saturating_sub(1).max(1) as f64;
        // The plants know only their last step.
        let moment =
            (per_frame / 8.0).min(now - timeline.step_time(self.steps_taken.saturating_sub(1)));
        if moment <= 0.0 {
            return Ok(());
        }
        let (seconds, meshes) = ((moment / per_frame / timeline.fps) as f32, &scenery.meshes);
        let found =
            pose_all(&self.world, &self.setup, now - moment, Posing::Individuals, |before| {
                let index = frame.plants().binary_search_by_key(&before.id(), Plant::id).ok()?;
                Some((
                    index,
                    velocities(
                        &meshes[index],
                        &frame.plants()[index].skeleton,
                        &before.skeleton,
                        seconds,
                    ),
                ))
            })?;
        found
            .into_iter()
            .flatten()
            .for_each(|(index, velocities)| scenery.meshes[index].velocities = velocities);
        Ok(())
    }
}

impl Scenery {
    /// Counts those of every instance.
    pub fn count_triangles(&self, setup: &Setup) -> usize {
        let instanced =
            self.instances.iter().map(|(_, instance)| &setup.nursery().body(instance).meshes[0]);
        self.meshes.iter().chain(instanced).map(|mesh| mesh.triangles.len()).sum()
    }

    /// What casts shade, and the box around each plant by id. Only a few poses are held at a time.
    pub(super) fn for_shade(
        world: &World,
        setup: &Setup,
        time: f64,
    ) -> Result<(Self, BTreeMap<usize, Bounds>)> {
        let total = AtomicUsize::new(0);
        let plants = pose_all(world, setup, time, Posing::Full, |plant| {
            let (detail, mesher) = (Detail::for_shade(&plant.skeleton), &plant.species.mesher);
            let count = if plant.is_instanced() {
                0
            } else {
                mesher.count_triangles(&plant.skeleton, detail)
            };
            let fits = count > 0 && total.fetch_add(count, Relaxed) + count <= limits::TRIANGLES;
            let mesh = if fits { mesher.mesh(&plant.skeleton, detail) } else { Mesh::default() };
            let bounds = if plant.is_instanced() { plant.bounds } else { mesh.bounds() };
            let instance =
                plant.instance.map(|instance| setup.nursery().at_detail(instance, detail));
            ((count, &*setup.species[plant.species_index]), (plant.id(), bounds), instance, mesh)
        })?;
        check_triangles(plants.iter().map(|plant| plant.0))?;
        let boxes = plants.iter().map(|plant| plant.1).collect();
        let instances = plants
            .iter()
            .enumerate()
            .filter_map(|(index, plant)| Some((index, plant.2?)))
            .collect();
        Ok((Self { meshes: plants.into_iter().map(|plant| plant.3).collect(), instances }, boxes))
    }

    /// Makes it ready for about so many rays.
    pub fn into_body(self, setup: &Setup, rays: usize) -> Blas {
        let instances: Vec<Instance> =
            self.instances.into_iter().map(|(_, instance)| instance).collect();
        let mut body = Blas::for_rays(self.meshes, rays);
        body.crowd = InstanceBvh::new(&setup.nursery().bodies, &instances);
        body
    }
}
