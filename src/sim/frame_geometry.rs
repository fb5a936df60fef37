//! From a frame to its geometry: a mesh for each plant that is grown by itself, and instances for the rest.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{Quat, Vec3};
use rayon::prelude::*;

use super::components::Identity;
use super::frame::Frame;
use super::frame_prototypes::{Earlier, PrototypePoser, draw};
use super::parallel::{PLANTS_PER_JOB, in_parallel};
use super::plant::{Plant, PlantForm, PosedPlant};
use super::poser::Poser;
use super::setup::Setup;
use super::simulation::Simulation;
use super::species::check_triangles;
use crate::error::Result;
use crate::geometry::{FrameGeometry, Instances, Mesh, PlantMesh, spin};
use crate::mesh::Detail;
use crate::pose::{Instant, Sway};
use crate::random::Key;
use crate::skeleton::Skeleton;

/// A frame that is turned into a plan frees its memory after each so many plants.
const PLANTS_PER_RELEASE: usize = 1 << 16;

/// A frame's geometry before its plants are meshed. If the frame is gone by then, each skeleton is freed
/// as soon as its mesh is made.
pub struct GeometryPlan {
    setup: Arc<Setup>,
    instant: Instant,
    posed: Vec<(Arc<PosedPlant>, Detail)>,
    instances: Instances,
    /// In a wind, for each of those: how it would sway if full grown, and the share of that height that it has.
    sways: Vec<(Sway, f32)>,
}

impl Frame {
    /// A mesh for each of [`Self::plants`], made on all threads. An instance gets a copy of its own.
    pub fn meshes(&self) -> Result<Vec<Mesh>> {
        self.check_triangles(Detail::FULL.merging_sprays(), Plant::has_copies)?;
        let flattened = self.plan_in_full()?.mesh()?.flatten();
        let mut meshes = vec![Mesh::default(); self.plants().len()];
        for plant in flattened {
            meshes[self.index_of(plant.id)] = Arc::unwrap_or_clone(plant.mesh);
        }
        Ok(meshes)
    }

    /// Without the other plants, if an id is given.
    pub(crate) fn only(mut self, id: Option<usize>) -> Self {
        if let Some(id) = id {
            self.plants.retain(|plant| plant.id() == id);
        }
        self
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

    /// Its instanced plants, as the wind turns them.
    pub(super) fn leaning_instances(&self) -> Instances {
        let mut plan = self.plan(|plant| plant.is_instanced().then_some(Detail::FULL));
        plan.lean_instances(None);
        plan.instances
    }

    /// As [`Self::plan`], but the frame gives up its memory as the plan takes it.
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
        Self {
            setup: frame.setup.clone(),
            instant: frame.instant,
            posed: Vec::new(),
            instances,
            sways: Vec::new(),
        }
    }

    fn add(&mut self, plant: &Plant, detail: Option<Detail>) {
        let Some(detail) = detail else { return };
        match &plant.form {
            PlantForm::Posed(posed) => self.posed.push((posed.clone(), detail)),
            PlantForm::Instance(fit) => {
                let library = self.setup.prototypes();
                let shown = library.shown(fit, self.instant.growth_time);
                let prototype = library.drawn_index(&shown, detail);
                self.instances.push(shown.instance(plant.identity.id, plant.root, prototype));
                if self.setup.climate.wind.is_some() {
                    self.sways.push(library.sway(fit));
                }
            }
        }
    }

    pub fn mesh(self) -> Result<FrameGeometry> {
        self.mesh_and(None, |_| Ok(None))
    }

    /// The velocities come from a second pose, a moment from the frame. The simulation is still at the frame's step.
    pub fn mesh_with_velocities(self, simulation: &Simulation) -> Result<FrameGeometry> {
        let (setup, now) = (self.setup.clone(), self.instant);
        let step = simulation.last_step();
        let earlier = setup.timeline.beside(now, &step);
        let climate = &setup.climate;
        if earlier.growth_time == now.growth_time
            && climate.wind.is_none()
            && climate.calendar.is_none()
        {
            return self.mesh();
        }
        let seconds = (now.film_time - earlier.film_time) as f32;
        let poser = Poser::for_frame(&simulation.plants, &setup, earlier, step).shown()?;
        let plants = simulation.plants.view();
        self.mesh_and(Some((earlier, seconds)), |posed| {
            let plant = plants.get(posed.entity);
            let grown = plant.grown.filter(|_| plant.is_in_scene(earlier));
            grown.map(|grown| poser.pose(&plant, grown)).transpose()
        })
    }

    /// `pose_then` gives the pose that a plant had at the `earlier` instant.
    fn mesh_and(
        mut self,
        earlier: Earlier<Instant>,
        pose_then: impl Fn(&PosedPlant) -> Result<Option<Skeleton>> + Sync,
    ) -> Result<FrameGeometry> {
        let setup = &*self.setup.clone();
        let prototypes = PrototypePoser::new(setup, self.instant);
        self.lean_instances(earlier);
        self.tint_instances(&prototypes);
        let draw_plant = |(posed, detail): (Arc<PosedPlant>, Detail)| {
            let Identity { id, species } = posed.identity;
            let (mesh, sprays) = draw(
                &setup.species_of(&posed.identity).mesher,
                &posed.skeleton,
                || Ok(pose_then(&posed)?.map(Cow::Owned).zip(earlier.map(|(_, seconds)| seconds))),
                detail,
                (setup.prototypes().first_spray(species as usize), Key(id.into())),
            )?;
            let is_seen = !mesh.triangles.is_empty();
            Ok(is_seen.then(|| PlantMesh {
                id: id as usize,
                species: species as usize,
                mesh: Arc::new(mesh),
                sprays,
            }))
        };
        let Self { posed, instances, .. } = self;
        let (meshes, prototypes) =
            rayon::join(|| in_parallel(posed, draw_plant), || prototypes.all(&instances, earlier));
        Ok(FrameGeometry {
            meshes: meshes?.into_iter().flatten().collect(),
            prototypes: prototypes?,
            instances,
        })
    }

    fn lean_instances(&mut self, earlier: Earlier<Instant>) {
        let Some(wind) = &self.setup.climate.wind else { return };
        let Instances { ids, positions, rotations, spins, .. } = &mut self.instances;
        let leans = |instant: Instant| -> Vec<Quat> {
            let Some(air) = wind.air(instant.film_time) else {
                return vec![Quat::IDENTITY; ids.len()];
            };
            let each = (&self.sways, &*ids, &*positions).into_par_iter();
            each.map(|((sway, scale), &id, &root)| sway.lean(&air, root, *scale, Key(0).with(id)))
                .collect()
        };
        let now = leans(self.instant);
        if let Some((instant, seconds)) = earlier {
            *spins = leans(instant)
                .into_iter()
                .zip(&now)
                .map(|(then, &now)| spin(then, now, seconds))
                .collect();
        }
        for (rotation, lean) in rotations.iter_mut().zip(now) {
            *rotation = lean * *rotation;
        }
    }

    /// Puts each instance's autumn out of step with that of its prototype.
    fn tint_instances(&mut self, poser: &PrototypePoser) {
        if self.setup.climate.calendar.is_none() {
            return;
        }
        let tint = |(&id, &prototype): (&u64, &u32)| {
            let weather = &poser.weather[self.setup.prototypes().drawn[prototype as usize].species];
            weather.as_ref().map_or(Vec3::ONE, |weather| weather.instance_tint(Key(id)))
        };
        self.instances.tints =
            (&self.instances.ids, &self.instances.prototypes).into_par_iter().map(tint).collect();
    }
}
