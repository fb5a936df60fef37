//! Drives a scene through its steps and frames into the output folder.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::detail::scenery;
use super::output::Output;
use super::previews::Previews;
use super::report::{Report, peak_memory};
use super::survey::Survey;
use crate::error::{Diagnostic, Error, Result};
use crate::export::{Format, write_whole};
use crate::preview::Camera;
use crate::scene::Scene;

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

/// Grows a scene into a mesh sequence, previews, plots, `population.csv` and `report.json`.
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
    let survey = Survey::take(scene, &mut simulation, on_step)?;
    let (invisible, light) = (survey.invisible(setup), simulation.light_work());
    if !invisible.is_empty() && !survey.saw_anything() {
        return Err(Error::Input(invisible));
    }
    report.warnings = invisible
        .into_iter()
        .map(Diagnostic::into_warning)
        .chain(simulation.warnings())
        .chain(survey.extinction(setup))
        .collect();
    (report.probes, report.photons, report.alive) =
        (light.probes, light.photons, survey.alive_at_end);
    report.spend("light", light.time);
    report.spend("simulate", started.elapsed() - light.time);

    let output = report
        .time("write", || Output::begin(scene, &options.formats, &frames, &folder, &survey))?;
    let fitted = Camera::framing(
        &survey.boxes.values().copied().collect::<Vec<_>>(),
        scene.preview.aspect(),
    );
    let camera_at = |time: f64| scene.camera.as_ref().map_or(fitted, |camera| camera(time));
    let previews = options
        .preview
        .then(|| Previews::new(scene, &folder, &camera_at(setup.timeline.end), frames.clone()));
    let mut previews = previews.transpose()?;
    let counts_instances = options.formats.iter().any(|format| format.is_flat());
    for (done, number) in frames.enumerate() {
        progress(Progress { stage: Stage::Frames, done, total: report.frames });
        let frame = report.time("pose", || simulation.frame(number))?;
        let camera = camera_at(frame.time());
        let scenery = report.time("mesh", || scenery(&frame, scene, &camera, counts_instances))?;
        report.triangles = report.time("write", || output.frame(number, &frame, &scenery))?;
        if done + 1 == report.frames {
            report.time("write", || output.map(&frame))?;
        }
        // The skeletons make room for the hierarchy.
        let time = frame.time();
        drop(frame);
        if let Some(previews) = &mut previews {
            report.time("preview", || {
                previews.add(number, time, camera, || scenery.into_body(setup))
            })?;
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
