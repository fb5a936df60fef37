//! The systems of one step.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glam::{DVec2, Quat, Vec3};
use hecs::{Entity, World};
use rayon::prelude::*;

use super::components::{Body, Clock, Fate, Identity};
use super::sense::{Asking, Readings, Senses};
use super::setup::{Seedling, Setup, Species};
use crate::ecology::{Disc, Site, dominated};
use crate::error::Result;
use crate::growth::{AGE_TOLERANCE, Size};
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
    // Plants differ vastly in cost, so they are handed out a few at a time.
    let results: Vec<_> = items.into_par_iter().with_max_len(16).enumerate().map(attempt).collect();
    results.into_iter().flatten().collect()
}

/// What all plants together hold, so that many middling ones cannot exhaust the memory either.
#[derive(Default)]
struct Load {
    modules: AtomicUsize,
    organs: AtomicUsize,
}

impl Load {
    fn add(&self, size: Size, species: &Species) -> Result<()> {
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

pub fn sow(setup: &Setup) -> Result<World> {
    let load = Load::default();
    let sprout = |(index, seedling): (usize, &Seedling)| {
        let species = setup.species[seedling.species].clone();
        let body = Body(species.model.sprout(seedling.seed)?);
        load.add(body.0.size(), &species)?;
        let vigour = 1.0 - species.ecology.vigour_spread * seedling.site.key.named("vigour").unit();
        let identity = Identity { id: index + 1, species_index: seedling.species, species };
        Ok((
            identity,
            seedling.site,
            Clock { times: 0.0..0.0, ages: 0.0..0.0, vigour },
            Fate::Free,
            body,
        ))
    };
    let mut world = World::new();
    world.extend(in_parallel(setup.seedlings.iter().enumerate().collect(), sprout)?);
    Ok(world)
}

pub fn clear_dead(world: &mut World, time: f64) {
    let is_gone =
        |(entity, fate): (Entity, &Fate)| (fate.withered_at(time) >= 1.0).then_some(entity);
    let gone: Vec<Entity> =
        world.query_mut::<(Entity, &Fate)>().into_iter().filter_map(is_gone).collect();
    gone.into_iter().for_each(|entity| _ = world.despawn(entity));
}

/// A dominated plant survives the step, stunted, or dies.
pub fn compete(world: &mut World, span: &Range<f64>, step: usize) {
    let plants = world.query_mut::<(&Identity, &Site, &Clock, &mut Fate)>().into_iter();
    let mut living: Vec<_> = plants.filter(|plant| !matches!(plant.3, Fate::Dead(_))).collect();
    living.sort_unstable_by_key(|plant| plant.0.id);
    let disc = |(identity, site, clock, _): &(&Identity, &Site, &Clock, &mut Fate)| Disc {
        centre: DVec2::new(site.root.x.into(), site.root.z.into()),
        radius: identity.species.ecology.radius_at(clock.ages.end),
    };
    let verdicts = dominated(&living.iter().map(disc).collect::<Vec<_>>());
    for ((identity, site, _, fate), is_dominated) in living.into_iter().zip(verdicts) {
        let (ecology, duration) = (&identity.species.ecology, span.end - span.start);
        *fate = if !is_dominated {
            Fate::Free
        } else if site.key.named("survival").with(step as u64).unit()
            < ecology.shade_survival.powf(duration)
        {
            Fate::Dominated
        } else {
            Fate::Dead(span.start..span.start + ecology.wither_time.max(duration))
        };
    }
}

/// Moves each plant's clock on. Stunting is a slower clock, so it works on any growth model.
pub fn age(world: &mut World, span: &Range<f64>, tops: &Readings) {
    for (identity, clock, fate, body) in
        world.query_mut::<(&Identity, &mut Clock, &Fate, &mut Body)>()
    {
        let pace = match fate {
            Fate::Free => 1.0,
            Fate::Dominated => identity.species.ecology.shade_vigour,
            Fate::Dead(_) => 0.0,
        };
        let light = tops.get(&identity.id).map(|top| f64::from(top[0].intensity));
        let pace = pace
            * light.map_or(1.0, |light| (light / identity.species.ecology.light_need).min(1.0));
        clock.ages = clock.ages.end..clock.ages.end + (span.end - span.start) * clock.vigour * pace;
        clock.times = span.clone();
        body.0.forget_before(clock.ages.start);
    }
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
                body.0.advance(
                    &readings
                        .get(&identity.id)
                        .into_iter()
                        .flatten()
                        .map(local)
                        .collect::<Vec<_>>(),
                )?;
            }
            load.add(body.0.size(), &identity.species)
        })?;
    }
    Ok(())
}
