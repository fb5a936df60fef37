//! Renders frames with the path tracer at full quality.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::detail::{self, Budget};
use super::progress::{Progress, Stage};
use super::report::Report;
use super::request::{self, Request, Role};
use super::sequence::Sequence;
use crate::error::{Diagnostic, Result};
use crate::export::Manifest;
use crate::limits::grouped;
use crate::random::Key;
use crate::raytrace::RayScene;
use crate::render::{Lights, Quality, Tracer};
use crate::scene::Scene;

/// A picture of 8K by 4K, which takes about 5 GB to render.
const MAX_PIXELS: usize = 8192 * 4320;
const MAX_SAMPLES: usize = 65_536;

/// What [`render`] is to make, and where.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RenderOptions {
    /// The folder that `render/` is made in. By default it is `output/<scene name>`.
    pub out: Option<PathBuf>,
    /// The frames to render, counted from 1. By default, all.
    pub frames: Option<RangeInclusive<usize>>,
    /// The width and the height. By default, those of the scene's preview.
    pub size: Option<[usize; 2]>,
    /// For each pixel. By default, 64.
    pub samples: usize,
    /// Whether to leave the sky out of the colours, for compositing.
    pub transparent: bool,
    /// Whether to go on from the checkpoints and the pictures of a run that was stopped.
    pub resume: bool,
    /// The share of the work to do.
    pub role: Role,
}

impl Default for RenderOptions {
    fn default() -> Self {
        Self {
            out: None,
            frames: None,
            size: None,
            samples: 64,
            transparent: false,
            resume: false,
            role: Role::Whole,
        }
    }
}

impl RenderOptions {
    /// The folder that the pictures of `scene` are written in.
    pub fn folder(&self, scene: &Scene) -> PathBuf {
        request::folder(scene, self.out.as_deref()).join("render")
    }

    /// Gives the error that [`render`] would for the size or the samples, without rendering.
    pub fn check(&self, scene: &Scene) -> Result<()> {
        self.quality(scene).map(drop)
    }

    fn quality(&self, scene: &Scene) -> Result<Quality> {
        let ([width, height], samples) =
            (self.size.unwrap_or([scene.preview.width, scene.preview.height]), self.samples);
        let (message, most) = if !(1..=MAX_PIXELS).contains(&width.saturating_mul(height)) {
            (
                format!("a picture cannot be {width} by {height} pixels"),
                format!("{} pixels", grouped(MAX_PIXELS)),
            )
        } else if !(1..=MAX_SAMPLES).contains(&samples) {
            (format!("a pixel cannot take {samples} samples"), grouped(MAX_SAMPLES))
        } else {
            return Ok(Quality { width, height, samples, ..scene.preview });
        };
        Err(Diagnostic::error(message)
            .help(format!("give 1 or more, up to the limit of {most}"))
            .into())
    }
}

/// Renders frames as PNG, and as linear EXR with alpha, depth and normals.
pub fn render(
    scene: &Scene,
    options: &RenderOptions,
    mut progress: impl FnMut(Progress),
) -> Result<Report> {
    let request = Request::new(
        scene,
        options.out.as_deref(),
        options.frames.clone(),
        options.role,
        options.resume,
    )?;
    let (quality, frames, setup) = (options.quality(scene)?, request.own_frames(), &*scene.setup);
    let files =
        |frame: usize| ["png", "exr"].map(|extension| format!("frame.{frame:04}.{extension}"));
    let planned: Vec<String> = frames.iter().copied().flat_map(files).collect();
    let chosen = Key(0).named(&format!("{quality:?} {}", options.transparent));
    // Renders are costly, so those of other inputs are replaced one by one, and never cleared.
    let manifest = Manifest::open(&options.folder(scene), [scene.inputs, chosen.0], &planned)?;
    let mut sequence = Sequence::simulate(&request, &mut progress)?;
    sequence.save_survey()?;
    sequence.fit_camera(quality.aspect());
    let exposure = sequence.exposure();
    for (done, &number) in frames.iter().enumerate() {
        progress(Progress { stage: Stage::Frames, done, total: frames.len() });
        if request.is_resumed && files(number).iter().all(|file| manifest.is_current(file)) {
            continue;
        }
        let frame = sequence.frame(number)?;
        let (time, camera, report) =
            (frame.time(), sequence.camera(frame.time()), &mut sequence.report);
        let scenery = report.time("mesh", || {
            detail::scenery(&frame, scene.lod, &camera, quality, Budget::default())
        })?;
        drop(frame);
        report.triangles = scenery.count_triangles(setup);
        let film = report.time("render", || {
            let plants = scenery.into_body(setup, usize::MAX);
            let lights = Lights::new(&setup.lights_at(time), exposure);
            Tracer::new(RayScene::new([&setup.static_geometry.body, &plants]), camera, lights)
                .in_full(options.transparent)
                .expose(quality)
        });
        let [png, exr] = files(number);
        report.time("write", || {
            manifest.write(&exr, |out| film.write_exr(out))?;
            manifest.write(&png, |out| film.write_png(options.transparent, out))
        })?;
    }
    progress(Progress { stage: Stage::Frames, done: frames.len(), total: frames.len() });
    sequence.finish("render")
}
