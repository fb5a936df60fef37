//! A scene that has been simulated to its end, or taken up from checkpoints, and can give any frame.

use std::time::{Duration, Instant};

use super::checkpoints::Checkpoints;
use super::progress::{Progress, Stage};
use super::report::{Report, peak_memory};
use super::request::{Request, Role};
use super::survey::Survey;
use crate::error::{Diagnostic, Error, Result};
use crate::export::write_whole;
use crate::render::{Camera, Lights};
use crate::saved;
use crate::scene::Scene;
use crate::sim::{Frame, Seedbed, Simulation};

/// The least time between two checkpoints of a run, and how many times as long as writing one took.
const PATIENCE: (Duration, u32) = (Duration::from_secs(10), 25);

pub struct Sequence<'a> {
    request: &'a Request<'a>,
    pub simulation: Simulation,
    pub survey: Survey,
    pub checkpoints: Checkpoints,
    pub report: Report,
    /// Whether the survey's checkpoint is yet to be written.
    is_unsaved: bool,
    /// The steps that have checkpoints that have not been tried.
    saved_steps: Vec<usize>,
    fitted: Option<Camera>,
    started: Instant,
}

impl<'a> Sequence<'a> {
    /// Simulates all the steps, but for those that a checkpoint has done.
    pub fn simulate(request: &'a Request, progress: &mut dyn FnMut(Progress)) -> Result<Self> {
        let (scene, started) = (request.scene, Instant::now());
        let mut checkpoints = Checkpoints::new(&request.folder, scene.inputs, request.is_resumed);
        let mut simulation =
            Simulation::unsown(scene.setup.clone(), || seedbed(request, &mut checkpoints))?;
        let survey = checkpoints.load("survey", |records| {
            let survey: Survey = records.value()?;
            simulation.restore_readings(records)?;
            if !survey.is_complete(&scene.setup) {
                simulation.restore(records)?;
            }
            Some(survey)
        });
        if survey.is_none() && request.role == Role::Task && checkpoints.warnings.is_empty() {
            let warning =
                Diagnostic::error("there is no checkpoint, so this task simulates from the start")
                    .into_warning();
            checkpoints.warnings.push(warning.help("run once with `--prepare` first"));
        }
        let survey = survey.unwrap_or_else(|| Survey::new(&scene.setup));
        let mut sequence = Self {
            request,
            simulation,
            is_unsaved: !survey.is_complete(&scene.setup),
            survey,
            saved_steps: if request.is_resumed { checkpoints.steps() } else { Vec::new() },
            checkpoints,
            report: Report::new(scene, request.own_frames().len()),
            fitted: None,
            started,
        };
        let outcome = sequence.complete_survey(progress).and_then(|()| sequence.judge());
        if outcome.is_err() && !request.is_resumed {
            sequence.clear_spent();
        }
        outcome.map(|()| sequence)
    }

    fn complete_survey(&mut self, progress: &mut dyn FnMut(Progress)) -> Result<()> {
        let (Request { scene, frames, role, .. }, mut due) =
            (self.request, Instant::now() + PATIENCE.0);
        let (timeline, mut wanted) = (scene.setup.timeline, Vec::new());
        if let Role::Prepare(chunk) = *role {
            wanted.extend(
                frames.clone().step_by(chunk.max(1)).map(|first| self.request.steps_to(first)),
            );
            if self.survey.steps_done().is_none() {
                self.checkpoints.clear(|name| name.starts_with("step."));
            }
        }
        while !self.survey.is_complete(&scene.setup) {
            let step =
                self.survey.take_step(scene, self.request.is_budgeted, &mut self.simulation)?;
            if wanted.binary_search(&step).is_ok() {
                self.save_step()?;
            }
            if Instant::now() > due && step < timeline.steps() && *role != Role::Task {
                let started = Instant::now();
                self.save_survey()?;
                due = Instant::now() + PATIENCE.0.max(started.elapsed() * PATIENCE.1);
            }
            progress(Progress { stage: Stage::Simulating, done: step, total: timeline.steps() });
        }
        Ok(())
    }

    /// Fails if there is nothing to see, and fills in what the simulation has to report.
    fn judge(&mut self) -> Result<()> {
        let (scene, light, report) =
            (self.request.scene, self.simulation.light_work(), &mut self.report);
        let invisible = self.survey.invisible(&scene.setup);
        if !invisible.is_empty() && !self.survey.saw_anything() {
            return Err(Error::Input(invisible));
        }
        let invisible = invisible.into_iter().map(Diagnostic::into_warning);
        report.warnings = invisible
            .chain(self.simulation.warnings())
            .chain(self.survey.extinction(&scene.setup))
            .collect();
        (report.probes, report.photons, report.alive) =
            (light.probes, light.photons, self.survey.alive_at_end());
        report.spend("light", light.time);
        report.spend("simulate", self.started.elapsed().saturating_sub(light.time));
        self.fit_camera(scene.preview.aspect());
        Ok(())
    }

    /// Frames the grown plants in a picture of this shape, for a scene without a camera.
    pub fn fit_camera(&mut self, aspect: f32) {
        self.fitted = Some(Camera::framing(&self.survey.boxes(), aspect));
    }

    fn save_step(&self) -> Result<()> {
        self.checkpoints.save(&Checkpoints::step_name(self.simulation.steps_taken()), |out| {
            self.simulation.save(out)
        })
    }

    /// A complete survey is saved without the plants, which its readings grow again quickly.
    pub fn save_survey(&mut self) -> Result<()> {
        let is_complete = self.survey.is_complete(&self.request.scene.setup);
        if !std::mem::replace(&mut self.is_unsaved, !is_complete) {
            return Ok(());
        }
        self.checkpoints.save("survey", |out| {
            saved::write(&self.survey, out)?;
            self.simulation.save_readings(out)?;
            if is_complete { Ok(()) } else { self.simulation.save(out) }
        })
    }

    pub fn camera(&self, time: f64) -> Camera {
        let keyed = self.request.scene.camera.as_ref().map(|camera| camera(time));
        keyed.or(self.fitted).unwrap_or_else(|| Camera::framing(&[], 1.0))
    }

    pub fn exposure(&self) -> f32 {
        let scene = self.request.scene;
        exposure(scene, &self.camera(scene.setup.timeline.end))
    }

    /// Goes to the frame from the nearest checkpoint, if that is nearer than where the simulation is.
    pub fn frame(&mut self, number: usize) -> Result<Frame> {
        let started = Instant::now();
        let (needed, mut lost) = (self.request.steps_to(number), Vec::new());
        let here = self.simulation.step_before(needed);
        let nearer: Vec<usize> = self
            .saved_steps
            .extract_if(.., |step| *step <= needed)
            .filter(|&step| Some(step) > here)
            .collect();
        for step in nearer.into_iter().rev() {
            if self
                .checkpoints
                .load(&Checkpoints::step_name(step), |records| self.simulation.restore(records))
                .is_some()
            {
                break;
            }
            lost.push(step);
        }
        for step in lost.into_iter().rev() {
            self.simulation.go_to(step)?;
            self.save_step()?;
        }
        let frame = self.simulation.frame(number);
        self.report.spend("pose", started.elapsed());
        frame
    }

    /// Checkpoints that were prepared for a cluster stay, since its tasks may have to be run again.
    fn clear_spent(&self) {
        let is_prepared = !self.checkpoints.steps().is_empty();
        self.checkpoints.clear(|name| !is_prepared || name.starts_with("preview."));
    }

    /// Writes the report, under a name of its own for a task, and gives it.
    pub fn finish(mut self, subfolder: &str) -> Result<Report> {
        let Request { folder, frames, role, .. } = self.request;
        if *role == Role::Whole {
            self.clear_spent();
        }
        let mut report = self.report;
        report.warnings.append(&mut self.checkpoints.warnings);
        report.spend("total", self.started.elapsed());
        (report.peak_memory_bytes, report.steps_taken) =
            (peak_memory(), self.simulation.steps_run());
        let name = if *role == Role::Task {
            format!("tasks/report.{}-{}.json", frames.start(), frames.end())
        } else {
            "report.json".to_owned()
        };
        write_whole(&folder.join(subfolder).join(name), |out| report.write(out))?;
        Ok(report)
    }
}

/// One exposure for the whole sequence, set for its brightest moment, so that a dimmed light looks dim.
pub fn exposure(scene: &Scene, camera: &Camera) -> f32 {
    let at = |k: u32| {
        Lights::exposure(
            &scene.setup.lights_at(scene.setup.timeline.end * f64::from(k) / 32.0),
            camera.look_at,
        )
    };
    (0..=32).map(at).fold(f32::INFINITY, f32::min) * scene.preview.exposure.exp2()
}

/// The prototypes of instances. They are saved if they took long to grow, or if tasks will need them.
fn seedbed(request: &Request, checkpoints: &mut Checkpoints) -> Result<Seedbed> {
    if let Some(seedbed) = checkpoints.load("prototypes", |records| records.value()) {
        return Ok(seedbed);
    }
    let (started, seedbed) = (Instant::now(), Seedbed::grow(&request.scene.setup)?);
    if !seedbed.is_empty() && (request.role != Role::Whole || started.elapsed() > PATIENCE.0 / 5) {
        checkpoints.save("prototypes", |out| saved::write(&seedbed, out))?;
    }
    Ok(seedbed)
}
