//! Drives a scene through its steps and frames into the output folder.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Instant;

use glam::Vec3;

use super::previews::Previews;
use super::report::{Report, peak_memory};
use super::survey::Survey;
use crate::error::{Diagnostic, Error, Result};
use crate::export::{Format, Item, Ledger, MATERIALS_FILE, write_materials, write_whole};
use crate::geometry::Mesh;
use crate::preview::Camera;
use crate::scene::Scene;
use crate::sim::{Plant, Setup};

/// What [`grow`] is to write, and where.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GrowOptions {
    /// The folder to write in. By default it is `output/<scene name>`.
    pub out: Option<PathBuf>,
    /// The frames to write, counted from 1. By default, all.
    pub frames: Option<RangeInclusive<usize>>,
    /// The formats of the mesh sequence.
    pub formats: Vec<Format>,
    /// Whether to render `preview.gif`, `sheet.png` and `final.png`.
    pub preview: bool,
}

impl Default for GrowOptions {
    fn default() -> Self {
        Self { out: None, frames: None, formats: vec![Format::Ply], preview: true }
    }
}

impl GrowOptions {
    /// The folder that `scene` is written in.
    pub fn folder(&self, scene: &Scene) -> PathBuf {
        self.out.clone().unwrap_or_else(|| Path::new("output").join(scene.name()))
    }
}

/// A part of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Stepping the simulation to its end.
    Simulating,
    /// Posing, writing and rendering frames.
    Frames,
}

/// How far a run has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub stage: Stage,
    /// Steps or frames that are done.
    pub done: usize,
    /// Steps or frames in all.
    pub total: usize,
}

/// Grows a scene into a mesh sequence, previews, `population.csv` and `report.json`.
///
/// The whole simulation runs before anything is written, so a faulty scene costs no earlier output.
pub fn grow(
    scene: &Scene,
    options: &GrowOptions,
    mut progress: impl FnMut(Progress),
) -> Result<Report> {
    let (started, setup, folder) = (Instant::now(), &*scene.setup, options.folder(scene));
    let frames = options.frames.clone().unwrap_or(1..=scene.frames());
    setup.timeline.check_frame(*frames.start())?;
    setup.timeline.check_frame(*frames.end())?;
    if frames.is_empty() {
        return Err(Diagnostic::error("the range of frames runs backward")
            .help("give the first frame first")
            .into());
    }
    let mut report = Report {
        version: env!("CARGO_PKG_VERSION"),
        scene: scene.name().to_owned(),
        threads: rayon::current_num_threads(),
        steps: setup.timeline.steps(),
        frames: frames.clone().count(),
        plants: setup.seedlings.len(),
        ..Report::default()
    };

    let mut simulation = scene.simulate()?;
    let on_step =
        &mut |done| progress(Progress { stage: Stage::Simulating, done, total: report.steps });
    let survey = Survey::take(setup, &mut simulation, on_step)?;
    let (invisible, light) = (survey.invisible(setup), simulation.light_work());
    if !invisible.is_empty() && !survey.saw_anything() {
        return Err(Error::Input(invisible));
    }
    report.warnings =
        invisible.into_iter().map(Diagnostic::into_warning).chain(simulation.warnings()).collect();
    (report.probes, report.photons, report.alive) =
        (light.probes, light.photons, survey.alive_at_end);
    report.spend("light", light.time);
    report.spend("simulate", started.elapsed() - light.time);

    let ledger = report
        .time("write", || begin_output(scene, &options.formats, &frames, &folder, &survey))?;
    let fitted = || {
        Camera::framing(&survey.boxes.values().copied().collect::<Vec<_>>(), scene.preview.aspect())
    };
    let previews = options.preview.then(|| {
        Previews::new(scene, &folder, scene.camera.unwrap_or_else(fitted), frames.clone())
    });
    let mut previews = previews.transpose()?;
    for (done, number) in frames.enumerate() {
        progress(Progress { stage: Stage::Frames, done, total: report.frames });
        let frame = report.time("pose", || simulation.frame(number))?;
        let meshes = report.time("mesh", || frame.meshes())?;
        report.triangles = meshes.iter().map(|mesh| mesh.triangles.len()).sum();
        let items: Vec<Item> = frame.plants().iter().zip(&meshes).map(plant_item).collect();
        report.time("write", || {
            options.formats.iter().try_for_each(|&format| ledger.write(format, number, &items))
        })?;
        if let Some(previews) = &mut previews {
            report.time("preview", || previews.add(number, frame.time(), meshes))?;
        }
    }
    report.time("preview", || previews.map_or(Ok(()), Previews::finish))?;
    progress(Progress { stage: Stage::Frames, done: report.frames, total: report.frames });

    report.spend("total", started.elapsed());
    report.peak_memory_bytes = peak_memory();
    write_whole(&folder.join("report.json"), |out| {
        Ok(serde_json::to_writer_pretty(out, &report)?)
    })?;
    Ok(report)
}

fn plant_item<'a>((plant, mesh): (&'a Plant, &'a Mesh)) -> Item<'a> {
    Item { family: plant.species(), number: plant.id(), mesh }
}

/// Clears stale frames, and writes all that does not change from frame to frame.
fn begin_output(
    scene: &Scene,
    formats: &[Format],
    frames: &RangeInclusive<usize>,
    folder: &Path,
    survey: &Survey,
) -> Result<Ledger> {
    let planned = formats
        .iter()
        .flat_map(|&format| frames.clone().chain([0]).map(move |frame| (format, frame)));
    let (ledger, setup) = (Ledger::open(folder, scene.inputs, planned)?, &*scene.setup);
    survey.table.write(&folder.join("population.csv"))?;
    let fixtures = setup.fixtures.named().zip(1..);
    let items: Vec<Item> =
        fixtures.map(|((family, mesh), number)| Item { family, number, mesh }).collect();
    for &format in formats {
        ledger.write(format, 0, &items)?;
        if format == Format::Obj {
            write_whole(&folder.join(format.name()).join(MATERIALS_FILE), |out| {
                write_materials(&materials(setup), out)
            })?;
        }
    }
    Ok(ledger)
}

/// A typical colour for each material of each species and fixture.
fn materials(setup: &Setup) -> Vec<(&str, crate::geometry::Material, Vec3)> {
    let mut materials = Vec::new();
    for species in &setup.species {
        materials.extend(
            species
                .model
                .looks()
                .colours()
                .map(|(material, colour)| (&*species.name, material, colour)),
        );
    }
    for (name, mesh) in setup.fixtures.named() {
        let colour = mesh.vertices.iter().map(|vertex| Vec3::from(vertex.colour)).sum::<Vec3>()
            / mesh.vertices.len() as f32;
        if materials
            .iter()
            .all(|known| (known.0, known.1.name()) != (name, mesh.material(0).name()))
        {
            materials.push((name, mesh.material(0), colour));
        }
    }
    materials
}
