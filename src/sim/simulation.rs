//! Takes a scene's steps, and poses it within them.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;

use super::frame::Frame;
use super::light_sampler::{LightSampler, LightWork};
use super::plant::Plant;
use super::plants::Plants;
use super::probes::ProbeKind;
use super::setup::{Seedling, Setup};
use super::statistics::StepStatistics;
use super::systems;
use crate::error::{Diagnostic, Result};
use crate::light::Reading;
use crate::limits::{self, grouped};
use crate::pose::Instant;

/// A scene that is being grown. Get one from [`Scene::simulate`](crate::Scene::simulate).
///
/// ```
/// let reed = "axiom: A\nA -> F(0.5) A";
/// let scene = arbora::Scene::builder().time(3.0, 7).species_text("reed", reed).plant("reed", [0.0; 3]).build()?;
/// let (mut simulation, mut heights) = (scene.simulate()?, Vec::new());
/// while let Some(time) = simulation.step()? {
///     heights.push(simulation.pose(time)?.plants()[0].height());
/// }
/// assert_eq!(heights, [0.5, 1.0, 1.5]);
/// assert_eq!(simulation.pose(2.5)?.plants()[0].height(), 1.25);
/// # Ok::<(), arbora::Error>(())
/// ```
pub struct Simulation {
    pub(super) setup: Arc<Setup>,
    pub(super) plants: Plants,
    pub(super) state: State,
    /// The indices of the scene's seedlings, by the step in which they are due.
    sowing_order: Vec<u32>,
    pub(super) steps_taken: usize,
    /// With those that were taken again, and without those that a checkpoint held.
    steps_run: usize,
    /// How many plants have grown from the seeds of others.
    pub(super) offspring: usize,
    pub(super) sampler: LightSampler,
    /// Those of the plants, which outlast the plants themselves.
    pub(super) warnings: Vec<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Unsown,
    /// It is between two steps, and can be posed or stepped on.
    Ready,
    /// A step failed half way, so it has to start again.
    Failed,
}

impl Simulation {
    pub(super) fn unsown(setup: Arc<Setup>) -> Self {
        let mut sowing_order: Vec<u32> = (0..setup.seedlings.len() as u32).collect();
        sowing_order.sort_by_key(|&index| setup.sowing_step(index as usize));
        Self {
            setup,
            plants: Plants::default(),
            state: State::Unsown,
            sowing_order,
            steps_taken: 0,
            steps_run: 0,
            offspring: 0,
            sampler: LightSampler::default(),
            warnings: Vec::new(),
        }
    }

    /// The plants at frame `number`, counted from 1. Asking for frames in rising order is quickest.
    pub fn frame(&mut self, number: usize) -> Result<Frame> {
        self.setup.timeline.check_frame(number)?;
        self.pose_at(self.setup.timeline.instant_at(number as f64))
    }

    /// The plants at any time from 0 to the scene's end. It takes the steps that this needs, and starts
    /// again for a time before its last step. The wind and the season are those of the first frame at that time.
    pub fn pose(&mut self, time: f64) -> Result<Frame> {
        let timeline = &self.setup.timeline;
        if !(0.0..=timeline.end).contains(&time) {
            let help = format!("the scene runs from 0 to {}", timeline.end);
            return Err(Diagnostic::error(format!("there is no time {time}")).help(help).into());
        }
        self.pose_at(timeline.instant(time))
    }

    pub(crate) fn pose_at(&mut self, instant: Instant) -> Result<Frame> {
        self.go_to(self.setup.timeline.steps_to(instant.growth_time))?;
        Frame::new(&self.plants, &self.setup, instant, self.last_step())
    }

    /// Takes one step, and gives the time that it has reached. At the scene's end it gives `None`.
    pub fn step(&mut self) -> Result<Option<f64>> {
        let next = self.steps_taken + 1;
        if next > self.setup.timeline.steps() {
            return Ok(None);
        }
        self.go_to(next)?;
        Ok(Some(self.setup.timeline.step_time(next)))
    }

    /// What has come up while the plants grew, each once.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.sampler.undersampling_warning.iter().chain(&self.warnings).cloned().collect()
    }

    /// The step that it is at, if it can go on from there to step `needed`.
    pub(crate) fn step_before(&self, needed: usize) -> Option<usize> {
        (self.state == State::Ready && self.steps_taken <= needed).then_some(self.steps_taken)
    }

    pub(crate) fn go_to(&mut self, step: usize) -> Result<()> {
        let starts_again = self.step_before(step).is_none();
        // It is left so if anything below fails.
        self.state = State::Failed;
        if starts_again {
            self.plants = Plants::default();
            self.steps_taken = 0;
            self.offspring = 0;
            self.sampler.go_to(Default::default());
            self.sow(0.0, &[])?;
            let mut doubts =
                Vec::from_iter(systems::size_up(&mut self.plants, &mut self.sampler, &self.setup)?);
            doubts.extend(systems::prune(&mut self.plants, &self.setup, &(0.0..0.0))?);
            self.sampler.plants_changed();
            self.gather_warnings(doubts);
        }
        while self.steps_taken < step {
            self.take_step()?;
        }
        self.state = State::Ready;
        Ok(())
    }

    fn take_step(&mut self) -> Result<()> {
        let timeline = self.setup.timeline.clone();
        let number = self.steps_taken;
        let step = timeline.last_step(number + 1);
        systems::clear_withered(&mut self.plants, timeline.instant(step.start));
        if number > 0 {
            let offspring = systems::disperse(&self.plants, &self.setup, number)?;
            systems::start_step(&mut self.plants, &self.setup);
            systems::forget_cuts(&mut self.plants, step.start);
            self.sow(step.start, &offspring)?;
        }
        let Self { plants, setup, sampler, .. } = self;
        let tops = sampler.read(ProbeKind::Tops, plants, setup, step.start)?;
        let dead = systems::compete(plants, setup, &step, number, &tops);
        systems::die(plants, setup, &step, &dead)?;
        systems::age(plants, setup, &step, &tops);
        systems::grow(plants, sampler, setup, step.start)?;
        let doubts = systems::prune(plants, setup, &step)?;

        if number + 1 == timeline.steps() {
            sampler.free_photons();
        } else {
            sampler.plants_changed();
        }
        self.gather_warnings(doubts);
        self.steps_taken += 1;
        self.steps_run += 1;
        Ok(())
    }

    /// Sows the scene's plants that are due in the coming step, and the `offspring` of others.
    fn sow(&mut self, time: f64, offspring: &[Seedling]) -> Result<()> {
        let setup = &self.setup;
        let first = setup.seedlings.len() + self.offspring + 1;
        if first + offspring.len() > limits::PLANTS_EVER {
            let message = format!(
                "the scene is past the limit of {} plants in all its time",
                grouped(limits::PLANTS_EVER)
            );
            return Err(Diagnostic::error(message)
                .help("lower `seed_rate`, or end it sooner")
                .into());
        }
        let due_before = |step: usize| {
            self.sowing_order.partition_point(|&index| setup.sowing_step(index as usize) < step)
        };
        let due =
            &self.sowing_order[due_before(self.steps_taken)..due_before(self.steps_taken + 1)];
        let due = due.iter().map(|&index| (index + 1, &setup.seedlings[index as usize]));
        systems::sow(&mut self.plants, setup, time, due.chain((first as u32..).zip(offspring)))?;
        self.offspring += offspring.len();
        systems::catch_up(&mut self.plants, &mut self.sampler, setup, time)
    }

    /// Keeps those of the plants, and these others.
    fn gather_warnings(&mut self, others: Vec<Diagnostic>) {
        let found: Vec<Diagnostic> = self
            .plants
            .with_grown(|plants| plants.iter().flat_map(|(_, grown)| grown.0.warnings()).collect());
        for warning in found.into_iter().chain(others) {
            if self.warnings.iter().all(|known| known.message() != warning.message()) {
                self.warnings.push(warning);
            }
        }
    }

    /// The span of the last step that it has taken.
    pub(super) fn last_step(&self) -> Range<f64> {
        self.setup.timeline.last_step(self.steps_taken)
    }

    pub(crate) fn steps_taken(&self) -> usize {
        self.steps_taken
    }

    pub(crate) fn steps_run(&self) -> usize {
        self.steps_run
    }

    /// Counts the plants as they are after the last step.
    pub(crate) fn statistics(&self, is_budgeted: bool) -> Result<StepStatistics> {
        StepStatistics::take(&self.plants, &self.setup, self.steps_taken, is_budgeted)
    }

    /// Says that its steps will be taken only once, so it need not remember the light that they read.
    pub(crate) fn never_record_light(&mut self) {
        self.sampler.never_records = true;
    }

    pub(crate) fn watching_buds(mut self) -> Self {
        self.sampler.watched = Some(Default::default());
        self
    }

    pub(crate) fn watched_buds(&self, plant: &Plant) -> &[(Vec3, Reading)] {
        let watched =
            self.sampler.watched.as_ref().and_then(|watched| watched.get(&plant.identity.id));
        watched.map_or(&[], Vec::as_slice)
    }

    pub(crate) fn light_work(&self) -> LightWork {
        self.sampler.work
    }

    #[cfg(feature = "internals")]
    pub(crate) fn never_repair(&mut self) {
        self.sampler.never_repairs = true;
    }
}

#[cfg(test)]
mod tests {
    use crate::Scene;

    #[test]
    fn a_failed_step_does_not_spoil_the_times_before_it() {
        let model = "derivation length: 3\naxiom: A(2)\nA(x) -> F(1/x) A(x-1)";
        let scene = Scene::builder().time(3.0, 4).species_text("p", model).plant("p", [0.0; 3]);
        let mut simulation = scene.build().unwrap().simulate().unwrap();
        let before = simulation.pose(1.5).unwrap().plants()[0].height();
        assert!(simulation.pose(3.0).is_err());
        assert_eq!(simulation.pose(1.5).unwrap().plants()[0].height(), before);
    }

    #[test]
    fn plants_come_up_by_their_times_and_keep_their_ids() {
        let mut scene = Scene::builder().time(4.0, 5).species_text("p", "axiom: F");
        for time in [2.5, 0.0, 1.0] {
            scene = scene.planting(&format!("One(species: \"p\", time: {time})"));
        }
        let mut simulation = scene.build().unwrap().simulate().unwrap();
        for (time, ids) in [(0.5, &[2][..]), (2.0, &[2, 3][..]), (3.0, &[1, 2, 3][..])] {
            let frame = simulation.pose(time).unwrap();
            assert_eq!(frame.plants().iter().map(crate::Plant::id).collect::<Vec<_>>(), ids);
        }
    }
}
