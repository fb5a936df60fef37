//! From a frame to its geometry: a mesh for each plant that is grown by itself, and instances for the rest.

use std::sync::Arc;

use rayon::prelude::*;

use super::components::Identity;
use super::frame::Frame;
use super::parallel::{PLANTS_PER_JOB, in_parallel};
use super::plant::{Plant, PlantForm, PosedPlant};

use super::poser::Poser;
use super::setup::Setup;
use super::simulation::Simulation;
use super::species::check_triangles;
use crate::error::Result;
use crate::geometry::{FrameGeometry, Instances, Mesh, PlantMesh};
use crate::mesh::{Detail, spray_instances, spray_velocities, velocities};
use crate::pose::Instant;
use crate::random::Key;
use crate::skeleton::Skeleton;

/// Velocities are measured over this share of the time from one frame to the next.
const VELOCITY_INTERVAL: f64 = 1.0 / 8.0;
/// A frame that is turned into a plan frees its memory after each so many plants.
const PLANTS_PER_RELEASE: usize = 1 << 16;

/// A frame's geometry before its plants are meshed. If the frame is gone by then, each skeleton is freed
/// as soon as its mesh is made.
pub struct GeometryPlan {
    setup: Arc<Setup>,
    instant: Instant,
    posed: Vec<(Arc<PosedPlant>, Detail)>,
    instances: Instances,
}

impl Frame {
    /// A mesh for each of [`Self::plants`], made on all threads. An instance gets a copy of its own.
    pub fn meshes(&self) -> Result<Vec<Mesh>> {
        let has_copies = |plant: &Plant| plant.is_instanced() || !plant.skeleton().sprays.is_empty();
        self.check_triangles(Detail::FULL.merging_sprays(), has_copies)?;
        let flattened = self.plan_in_full()?.mesh()?.flatten();
        let mut meshes = vec![Mesh::default(); self.plants().len()];
        for plant in flattened {
            meshes[self.index_of(plant.id)] = Arc::unwrap_or_clone(plant.mesh);
        }
        Ok(meshes)
    }

    /// Fails if the plants that `counts` takes have too many triangles at this detail.
    pub(super) fn check_triangles(
        &self,
        detail: Detail,
        counts: impl Fn(&Plant) -> bool + Sync,
    ) -> Result<()> {
        let counted =
            self.plants().par_iter().with_max_len(PLANTS_PER_JOB).filter(|plant| counts(plant));
        let count =
            |plant: &Plant| (plant.count_triangles(detail), self.setup.species_of(&plant.identity));
        check_triangles(counted.map(count).collect::<Vec<_>>().into_iter())
    }

    /// Fails if the plants that are not instances have too many triangles in full detail.
    pub(crate) fn check_full_detail(&self) -> Result<()> {
        self.check_triangles(Detail::FULL, |plant| !plant.is_instanced())
    }

    /// With every plant in full detail.
    pub(crate) fn plan_in_full(&self) -> Result<GeometryPlan> {
        self.check_full_detail()?;
        Ok(self.plan(|_| Some(Detail::FULL)))
    }

    /// A plant whose `detail` is `None` is left out. The caller keeps the triangles within the limit.
    pub(crate) fn plan(&self, detail: impl Fn(&Plant) -> Option<Detail>) -> GeometryPlan {
        let mut plan = GeometryPlan::empty(self);
        for plant in self.plants() {
            plan.add(plant, detail(plant));
        }
        plan
    }

    /// The same, but the frame gives up its memory as the plan takes it.
    pub(crate) fn into_plan(self, detail: impl Fn(&Plant) -> Option<Detail>) -> GeometryPlan {
        let mut plan = GeometryPlan::empty(&self);
        let mut plants = self.plants;
        // A list can only be shortened at its end.
        plants.reverse();
        while let Some(plant) = plants.pop() {
            plan.add(&plant, detail(&plant));
            if plants.len().is_multiple_of(PLANTS_PER_RELEASE) {
                plants.shrink_to_fit();
            }
        }
        plan
    }
}

impl GeometryPlan {
    fn empty(frame: &Frame) -> Self {
        let instances = Instances::with_capacity(
            frame.plants().iter().filter(|plant| plant.is_instanced()).count(),
        );
        Self { setup: frame.setup.clone(), instant: frame.instant, posed: Vec::new(), instances }
    }

    fn add(&mut self, plant: &Plant, detail: Option<Detail>) {
        let Some(detail) = detail else { return };
        match &plant.form {
            PlantForm::Posed(posed) => self.posed.push((posed.clone(), detail)),
            PlantForm::Instance(fit) => {
                let prototype = self.setup.prototypes().drawn_index(fit, detail);
                self.instances.push(fit.instance(plant.identity.id, plant.root, prototype));
            }
        }
    }

    pub fn mesh(self) -> Result<FrameGeometry> {
        self.mesh_and(|_| Ok(None))
    }

    /// The velocities come from a second pose, a moment before the frame. The simulation is still at the frame's step.
    pub fn mesh_with_velocities(self, simulation: &Simulation) -> Result<FrameGeometry> {
        let (setup, now) = (self.setup.clone(), self.instant);
        let step = simulation.last_step();
        // The plants know only their last step.
        let earlier =
            (now.growth_time - VELOCITY_INTERVAL * setup.timeline.time_per_frame()).max(step.start);
        let earlier = setup.timeline.instant(earlier);
        let seconds = (now.film_time - earlier.film_time) as f32;
        if seconds <= 0.0 {
            return self.mesh();
        }
        let poser = Poser::for_frame(&simulation.plants, &setup, earlier, step).with_hosts()?;
        let plants = simulation.plants.view();
        self.mesh_and(|posed| {
            let plant = plants.get(posed.entity);
            match plant.grown.filter(|_| plant.is_in_scene(earlier)) {
                Some(grown) => Ok(Some((poser.pose(&plant, grown)?, seconds))),
                None => Ok(None),
            }
        })
    }

    /// `earlier` gives the pose that a plant's velocities are measured from, and how many seconds ago it had that.
    fn mesh_and(
        self,
        earlier: impl Fn(&PosedPlant) -> Result<Option<(Skeleton, f32)>> + Sync,
    ) -> Result<FrameGeometry> {
        let setup = &self.setup;
        let meshes = in_parallel(self.posed, |(posed, detail)| {
            let Identity { id, species } = posed.identity;
            let mesher = &setup.species_of(&posed.identity).mesher;
            let skeleton = mesher.drawn(&posed.skeleton, detail);
            let mut mesh = mesher.mesh(&skeleton, detail);
            if mesh.triangles.is_empty() {
                return Ok(None);
            }
            let first_spray = setup.prototypes().first_spray(species as usize);
            let mut sprays = spray_instances(&skeleton, first_spray, Key(id.into()));
            if let Some((before, seconds)) = earlier(&posed)? {
                let before = mesher.drawn(&before, detail);
                mesh.velocities = velocities(mesher, &mesh, &skeleton, &before, seconds);
                sprays.velocities = spray_velocities(&skeleton, &before, seconds);
            }
            Ok(Some(PlantMesh {
                id: id as usize,
                species: species as usize,
                mesh: Arc::new(mesh),
                sprays,
            }))
        })?;
        Ok(FrameGeometry {
            meshes: meshes.into_iter().flatten().collect(),
            prototypes: setup.prototypes().drawn.clone(),
            instances: self.instances,
        })
    }
}
