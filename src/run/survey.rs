//! A first run through all the steps. It finds any fault before a file is touched, and how large the
//! plants get before a camera has to frame them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::error::{Diagnostic, Result};
use crate::export::PopulationTable;
use crate::geometry::Bounds;
use crate::scene::Scene;
use crate::sim::{Population, Setup, Simulation};

#[derive(Serialize, Deserialize)]
pub struct Survey {
    pub table: PopulationTable,
    /// The room that each plant takes up in its life, by id, and that of all instances together.
    boxes: BTreeMap<usize, Bounds>,
    instances: Bounds,
    /// After each step: the living of each species, and the triangles of all, instances included.
    pub alive: Vec<Vec<usize>>,
    pub triangles: Vec<usize>,
    /// For each species: whether it was sown, has had organs, and has had triangles.
    seen: Vec<[bool; 3]>,
}

impl Survey {
    pub fn new(setup: &Setup) -> Self {
        let seen = vec![[false; 3]; setup.species.len()];
        Self {
            table: PopulationTable::new(),
            boxes: BTreeMap::new(),
            instances: Bounds::EMPTY,
            alive: Vec::new(),
            triangles: Vec::new(),
            seen,
        }
    }

    /// `None` until the plants have been sown.
    pub fn steps_done(&self) -> Option<usize> {
        self.alive.len().checked_sub(1)
    }

    pub fn is_complete(&self, setup: &Setup) -> bool {
        self.steps_done() == Some(setup.timeline.steps())
    }

    /// Takes the simulation one step on and counts its plants. Gives the steps that are done.
    pub fn take_step(
        &mut self,
        scene: &Scene,
        is_budgeted: bool,
        simulation: &mut Simulation,
    ) -> Result<usize> {
        let step = self.alive.len();
        simulation.go_to(step)?;
        let census = simulation.census(is_budgeted)?;
        self.alive.push(census.populations.iter().map(|population| population.alive).collect());
        self.triangles.push(census.populations.iter().map(|population| population.triangles).sum());
        for ((species, population), seen) in
            scene.setup.species.iter().zip(&census.populations).zip(&mut self.seen)
        {
            let Population { alive, stunted, born, died, radius, volume, organs, triangles } =
                *population;
            let means = [radius, volume].map(|sum| sum / alive.max(1) as f64);
            self.table.add(census.time, &species.name, [alive, stunted, born, died], means);
            *seen = [seen[0] || born > 0, seen[1] || organs > 0, seen[2] || triangles > 0];
        }
        for (plant, bounds) in census.boxes {
            self.boxes.entry(plant).and_modify(|room| *room = room.union(bounds)).or_insert(bounds);
        }
        self.instances = self.instances.union(census.instances);
        Ok(step)
    }

    /// What a camera has to frame.
    pub fn boxes(&self) -> Vec<Bounds> {
        [self.instances].into_iter().chain(self.boxes.values().copied()).collect()
    }

    pub fn alive_at_end(&self) -> usize {
        self.alive.last().into_iter().flatten().sum()
    }

    /// Why each species that was sown but never had a triangle had none.
    pub fn invisible(&self, setup: &Setup) -> Vec<Diagnostic> {
        let unseen =
            setup.species.iter().zip(&self.seen).filter(|(_, [sown, _, drawn])| *sown && !drawn);
        unseen.map(|(species, seen)| species.model.why_invisible(seen[1])).collect()
    }

    /// Says so if every plant has died.
    pub fn extinction(&self, setup: &Setup) -> Option<Diagnostic> {
        let last = self
            .alive
            .iter()
            .rposition(|alive| alive.iter().any(|&count| count > 0))
            .filter(|_| self.alive_at_end() == 0)?;
        let message =
            format!("every plant is dead by time {}", setup.timeline.step_time(last + 1) as f32);
        Some(Diagnostic::error(message).help("see `population.csv`; raise `seed_rate`, `shade_survival` or `old_age_survival`").into_warning())
    }

    pub fn saw_anything(&self) -> bool {
        self.seen.iter().any(|seen| seen[2])
    }
}
