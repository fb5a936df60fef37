//! The systems of one step.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glam::{Quat, Vec3};
use hecs::World;
use rayon::prelude::*;

use super::components::{Birth, Body, Clock, Fate, Identity};
use super::hosts;
use super::sense::{Asking, Readings, Senses};
use super::setup::{Setup, Species};
use crate::ecology::Site;
use crate::error::Result;
use crate::growth::{AGE_TOLERANCE, Size, Surroundings};
use crate::light::Reading;
use crate::limits::{self, grouped};

/// Runs `work` on all cores. Of several failures, the first in order is reported.
pub fn in_parallel<T: Send, U: Send>(
    items: Vec<T>,
    work: impl Fn(T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let first_failure = AtomicUsize::new(usize::MAX);
    let attempt = |(index, item): (usize, T)| {
        (index < first_failure.load(Relaxed))
            .then(|| work(item).inspect_err(|_| _ = first_failure.fetch_min(index, Relaxed)))
    };
    // A wave at a time, or millions of results would be held twice over.
    let (mut all, mut items) = (Vec::with_capacity(items.len()), items.into_iter().enumerate());
    while items.len() > 0 {
        let wave: Vec<_> = items.by_ref().take(1 << 15).collect();
        // Plants differ vastly in cost, so they are handed out a few at a time.
        let results: Vec<_> = wave.into_par_iter().with_max_len(16).map(attempt).collect();
        results.into_iter().flatten().try_for_each(|result| result.map(|it| all.push(it)))?;
    }
    Ok(all)
}

/// What all plants together hold, so that many middling ones cannot exhaust the memory either.
#[derive(Default)]
pub struct Load {
    modules: AtomicUsize,
    organs: AtomicUsize,
}

impl Load {
    pub fn add(&self, size: Size, species: &Species) -> Result<()> {
        let totals = [
            (&self.modules, size.modules, limits::MODULES, "modules"),
            (&self.organs, size.organs, limits::ORGANS, "organs"),
        ];
        for (total, more, limit, what) in totals {
            if total.fetch_add(more, Relaxed) + more > limit {
                let message = format!(
                    "`{}` takes the scene past the limit of {} {what}",
                    species.name,
                    grouped(limit)
                );
                let help = "derive fewer steps, grow fewer plants, or use a shorter `time.step`";
                return Err(species.model.size_place().error(message).help(help).into());
            }
        }
        Ok(())
    }
}

/// Moves each plant's clock on. Stunting is a slower clock, so it works on any growth model.
pub fn age(world: &mut World, span: &Range<f64>, tops: &Readings) {
    for (identity, birth, clock, fate, body) in
        world.query_mut::<(&Identity, &Birth, &mut Clock, &Fate, Option<&mut Body>)>()
    {
        let span = span.start.max(birth.time).min(span.end)..span.end;
        let pace = match fate {
            Fate::Free => 1.0,
            Fate::Dominated => identity.species.ecology.shade_vigour,
            Fate::Dead(_) => 0.0,
        };
        let light = tops
            .get(&identity.id)
            .filter(|_| identity.species.ecology.light_need > 0.0)
            .map(|top| f64::from(top[0].intensity));
        let pace = pace
            * light.map_or(1.0, |light| (light / identity.species.ecology.light_need).min(1.0));
        clock.ages = clock.ages.end..clock.ages.end + (span.end - span.start) * clock.vigour * pace;
        clock.times = span;
        body.into_iter().for_each(|body| body.0.forget_before(clock.ages.start));
    }
}

/// Grows the plants that have just been sown to their starting ages, a unit of age at a time and the
/// oldest first, while the scene's time stands still.
pub fn catch_up(
    world: &mut World,
    senses: &mut Senses,
    setup: &Arc<Setup>,
    time: f64,
) -> Result<()> {
    let newcomers = world
        .query_mut::<(&Birth, &Body)>()
        .into_iter()
        .filter(|(birth, _)| birth.step_start == time);
    let rounds = newcomers.map(|(birth, _)| birth.age).fold(0.0, f32::max).ceil() as usize;
    for left in (0..rounds).rev() {
        for (birth, clock, body) in world
            .query_mut::<(&Birth, &mut Clock, &mut Body)>()
            .into_iter()
            .filter(|plant| plant.0.step_start == time)
        {
            // The light is read around the plant as it is before the round.
            (clock.times, clock.ages) =
                (time..time + 1.0, clock.ages.end..(f64::from(birth.age) - left as f64).max(0.0));
            body.0.forget_before(clock.ages.start);
        }
        grow(world, senses, setup, time)?;
        senses.look_again();
    }
    for (_, clock) in world
        .query_mut::<(&Birth, &mut Clock)>()
        .into_iter()
        .filter(|plant| rounds > 0 && plant.0.step_start == time)
    {
        (clock.times, clock.ages.start) = (time..time, clock.ages.end);
    }
    Ok(())
}

pub fn is_behind(clock: &Clock, body: &Body) -> bool {
    body.0.reached() < clock.ages.end - AGE_TOLERANCE
}

/// Advances each plant until it can be posed at its new age. A plant may need several rounds, and
/// senses the light of the step's start before each.
pub fn grow(world: &mut World, senses: &mut Senses, setup: &Arc<Setup>, time: f64) -> Result<()> {
    while world
        .query_mut::<(&Clock, &Body)>()
        .into_iter()
        .any(|(clock, body)| is_behind(clock, body))
    {
        let readings = senses.read(Asking::Buds, world, setup, time)?;
        let trunks = hosts::trunks(world, time)?;
        let supports = setup.supports(&trunks);
        let mut plants: Vec<_> =
            world.query_mut::<(&Identity, &Site, &Clock, &mut Body)>().into_iter().collect();
        plants.sort_unstable_by_key(|plant| plant.0.id);
        let load = Load::default();
        in_parallel(plants, |(identity, site, clock, body)| {
            if is_behind(clock, body) {
                let back = Quat::from_rotation_y(-site.turn);
                let local = |reading: &Reading| Reading {
                    toward: (back * Vec3::from(reading.toward)).into(),
                    ..*reading
                };
                let readings: Vec<_> =
                    readings.get(&identity.id).into_iter().flatten().map(local).collect();
                body.0.advance(&Surroundings { readings: &readings, site: *site, supports })?;
            }
            load.add(body.0.size(), &identity.species)
        })?;
    }
    Ok(())
}
