//! Scene files.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec3;
use serde::Deserialize;

use super::close_up;
use super::ground::{GroundField, ground};
use super::lights::{FullLightField, LightField, full_light, keyed_lights};
use super::planting::{Event, Land, Planting};
use super::props::{PropField, doubt_unit, prop};
use super::species::{self, CustomModels};
use super::view::{CameraField, KeyedCamera, LodSettings};
use crate::error::{Result, Source};
use crate::import::Reader;
use crate::limits::{self, grouped};
use crate::random::Key;
use crate::render::Quality;
use crate::scene::ron::document::{Document, Field};
use crate::sim::{Competition, KeyedLight, Seedling, Setup, Species, StaticGeometry, Timeline};
use crate::skeleton::CloseUp;

/// How long a scene runs when neither it nor its species say.
pub const DEFAULT_END: f64 = 5.0;

#[derive(Default, Deserialize)]
#[serde(rename = "Scene", default, deny_unknown_fields)]
struct SceneFile {
    #[serde(rename = "version")]
    _version: u32,
    seed: u64,
    time: TimeField,
    ground: Option<GroundField>,
    props: Vec<PropField>,
    lights: Option<Vec<LightField>>,
    photons: Option<f64>,
    full_light: FullLightField,
    species: BTreeMap<String, String>,
    plants: Vec<Planting>,
    competition: Competition,
    events: Vec<Event>,
    camera: Option<CameraField>,
    detail: Option<LodSettings>,
    close_up: Option<CloseUp>,
    preview: PreviewField,
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct TimeField {
    end: Option<f64>,
    step: f64,
    frames: f64,
    fps: f64,
}

impl Default for TimeField {
    fn default() -> Self {
        Self { end: None, step: 1.0, frames: 48.0, fps: 24.0 }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct PreviewField {
    size: [f64; 2],
    samples: f64,
    exposure: f32,
}

impl Default for PreviewField {
    fn default() -> Self {
        Self { size: [1280.0, 720.0], samples: 12.0, exposure: 0.0 }
    }
}

/// What a scene file says.
pub struct Contents {
    pub setup: Setup,
    pub camera: Option<KeyedCamera>,
    pub lod: Option<LodSettings>,
    pub preview: Quality,
}

pub fn load(
    source: Arc<Source>,
    seed: Option<u64>,
    models: &CustomModels,
    reader: &mut Reader,
) -> Result<Contents> {
    let (document, file): (_, SceneFile) = Document::parse(source)?;
    let root = document.root();
    let close_up =
        file.close_up.clone().map(|look| close_up::load(&root.at("close_up"), look, reader));
    let mut species = Vec::new();
    for (name, path) in &file.species {
        let source =
            reader.text(&document.source.sibling(path), Some(&root.at("species").at(name).place()));
        let loaded = source
            .map_err(Into::into)
            .and_then(|source| species::load(source, None, models, reader));
        species.extend(document.keep(loaded).map(|loaded| loaded.named(name, close_up.as_ref())));
    }
    let key = Key(0).with(seed.unwrap_or(file.seed));
    let (ground, origin) = file
        .ground
        .as_ref()
        .and_then(|field| document.keep(ground(&root.at("ground"), field, key, reader)))
        .unzip();
    let mut static_geometry: Vec<_> =
        ground.iter().map(|ground| ("ground".to_owned(), ground.mesh())).collect();
    let has_climbers = species.iter().any(|species: &Arc<Species>| species.climbing.is_some());
    let mut triangles: usize = static_geometry.iter().map(|(_, mesh)| mesh.triangles.len()).sum();
    let props = root.at("props");
    for (given, field) in file.props.iter().zip(props.items()) {
        let Some((name, mesh)) = document.keep(prop(&field, given, reader)) else { continue };
        if has_climbers {
            reader.warn(doubt_unit(&field, &mesh));
        }
        triangles += mesh.triangles.len();
        static_geometry.push((name, mesh));
        if triangles > limits::TRIANGLES {
            let message =
                format!("the props are past the limit of {} triangles", grouped(limits::TRIANGLES));
            field.refuse(message, "use fewer or simpler props");
            break;
        }
    }
    let static_geometry = StaticGeometry::new(static_geometry, ground.map(|ground| ground.terrain));
    let names: Vec<&str> = file.species.keys().map(String::as_str).collect();
    let land = Land {
        names: &names,
        species: &species,
        static_geometry: &static_geometry,
        origin: origin.flatten(),
        key,
    };
    let seedlings = land.plant(&root.at("plants"), &file.plants, reader);
    if seedlings.is_empty() && !species.is_empty() {
        reader.warnings.push(
            root.at("plants")
                .place()
                .warning("the scene has no plants")
                .help("add `plants: [One(species: \"name\")]`"),
        );
    }
    let lights = keyed_lights(&root.at("lights"), file.lights.as_deref(), reader);
    let contents =
        assemble(&root, &file, Planted { key, static_geometry, lights, species, seedlings });
    let end = contents.setup.timeline.end;
    let late = contents
        .setup
        .seedlings
        .iter()
        .filter(|seedling| seedling.time > 0.0 && seedling.time >= end)
        .count();
    if late > 0 {
        let warning = root
            .at("plants")
            .place()
            .warning(format!("the scene ends before {} of its plants come up", grouped(late)));
        reader.warnings.push(warning.help("sow them at an earlier `time`, or end later"));
    }
    if contents.setup.open_fluence == 0.0 {
        let warning = root
            .at("lights")
            .place()
            .warning("the scene has no light, so its plants grow in the dark");
        reader.warnings.push(warning.help("leave `lights` out for a default sun and sky"));
    }
    document.checked().map(|()| contents)
}

/// One plant at the origin, grown to its end under the default sky.
pub fn bare(species: Arc<Species>, seed: Option<u64>) -> Result<Contents> {
    let (document, file): (_, SceneFile) = Document::parse(Source::new("", "Scene()"))?;
    let key = Key(0).with(seed.unwrap_or(0));
    let site = crate::ecology::Site { root: Vec3::ZERO, turn: 0.0, key };
    let seedling = Seedling { has_own_seed: seed.is_none(), ..Seedling::new(0, site) };
    Ok(assemble(
        &document.root(),
        &file,
        Planted {
            key,
            static_geometry: StaticGeometry::new(Vec::new(), None),
            lights: keyed_lights(&document.root(), None, &mut Reader::default()),
            species: vec![species],
            seedlings: vec![seedling],
        },
    ))
}

/// What a scene's other files have given.
struct Planted {
    key: Key,
    static_geometry: StaticGeometry,
    lights: Vec<KeyedLight>,
    species: Vec<Arc<Species>>,
    seedlings: Vec<Seedling>,
}

fn assemble(
    root: &Field,
    file: &SceneFile,
    Planted { key, static_geometry, lights, species, seedlings }: Planted,
) -> Contents {
    let photons = root.at("photons").count(file.photons.unwrap_or(500_000.0), 1..=limits::PHOTONS);
    let timeline = timeline(&root.at("time"), &file.time, &species);
    let preview = root.at("preview");
    let [width, height] =
        [0, 1].map(|axis| preview.at("size").item(axis).count(file.preview.size[axis], 8..=4096));
    Contents {
        setup: Setup {
            key,
            timeline,
            clearings: file
                .events
                .iter()
                .enumerate()
                .map(|(index, event)| {
                    event.clearing(&root.at("events").item(index), &static_geometry)
                })
                .collect(),
            static_geometry,
            is_specimen: false,
            names: Default::default(),
            library: Default::default(),
            lights,
            full_light: full_light(&root.at("full_light"), &file.full_light),
            open_fluence: 0.0,
            photons,
            species,
            seedlings,
            competition: file.competition,
        }
        .with_open_fluence(),
        camera: file.camera.as_ref().map(|field| field.camera(&root.at("camera"))),
        lod: file.detail.inspect(|lod| lod.check(&root.at("detail"))),
        preview: Quality {
            width,
            height,
            samples: preview.at("samples").count(file.preview.samples, 1..=4096),
            exposure: preview.at("exposure").number(file.preview.exposure, -20.0..=20.0) as f32,
        },
    }
}

fn timeline(field: &Field, time: &TimeField, species: &[Arc<Species>]) -> Timeline {
    let full_grown = species.iter().filter_map(|species| species.usual_age()).reduce(f64::max);
    let timeline = Timeline {
        end: field.at("end").not_negative(time.end.unwrap_or(full_grown.unwrap_or(DEFAULT_END))),
        step: field.at("step").positive(time.step),
        frames: field.at("frames").count(time.frames, 1..=limits::FRAMES),
        fps: field.at("fps").number(time.fps, 0.01..=1000.0),
    };
    let limit = grouped(limits::STEPS);
    if time.step > 0.0 && timeline.steps() > limits::STEPS {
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
