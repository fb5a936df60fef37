//! The simulation: a world of plants, stepped in time and posed at any instant.

mod census;
mod components;
mod frame;
mod habitat;
mod hosts;
mod life;
mod lighting;
mod measure;
mod nursery;
mod saving;
mod scenery;
mod sense;
mod setup;
mod systems;

use std::sync::Arc;

pub(crate) use census::{Census, Population};
pub use components::PlantState;
pub use frame::{Frame, Plant};
use hecs::World;
pub use measure::Measurement;
pub(crate) use nursery::Seedbed;
pub(crate) use scenery::Scenery;
pub(crate) use setup::{
    Clearing, Competition, Fixtures, FullLight, KeyedLight, Seedling, Setup, Species, Timeline,
};

use self::components::{Body, Identity};
use self::nursery::Nursery;
use self::sense::{Asking, LightWork, Senses};
use crate::error::{Diagnostic, Result};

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
    setup: Arc<Setup>,
    world: World,
    is_sown: bool,
    steps_taken: usize,
    /// With those that were taken again, and without those that a checkpoint held.
    steps_run: usize,
    /// How many plants have grown from the seeds of others.
    offspring: usize,
    senses: Senses,
}

impl Simulation {
    pub(crate) fn new(setup: Arc<Setup>) -> Result<Self> {
        let mut simulation = Self::unsown(setup.clone(), || Seedbed::grow(&setup))?;
        simulation.go_to(0).map(|()| simulation)
    }

    /// One that has no plants until it is stepped or restored. `seedbed` is called if the scene has no prototypes yet.
    pub(crate) fn unsown(
        setup: Arc<Setup>,
        seedbed: impl FnOnce() -> Result<Seedbed>,
    ) -> Result<Self> {
        if setup.nursery.get().is_none() {
            _ = setup.nursery.set(Nursery::new(&setup, seedbed()?));
        }
        Ok(Self {
            world: World::new(),
            is_sown: false,
            steps_taken: 0,
            steps_run: 0,
            offspring: 0,
            senses: Senses::default(),
            setup,
        })
    }

    /// The step that it is at, if it can go on from there to step `needed`.
    pub(crate) fn step_before(&self, needed: usize) -> Option<usize> {
        Some(self.steps_taken).filter(|&taken| self.is_sown && taken <= needed)
    }

    pub(crate) fn go_to(&mut self, step: usize) -> Result<()> {
        if self.step_before(step).is_none() {
            (self.world, self.steps_taken, self.offspring, self.is_sown) =
                (World::new(), 0, 0, true);
            self.senses.go_to(Default::default());
            self.sow(0.0, Vec::new())?;
        }
        while self.steps_taken < step {
            self.take_step()?;
        }
        Ok(())
    }

    pub(crate) fn steps_taken(&self) -> usize {
        self.steps_taken
    }

    pub(crate) fn steps_run(&self) -> usize {
        self.steps_run
    }

    /// Sows the scene's plants that are due in the coming step, and the `offspring` of others.
    fn sow(&mut self, time: f64, offspring: Vec<Seedling>) -> Result<()> {
        let (setup, first) = (&self.setup, self.setup.seedlings.len() + self.offspring + 1);
        let is_due = |(_, seedling): &(usize, &Seedling)| {
            (seedling.time / setup.timeline.step + 1e-9) as usize == self.steps_taken
        };
        life::sow(
            &mut self.world,
            setup,
            time,
            (1..).zip(&setup.seedlings).filter(is_due).chain((first..).zip(&offspring)),
        )?;
        self.offspring += offspring.len();
        systems::catch_up(&mut self.world, &mut self.senses, setup, time)
    }

    /// The plants at frame `number`, counted from 1. Asking for frames in rising order is quickest.
    pub fn frame(&mut self, number: usize) -> Result<Frame> {
        let timeline = self.setup.timeline;
        timeline.check_frame(number)?;
        self.pose(timeline.frame_time(number))
    }

    /// The plants at any time from 0 to the scene's end. It takes the steps that this needs, and starts
    /// again for a time before its last step.
    pub fn pose(&mut self, time: f64) -> Result<Frame> {
        let timeline = self.setup.timeline;
        if !(0.0..=timeline.end).contains(&time) {
            let help = format!("the scene runs from 0 to {}", timeline.end);
            return Err(Diagnostic::error(format!("there is no time {time}")).help(help).into());
        }
        self.go_to(timeline.steps_to(time))?;
        Frame::new(&self.world, &self.setup, time)
    }

    /// Takes one step, and gives the time that it has reached. At the scene's end it gives `None`.
    pub fn step(&mut self) -> Result<Option<f64>> {
        let (timeline, next) = (self.setup.timeline, self.steps_taken + 1);
        (next <= timeline.steps())
            .then(|| self.go_to(next).map(|()| timeline.step_time(next)))
            .transpose()
    }

    fn take_step(&mut self) -> Result<()> {
        let timeline = self.setup.timeline;
        let span = timeline.step_time(self.steps_taken)..timeline.step_time(self.steps_taken + 1);
        life::clear_dead(&mut self.world, span.start);
        if self.steps_taken > 0 {
            self.sow(span.start, life::disperse(&self.world, &self.setup, self.steps_taken)?)?;
        }
        let tops = self.senses.read(Asking::Tops, &self.world, &self.setup, span.start)?;
        life::judge(&mut self.world, &self.setup, &span, self.steps_taken, &tops);
        systems::age(&mut self.world, &span, &tops);
        systems::grow(&mut self.world, &mut self.senses, &self.setup, span.start)?;
        self.steps_taken += 1;
        self.steps_run += 1;
        if self.steps_taken == timeline.steps() {
            self.senses.rest();
        }
        Ok(())
    }

    /// Counts the plants as they are after the last step.
    pub(crate) fn census(&self, is_budgeted: bool) -> Result<Census> {
        Census::take(&self.world, &self.setup, self.steps_taken, is_budgeted)
    }

    pub(crate) fn watching_buds(mut self) -> Self {
        self.senses.watched = Some(Default::default());
        self
    }

    pub(crate) fn watched_buds(&self, plant: &Plant) -> &[(glam::Vec3, crate::light::Reading)] {
        self.senses
            .watched
            .as_ref()
            .and_then(|watched| watched.get(&plant.id()))
            .map_or(&[], Vec::as_slice)
    }

    pub(crate) fn light_work(&self) -> LightWork {
        self.senses.work
    }

    #[cfg(feature = "internals")]
    pub(crate) fn never_repair(&mut self) {
        self.senses.never_repairs = true;
    }

    /// What has come up while the living plants grew, each once.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings: Vec<Diagnostic> = self.senses.warning.iter().cloned().collect();
        for warning in
            self.world.query::<(&Identity, &Body)>().iter().flat_map(|(_, body)| body.0.warnings())
        {
            if warnings.iter().all(|known| known.message() != warning.message()) {
                warnings.push(warning);
            }
        }
        warnings
    }
}
