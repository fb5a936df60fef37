//! The systems of birth and death.

use std::f32::consts::TAU;
use std::ops::Range;

use glam::{Vec2, Vec3Swizzles};
use hecs::{Entity, World};
use rayon::prelude::*;

use super::components::{Birth, Body, Clock, Fate, Identity};
use super::sense::Readings;
use super::setup::{Competition, Seedling, Setup};
use super::systems::{Load, in_parallel};
use crate::ecology::{Disc, Site, dominated};
use crate::error::Result;
use crate::limits::{self, grouped};
use crate::random::Seed;

/// Adds plants, each with its id.
pub fn sow<'a>(
    world: &mut World,
    setup: &Setup,
    time: f64,
    seedlings: impl Iterator<Item = (usize, &'a Seedling)> + Clone,
) -> Result<()> {
    let parts = |id: usize, seedling: &Seedling| {
        let species = setup.species[seedling.species].clone();
        let spread = if setup.is_specimen { 0.0 } else { species.ecology.vigour_spread };
        let vigour = 1.0 - spread * seedling.site.key.named("vigour").unit();
        // A plant that is grown by itself has to catch up with its starting age.
        let age = if seedling.is_instanced { seedling.age.into() } else { 0.0 };
        let birth = Birth {
            step_start: time,
            time: seedling.time.max(time),
            age: seedling.age,
            head_start: seedling.head_start,
        };
        (
            Identity { id, species_index: seedling.species, species },
            seedling.site,
            Clock { times: time..time, ages: age..age, vigour },
            Fate::Free,
            birth,
        )
    };
    let load = Load::default();
    let sprout = |(id, seedling): (usize, &Seedling)| {
        let (identity, site, clock, fate, birth) = parts(id, seedling);
        let body = Body(identity.species.model.sprout(seedling.seed)?);
        load.add(body.0.size(), &identity.species)?;
        Ok((identity, site, clock, fate, birth, body))
    };
    world.extend(in_parallel(
        seedlings.clone().filter(|(_, seedling)| !seedling.is_instanced).collect(),
        sprout,
    )?);
    world.spawn_batch(
        seedlings
            .filter(|(_, seedling)| seedling.is_instanced)
            .map(|(id, seedling)| parts(id, seedling)),
    );
    Ok(())
}

/// The seedlings from what mature plants shed in the last step, in order of their parents' ids.
pub fn disperse(world: &World, setup: &Setup, step: usize) -> Result<Vec<Seedling>> {
    if setup.is_specimen || setup.species.iter().all(|species| species.ecology.seed_rate == 0.0) {
        return Ok(Vec::new());
    }
    let (mut parents, mut totals) = (Vec::new(), [0usize; 2]);
    for (identity, site, clock, body) in
        &mut world.query::<(&Identity, &Site, &Clock, Option<&Body>)>()
    {
        let (species, key) = (&identity.species, site.key.with(3).with(step as u64));
        let fertile = clock.ages.end - clock.ages.start.max(species.ecology.maturity);
        let count = (species.ecology.seed_rate * fertile.max(0.0) + key.unit()) as usize;
        parents.extend((count > 0).then_some((
            identity.id,
            identity.species_index,
            site.root.xz(),
            key,
            count,
            body.is_none(),
        )));
        let (total, limit) = if body.is_some() {
            (&mut totals[0], limits::INDIVIDUALS)
        } else {
            (&mut totals[1], limits::PLANTS)
        };
        *total += 1 + count;
        if *total > limit && count > 0 {
            let message = format!(
                "the seeds of `{}` take the scene past the limit of {} plants",
                species.name,
                grouped(limit)
            );
            return Err(species
                .model
                .size_place()
                .error(message)
                .help("lower its `seed_rate`, or let plants die with `competition: Domination`")
                .into());
        }
    }
    parents.par_sort_unstable_by_key(|parent| parent.0);
    let seedlings =
        parents.into_par_iter().flat_map_iter(|(_, species, from, key, count, is_instanced)| {
            let ecology = &setup.species[species].ecology;
            (0..count as u64).map(move |k| key.with(k)).filter_map(move |key| {
                let [bearing, flight, turn] = key.three_units();
                let at = from
                    + Vec2::from_angle(TAU * bearing)
                        * ecology.seed_range as f32
                        * -(1.0 - flight).max(1e-7).ln();
                let site = Site {
                    root: setup.static_geometry.root_at(at, ecology)?,
                    turn: TAU * turn,
                    key,
                };
                Some(Seedling { is_instanced, ..Seedling::new(species, site, Seed::Mixed(key)) })
            })
        });
    Ok(seedlings.collect())
}

pub fn clear_dead(world: &mut World, time: f64) {
    let is_gone =
        |(entity, fate): (Entity, &Fate)| (fate.withered_at(time) >= 1.0).then_some(entity);
    let gone: Vec<Entity> =
        world.query_mut::<(Entity, &Fate)>().into_iter().filter_map(is_gone).collect();
    gone.into_iter().for_each(|entity| _ = world.despawn(entity));
}

type Living<'a> = (&'a Identity, &'a Site, &'a Clock, &'a Birth, Option<&'a Body>, &'a mut Fate);

/// Decides who is free in this step, who is stunted, and who dies: of shade, of old age or in a clearing.
/// Chances are for a unit of time, and are raised to the step's length.
pub fn judge(world: &mut World, setup: &Setup, span: &Range<f64>, step: usize, tops: &Readings) {
    let clearings: Vec<_> =
        setup.clearings.iter().filter(|clearing| span.contains(&clearing.time)).collect();
    let is_harmless = setup.competition == Competition::Off
        && clearings.is_empty()
        && setup.species.iter().all(|species| species.ecology.old_age_survival == 1.0);
    if is_harmless || setup.is_specimen {
        return;
    }
    let living: Vec<Living> = world
        .query_mut::<Living>()
        .into_iter()
        .filter(|plant| !matches!(plant.5, Fate::Dead(_)))
        .collect();
    let disc = |(identity, site, clock, birth, body, _): &Living| {
        // A fault in the pose is reported when the plant is drawn.
        let crown = || match body {
            Some(body) => body
                .0
                .pose(clock.ages.end)
                .map_or(0.0, |skeleton| skeleton.stature(glam::Vec3::ZERO).y),
            None => {
                setup
                    .nursery()
                    .stature(&setup.nursery().instance(
                        identity.species_index,
                        site,
                        clock.ages.end,
                    ))
                    .y
            }
        };
        let radius = identity.species.ecology.radius(clock.ages.end, birth.head_start, crown);
        Disc { centre: site.root.xz().as_dvec2(), radius, id: identity.id as u32 }
    };
    let discs: Vec<Disc> = living.par_iter().map(disc).collect();
    let shaded = match setup.competition {
        Competition::Off => vec![false; discs.len()],
        Competition::Domination => dominated(&discs),
        Competition::Light => {
            let is_dark = |plant: &Living| {
                f64::from(tops[&plant.0.id][0].intensity) < plant.0.species.ecology.shade_below
            };
            living.iter().map(is_dark).collect()
        }
    };
    let duration = span.end - span.start;
    living.into_par_iter().zip(discs).zip(shaded).for_each(
        |(((identity, site, .., fate), disc), is_shaded)| {
            let ecology = &identity.species.ecology;
            let chance = if is_shaded { ecology.shade_survival } else { 1.0 }
                * if disc.radius >= ecology.max_radius { ecology.old_age_survival } else { 1.0 };
            let succumbs = chance < 1.0
                && site.key.named("survival").with(step as u64).unit() >= chance.powf(duration);
            *fate = if succumbs
                || clearings.iter().any(|clearing| clearing.area.contains(site.root.xz()))
            {
                Fate::Dead(span.start..span.start + ecology.wither_time.max(duration))
            } else if is_shaded {
                Fate::Dominated
            } else {
                Fate::Free
            };
        },
    );
}
