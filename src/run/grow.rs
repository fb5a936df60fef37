//! Drives a scene through its steps and frames into the output folder.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::detail::{self, Budget};
use super::flip_book::{self, FlipBook};
use super::output::Output;
use super::plots;
use super::previews::Previews;
use super::progress::{Progress, Stage};
use super::report::Report;
use super::request::{self, Request, Role};
use super::roster::Roster;
use super::sequence::Sequence;
use crate::error::{Diagnostic, Result};
use crate::export::{Format, Unit, UpAxis};
use crate::scene::Scene;

/// What [`grow`] is to write, and where.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GrowOptions {
    /// The folder to write in. By default it is `output/<scene name>`.
    pub out: Option<PathBuf>,
    /// The frames to write, counted from 1. By default, all.
    pub frames: Option<RangeInclusive<usize>>,
    /// The formats of the mesh sequence. By default, [`Format::Usd`].
    pub formats: Vec<Format>,
    /// Whether to render `preview.gif`, `sheet.png` and `final.png`. By default it does.
    pub preview: bool,
    /// The up axis of every format but glTF, which fixes its own.
    pub up: UpAxis,
    /// Likewise the unit of length.
    pub unit: Unit,
    /// Simplifies each frame's plants to at most so many triangles, wherever the camera is.
    pub triangles: Option<usize>,
    /// For each of these budgets of triangles, the last frame's plants are also written as a GLB file in `lod/`.
    pub lods: Vec<usize>,
    /// The most bytes that `growth.glb` may take. By default, 100 million.
    pub glb_bytes: usize,
    /// Whether to go on from the checkpoints and the frames of a run that was stopped.
    pub resume: bool,
    /// The share of the work to do.
    pub role: Role,
}

impl Default for GrowOptions {
    fn default() -> Self {
        Self {
            out: None,
            frames: None,
            formats: vec![Format::Usd],
            preview: true,
            up: UpAxis::Y,
            unit: Unit::Metre,
            triangles: None,
            lods: Vec::new(),
            glb_bytes: 100_000_000,
            resume: false,
            role: Role::Whole,
        }
    }
}

impl GrowOptions {
    /// The folder that `scene` is written in.
    pub fn folder(&self, scene: &Scene) -> PathBuf {
        request::folder(scene, self.out.as_deref())
    }
}

/// Grows a scene into a mesh sequence, previews, plots, `population.csv` and `report.json`.
///
/// The whole simulation runs before anything but checkpoints is written, so a faulty scene costs no earlier output.
pub fn grow(
    scene: &Scene,
    options: &GrowOptions,
    mut progress: impl FnMut(Progress),
) -> Result<Report> {
    let mut request = Request::new(
        scene,
        options.out.as_deref(),
        options.frames.clone(),
        options.role,
        options.resume,
    )?;
    request.is_budgeted |= options.triangles.is_some();
    let (is_whole, wants_glb) =
        (options.role == Role::Whole, options.formats.contains(&Format::Glb));
    if !is_whole && (wants_glb || !options.lods.is_empty()) {
        let error = Diagnostic::error("a GLB file cannot be shared out among tasks");
        return Err(error
            .help("write it afterward, with `arbora grow --resume --format glb`")
            .into());
    }
    let mut sequence = Sequence::simulate(&request, &mut progress)?;
    let roster = Roster::new(&scene.setup);
    let mut flip_book = wants_glb
        .then(|| FlipBook::new(&request, &roster, &sequence.survey, options))
        .transpose()?;
    let output = Output::begin(&request, options, &roster, &mut sequence)?;
    sequence.save_survey()?;
    let mut previews = (options.preview && is_whole)
        .then(|| Previews::new(&request, &sequence, &output.manifest))
        .transpose()?;

    let (frames, last) = (request.own_frames(), *request.frames.end());
    let budget = Budget {
        triangles: options.triangles,
        counts_instances: options.formats.iter().any(|it| it.is_flat()),
    };
    for (done, &number) in frames.iter().enumerate() {
        progress(Progress { stage: Stage::Frames, done, total: frames.len() });
        let is_final = number == last && is_whole;
        let formats = output.missing(number);
        let is_previewed = match &mut previews {
            Some(previews) => previews.needs(number, &mut sequence.checkpoints)?,
            None => false,
        };
        let book = flip_book.as_mut().filter(|book| book.needs(number));
        if formats.is_empty() && !is_previewed && !is_final && book.is_none() {
            continue;
        }
        let frame = sequence.frame(number)?;
        let (time, camera) = (frame.time(), sequence.camera(frame.time()));
        if let Some(book) = book {
            sequence.report.time("write", || book.add(number, &frame, camera))?;
        }
        if is_final {
            sequence.report.time("write", || plots::map(&frame, &request.folder))?;
            flip_book::write_lods(&frame, &roster, &options.lods, &output.manifest)?;
        } else if formats.is_empty() && !is_previewed {
            continue;
        }
        let report = &mut sequence.report;
        let mut scenery = report
            .time("mesh", || detail::scenery(&frame, scene.lod, &camera, scene.preview, budget))?;
        if formats.iter().any(|format| format.is_usd()) {
            report
                .time("velocities", || sequence.simulation.add_velocities(&frame, &mut scenery))?;
        }
        report.triangles = scenery.count_triangles(&scene.setup);
        report.time("write", || output.frame(number, &formats, &frame, &scenery, camera))?;
        // The skeletons make room for the hierarchy.
        drop(frame);
        if let Some(previews) = previews.as_mut().filter(|_| is_previewed) {
            report.time("preview", || {
                previews.add(number, time, camera, scenery, &sequence.checkpoints)
            })?;
        }
    }
    if let Role::Prepare(_) = options.role {
        plots::map(&sequence.frame(last)?, &request.folder)?;
    }
    sequence.report.time("preview", || previews.map_or(Ok(()), Previews::finish))?;
    sequence
        .report
        .time("write", || flip_book.map_or(Ok(()), |book| book.finish(&output.manifest)))?;
    progress(Progress { stage: Stage::Frames, done: frames.len(), total: frames.len() });
    sequence.finish("")
}
