//! A simulation between two steps, as the records of a checkpoint.

use std::io::{self, Write};

use hecs::World;
use rayon::prelude::*;

use super::Simulation;
use super::components::{Birth, Body, Clock, Fate, Identity};
use crate::ecology::Site;
use crate::saved::{self, Records};

/// A plant's id, species and components, and whether a record of its body follows.
type SavedPlant = (usize, usize, Site, Clock, Fate, Birth, bool);

impl Simulation {
    pub(crate) fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut query =
            self.world.query::<(&Identity, &Site, &Clock, &Fate, &Birth, Option<&Body>)>();
        let mut plants: Vec<_> = query.iter().collect();
        plants.par_sort_unstable_by_key(|plant| plant.0.id);
        saved::write(&(self.steps_taken, self.offspring, self.senses.place()), out)?;
        let parts = plants.iter().map(|&(it, site, clock, fate, birth, body)| {
            (it.id, it.species_index, site, clock, fate, birth, body.is_some())
        });
        saved::write(&parts.collect::<Vec<_>>(), out)?;
        let bodies: Vec<&Body> = plants.iter().filter_map(|plant| plant.5).collect();
        for batch in bodies.chunks(16) {
            let records: Vec<Vec<u8>> = batch.par_iter().map(|body| body.0.save()).collect();
            records.iter().try_for_each(|record| saved::write_record(record, out))?;
        }
        Ok(())
    }

    /// If the records do not fit the scene, it gives `None` and is left as it was.
    pub(crate) fn restore(&mut self, records: &mut Records) -> Option<()> {
        let ((steps_taken, offspring, place), plants): (_, Vec<SavedPlant>) =
            (records.value()?, records.value()?);
        let bodies = plants.iter().filter(|plant| plant.6);
        let bodies: Vec<_> = bodies
            .map(|plant| Some((self.setup.species.get(plant.1)?, records.record()?)))
            .collect::<Option<_>>()?;
        let bodies: Vec<Body> = bodies
            .into_par_iter()
            .map(|(species, bytes)| species.model.revive(bytes).map(Body))
            .collect::<Option<_>>()?;
        let (mut world, mut bodies) = (World::new(), bodies.into_iter());
        for (id, species_index, site, clock, fate, birth, has_body) in plants {
            let identity = Identity {
                id,
                species_index,
                species: self.setup.species.get(species_index)?.clone(),
            };
            if has_body {
                world.spawn((identity, site, clock, fate, birth, bodies.next()?));
            } else {
                world.spawn((identity, site, clock, fate, birth));
            }
        }
        (self.world, self.steps_taken, self.offspring, self.is_between_steps) =
            (world, steps_taken, offspring, true);
        self.senses.go_to(place);
        Some(())
    }

    /// The light that has been read so far, with which those steps can be taken again without tracing.
    pub(crate) fn save_readings(&self, out: &mut dyn Write) -> io::Result<()> {
        self.senses.save_readings(out)
    }

    pub(crate) fn restore_readings(&mut self, records: &mut Records) -> Option<()> {
        self.senses.restore_readings(records)
    }
}
