//! A simulation between two steps, as the records of a checkpoint.

use std::io::{self, Write};

use hecs::EntityBuilder;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::components::{Birth, Climbs, Clock, Dying, Grown, Identity, Instanced, Pruned};
use super::plants::Plants;
use super::simulation::{Simulation, State};
use crate::ecology::Site;
use crate::error::Diagnostic;
use crate::saved::{self, Records};

/// So many plants go into one record, which bounds the memory that saving takes.
const PLANTS_PER_RECORD: usize = 1 << 12;
/// The growth of so many plants is turned into bytes at a time.
const GROWN_PER_BATCH: usize = 16;

#[derive(Serialize, Deserialize)]
struct SavedPlant {
    identity: Identity,
    site: Site,
    clock: Clock,
    birth: Birth,
    dying: Option<Dying>,
    climbs: Option<Climbs>,
    pruned: Option<Pruned>,
    /// Without it, a record of its growth follows the record that this is in.
    instanced: Option<Instanced>,
}

impl Simulation {
    pub(crate) fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        let runs = self.plants.order.chunks(PLANTS_PER_RECORD);
        saved::write(&(self.steps_taken, self.offspring, self.sampler.progress, runs.len()), out)?;
        let view = self.plants.view();
        let climbs = self.plants.world.view::<&Climbs>();
        for run in runs {
            let saved = view.each(run).map(|plant| SavedPlant {
                identity: *plant.identity,
                site: *plant.site,
                clock: plant.clock.clone(),
                birth: *plant.birth,
                dying: plant.dying.cloned(),
                climbs: climbs.get(plant.entity).cloned(),
                pruned: plant.pruned.cloned(),
                instanced: plant.instanced.copied(),
            });
            saved::write(&saved.collect::<Vec<_>>(), out)?;
            let grown: Vec<&Grown> = view.each(run).filter_map(|plant| plant.grown).collect();
            for batch in grown.chunks(GROWN_PER_BATCH) {
                for record in batch.par_iter().map(|grown| grown.0.save()).collect::<Vec<_>>() {
                    saved::write_record(&record, out)?;
                }
            }
        }
        Ok(())
    }

    /// If the records do not fit the scene, it gives `None` and is left as it was.
    pub(crate) fn restore(&mut self, records: &mut Records) -> Option<()> {
        let (steps_taken, offspring, progress, runs): (_, _, _, usize) = records.value()?;
        let mut plants = Plants::default();
        for _ in 0..runs {
            self.restore_run(records, &mut plants)?;
        }
        self.plants = plants;
        self.steps_taken = steps_taken;
        self.offspring = offspring;
        self.state = State::Ready;
        self.sampler.go_to(progress);
        Some(())
    }

    fn restore_run(&self, records: &mut Records, plants: &mut Plants) -> Option<()> {
        let run: Vec<SavedPlant> = records.value()?;
        let mut growths = Vec::new();
        for plant in &run {
            let species = self.setup.species.get(plant.identity.species as usize)?;
            if plant.instanced.is_none() {
                growths.push((species, records.record()?));
            }
        }
        let revived = growths.into_par_iter().map(|(species, bytes)| species.model.revive(bytes));
        let mut revived = revived.collect::<Option<Vec<_>>>()?.into_iter();
        let mut entity = EntityBuilder::new();
        for SavedPlant { identity, site, clock, birth, dying, climbs, pruned, instanced } in run {
            entity.add_bundle((identity, site, clock, birth));
            match instanced {
                Some(instanced) => entity.add(instanced),
                None => entity.add(Grown(revived.next()?)),
            };
            if let Some(dying) = dying {
                entity.add(dying);
            }
            if let Some(climbs) = climbs {
                entity.add(climbs);
            }
            if let Some(pruned) = pruned {
                entity.add(pruned);
            }
            plants.order.push(plants.world.spawn(entity.build()));
        }
        Some(())
    }

    /// What the steps so far have left besides the plants: their warnings, and any readings of the light
    /// with which they can be taken again without tracing.
    pub(crate) fn save_history(&self, out: &mut dyn Write) -> io::Result<()> {
        saved::write(&self.warnings.iter().map(Diagnostic::saved).collect::<Vec<_>>(), out)?;
        saved::write(&self.sampler.undersampling_warning.as_ref().map(Diagnostic::saved), out)?;
        self.sampler.save_readings(out)
    }

    pub(crate) fn restore_history(&mut self, records: &mut Records) -> Option<()> {
        let warnings: Vec<_> = records.value()?;
        let undersampling: Option<_> = records.value()?;
        self.sampler.restore_readings(records)?;
        self.warnings = warnings.into_iter().map(Diagnostic::from_saved).collect();
        self.sampler.undersampling_warning = undersampling.map(Diagnostic::from_saved);
        Some(())
    }
}
