//! Renders frames with the path tracer at full quality.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Instant;

use super::lod::{self, Instancing};
use super::progress::{Progress, Stage};
use super::report::Report;
use super::request::{self, Request, Role};
use super::sequence::{self, Sequence};
use crate::error::{Diagnostic, Result};
use crate::export::{Origin, OutputFolder};
use crate::limits::grouped;
use crate::random::Key;
use crate::raytrace::RayScene;
use crate::render::{Lights, PathTracer, Quality};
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
    let quality = options.quality(scene)?;
    let frames = request.own_frames();
    let planned: Vec<String> = request.frames.clone().flat_map(files).collect();
    let origin = Origin {
        inputs: scene.inputs,
        options: Key(0).named(&format!("{quality:?} {}", options.transparent)).0,
    };
    let mut folder = OutputFolder::open(&options.folder(scene), origin, &planned)?;
    // Renders are costly. So none is ever cleared, and they wait in staging only if they would replace others.
    let replaces =
        request.role != Role::Task && planned.iter().any(|file| folder.would_replace(file));
    if replaces && request.role == Role::Whole {
        folder.stage(false)?;
    }
    sequence::run(&request, folder, &mut progress, |sequence, folder| {
        sequence.aspect = quality.aspect();
        sequence.begin(true)?;
        if replaces && request.role != Role::Whole {
            sequence.check_frames()?;
        }
        for (done, &number) in frames.iter().enumerate() {
            sequence.show(Stage::Frames, done, frames.len());
            if !(request.is_resumed && files(number).iter().all(|file| folder.is_current(file))) {
                render_frame(scene, number, quality, options.transparent, sequence, folder)?;
            }
        }
        sequence.end()
    })
}

fn files(frame: usize) -> [String; 2] {
    ["png", "exr"].map(|extension| format!("frame.{frame:04}.{extension}"))
}

fn render_frame(
    scene: &Scene,
    number: usize,
    quality: Quality,
    is_transparent: bool,
    sequence: &mut Sequence,
    folder: &OutputFolder,
) -> Result<()> {
    let setup = &scene.setup;
    let frame = sequence.frame(number)?;
    let camera = sequence.camera(frame.instant);
    let started = Instant::now();
    let detail = lod::for_camera(
        &frame,
        scene.lod,
        &|instant| sequence.camera(instant),
        quality,
        Instancing::Kept,
    )?;
    let lights = Lights::new(&setup.lights_at(frame.time()), sequence.exposure());
    let report = &mut sequence.report;
    let geometry = frame.into_plan(detail).mesh()?;
    report.spend("mesh", started.elapsed());
    report.triangles = geometry.count_triangles();
    let film = report.time("render", || {
        let plants = setup.prototypes().blas(geometry, usize::MAX);
        let tracer =
            PathTracer::new(RayScene::new([&setup.static_geometry.blas, &plants]), camera, lights);
        tracer.in_full(is_transparent).expose(quality)
    });
    let [png, exr] = files(number);
    report.time("write", || {
        folder.write(&exr, |out| film.write_exr(out))?;
        folder.write(&png, |out| film.write_png(is_transparent, out))
    })
}
