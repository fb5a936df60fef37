//! Starts a simulation, for which the specimens behind its instances are grown first.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::cohorts::Cohorts;
use super::parallel::in_parallel;
use super::prototypes::{KEPT, MEASURED, PrototypeLibrary, Specimen, Specimens, Stature, VARIANTS};
use super::setting::{Canopy, Setting};
use super::setup::{Competition, FullLight, InstanceGrowth, PrototypeForms, Seedling, Setup};
use super::simulation::Simulation;
use super::static_geometry::StaticGeometry;
use super::timeline::Timeline;
use crate::colour::Colour;
use crate::ecology::Site;
use crate::error::Result;
use crate::geometry::{Ground, Heightfield};
use crate::light::Light;

const PHOTONS: usize = 20_000;
/// A specimen is grown for at least this long, so that its life can be divided into parts.
const MIN_AGE: f64 = 1e-3;
/// The plants of a closed stand are this share of their height apart, which is the spacing that foresters thin to, or if
/// it is more this share of their radius in the open, or so many metres.
const SPACING_OF_HEIGHT: f32 = 0.25;
const SPACING_OF_RADIUS: f32 = 0.5;
const MIN_SPACING: f32 = 0.01;
/// A species crowds another if it comes to this share of that one's height.
const CROWDING_HEIGHT: f32 = 0.6;
/// An edge is grown as the first of so many rows, on a plot that is so many spacings deep.
const EDGE_ROWS: usize = 3;
const EDGE_PLOT_DEPTH: f32 = 10.0;
const FLOOR_REFLECTANCE: f32 = 0.1;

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
            let specimens = specimens()?;
            let canopies = canopies(&setup, &specimens.0);
            _ = setup.library.set(PrototypeLibrary::new(
                &setup.species,
                cohorts,
                canopies,
                specimens,
            ));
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
        let mut specimens = in_parallel(wanted, |(species, variant, last_age)| {
            grow_variant(
                setup,
                &Variant {
                    species,
                    number: variant,
                    last_age,
                    setting: Setting::Open,
                    spacing: 0.0,
                },
            )
        })?;
        let mut crowded = Vec::new();
        for (species, canopy) in canopies(setup, &specimens).iter().enumerate() {
            let Some((canopy, open)) =
                canopy.as_ref().zip(specimens.iter().find(|it| it.species == species))
            else {
                continue;
            };
            let may_seed = setup.species[species].ecology.seed_rate > 0.0;
            let own =
                || setup.seedlings.iter().filter(|it| it.is_instanced && it.species == species);
            for setting in [Setting::Edge, Setting::Stand] {
                if may_seed || own().any(|it| canopy.setting(it.site.root).0 == setting) {
                    let variant = |number| Variant {
                        species,
                        number,
                        last_age: open.last_age,
                        setting,
                        spacing: spacing(open),
                    };
                    crowded.extend((0..VARIANTS).map(variant));
                }
            }
        }
        specimens.extend(in_parallel(crowded, |variant| grow_variant(setup, &variant))?);
        specimens.sort_by_key(|specimen| (specimen.species, specimen.setting));
        Ok(Self(specimens))
    }
}

/// That of a closed stand of a species, in metres, by one that has grown in the open.
fn spacing(open: &Specimen) -> f32 {
    let Stature { height, radius } = open.statures[MEASURED];
    (SPACING_OF_HEIGHT * height).max(SPACING_OF_RADIUS * radius).max(MIN_SPACING)
}

/// One for each species whose instances are to suit their places.
fn canopies(setup: &Setup, specimens: &[Specimen]) -> Vec<Option<Canopy>> {
    let open: Vec<Option<&Specimen>> = (0..setup.species.len())
        .map(|species| specimens.iter().find(|it| it.species == species))
        .collect();
    let canopy = |(species, own): (usize, &Option<&Specimen>)| {
        let is_life_size = setup.species[species].is_life_size();
        let own = own.filter(|_| {
            setup.forms.map_or(is_life_size, |forms| forms == PrototypeForms::Suited)
        })?;
        // A species that has no instances has no specimen to tell its height, and counts if it is a life-size tree.
        let crowds = |other: usize| match open[other] {
            Some(other) => {
                other.statures[MEASURED].height >= CROWDING_HEIGHT * own.statures[MEASURED].height
            }
            None => setup.species[other].is_life_size(),
        };
        let roots = setup.seedlings.iter().filter(|it| crowds(it.species)).map(|it| it.site.root);
        Some(Canopy::new(spacing(own), roots, setup.period()))
    };
    open.iter().enumerate().map(canopy).collect()
}

/// What one specimen is to be.
struct Variant {
    species: usize,
    number: usize,
    last_age: f64,
    setting: Setting,
    /// The metres to its neighbours, unless it is in the open.
    spacing: f32,
}

impl Variant {
    /// Its ground, and how many rows of plants stand on that. The ground repeats, so that each row is endless, and in a
    /// stand so are the rows.
    fn plot(&self) -> (StaticGeometry, usize) {
        let (depth, rows) = match self.setting {
            Setting::Open => return (StaticGeometry::new(Vec::new(), None), 1),
            Setting::Edge => (EDGE_PLOT_DEPTH, EDGE_ROWS),
            Setting::Stand => (1.0, 1),
        };
        let terrain = Heightfield::flat(Vec2::new(1.0, depth) * self.spacing);
        let ground =
            Ground { terrain, reflectance: FLOOR_REFLECTANCE, colours: vec![Colour(Vec3::ONE)] };
        let mut plot =
            StaticGeometry::new(vec![(String::new(), ground.mesh())], Some(ground.terrain.into()));
        if let Some(floor) = &mut plot.floor {
            floor.is_periodic = true;
        }
        (plot, rows)
    }
}

/// Grows it under an even sky.
fn grow_variant(scene: &Setup, variant: &Variant) -> Result<Specimen> {
    let Variant { species, last_age, setting, .. } = *variant;
    let (static_geometry, rows) = variant.plot();
    let key = scene
        .key
        .named(&scene.species[species].name)
        .named("variant")
        .with((setting as usize * VARIANTS + variant.number) as u64);
    let row = |row: usize| {
        let key = if row == 0 { key } else { key.with(row as u64) };
        Seedling::new(0, Site { root: Vec3::NEG_Z * variant.spacing * row as f32, turn: 0.0, key })
    };
    let setup = Setup {
        key,
        timeline: Timeline {
            end: last_age,
            step: 1.0,
            frames: MEASURED + 1,
            fps: 1.0,
            remap: None,
        },
        static_geometry,
        lights: vec![Box::new(|_| Light::Overcast { irradiance: 100.0 })],
        full_light: FullLight::Open,
        open_fluence: 0.0,
        camera_place: None,
        climate: Default::default(),
        instances: scene.instances,
        forms: None,
        photons: PHOTONS,
        species: vec![scene.species[species].clone()],
        seedlings: (0..rows).map(row).collect(),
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
        setting,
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
