//! The prototypes of instanced plants: a few variants of each species, grown in the open and kept at
//! a few ages and levels of detail.

use std::sync::Arc;

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Simulation;
use super::setup::{Competition, FullLight, Seedling, Setup, StaticGeometry, Timeline};
use super::systems::in_parallel;
use crate::ecology::Site;
use crate::error::Result;
use crate::light::Light;
use crate::mesh::Detail;
use crate::random::Seed;
use crate::raytrace::{Blas, Instance};
use crate::skeleton::Skeleton;

const VARIANTS: usize = 3;
/// A variant is measured after each of so many equal parts of its life, and kept after these.
const MEASURED: usize = 40;
const KEPT: [usize; 6] = [3, 7, 12, 19, 28, MEASURED];
/// Each level of detail is half as fine as the one before.
const LEVELS: usize = 7;
/// The finest is made for a plant that is this many pixels large.
const FINEST: f32 = 200.0;
const PHOTONS: usize = 20_000;

#[derive(Default)]
pub struct Nursery {
    /// For each species. One without instances has none.
    variants: Vec<Vec<Variant>>,
    pub prototypes: Vec<Prototype>,
    /// Every prototype at the finest level, then every one at the next, and so on.
    pub bodies: Vec<Arc<Blas>>,
}

struct Variant {
    last_age: f64,
    /// Its height and crown radius, from age 0 to the last.
    statures: Vec<Vec2>,
    first_prototype: usize,
}

pub struct Prototype {
    pub species: usize,
    pub stature: Vec2,
    pub volume: f64,
    pub organs: usize,
}

impl Prototype {
    fn finest_pixel(&self) -> f32 {
        self.stature.x.max(2.0 * self.stature.y) / FINEST
    }
}

/// The variants as they were grown: each one's species, last age, statures and the skeletons to keep.
#[derive(Serialize, Deserialize)]
pub struct Seedbed(Vec<(usize, f64, Grown)>);

type Grown = (Vec<Vec2>, Vec<Skeleton>);

impl Seedbed {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn grow(setup: &Setup) -> Result<Self> {
        let mut oldest = vec![None::<f64>; setup.species.len()];
        for seedling in setup.seedlings.iter().filter(|seedling| seedling.is_instanced) {
            let age = &mut oldest[seedling.species];
            *age = Some(age.unwrap_or(0.0).max(f64::from(seedling.age) + setup.timeline.end));
        }
        let lives = oldest.iter().enumerate().filter_map(|(species, age)| {
            Some((
                species,
                (*age)?.min(setup.species[species].model.final_age().unwrap_or(f64::MAX)).max(1e-3),
            ))
        });
        let wanted = lives
            .flat_map(|(species, age)| (0..VARIANTS).map(move |variant| (species, variant, age)))
            .collect();
        let grown = in_parallel(wanted, |(species, variant, age)| {
            Ok((species, age, grow_variant(setup, species, variant, age)?))
        })?;
        Ok(Self(grown))
    }
}

impl Nursery {
    pub fn new(setup: &Setup, Seedbed(grown): Seedbed) -> Self {
        let mut nursery = Self {
            variants: setup.species.iter().map(|_| Vec::new()).collect(),
            ..Self::default()
        };
        let mut skeletons = Vec::new();
        for (species, last_age, (statures, kept)) in grown {
            nursery.variants[species].push(Variant {
                last_age,
                statures,
                first_prototype: skeletons.len(),
            });
            nursery.prototypes.extend(kept.iter().map(|skeleton| Prototype {
                species,
                stature: skeleton.stature(Vec3::ZERO),
                volume: skeleton.wood_volume(),
                organs: skeleton.organs.len(),
            }));
            skeletons.extend(kept);
        }
        let body = |index: usize| {
            let (level, index) = (index / skeletons.len(), index % skeletons.len());
            let prototype = &nursery.prototypes[index];
            let detail =
                Detail { pixel: prototype.finest_pixel() * (1 << level) as f32, is_shade: false };
            Arc::new(Blas::new(vec![
                setup.species[prototype.species].mesher.mesh(&skeletons[index], detail),
            ]))
        };
        let bodies = (0..LEVELS * skeletons.len()).into_par_iter().map(body).collect();
        Self { bodies, ..nursery }
    }

    /// The prototype nearest in age, scaled to the very height and width that its variant had at `age`.
    pub fn instance(&self, species: usize, site: &Site, age: f64) -> Instance {
        let variant = &self.variants[species][site.key.with(1).0 as usize % VARIANTS];
        let parts = ((age / variant.last_age).min(1.0) * MEASURED as f64) as f32;
        let before = (parts as usize).min(MEASURED - 1);
        let stature =
            variant.statures[before].lerp(variant.statures[before + 1], parts - before as f32);
        let prototype = variant.first_prototype
            + KEPT.iter().take_while(|&&kept| (kept as f32) < 0.82 * parts).count();
        let own_size = 0.85 + 0.3 * site.key.with(2).unit() as f32;
        let scale = (own_size * stature
            / self.prototypes[prototype].stature.max(Vec2::splat(1e-6)))
        .max(Vec2::splat(1e-4));
        Instance {
            prototype: prototype as u32,
            position: site.root,
            turn: Vec2::from_angle(site.turn),
            scale: Vec3::new(scale.y, scale.x, scale.y),
        }
    }

    pub fn prototype(&self, instance: &Instance) -> &Prototype {
        &self.prototypes[instance.prototype as usize % self.prototypes.len()]
    }

    pub fn body(&self, instance: &Instance) -> &Blas {
        &self.bodies[instance.prototype as usize]
    }

    /// Its height and crown radius.
    pub fn stature(&self, instance: &Instance) -> Vec2 {
        self.prototype(instance).stature * Vec2::new(instance.scale.y, instance.scale.x)
    }

    /// An instance of the finest level, at the level that suits `detail`.
    pub fn at_detail(&self, instance: Instance, detail: Detail) -> Instance {
        let coarseness =
            detail.pixel / (self.prototype(&instance).finest_pixel() * instance.scale.y);
        let level =
            if detail.is_shade { 3 } else { (coarseness.log2().round() as usize).min(LEVELS - 1) };
        Instance {
            prototype: instance.prototype + (level * self.prototypes.len()) as u32,
            ..instance
        }
    }
}

/// One plant by itself under an even sky: its statures, and the skeletons to keep.
fn grow_variant(scene: &Setup, species: usize, variant: usize, end: f64) -> Result<Grown> {
    let key = scene.key.named(&scene.species[species].name).named("variant").with(variant as u64);
    let setup = Setup {
        key,
        timeline: Timeline { end, step: 1.0, frames: MEASURED + 1, ..scene.timeline },
        static_geometry: StaticGeometry::new(Vec::new(), None),
        lights: vec![Box::new(|_| Light::Overcast { irradiance: 100.0 })],
        full_light: FullLight::Open,
        open_fluence: 0.0,
        photons: PHOTONS,
        species: vec![scene.species[species].clone()],
        seedlings: vec![Seedling::new(
            0,
            Site { root: Vec3::ZERO, turn: 0.0, key },
            Seed::Mixed(key),
        )],
        competition: Competition::Off,
        clearings: Vec::new(),
        is_specimen: true,
        nursery: Default::default(),
    };
    let (mut simulation, mut statures, mut kept) =
        (Simulation::new(Arc::new(setup.with_open_fluence()))?, Vec::new(), Vec::new());
    for part in 0..=MEASURED {
        let frame = simulation.frame(part + 1)?;
        let skeleton = &frame.plants()[0].skeleton;
        statures.push(skeleton.stature(Vec3::ZERO).max(Vec2::ZERO));
        kept.extend(KEPT.contains(&part).then(|| skeleton.clone()));
    }
    Ok((statures, kept))
}
