//! A scene, as plain values that are known to be valid.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, LazyLock, OnceLock};

use glam::{Vec3, Vec3Swizzles};

use super::components::Identity;
use super::prototypes::PrototypeLibrary;
use super::species::Species;
use super::stand::Plot;
use super::starting_size::StartingSize;
use super::static_geometry::StaticGeometry;
use super::timeline::Timeline;
use crate::direction::Direction;
use crate::ecology::{Area, Site};
use crate::geometry::Period;
use crate::light::{Light, Probe};
use crate::pose::{Climate, Instant, Weather};
use crate::random::{Key, Seed};
use crate::schema::choice;

pub struct Setup {
    pub key: Key,
    pub timeline: Timeline,
    pub static_geometry: StaticGeometry,
    pub lights: Vec<KeyedLight>,
    pub full_light: FullLight,
    /// Where the scene's own camera stands at any instant. Only frames read these three, never growth.
    pub camera_place: Option<Box<dyn Fn(Instant) -> Vec3 + Send + Sync>>,
    pub climate: Climate,
    pub instances: InstanceGrowth,
    /// Without it, the prototypes of life-size species suit their places, and those of others do not.
    pub forms: Option<PrototypeForms>,
    /// The most that the lights ever give at any root, with nothing in the way.
    pub open_fluence: f32,
    pub photons: usize,
    pub species: Vec<Arc<Species>>,
    pub seedlings: Vec<Seedling>,
    /// Those of the plants that have one, by id.
    pub names: BTreeMap<usize, String>,
    pub competition: Competition,
    pub clearings: Vec<Clearing>,
    pub direction: Direction,
    /// Whether it grows a prototype, which neither dies nor seeds.
    pub is_specimen: bool,
    /// The metres a metre by which the ground is taken to fall away from a prototype's foot, if there is a ground.
    pub any_slope: Option<f32>,
    /// Grown by the first simulation.
    pub library: OnceLock<PrototypeLibrary>,
}

/// All that is rooted in the area dies at this time.
pub struct Clearing {
    pub time: f64,
    pub area: Area,
}

/// A light at any time.
pub type KeyedLight = Box<dyn Fn(f64) -> Light + Send + Sync>;

/// What an intensity of 1 stands for.
#[derive(Clone, Copy)]
pub enum FullLight {
    Open,
    Fluence(f32),
    At(Probe),
}

impl Setup {
    /// Empty until the first simulation has grown it.
    pub fn prototypes(&self) -> &PrototypeLibrary {
        static EMPTY: LazyLock<PrototypeLibrary> = LazyLock::new(PrototypeLibrary::default);
        self.library.get().unwrap_or_else(|| &EMPTY)
    }

    pub(super) fn species_of(&self, plant: &Identity) -> &Species {
        &self.species[plant.species as usize]
    }

    /// That of each species.
    pub(super) fn weather(&self, instant: Instant) -> Vec<Option<Weather<'_>>> {
        let each = self.species.iter();
        each.map(|it| {
            self.climate.weather(instant, it.mesher.looks(), &it.wood, it.seasons.as_ref())
        })
        .collect()
    }

    /// Whether the prototypes of whole plants change from frame to frame.
    pub fn has_changing_plants(&self) -> bool {
        self.instances == InstanceGrowth::Growing || self.climate.calendar.is_some()
    }

    /// Whether plants keep all their steps, so that prototypes can be posed at any age.
    pub(super) fn keeps_history(&self) -> bool {
        self.is_specimen && self.instances == InstanceGrowth::Growing
    }

    /// How many steps are taken before the seedling of this index is sown.
    pub(super) fn sowing_step(&self, seedling: usize) -> usize {
        (self.seedlings[seedling].time / self.timeline.step + 1e-9) as usize
    }

    /// Whether a clearing in this step takes what is rooted there.
    pub(super) fn is_cleared(&self, root: Vec3, step: &Range<f64>) -> bool {
        self.clearings.iter().any(|it| step.contains(&it.time) && it.area.contains(root.xz()))
    }

    /// The size of the plot, if it repeats without end.
    pub fn period(&self) -> Option<Period> {
        self.static_geometry.floor?.period()
    }

    /// The square metres that a stand's figures are for: the ground, if it repeats or plants seed over it, and otherwise
    /// the plot that they are sown on. `None` if they are too few to make one.
    pub fn plot_area(&self) -> Option<f64> {
        let spreads =
            self.period().is_some() || self.species.iter().any(|it| it.ecology.seed_rate > 0.0);
        if let Some(terrain) = self.static_geometry.terrain.as_ref().filter(|_| spreads) {
            return Some(terrain.size.as_dvec2().element_product());
        }
        let mut plot = Plot::EMPTY;
        for seedling in &self.seedlings {
            plot.include(seedling.site.root.xz());
        }
        plot.area()
    }

    pub fn lights_at(&self, time: f64) -> Vec<Light> {
        self.lights.iter().map(|light| light(time)).collect()
    }

    /// Works out `open_fluence`, from a sample of the steps and of the roots.
    pub fn with_open_fluence(self) -> Self {
        let sample = self.seedlings.iter().step_by(self.seedlings.len() / 1000 + 1);
        let mut roots: Vec<Vec3> = sample.map(|seedling| seedling.site.root).collect();
        if roots.is_empty() {
            roots.push(Vec3::ZERO);
        }
        let steps = self.timeline.steps().min(crate::limits::STEPS);
        let at_step = |step| {
            self.lights_at(self.timeline.step_time(step))
                .iter()
                .map(|light| light.open_fluence(&roots))
                .sum()
        };
        Self {
            open_fluence: (0..=steps).step_by(steps / 200 + 1).map(at_step).fold(0.0, f32::max),
            ..self
        }
    }
}

#[derive(Clone, Copy)]
pub struct Seedling {
    /// Its index among the scene's.
    pub species: usize,
    pub site: Site,
    /// Whether it takes its model's own random numbers, as cpfg would, rather than those of its site.
    pub has_own_seed: bool,
    /// When it joins the scene, and how old it is then.
    pub time: f64,
    pub age: f32,
    pub head_start: f64,
    /// If it has one, it is grown to that size instead.
    pub size: Option<StartingSize>,
    pub is_instanced: bool,
}

impl Seedling {
    pub fn new(species: usize, site: Site) -> Self {
        Self {
            species,
            site,
            has_own_seed: false,
            time: 0.0,
            age: 0.0,
            head_start: 0.0,
            size: None,
            is_instanced: false,
        }
    }

    pub fn seed(&self) -> Seed {
        if self.has_own_seed { Seed::Own } else { Seed::Mixed(self.site.key) }
    }
}

choice! {
    /// How plants [dominate each other](forests.md#life-and-death).
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum Competition {
        /// No plant is dominated.
        Off,
        /// A plant is dominated when its disc touches a larger one.
        Domination,
        /// A plant is dominated when the traced light at its top is too dim.
        Light,
    }

    /// Where the [prototypes](forests.md#instances) of instances are grown.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum PrototypeForms {
        /// All are grown in the open.
        Open,
        /// They are grown in the open, at an edge and in a stand, and each instance takes the one that suits its place.
        Suited,
    }

    /// How [instances](motion.md#instances) change as they age.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum InstanceGrowth {
        /// They swap among six shapes, which are written once. That suits stills and distant forests.
        Staged,
        /// Their prototypes grow with them, and are written for each frame.
        Growing,
    }
}
