//! A scene, as plain values that are known to be valid.

use std::sync::Arc;

use serde::Deserialize;

use crate::ecology::{Ecology, Site};
use crate::error::{Diagnostic, Result};
use crate::geometry::{Body, Bounds, Material, Mesh};
use crate::growth::Model;
use crate::light::Light;
use crate::mesh::Mesher;
use crate::random::{Key, Seed};

pub struct Setup {
    pub key: Key,
    pub timeline: Timeline,
    pub fixtures: Fixtures,
    pub lights: Vec<Light>,
    pub photons: usize,
    pub species: Vec<Arc<Species>>,
    pub seedlings: Vec<Seedling>,
    pub competition: Competition,
}

/// The ground and the props.
pub struct Fixtures {
    /// One for each of the body's meshes.
    pub names: Vec<String>,
    pub body: Body,
    pub ground: Bounds,
    pub props: Bounds,
}

impl Fixtures {
    pub fn new(named: Vec<(String, Mesh)>) -> Self {
        let (names, meshes): (Vec<String>, Vec<Mesh>) = named.into_iter().unzip();
        let is_ground = |mesh: &Mesh| matches!(mesh.material(0), Material::Ground(_));
        let [ground, props] = [true, false].map(|wanted| {
            meshes.iter().filter(|mesh| is_ground(mesh) == wanted).map(Mesh::bounds).collect()
        });
        Self { names, body: Body::new(meshes), ground, props }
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
    pub probe_radius: Option<f32>,
}

#[derive(Clone, Copy)]
pub struct Seedling {
    /// Its index among the scene's.
    pub species: usize,
    pub site: Site,
    pub seed: Seed,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum Competition {
    #[default]
    Off,
    Domination,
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
