//! Starts a simulation, for which the specimens behind its instances are grown first.

use std::sync::Arc;

use glam::Vec3;

use super::cohorts::Cohorts;
use super::parallel::in_parallel;
use super::prototypes::{KEPT, MEASURED, PrototypeLibrary, Specimen, Specimens, Stature, VARIANTS};
use super::setup::{Competition, FullLight, InstanceGrowth, Seedling, Setup};
use super::simulation::Simulation;
use super::static_geometry::StaticGeometry;
use super::timeline::Timeline;
use crate::ecology::Site;
use crate::error::Result;
use crate::light::Light;

const PHOTONS: usize = 20_000;
/// A specimen is grown for at least this long, so that its life can be divided into parts.
const MIN_AGE: f64 = 1e-3;

impl Simulation {
    /// One whose plants are sown.
    pub(crate) fn new(setup: Arc<Setup>) -> Result<Self> {
        let mut simulation = Self::with_specimens(setup.clone(), || Specimens::grow(&setup))?;
        simulation.go_to(0)?;
        Ok(simulation)
    }

    /// One that has no plants until it is stepped or restored. `specimens` is called if the scene has no prototypes yet.
    pub(crate) fn with_specimens(
        setup: Arc<Setup>,
        specimens: impl FnOnce() -> Result<Specimens>,
    ) -> Result<Self> {
        if setup.library.get().is_none() {
            let cohorts =
                (0..setup.species.len()).map(|species| cohorts(&setup, species)).collect();
            _ = setup.library.set(PrototypeLibrary::new(&setup.species, cohorts, specimens()?));
        }
        Ok(Self::unsown(setup))
    }
}

fn cohorts(setup: &Setup, species: usize) -> Cohorts {
    if setup.instances == InstanceGrowth::Staged {
        return Cohorts::default();
    }
    let own = setup.seedlings.iter().filter(|it| it.is_instanced && it.species == species);
    let seeds_until =
        (setup.species[species].ecology.seed_rate > 0.0).then_some(setup.timeline.end);
    Cohorts::new(own.map(|it| it.time - f64::from(it.age)).collect(), seeds_until, KEPT.len())
}

impl Specimens {
    /// The variants of each species that has instances, grown to the greatest age that one can come to.
    pub fn grow(setup: &Setup) -> Result<Self> {
        let mut oldest = vec![None::<f64>; setup.species.len()];
        for seedling in setup.seedlings.iter().filter(|seedling| seedling.is_instanced) {
            let age = &mut oldest[seedling.species];
            *age = Some(age.unwrap_or(0.0).max(f64::from(seedling.age) + setup.timeline.end));
        }
        let mut wanted = Vec::new();
        for (species, age) in oldest.into_iter().enumerate() {
            let Some(age) = age else { continue };
            let last_age =
                age.min(setup.species[species].model.final_age().unwrap_or(f64::MAX)).max(MIN_AGE);
            wanted.extend((0..VARIANTS).map(|variant| (species, variant, last_age)));
        }
        in_parallel(wanted, |(species, variant, last_age)| {
            grow_variant(setup, species, variant, last_age)
        })
        .map(Self)
    }
}

/// Grows one plant by itself under an even sky.
fn grow_variant(scene: &Setup, species: usize, variant: usize, last_age: f64) -> Result<Specimen> {
    let key = scene.key.named(&scene.species[species].name).named("variant").with(variant as u64);
    let setup = Setup {
        key,
        timeline: Timeline {
            end: last_age,
            step: 1.0,
            frames: MEASURED + 1,
            fps: 1.0,
            remap: None,
        },
        static_geometry: StaticGeometry::new(Vec::new(), None),
        lights: vec![Box::new(|_| Light::Overcast { irradiance: 100.0 })],
        full_light: FullLight::Open,
        open_fluence: 0.0,
        camera_place: None,
        climate: Default::default(),
        instances: scene.instances,
        photons: PHOTONS,
        species: vec![scene.species[species].clone()],
        seedlings: vec![Seedling::new(0, Site { root: Vec3::ZERO, turn: 0.0, key })],
        names: Default::default(),
        competition: Competition::Off,
        clearings: Vec::new(),
        direction: Default::default(),
        is_specimen: true,
        any_slope: scene.any_slope,
        library: Default::default(),
    };
    let mut simulation = Simulation::new(Arc::new(setup.with_open_fluence()))?;
    let mut specimen = Specimen {
        species,
        last_age,
        statures: Vec::new(),
        skeletons: Vec::new(),
        history: Vec::new(),
    };
    for part in 0..=MEASURED {
        let frame = simulation.frame(part + 1)?;
        let skeleton = frame.plants()[0].skeleton();
        specimen.statures.push(Stature::of(skeleton, &scene.species[species]));
        if KEPT.contains(&part) {
            specimen.skeletons.push(skeleton.clone());
        }
    }
    if simulation.setup.keeps_history() {
        specimen.history = simulation.plants.with_grown(|plants| plants[0].1.0.save());
    }
    Ok(specimen)
}
