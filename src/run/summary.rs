//! What a run gathers step by step: the population table, and how large the plants get.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::subject::Subject;
use crate::error::{Diagnostic, Result};
use crate::export::PopulationTable;
use crate::geometry::Bounds;
use crate::scene::Scene;
use crate::sim::{Population, Setup, Simulation, Stand};

#[derive(Serialize, Deserialize)]
pub struct RunSummary {
    pub table: PopulationTable,
    /// The room that each plant takes up in its life, by id, and that of all instances together.
    boxes: BTreeMap<u32, Bounds>,
    instances: Bounds,
    /// After each step: the box around what the camera follows.
    followed: Vec<Bounds>,
    /// After each step: the living of each species.
    pub alive: Vec<Vec<usize>>,
    /// After each step: the stand of each species, if the plants stand on a plot of some square metres.
    pub stands: Vec<Vec<Stand>>,
    plot_area: Option<f64>,
    /// One for each species.
    seen: Vec<Seen>,
}

/// What has ever been true of some plant of a species.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Seen {
    was_sown: bool,
    had_organs: bool,
    had_triangles: bool,
}

impl RunSummary {
    pub fn new(setup: &Setup) -> Self {
        Self {
            table: PopulationTable::new(),
            boxes: BTreeMap::new(),
            instances: Bounds::EMPTY,
            followed: Vec::new(),
            alive: Vec::new(),
            stands: Vec::new(),
            plot_area: setup.plot_area(),
            seen: vec![Seen::default(); setup.species.len()],
        }
    }

    /// The step that it has to count next. Step 0 is the sowing.
    pub fn next_step(&self) -> usize {
        self.alive.len()
    }

    pub fn is_complete(&self, setup: &Setup) -> bool {
        self.next_step() > setup.timeline.steps()
    }

    /// Takes the simulation to the next step, and counts its plants.
    pub fn take_step(
        &mut self,
        scene: &Scene,
        is_budgeted: bool,
        simulation: &mut Simulation,
    ) -> Result<()> {
        let setup = &scene.setup;
        simulation.go_to(self.next_step())?;
        let statistics = simulation.statistics(is_budgeted)?;
        self.alive.push(statistics.populations.iter().map(|population| population.alive).collect());
        let stands = self.plot_area.map_or_else(Vec::new, |area| statistics.stands(area));
        for (index, (population, seen)) in
            statistics.populations.iter().zip(&mut self.seen).enumerate()
        {
            let Population { alive, stunted, born, died, radius, volume, .. } = *population;
            let [radius, volume] = [radius, volume].map(|sum| Some(sum / alive.max(1) as f64));
            let stand = stands.get(index);
            let figures = [
                radius,
                volume,
                stand.map(|it| it.stems_a_hectare),
                stand.and_then(|it| it.top_height),
                stand.and_then(|it| it.mean_diameter),
                stand.map(|it| it.basal_area),
                stand.map(|it| it.leaf_area_index),
            ];
            self.table.add(
                statistics.time,
                &setup.species[index].name,
                [alive, stunted, born, died],
                figures,
            );
            seen.was_sown |= born > 0;
            seen.had_organs |= population.has_organs;
            seen.had_triangles |= population.has_triangles;
        }
        self.stands.push(stands);
        if let Some(follow) = scene.camera.as_ref().and_then(|camera| camera.follow()) {
            let own = statistics
                .boxes
                .iter()
                .filter(|(id, _)| follow.plant.is_none_or(|plant| plant == *id));
            let instances = follow.plant.is_none().then_some(statistics.instances);
            let bounds = own.map(|(_, bounds)| *bounds).chain(instances).collect();
            self.followed.push(setup.static_geometry.above_ground(bounds));
        }
        for (plant, bounds) in statistics.boxes {
            self.boxes.entry(plant).and_modify(|room| *room = room.union(bounds)).or_insert(bounds);
        }
        self.instances = self.instances.union(statistics.instances);
        Ok(())
    }

    /// What a camera has to frame.
    pub fn boxes(&self) -> Vec<Bounds> {
        [self.instances].into_iter().chain(self.boxes.values().copied()).collect()
    }

    /// That of the plants that the camera follows, once all the steps are counted.
    pub fn subject(&self, setup: &Setup) -> Option<Subject> {
        let times = (0..).map(|step| setup.timeline.step_time(step));
        Subject::new(times.zip(self.followed.iter().copied()))
    }

    pub fn alive_at_end(&self) -> usize {
        self.alive.last().into_iter().flatten().sum()
    }

    /// Why each species that was sown but never had a triangle had none.
    pub fn invisible(&self, setup: &Setup) -> Vec<Diagnostic> {
        let unseen = setup
            .species
            .iter()
            .zip(&self.seen)
            .filter(|(_, seen)| seen.was_sown && !seen.had_triangles);
        unseen.map(|(species, seen)| species.model.why_invisible(seen.had_organs)).collect()
    }

    /// A warning, if every plant has died.
    pub fn extinction(&self, setup: &Setup) -> Option<Diagnostic> {
        if self.alive_at_end() > 0 {
            return None;
        }
        let last = self.alive.iter().rposition(|alive| alive.iter().any(|&count| count > 0))?;
        let message =
            format!("every plant is dead by time {}", setup.timeline.step_time(last + 1) as f32);
        let help =
            "see `population.csv`; raise `seed_rate`, `shade_survival` or `old_age_survival`";
        Some(Diagnostic::error(message).help(help).into_warning())
    }

    pub fn saw_anything(&self) -> bool {
        self.seen.iter().any(|seen| seen.had_triangles)
    }
}
