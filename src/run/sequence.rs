//! A scene's frames in rising order. It takes each step as a frame needs it, counts the plants after it,
//! and saves checkpoints on the way or goes on from them.

use std::time::{Duration, Instant};

use super::checkpoints::Checkpoints;
use super::progress::{Progress, Stage};
use super::report::{Report, peak_memory};
use super::request::{Request, Role};
use super::subject::Subject;
use super::summary::RunSummary;
use crate::error::{Diagnostic, Error, Result};
use crate::export::{OutputFolder, write_whole};
use crate::geometry::Bounds;
use crate::pose;
use crate::render::{Camera, Lights};
use crate::saved;
use crate::scene::Scene;
use crate::sim::{Frame, Simulation, Specimens};

/// The least time between two checkpoints of a run.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(10);
/// The interval is also at least this many times as long as writing the last one took.
const INTERVAL_PER_WRITE: u32 = 25;
/// Specimens that took less time than this to grow are not worth a checkpoint, unless tasks will need them.
const SLOW_SPECIMENS: Duration = Duration::from_secs(2);

const SUMMARY: &str = "summary";
const SPECIMENS: &str = "prototypes";

pub struct Sequence<'a> {
    request: &'a Request<'a>,
    progress: &'a mut dyn FnMut(Progress),
    pub simulation: Simulation,
    pub summary: RunSummary,
    pub checkpoints: Checkpoints,
    pub report: Report,
    /// The steps that have checkpoints that have not been tried.
    saved_steps: Vec<usize>,
    /// The steps that a cluster's tasks will start from.
    task_steps: Vec<usize>,
    checkpoint_due: Instant,
    /// For a scene without a camera, once all the steps are taken.
    fitted: Option<Camera>,
    /// Likewise, for a camera that follows a plant.
    subject: Option<Subject>,
    /// The width over the height of the pictures that it is fitted to.
    pub aspect: f32,
}

/// Runs `work`, and moves what it has written into place. If it finds a fault in the input, the folder is
/// left as it was. If it cannot write, what it has staged stays for a resumed run.
pub fn run<'a>(
    request: &'a Request,
    folder: OutputFolder,
    progress: &'a mut dyn FnMut(Progress),
    work: impl FnOnce(&mut Sequence<'a>, &OutputFolder) -> Result<()>,
) -> Result<Report> {
    let started = Instant::now();
    let outcome = Sequence::open(request, progress).and_then(|mut sequence| {
        work(&mut sequence, &folder)?;
        Ok(sequence)
    });
    match outcome {
        Ok(mut sequence) => {
            let path = folder.path().join(request.report_file());
            sequence.report.time("write", || folder.publish())?;
            let report = sequence.finish(started);
            write_whole(&path, |out| report.write(out))?;
            Ok(report)
        }
        Err(error @ Error::Input(_)) => {
            if !request.is_resumed {
                let checkpoints = Checkpoints::new(request);
                if let Role::Prepare(_) = request.role {
                    checkpoints.clear_steps();
                }
                checkpoints.clear_spent();
            }
            folder.discard();
            Err(error)
        }
        Err(error) => Err(error),
    }
}

impl<'a> Sequence<'a> {
    /// Takes up a stopped run if the request is to, and otherwise starts afresh.
    fn open(request: &'a Request, progress: &'a mut dyn FnMut(Progress)) -> Result<Self> {
        let scene = request.scene;
        let mut report = Report::new(scene, request.own_frames().len());
        let mut checkpoints = Checkpoints::new(request);
        let mut simulation = report.time("simulate", || {
            Simulation::with_specimens(scene.setup.clone(), || specimens(request, &mut checkpoints))
        })?;
        let summary = checkpoints.load(SUMMARY, |records| {
            let summary: RunSummary = records.value()?;
            simulation.restore_history(records)?;
            if !summary.is_complete(&scene.setup) {
                simulation.restore(records)?;
            }
            Some(summary)
        });
        if summary.is_none() && request.role == Role::Task && checkpoints.warnings.is_empty() {
            let warning =
                Diagnostic::error("there is no checkpoint, so this task simulates from the start")
                    .into_warning();
            checkpoints.warnings.push(warning.help("run once with `--prepare` first"));
        }
        let mut task_steps = Vec::new();
        if let Role::Prepare(chunk) = request.role {
            let first_frames = request.frames.clone().step_by(chunk.max(1));
            task_steps.extend(first_frames.map(|frame| scene.setup.timeline.steps_to_frame(frame)));
            if summary.is_none() {
                checkpoints.clear_steps();
            }
        }
        Ok(Self {
            request,
            progress,
            simulation,
            summary: summary.unwrap_or_else(|| RunSummary::new(&scene.setup)),
            saved_steps: if request.is_resumed { checkpoints.steps() } else { Vec::new() },
            checkpoints,
            report,
            task_steps,
            checkpoint_due: Instant::now() + CHECKPOINT_INTERVAL,
            fitted: None,
            subject: None,
            aspect: scene.preview.aspect(),
        })
    }

    /// Gets ready for the first frame. If the frames need a camera that is fitted to the grown plants, all
    /// the steps are taken now and again for the frames, with the light that they read the first time.
    pub fn begin(&mut self, frames_need_camera: bool) -> Result<()> {
        let Request { scene, frames, role, .. } = self.request;
        let timeline = &scene.setup.timeline;
        let is_fitted = scene.camera.as_ref().is_none_or(|camera| camera.follow().is_some());
        let needs_end = frames_need_camera && is_fitted && !self.request.own_frames().is_empty();
        let rewinds = needs_end && timeline.steps_to_frame(*frames.start()) < timeline.steps();
        let records = rewinds || *role != Role::Whole;
        if !records {
            self.simulation.never_record_light();
        }
        if needs_end || *role == Role::Task {
            self.complete(records)?;
        }
        Ok(())
    }

    /// Takes the steps that are left after the last frame.
    pub fn end(&mut self) -> Result<()> {
        let total = self.report.frames;
        self.show(Stage::Frames, total, total);
        self.complete(self.request.role != Role::Whole)
    }

    /// Takes all the steps, and fits the camera. It fails if there was nothing to see.
    fn complete(&mut self, saves: bool) -> Result<()> {
        let setup = &self.request.scene.setup;
        let was_complete = self.summary.is_complete(setup);
        self.simulate_to(setup.timeline.steps())?;
        let invisible = self.summary.invisible(setup);
        if !invisible.is_empty() && !self.summary.saw_anything() {
            return Err(Error::Input(invisible));
        }
        self.fitted = Some(Camera::framing(&self.summary.boxes(), self.aspect));
        self.subject = self.summary.subject(setup);
        if saves && (!was_complete || matches!(self.request.role, Role::Prepare(_))) {
            self.save_summary()?;
        }
        Ok(())
    }

    /// Takes and counts the steps up to `last` that have not been counted.
    fn simulate_to(&mut self, last: usize) -> Result<()> {
        let Request { scene, role, is_budgeted, .. } = self.request;
        let steps = scene.setup.timeline.steps();
        for step in self.summary.next_step()..=last {
            self.report.time("simulate", || {
                self.summary.take_step(scene, *is_budgeted, &mut self.simulation)
            })?;
            if self.task_steps.binary_search(&step).is_ok() {
                self.save_step()?;
            }
            if Instant::now() > self.checkpoint_due && step < steps && *role != Role::Task {
                let started = Instant::now();
                self.save_summary()?;
                self.checkpoint_due = Instant::now()
                    + CHECKPOINT_INTERVAL.max(started.elapsed() * INTERVAL_PER_WRITE);
            }
            self.show(Stage::Simulating, step, steps);
        }
        Ok(())
    }

    pub fn show(&mut self, stage: Stage, done: usize, total: usize) {
        (self.progress)(Progress { stage, done, total });
    }

    fn save_step(&self) -> Result<()> {
        self.checkpoints.save(&Checkpoints::step_name(self.simulation.steps_taken()), |out| {
            self.simulation.save(out)
        })
    }

    /// A complete summary is saved without the plants, which its readings grow again quickly.
    fn save_summary(&self) -> Result<()> {
        self.checkpoints.save(SUMMARY, |out| {
            saved::write(&self.summary, out)?;
            self.simulation.save_history(out)?;
            if self.summary.is_complete(&self.request.scene.setup) {
                Ok(())
            } else {
                self.simulation.save(out)
            }
        })
    }

    /// A fitted camera is only a stand-in until all the steps are taken.
    pub fn camera(&self, instant: pose::Instant) -> Camera {
        let subject =
            || self.subject.as_ref().map_or(Bounds::EMPTY, |it| it.at(instant.growth_time));
        let keyed = self
            .request
            .scene
            .camera
            .as_ref()
            .map(|camera| camera.at(instant, self.aspect, subject));
        keyed.or(self.fitted).unwrap_or_else(|| Camera::framing(&[], 1.0))
    }

    pub fn exposure(&self) -> f32 {
        let scene = self.request.scene;
        let timeline = &scene.setup.timeline;
        exposure(scene, &self.camera(timeline.instant_at(timeline.frames as f64)))
    }

    pub fn frame(&mut self, number: usize) -> Result<Frame> {
        let needed = self.request.scene.setup.timeline.steps_to_frame(number);
        self.simulate_to(needed)?;
        let started = Instant::now();
        self.go_back_to(needed)?;
        self.report.spend("simulate", started.elapsed());
        self.report.time("pose", || self.simulation.frame(number))
    }

    /// Poses every frame that is asked for. A cluster's tasks write straight into the folder, so this finds
    /// any fault while the output that they will replace is still whole.
    pub fn check_frames(&mut self) -> Result<()> {
        for number in self.request.frames.clone() {
            self.frame(number)?;
        }
        Ok(())
    }

    /// Goes to a step that has been counted, from the nearest checkpoint if that is nearer than the simulation is.
    /// Checkpoints that turn out to be damaged are written again.
    fn go_back_to(&mut self, needed: usize) -> Result<()> {
        let here = self.simulation.step_before(needed);
        let passed = self.saved_steps.extract_if(.., |step| *step <= needed);
        let nearer: Vec<usize> = passed.filter(|&step| Some(step) > here).collect();
        let mut damaged = Vec::new();
        for step in nearer.into_iter().rev() {
            if self
                .checkpoints
                .load(&Checkpoints::step_name(step), |records| self.simulation.restore(records))
                .is_some()
            {
                break;
            }
            damaged.push(step);
        }
        for step in damaged.into_iter().rev() {
            self.simulation.go_to(step)?;
            self.save_step()?;
        }
        self.simulation.go_to(needed)
    }

    fn finish(self, started: Instant) -> Report {
        let Self { request, simulation, summary, mut checkpoints, mut report, .. } = self;
        let setup = &request.scene.setup;
        if request.role == Role::Whole {
            checkpoints.clear_spent();
        }
        report.warnings.extend(summary.invisible(setup).into_iter().map(Diagnostic::into_warning));
        report.warnings.extend(simulation.warnings());
        report.warnings.extend(summary.extinction(setup));
        report.warnings.append(&mut checkpoints.warnings);
        let light = simulation.light_work();
        report.probes = light.probes;
        report.photons = light.photons;
        report.alive = summary.alive_at_end();
        report.steps_taken = simulation.steps_run();
        report.peak_memory_bytes = peak_memory();
        report.split_off("simulate", "light", light.time);
        report.spend("total", started.elapsed());
        report
    }
}

/// One exposure for the whole sequence, set for its brightest moment, so that a dimmed light looks dim.
pub fn exposure(scene: &Scene, camera: &Camera) -> f32 {
    const PARTS: u32 = 32;
    let at = |part: u32| {
        let time = scene.setup.timeline.end * f64::from(part) / f64::from(PARTS);
        Lights::exposure(&scene.setup.lights_at(time), camera.look_at)
    };
    (0..=PARTS).map(at).fold(f32::INFINITY, f32::min) * scene.preview.exposure.exp2()
}

fn specimens(request: &Request, checkpoints: &mut Checkpoints) -> Result<Specimens> {
    if let Some(specimens) = checkpoints.load(SPECIMENS, |records| records.value()) {
        return Ok(specimens);
    }
    let started = Instant::now();
    let specimens = Specimens::grow(&request.scene.setup)?;
    if !specimens.0.is_empty()
        && (request.role != Role::Whole || started.elapsed() > SLOW_SPECIMENS)
    {
        checkpoints.save(SPECIMENS, |out| saved::write(&specimens, out))?;
    }
    Ok(specimens)
}
