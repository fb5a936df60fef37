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
    Clearing, Competition, FullLight, KeyedLight, Seedling, Setup, Species, StaticGeometry,
    Timeline,
};

use self::components::Body;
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
    /// Not before the plants are sown, nor after a step has failed halfway.
    is_between_steps: bool,
    /// The indices of the scene's seedlings, by the step in which they are due.
    sowing_order: Vec<usize>,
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
        let mut sowing_order: Vec<usize> = (0..setup.seedlings.len()).collect();
        sowing_order.sort_by_key(|&index| setup.sowing_step(index));
        Ok(Self {
            world: World::new(),
            is_between_steps: false,
            sowing_order,
            steps_taken: 0,
            steps_run: 0,
            offspring: 0,
            senses: Senses::default(),
            setup,
        })
    }

    /// The step that it is at, if it can go on from there to step `needed`.
    pub(crate) fn step_before(&self, needed: usize) -> Option<usize> {
        Some(self.steps_taken).filter(|&taken| self.is_between_steps && taken <= needed)
    }

    pub(crate) fn go_to(&mut self, step: usize) -> Result<()> {
        let starts_again = self.step_before(step).is_none();
        self.is_between_steps = false;
        if starts_again {
            (self.world, self.steps_taken, self.offspring) = (World::new(), 0, 0);
            self.senses.go_to(Default::default());
            self.sow(0.0, Vec::new())?;
        }
        while self.steps_taken < step {
            self.take_step()?;
        }
        self.is_between_steps = true;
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
        let [start, end] = [self.steps_taken, self.steps_taken + 1].map(|step| {
            self.sowing_order.partition_point(|&index| setup.sowing_step(index) < step)
        });
        let due =
            self.sowing_order[start..end].iter().map(|&index| (index + 1, &setup.seedlings[index]));
        life::sow(&mut self.world, setup, time, due.chain((first..).zip(&offspring)))?;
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
        for warning in self.world.query::<&Body>().iter().flat_map(|body| body.0.warnings()) {
            if warnings.iter().all(|known| known.message() != warning.message()) {
                warnings.push(warning);
            }
        }
        warnings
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
            assert_eq!(frame.plants().iter().map(super::Plant::id).collect::<Vec<_>>(), ids);
        }
    }
}
