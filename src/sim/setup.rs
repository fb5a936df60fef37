//! A scene, as plain values that are known to be valid.

use std::sync::{Arc, LazyLock, OnceLock};

use glam::Vec3;
use serde::Deserialize;

use super::nursery::Nursery;
use crate::ecology::{Area, Ecology, Site};
use crate::error::{Diagnostic, Result};
use crate::geometry::{Bounds, MaterialKind, Mesh, Terrain};
use crate::growth::Model;
use crate::light::{Estimator, Floor, Light, Probe};
use crate::mesh::Mesher;
use crate::random::{Key, Seed};
use crate::raytrace::Blas;

pub struct Setup {
    pub key: Key,
    pub timeline: Timeline,
    pub static_geometry: StaticGeometry,
    pub lights: Vec<KeyedLight>,
    pub full_light: FullLight,
    /// The most that the lights ever give at any root, with nothing in the way.
    pub open_fluence: f32,
    pub photons: usize,
    pub species: Vec<Arc<Species>>,
    pub seedlings: Vec<Seedling>,
    pub competition: Competition,
    pub clearings: Vec<Clearing>,
    /// Whether it grows a prototype, which neither dies nor seeds.
    pub is_specimen: bool,
    /// Grown by the first simulation.
    pub nursery: OnceLock<Nursery>,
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
    pub fn nursery(&self) -> &Nursery {
        static EMPTY: LazyLock<Nursery> = LazyLock::new(Nursery::default);
        self.nursery.get().unwrap_or(&EMPTY)
    }

    /// How many steps are taken before the seedling of this index is sown.
    pub(super) fn sowing_step(&self, seedling: usize) -> usize {
        (self.seedlings[seedling].time / self.timeline.step + 1e-9) as usize
    }

    pub fn lights_at(&self, time: f64) -> Vec<Light> {
        self.lights.iter().map(|light| light(time)).collect()
    }

    /// Works out `open_fluence`, from a sample of the steps and of the roots.
    pub fn with_open_fluence(self) -> Self {
        let roots = self
            .seedlings
            .iter()
            .step_by(self.seedlings.len() / 1000 + 1)
            .map(|seedling| seedling.site.root);
        let roots: Vec<Vec3> =
            roots.chain(self.seedlings.is_empty().then_some(Vec3::ZERO)).collect();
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

/// The ground and the props.
pub struct StaticGeometry {
    /// One for each of the body's meshes.
    pub names: Vec<String>,
    pub body: Blas,
    pub floor: Option<Floor>,
    pub props: Bounds,
    pub terrain: Option<Terrain>,
}

impl StaticGeometry {
    pub fn new(named: Vec<(String, Mesh)>, terrain: Option<Terrain>) -> Self {
        let (names, meshes): (Vec<String>, Vec<Mesh>) = named.into_iter().unzip();
        let of =
            |material: MaterialKind| meshes.iter().filter(move |mesh| mesh.material(0) == material);
        let floor = of(MaterialKind::Ground).next().map(|mesh| Floor {
            bounds: mesh.bounds(),
            reflectance: mesh.group(0).optics.reflectance,
        });
        let props = of(MaterialKind::Prop).map(Mesh::bounds).collect();
        Self { names, body: Blas::new(meshes), floor, props, terrain }
    }

    pub fn named(&self) -> impl Iterator<Item = (&str, &Mesh)> {
        self.names.iter().map(String::as_str).zip(&self.body.meshes)
    }
}

pub struct Species {
    pub name: String,
    pub model: Box<dyn Model>,
    pub mesher: Mesher,
    pub ecology: Ecology,
    /// `None` is a sphere that suits the plant and the photons.
    pub estimator: Option<Estimator>,
}

#[derive(Clone, Copy)]
pub struct Seedling {
    /// Its index among the scene's.
    pub species: usize,
    pub site: Site,
    pub seed: Seed,
    /// When it joins the scene, and how old it is then.
    pub time: f64,
    pub age: f32,
    pub head_start: f64,
    pub is_instanced: bool,
}

impl Seedling {
    pub fn new(species: usize, site: Site, seed: Seed) -> Self {
        Self { species, site, seed, time: 0.0, age: 0.0, head_start: 0.0, is_instanced: false }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum Competition {
    #[default]
    Off,
    Domination,
    /// A plant is dominated when the traced light at its top is too dim.
    Light,
}

#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    pub end: f64,
    pub step: f64,
    pub frames: usize,
    pub fps: f64,
}

impl Timeline {
    /// How many steps it takes to reach `time`.
    pub fn steps_to(&self, time: f64) -> usize {
        (time / self.step * (1.0 - 1e-12)).ceil() as usize
    }

    pub fn steps(&self) -> usize {
        self.steps_to(self.end)
    }

    /// The time after so many steps. The last step may be a short one.
    pub fn step_time(&self, steps: usize) -> f64 {
        (steps as f64 * self.step).min(self.end)
    }

    pub fn frame_time(&self, number: usize) -> f64 {
        if number == self.frames {
            self.end
        } else {
            self.end * (number - 1) as f64 / (self.frames - 1) as f64
        }
    }

    pub fn check_frame(&self, number: usize) -> Result<()> {
        if (1..=self.frames).contains(&number) {
            return Ok(());
        }
        let error = Diagnostic::error(format!("there is no frame {number}"));
        Err(error.help(format!("the scene's frames are 1 to {}", self.frames)).into())
    }
}
