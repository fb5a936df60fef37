//! Drives a scene through its steps and frames into the output folder.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Instant;

use super::flip_book::FlipBook;
use super::holding;
use super::lod::{self, Instancing};
use super::lod_chain;
use super::mesh_sequences::{Exporters, MeshSequences, export_scene, exporters};
use super::plots;
use super::previews::Previews;
use super::progress::{Progress, Stage};
use super::report::Report;
use super::request::{self, Request, Role};
use super::sequence::{self, Sequence};
use super::skinned_loop;
use crate::error::{Diagnostic, Error, Result};
use crate::export::{
    Destination, Format, Held, Motion, NamedPlant, Origin, OutputFolder, Space, Unit, UpAxis,
};
use crate::geometry::FrameGeometry;
use crate::random::Key;
use crate::scene::Scene;
use crate::sim::{Frame, GeometryPlan};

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
    /// Whether USD frames have velocities, which are nearly half of their size. By default they do.
    pub velocities: bool,
    /// Simplifies each frame's plants to at most so many triangles, wherever the camera is. A skin has 50,000
    /// by default.
    pub triangles: Option<usize>,
    /// For each of these budgets of triangles, the last frame's plants are also written as a GLB file in `lod/`.
    /// One more file there has them as billboards.
    pub lods: Vec<usize>,
    /// The name of a `One`. The scene grows whole, and only that plant is written, without the ground and the props.
    pub only: Option<String>,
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
            velocities: true,
            triangles: None,
            lods: Vec::new(),
            only: None,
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

    /// Fails if `only` names no plant of `scene`.
    pub fn check(&self, scene: &Scene) -> Result<()> {
        self.only_id(scene).map(drop)
    }

    fn only_id(&self, scene: &Scene) -> Result<Option<usize>> {
        let Some(wanted) = &self.only else { return Ok(None) };
        let names = &scene.setup.names;
        if let Some((&id, _)) = names.iter().find(|(_, name)| *name == wanted) {
            return Ok(Some(id));
        }
        let error =
            Diagnostic::error(format!("`--only` names `{wanted}`, but no plant has that name"))
                .help(format!("name one in the scene, as in `One(species: .., name: {wanted:?})`"));
        Err(error.suggest(wanted, names.values()).into())
    }
}

/// Grows a scene into a mesh sequence, previews, plots, `population.csv` and `report.json`.
///
/// The files are made in a staging folder and moved into place at the end, so a faulty scene costs no earlier output.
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
    request.only = options.only_id(scene)?;
    request.is_budgeted |= options.triangles.is_some();
    if options.role != Role::Whole
        && (options.formats.contains(&Format::Glb) || !options.lods.is_empty())
    {
        let error = Diagnostic::error("a GLB file cannot be shared out among tasks");
        return Err(error
            .help("write it afterward, with `arbora grow --resume --format glb`")
            .into());
    }
    if options.formats.contains(&Format::Skin) {
        if options.role != Role::Whole {
            let error = Diagnostic::error("a skin cannot be shared out among tasks");
            return Err(error.help("write it by itself, with `arbora grow --format skin`").into());
        }
        skinned_loop::period(&scene.setup)?;
    }
    let job = Job { request: &request, options, exporters: exporters(&options.formats) };
    sequence::run(&request, job.open_folder()?, &mut progress, |sequence, folder| {
        job.write(sequence, folder)
    })
}

struct Job<'a> {
    request: &'a Request<'a>,
    options: &'a GrowOptions,
    exporters: Exporters,
}

/// What a run makes from its frames.
struct Outputs<'a> {
    sequences: MeshSequences<'a>,
    previews: Option<Previews<'a>>,
    flip_book: Option<FlipBook<'a>>,
}

impl Job<'_> {
    fn space(&self) -> Space {
        Space { up: self.options.up, unit: self.options.unit }
    }

    fn instancing(&self) -> Instancing {
        let keeps = self.exporters.iter().all(|(_, exporter)| exporter.keeps_instances());
        if keeps { Instancing::Kept } else { Instancing::Flattened }
    }

    fn has_previews(&self) -> bool {
        self.options.preview && self.options.role == Role::Whole
    }

    fn has_flip_book(&self) -> bool {
        self.options.formats.contains(&Format::Glb)
    }

    fn has_skin(&self) -> bool {
        self.options.formats.contains(&Format::Skin)
    }

    fn frames_need_camera(&self) -> bool {
        let simplifies_for_camera =
            self.request.scene.lod.is_some() && self.options.triangles.is_none();
        let writes_camera =
            self.exporters.iter().any(|(_, exporter)| exporter.frames_hold_camera());
        self.has_previews() || self.has_flip_book() || simplifies_for_camera || writes_camera
    }

    /// A task adds its frames to what the preparing run has put in place, and so needs no staging.
    fn open_folder(&self) -> Result<OutputFolder> {
        let Request { scene, frames, role, is_budgeted, .. } = self.request;
        let mut planned = Vec::new();
        for (_, exporter) in &self.exporters {
            planned.extend(frames.clone().chain([0]).map(|frame| exporter.file(frame)));
        }
        let budget_counts_instances = *is_budgeted && self.instancing() == Instancing::Flattened;
        let mut chosen =
            format!("{:?} {:?} {budget_counts_instances}", self.space(), self.options.triangles);
        if !self.options.velocities {
            chosen += " without velocities";
        }
        if let Some(id) = self.request.only {
            chosen += &format!(" only {id}");
        }
        let origin = Origin { inputs: scene.inputs, options: Key(0).named(&chosen).0 };
        let mut folder = OutputFolder::open(&self.request.folder, origin, &planned)?;
        for (_, exporter) in &self.exporters {
            folder.plan(exporter.companion_files());
        }
        if self.has_skin() {
            folder.plan(&[skinned_loop::FOLDER]);
        }
        if *role != Role::Task {
            folder.stage(true)?;
        }
        Ok(folder)
    }

    fn write(&self, sequence: &mut Sequence, folder: &OutputFolder) -> Result<()> {
        let (request, options) = (self.request, self.options);
        let mut scene = export_scene(&request.scene.setup, request.is_budgeted);
        if let Some(id) = request.only {
            scene = scene.with_only(id);
        }
        sequence.report.warnings.extend(scene.named().iter().filter_map(NamedPlant::warning));
        let has_binary_usd = options.formats.contains(&Format::Usd);
        let flip_book = || FlipBook::new(request, &scene, options.glb_bytes, options.triangles);
        let flip_book = self.has_flip_book().then(flip_book).transpose()?;
        sequence.begin(self.frames_need_camera())?;
        let motion = &self.motion(sequence)?;
        let to = Destination { scene: &scene, space: self.space(), folder, has_binary_usd, motion };
        let mut outputs = Outputs {
            sequences: MeshSequences { request, exporters: &self.exporters, to },
            previews: None,
            flip_book,
        };
        if self.has_previews() {
            outputs.previews = Some(Previews::new(request, sequence.exposure(), folder)?);
        }

        let frames = request.own_frames();
        for (done, &number) in frames.iter().enumerate() {
            sequence.show(Stage::Frames, done, frames.len());
            self.write_frame(number, sequence, &mut outputs)?;
        }
        if let Role::Prepare(_) = request.role {
            if folder.has_stale_files() {
                sequence.check_frames()?;
            }
            plots::map(&sequence.frame(*request.frames.end())?, folder)?;
        }
        if self.has_skin() {
            let Sequence { simulation, report, .. } = sequence;
            report.time("write", || {
                skinned_loop::write(request, simulation, options.triangles, self.space(), folder)
            })?;
        }
        sequence.end()?;

        let started = Instant::now();
        outputs.sequences.finish(sequence)?;
        if request.role != Role::Task {
            plots::population(&sequence.summary, &request.scene.setup, folder)?;
        }
        if let Some(previews) = outputs.previews {
            previews.finish()?;
        }
        if let Some(flip_book) = outputs.flip_book {
            flip_book.finish(folder)?;
        }
        sequence.report.spend("write", started.elapsed());
        Ok(())
    }

    fn motion(&self, sequence: &mut Sequence) -> Result<Motion> {
        let Request { scene, role, is_budgeted, .. } = self.request;
        let setup = &scene.setup;
        let mut motion = Motion {
            has_velocities: self.options.velocities,
            loops: holding::loops(setup),
            has_still_instances: setup.climate.wind.is_none() && !setup.has_changing_plants(),
            held: None,
        };
        let shares = self.exporters.iter().any(|(_, exporter)| exporter.shares_among_frames());
        if shares && setup.timeline.is_held() && setup.timeline.frames > 1 {
            // The first frame must have the camera that the tasks will give it.
            if let Role::Prepare(_) = role {
                sequence.end()?;
            }
            let frame = sequence.frame(1)?.only(self.request.only);
            let is_steady = !is_budgeted && holding::keeps_topology(&frame);
            let started = Instant::now();
            let first = self.geometry(frame, motion.has_velocities, sequence)?;
            motion.held = Some(Held::new(first, is_steady));
            sequence.report.spend("mesh", started.elapsed());
        }
        Ok(motion)
    }

    fn write_frame(
        &self,
        number: usize,
        sequence: &mut Sequence,
        outputs: &mut Outputs,
    ) -> Result<()> {
        let Destination { folder, .. } = outputs.sequences.to;
        let is_final = number == *self.request.frames.end() && self.request.role == Role::Whole;
        let missing = outputs.sequences.missing(number);
        let is_previewed = match &mut outputs.previews {
            Some(previews) => previews.needs(number, &mut sequence.checkpoints)?,
            None => false,
        };
        let needs_geometry = is_final || is_previewed || !missing.is_empty();
        let flip_book = outputs.flip_book.as_mut().filter(|flip_book| flip_book.needs(number));
        if !needs_geometry && flip_book.is_none() {
            return Ok(());
        }

        let frame = sequence.frame(number)?;
        if is_final {
            sequence.report.time("write", || plots::map(&frame, folder))?;
        }
        let frame = frame.only(self.request.only);
        if is_final && self.request.only.is_some() && frame.plants().is_empty() {
            let message = format!("the plant of `--only` is not there in frame {number}");
            let help = "it has died by then, or is sown later: `arbora inspect --plants` lists a frame's plants";
            sequence.report.warnings.push(Diagnostic::error(message).help(help).into_warning());
        }
        let time = frame.time();
        let camera = sequence.camera(frame.instant);
        sequence.report.time("write", || {
            if let Some(flip_book) = flip_book {
                flip_book.add(number, &frame, camera)?;
            }
            if is_final {
                lod_chain::write(&frame, &self.options.lods, folder)?;
            }
            Ok::<(), Error>(())
        })?;
        if !needs_geometry {
            return Ok(());
        }

        let started = Instant::now();
        let has_velocities = self.options.velocities
            && missing.iter().any(|(_, exporter)| exporter.has_velocities());
        let geometry = self.geometry(frame, has_velocities, sequence)?;
        sequence.report.spend("mesh", started.elapsed());
        sequence.report.triangles = geometry.count_triangles();

        let started = Instant::now();
        outputs.sequences.write_frame(number, &missing, &geometry, sequence)?;
        sequence.report.spend("write", started.elapsed());
        if let Some(previews) = outputs.previews.as_mut().filter(|_| is_previewed) {
            sequence.report.time("preview", || {
                previews.add(number, time, camera, geometry, &sequence.checkpoints)
            })?;
        }
        Ok(())
    }

    fn geometry(
        &self,
        frame: Frame,
        has_velocities: bool,
        sequence: &Sequence,
    ) -> Result<FrameGeometry> {
        let mesh = |plan: GeometryPlan| {
            if has_velocities {
                plan.mesh_with_velocities(&sequence.simulation)
            } else {
                plan.mesh()
            }
        };
        if let Some(triangles) = self.options.triangles {
            return lod::within(&frame, triangles, self.instancing(), mesh);
        }
        let scene = self.request.scene;
        let camera = |instant| sequence.camera(instant);
        let detail = lod::for_camera(&frame, scene.lod, &camera, scene.preview, self.instancing())?;
        mesh(frame.into_plan(detail))
    }
}
