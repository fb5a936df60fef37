//! Gathers from the world what the posing stage needs, hosts first.

use std::ops::Range;

use super::components::{Climbs, Grown};
use super::parallel::in_parallel;
use super::plants::{AnyPlant, Plants};
use super::prototypes::Fit;
use super::setup::{InstanceGrowth, Setup};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::pose::{
    Attachment, Collision, Hosts, Instant, Life, PoseInputs, Weather, capsule, pose,
};
use crate::skeleton::{Hinge, Organ, OrganKind, Skeleton};

/// A stem of a smaller radius, in metres, bears no climber.
const MIN_HOST_RADIUS: f32 = 0.008;

/// An instance that is emerging or withering keeps at least this share of its size.
const MIN_INSTANCE_SIZE: f32 = 1e-3;

/// Poses any plant at one instant.
pub struct Poser<'a> {
    plants: &'a Plants,
    setup: &'a Setup,
    instant: Instant,
    /// The span of the last step. Without it, the poses are those that growth and light go by: each plant
    /// has the age that it started the step with, and its full size.
    step: Option<Range<f64>>,
    /// That of each species, if the poses are to be shown. Otherwise they are calm, in summer and without sag.
    weather: Option<Vec<Option<Weather<'a>>>>,
    hosts: Hosts,
}

impl<'a> Poser<'a> {
    /// For a frame, at an instant within the last `step`.
    pub fn for_frame(
        plants: &'a Plants,
        setup: &'a Setup,
        instant: Instant,
        step: Range<f64>,
    ) -> Self {
        Self {
            plants,
            setup,
            instant,
            step: Some(step),
            weather: None,
            hosts: Hosts::new(Vec::new()),
        }
    }

    /// For growth and light, in the step that starts at `time`.
    pub fn for_growth(plants: &'a Plants, setup: &'a Setup, time: f64) -> Self {
        Self {
            plants,
            setup,
            instant: setup.timeline.instant(time),
            step: None,
            weather: None,
            hosts: Hosts::new(Vec::new()),
        }
    }

    /// With wind, weight and the season.
    pub fn shown(self) -> Result<Self> {
        Self { weather: Some(self.setup.weather(self.instant)), ..self }.with_hosts()
    }

    /// Poses the wood that climbers are near, so that they can be attached to it.
    pub fn with_hosts(self) -> Result<Self> {
        Ok(Self { hosts: Hosts::new(self.host_stems(|_| true)?), ..self })
    }

    pub fn into_hosts(self) -> Hosts {
        self.hosts
    }

    pub fn age(&self, plant: &AnyPlant) -> f64 {
        self.step.as_ref().map_or(plant.clock.ages.start, |step| plant.age_at(self.instant, step))
    }

    /// All that the modifiers need, but for a climber's attachment.
    pub fn inputs<'b>(&'b self, plant: &AnyPlant<'b>) -> PoseInputs<'b> {
        let (species, time) = (self.setup.species_of(plant.identity), self.instant.growth_time);
        let shown = plant.pruned.filter(|_| self.weather.is_some());
        PoseInputs {
            instant: self.instant,
            life: self.life(plant),
            has_leaves: true,
            camera: self
                .step
                .as_ref()
                .and(self.setup.camera_place.as_ref())
                .map(|place| place(self.instant)),
            root: plant.site.root,
            turn: self.setup.turn(plant.identity, plant.site),
            room: self.setup.posing_room(plant.identity, plant.site.root, time),
            collision: species.collision,
            cuts: plant.pruned.map_or_else(Vec::new, |pruned| pruned.cuts(time, self.age(plant))),
            any_slope: self
                .setup
                .any_slope
                .filter(|_| self.setup.is_specimen && species.collision == Collision::Steering),
            offcuts: shown.map_or(&[], |pruned| &pruned.offcuts),
            foot: species.climbing.is_none().then_some(&species.foot),
            weather: self
                .weather
                .as_ref()
                .and_then(|all| all[plant.identity.species as usize].as_ref()),
            sags: self.weather.is_some(),
            key: plant.site.key,
            terrain: self.setup.static_geometry.terrain.as_ref(),
            ..PoseInputs::default()
        }
    }

    /// The plant with all its organs, where it stands.
    pub fn pose(&self, plant: &AnyPlant, grown: &Grown) -> Result<Skeleton> {
        self.pose_with(plant, grown, self.inputs(plant))
    }

    pub fn pose_with(
        &self,
        plant: &AnyPlant,
        grown: &Grown,
        inputs: PoseInputs,
    ) -> Result<Skeleton> {
        let climbs = self.plants.world.get::<&Climbs>(plant.entity).ok();
        let mut inputs: PoseInputs = inputs;
        if let (Some(climbs), Some(climbing)) =
            (&climbs, self.setup.species_of(plant.identity).climbing)
        {
            inputs.attachment = Some(Attachment {
                supports: self.setup.supports(&self.hosts.trunks).for_root(plant.site.root),
                cleared_radius: climbing.stem_radius,
                offsets: &climbs.offsets,
                anchors: &climbs.anchors,
                hosts: &self.hosts,
            });
        }
        Ok(pose(grown.0.keyframes(self.age(plant))?, &inputs).skeleton.into_owned())
    }

    /// How an instanced plant borrows its shape. Of the modifiers, those that scale it as a whole apply.
    pub fn fit(&self, plant: &AnyPlant) -> Fit {
        let species = plant.identity.species as usize;
        let mut fit =
            self.setup.prototypes().fit(species, plant.setting(), plant.site, self.age(plant));
        if self.weather.is_some() && self.setup.instances == InstanceGrowth::Growing {
            let seedling = self.setup.seedlings.get(plant.identity.id as usize - 1);
            let sprouted = plant.birth.time - seedling.map_or(0.0, |seedling| seedling.age.into());
            fit.cohort = self.setup.prototypes().cohorts[species].of(sprouted);
        }
        fit.lean = Hinge::new(self.setup.lean(plant.identity, plant.site.root));
        fit.scaled(self.life(plant).scale(self.instant).max(MIN_INSTANCE_SIZE))
    }

    fn life(&self, plant: &AnyPlant) -> Life {
        if self.step.is_some() {
            plant.life(self.setup.timeline.step)
        } else {
            plant.life_at_full_size()
        }
    }

    /// The box within which a climber may find hosts in its next advance, if it climbs plants.
    pub fn reach(&self, plant: &AnyPlant, grown: &Grown) -> Option<Bounds> {
        let margin = self.setup.species_of(plant.identity).climbing?.host_reach?;
        Some(grown.0.measures(grown.0.reached())?.bounds_at(plant.site).widened(margin))
    }

    /// The stout stems that some climber is near, of the living plants that `accepts` takes, each with its plant's id.
    pub fn host_stems(&self, accepts: impl Fn(&AnyPlant) -> bool) -> Result<Vec<(u32, Organ)>> {
        if self.setup.species.iter().all(|species| species.climbing.is_none()) {
            return Ok(Vec::new());
        }
        self.plants.with_grown(|mut plants| {
            let reaches: Vec<Bounds> =
                plants.iter().filter_map(|(plant, grown)| self.reach(plant, grown)).collect();
            let is_near = |bounds: Bounds| reaches.iter().any(|reach| reach.meets(&bounds));
            plants.retain(|(plant, grown)| {
                let is_host = plant.dying.is_none()
                    && self.setup.species_of(plant.identity).climbing.is_none();
                let is_there = self.step.is_none() || plant.is_in_scene(self.instant);
                let may_be_near = || match grown.0.measures(self.age(plant)) {
                    Some(measures) => is_near(measures.bounds_at(plant.site)),
                    None => !reaches.is_empty(),
                };
                is_host && is_there && accepts(plant) && may_be_near()
            });
            let stems = in_parallel(plants, |(plant, grown)| {
                let (inputs, keyframes) =
                    (self.inputs(&plant), grown.0.keyframes(self.age(&plant))?);
                // Its leaves take part in bending it, and it may bend out of reach of what it carries.
                let bends = inputs.weather.is_some() || inputs.sags && keyframes.sag.is_some();
                let wood = pose(
                    keyframes,
                    &PoseInputs {
                        has_leaves: bends,
                        keeps_sprays: true,
                        offcuts: &[],
                        foot: None,
                        ..inputs
                    },
                )
                .skeleton;
                let bears = |stem: &&Organ| {
                    let is_stout = stem.kind == OrganKind::Stem && stem.radii[0] >= MIN_HOST_RADIUS;
                    is_stout && (bends || is_near(capsule(stem).bounds()))
                };
                Ok(wood
                    .organs
                    .iter()
                    .filter(bears)
                    .map(|stem| (plant.identity.id, *stem))
                    .collect::<Vec<_>>())
            })?;
            Ok(stems.concat())
        })
    }
}

/// The radius of the disc that a plant competes with at this age.
pub fn disc_radius(setup: &Setup, plant: &AnyPlant, age: f64) -> f64 {
    let ecology = &setup.species_of(plant.identity).ecology;
    let crown = || match plant.grown {
        None => {
            let library = setup.prototypes();
            library
                .stature(&library.fit(
                    plant.identity.species as usize,
                    plant.setting(),
                    plant.site,
                    age,
                ))
                .radius
        }
        Some(grown) => match grown.0.measures(age) {
            Some(measures) => measures.bounds.level_radius(),
            // A fault in the pose is reported when the plant is drawn.
            None => grown.0.keyframes(age).map_or(0.0, |keyframes| {
                pose(keyframes, &PoseInputs::default()).skeleton.bounds().level_radius()
            }),
        },
    };
    ecology.radius(age, plant.birth.head_start, crown)
}
