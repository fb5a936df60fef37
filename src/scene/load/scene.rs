//! Loads a scene file.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec3;

use super::audience::Sown;
use super::land::Land;
use super::species::{self, CustomModels};
use super::{
    camera, climate, events, ground, guides, lights, looks, planting, shot, static_geometry, survey,
};
use crate::curve::Curve;
use crate::direction::Direction;
use crate::ecology::Site;
use crate::error::{Diagnostic, Result, Source};
use crate::import::Reader;
use crate::limits::{self, grouped};
use crate::pose::Collision;
use crate::random::Key;
use crate::render::Quality;
use crate::scene::camera::SceneCamera;
use crate::scene::ron::{Document, FieldPath};
use crate::scene::schema::scene::{LodSettings, SceneFile, TimeField};
use crate::sim::{Clearing, Seedling, Setup, Species, StaticGeometry, Timeline};

/// How long a scene runs when neither it nor its species say.
pub const DEFAULT_END: f64 = 5.0;

/// On uneven ground, the feet of instanced trees reach down into a slope of so many metres a metre.
const HILLSIDE: f32 = 0.8;

/// What a scene file says, with all that it names.
pub struct SceneParts {
    pub setup: Setup,
    pub camera: Option<SceneCamera>,
    pub lod: Option<LodSettings>,
    pub preview: Quality,
}

/// The plants of a scene, and what they stand on.
struct Population {
    key: Key,
    static_geometry: StaticGeometry,
    species: Vec<Arc<Species>>,
    seedlings: Vec<Seedling>,
    names: BTreeMap<usize, String>,
    clearings: Vec<Clearing>,
    direction: Direction,
}

pub fn load(
    source: Arc<Source>,
    seed: Option<u64>,
    models: &CustomModels,
    reader: &mut Reader,
) -> Result<SceneParts> {
    let (document, file): (_, SceneFile) = Document::parse(source)?;
    let root = document.root();
    let key = Key(0).with(seed.unwrap_or(file.seed));
    let species = load_species(&root, &file, models, reader);
    let mut ground = match &file.ground {
        Some(given) => document.keep(ground::load(&root.at("ground"), given, key, reader)),
        None => None,
    };
    let unmeshed = ground.as_mut().and_then(|ground| ground.unmeshed.take());
    let is_stretched = ground.as_ref().is_some_and(|ground| ground.is_stretched);
    let surveys = survey::read_all(&root, &file, ground.as_ref().and_then(|it| it.map), reader);
    let mut static_geometry =
        static_geometry::load(&root, &file, ground, surveys.map, &species, reader);

    let names: Vec<&str> = file.species.keys().map(String::as_str).collect();
    let land = Land {
        names: &names,
        species: &species,
        static_geometry: &static_geometry,
        surveys: &surveys.by_entry,
        is_stretched,
        key,
    };
    let (seedlings, names) = planting::sow(&root.at("plants"), &file.plants, &land, reader);
    let sown = Sown { land: &land, seedlings: &seedlings, names: &names };
    let mut direction = guides::load(&root.at("guides"), &file.guides, &sown, reader);
    let clearings = events::load(&root.at("events"), &file.events, &sown, &mut direction, reader);
    if let Some(ground) = unmeshed {
        ground.mesh(&mut static_geometry, &seedlings);
    }
    if file.periodic {
        make_periodic(&root.at("periodic"), &mut static_geometry);
    }
    let population =
        Population { key, static_geometry, species, seedlings, names, clearings, direction };
    let parts = assemble(&root, &file, population, reader);
    document.checked()?;
    warn_if_nothing_grows(&root, &parts.setup, reader);
    reader.warn(events::too_late(&parts.setup));
    reader.warn(shut_in(&root.at("plants"), &parts.setup));
    reader.warn(shot::doubts(&root, &file, &parts.setup.timeline));
    Ok(parts)
}

/// One plant at the origin, grown to its end under the default sky.
pub fn bare(species: Arc<Species>, seed: Option<u64>) -> Result<SceneParts> {
    let (document, file): (_, SceneFile) = Document::parse(Source::new("", "Scene()"))?;
    let key = Key(0).with(seed.unwrap_or(file.seed));
    let site = Site { root: Vec3::ZERO, turn: 0.0, key };
    let population = Population {
        key,
        static_geometry: StaticGeometry::new(Vec::new(), None),
        species: vec![species],
        seedlings: vec![Seedling { has_own_seed: seed.is_none(), ..Seedling::new(0, site) }],
        names: BTreeMap::new(),
        clearings: Vec::new(),
        direction: Direction::default(),
    };
    Ok(assemble(&document.root(), &file, population, &mut Reader::default()))
}

fn make_periodic(field: &FieldPath, static_geometry: &mut StaticGeometry) {
    match &mut static_geometry.floor {
        Some(floor) if static_geometry.terrain.as_ref().is_some_and(|it| it.is_flat()) => {
            floor.is_periodic = true
        }
        Some(_) => field.refuse(
            "only a level ground can repeat, since the sides of any other do not meet",
            "use `ground: Flat(size: ..)`",
        ),
        None => field.refuse(
            "there is no ground to repeat",
            "add `ground: Flat(size: (30, 30))`, whose size is that of the plot",
        ),
    }
}

/// The species in the order of their names. One that fails to load is reported and left out.
fn load_species(
    root: &FieldPath,
    file: &SceneFile,
    models: &CustomModels,
    reader: &mut Reader,
) -> Vec<Arc<Species>> {
    let close_up =
        file.close_up.clone().map(|look| looks::close_up(&root.at("close_up"), look, reader));
    let mut all = Vec::new();
    for (name, path) in &file.species {
        let loaded = match reader.text(&root.file(path), Some(&root.at("species").at(name).place()))
        {
            Ok(source) => species::load(source, None, models, reader),
            Err(error) => Err(error.into()),
        };
        if let Some(loaded) = root.document.keep(loaded) {
            all.push(loaded.named(name, close_up.as_ref()));
        }
    }
    all
}

fn assemble(
    root: &FieldPath,
    file: &SceneFile,
    population: Population,
    reader: &mut Reader,
) -> SceneParts {
    let Population { key, static_geometry, species, seedlings, names, clearings, direction } =
        population;
    let timeline = timeline(&root.at("time"), &file.time, &species);
    let fps = timeline.fps;
    let camera =
        file.camera.as_ref().and_then(|given| camera::load(&root.at("camera"), given, fps, &names));
    let setup = Setup {
        key,
        climate: climate::load(file, &timeline, key),
        instances: file.instances,
        forms: file.prototypes,
        timeline,
        clearings,
        direction,
        any_slope: static_geometry
            .terrain
            .as_ref()
            .map(|terrain| if terrain.is_flat() { 0.0 } else { HILLSIDE }),
        static_geometry,
        is_specimen: false,
        names,
        library: Default::default(),
        lights: lights::load(&root.at("lights"), &file.lights, reader),
        full_light: lights::full_light(&file.full_light),
        open_fluence: 0.0,
        camera_place: file
            .camera
            .as_ref()
            .and_then(|camera| Some(camera.point(camera.at.as_ref()?, fps))),
        photons: file.photons as usize,
        species,
        seedlings,
        competition: file.competition,
    };
    let [width, height] = file.preview.size.map(|pixels| pixels as usize);
    SceneParts {
        setup: setup.with_open_fluence(),
        camera,
        lod: file.detail,
        preview: Quality {
            width,
            height,
            samples: file.preview.samples as usize,
            exposure: file.preview.exposure,
        },
    }
}

fn timeline(field: &FieldPath, time: &TimeField, species: &[Arc<Species>]) -> Timeline {
    let keys = time.remap.as_ref().map_or(&[][..], |keys| &keys.0);
    let end = time.end.or(keys.iter().map(|key| key.1).reduce(f64::max)).unwrap_or_else(|| {
        let full_grown = species.iter().filter_map(|species| species.usual_age()).reduce(f64::max);
        field.computed(TimeField::RECORD, "end", full_grown.unwrap_or(DEFAULT_END))
    });
    check_remap(&field.at("remap"), keys, end);
    let remap = (!keys.is_empty()).then(|| Arc::new(Curve::eased(keys)));
    let timeline =
        Timeline { end, step: time.step, frames: time.frames as usize, fps: time.fps, remap };
    let limit = grouped(limits::STEPS);
    if timeline.steps() > limits::STEPS {
        field.refuse(
            format!("`end` over `step` is past the limit of {limit} steps"),
            "take longer steps, or end sooner",
        );
    } else if timeline.end > limits::STEPS as f64
        && species.iter().any(|species| species.model.final_age().is_none())
    {
        let message =
            format!("a model without a derivation length would pass the limit of {limit} steps");
        field.at("end").refuse(message, "give it a `derivation length:`, or end sooner");
    }
    timeline
}

fn check_remap(list: &FieldPath, keys: &[(f64, f64)], end: f64) {
    let mut before = 0.0;
    for (index, &(_, time)) in keys.iter().enumerate() {
        if time < before {
            let message = format!("time would run backward, from {before} to {time}");
            list.item(index).refuse(message, "keys are `(frame, time)`: repeat a time to hold it");
        } else if time > end {
            let message = format!("the time {time} is past the scene's end, which is {end}");
            list.item(index)
                .refuse(message, "keys are `(frame, time)`: raise `end`, or leave it out");
        }
        before = time;
    }
}

/// Warns of a scene that has no plants, sows some too late, or has no light.
fn warn_if_nothing_grows(root: &FieldPath, setup: &Setup, reader: &mut Reader) {
    if setup.seedlings.is_empty() && !setup.species.is_empty() {
        let warning = root.at("plants").place().warning("the scene has no plants");
        reader.warnings.push(warning.help("add `plants: [One(species: \"name\")]`"));
    }
    let is_late = |seedling: &&Seedling| seedling.time > 0.0 && seedling.time >= setup.timeline.end;
    let late = setup.seedlings.iter().filter(is_late).count();
    if late > 0 {
        let message = format!("the scene ends before {} of its plants come up", grouped(late));
        let warning = root.at("plants").place().warning(message);
        reader.warnings.push(warning.help("sow them at an earlier `time`, or end later"));
    }
    if setup.open_fluence == 0.0 {
        let message = "the scene has no light, so its plants grow in the dark";
        let warning = root.at("lights").place().warning(message);
        reader.warnings.push(warning.help("leave `lights` out for a default sun and sky"));
    }
}

/// Warns of the first plant that collides and starts inside a prop.
fn shut_in(list: &FieldPath, setup: &Setup) -> Option<Diagnostic> {
    for (index, seedling) in setup.seedlings.iter().enumerate().filter(|(_, it)| !it.is_instanced) {
        if matches!(
            setup.species[seedling.species].collision,
            Collision::Posed | Collision::Steering
        ) && let Some(mesh) = setup.solids(seedling.site.root).passed()
        {
            let message = format!(
                "plant {} is rooted inside the prop `{}`, so it grows through that",
                index + 1,
                setup.static_geometry.names[mesh]
            );
            return Some(
                list.place().warning(message).help("move it out of the prop, or up onto it"),
            );
        }
    }
    None
}
