//! The simulation: a world of plants, stepped in time and posed at any instant.

mod census;
mod components;
mod frame;
mod lighting;
mod measure;
mod sense;
mod setup;
mod systems;

use std::sync::Arc;

pub(crate) use census::{Census, Population};
pub use components::PlantState;
pub use frame::{Frame, Plant};
use hecs::World;
pub use measure::Measurement;
pub(crate) use setup::{
    Competition, Fixtures, FullLight, KeyedLight, Seedling, Setup, Species, Timeline,
};

use self::components::{Body, Identity};
use self::sense::{Asking, LightWork, Senses};
use crate::error::{Diagnostic, Result};

/// A scene that is being grown. Get one from [`Scene::simulate`](crate::Scene::simulate).
pub struct Simulation {
    setup: Arc<Setup>,
    world: World,
    steps_taken: usize,
    senses: Senses,
}

impl Simulation {
    pub(crate) fn new(setup: Arc<Setup>) -> Result<Self> {
        Ok(Self { world: systems::sow(&setup)?, steps_taken: 0, senses: Senses::default(), setup })
    }

    /// The plants at frame `number`, counted from 1. Asking for frames in rising order is quickest.
    pub fn frame(&mut self, number: usize) -> Result<Frame> {
        let timeline = self.setup.timeline;
        timeline.check_frame(number)?;
        let time = timeline.frame_time(number);
        let needed = timeline.steps_to(time);
        if needed < self.steps_taken {
            (self.world, self.steps_taken) = (systems::sow(&self.setup)?, 0);
            self.senses.rewind();
        }
        while self.steps_taken < needed {
            self.step()?;
        }
        Frame::new(&self.world, &self.setup, time)
    }

    pub(crate) fn step(&mut self) -> Result<()> {
        let timeline = self.setup.timeline;
        let span = timeline.step_time(self.steps_taken)..timeline.step_time(self.steps_taken + 1);
        systems::clear_dead(&mut self.world, span.start);
        let tops = self.senses.read(Asking::Tops, &self.world, &self.setup, span.start)?;
        if self.setup.competition == Competition::Domination {
            systems::compete(&mut self.world, &span, self.steps_taken);
        }
        systems::age(&mut self.world, &span, &tops);
        systems::grow(&mut self.world, &mut self.senses, &self.setup, span.start)?;
        self.steps_taken += 1;
        Ok(())
    }

    /// Counts the plants as they are after the last step.
    pub(crate) fn census(&self) -> Result<Census> {
        Census::take(&self.world, &self.setup, self.steps_taken)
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
