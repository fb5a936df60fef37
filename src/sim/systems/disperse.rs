//! Scatters the seeds that mature plants shed in the last step.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use crate::ecology::Site;
use crate::error::Result;
use crate::limits::{self, grouped};
use crate::random::Key;
use crate::sim::plants::Plants;
use crate::sim::setup::{Seedling, Setup};
use crate::sim::vigour;

/// The seeds of one plant.
struct Crop {
    species: usize,
    from: Vec3,
    key: Key,
    count: usize,
    is_instanced: bool,
}

/// The seedlings that take root, in order of their parents' ids. `step` counts the steps that have been taken.
pub fn disperse(plants: &Plants, setup: &Setup, step: usize) -> Result<Vec<Seedling>> {
    if setup.is_specimen || setup.species.iter().all(|species| species.ecology.seed_rate == 0.0) {
        return Ok(Vec::new());
    }
    let seedlings = crops(plants, setup, step)?.into_par_iter().flat_map_iter(|crop| {
        (0..crop.count as u64).filter_map(move |seed| land(&crop, crop.key.with(seed), setup))
    });
    Ok(seedlings.collect())
}

fn crops(plants: &Plants, setup: &Setup, step: usize) -> Result<Vec<Crop>> {
    let mut crops = Vec::new();
    let (mut individuals, mut instances) = (0, 0);
    let view = plants.view();
    for plant in view.each(&plants.order) {
        let species = setup.species_of(plant.identity);
        let key = plant.site.key.with(3).with(step as u64);
        let ages = &plant.clock.ages;
        let mut fertile = ages.end - ages.start.max(species.ecology.maturity);
        // A plant that its site has stopped still seeds, at the pace at which it grew.
        let limit = vigour::own_age_limit(setup, species, plant.site, plant.clock);
        if ages.end >= limit.max(species.ecology.maturity) && plant.dying.is_none() {
            fertile = setup.timeline.step * f64::from(plant.clock.vigour);
        }
        let count = (species.ecology.seed_rate * fertile.max(0.0) + key.unit()) as usize;
        let is_instanced = plant.grown.is_none();
        let (total, limit) = if is_instanced {
            (&mut instances, limits::PLANTS)
        } else {
            (&mut individuals, limits::INDIVIDUALS)
        };
        *total += 1 + count;
        if count == 0 {
            continue;
        }
        if *total > limit {
            let message = format!(
                "the seeds of `{}` take the scene past the limit of {} plants",
                species.name,
                grouped(limit)
            );
            return Err(species.too_large(
                message,
                "lower its `seed_rate`, or let plants die with `competition: Domination`",
            ));
        }
        crops.push(Crop {
            species: plant.identity.species as usize,
            from: plant.site.root,
            key,
            count,
            is_instanced,
        });
    }
    Ok(crops)
}

/// A seed flies in any direction, for a distance that is exponentially distributed.
fn land(crop: &Crop, key: Key, setup: &Setup) -> Option<Seedling> {
    let ecology = &setup.species[crop.species].ecology;
    let [bearing, flight, turn] = key.three_units();
    let at = crop.from.xz()
        + Vec2::from_angle(TAU * bearing)
            * ecology.seed_range as f32
            * -(1.0 - flight).max(1e-7).ln();
    let at = setup.period().map_or(at, |period| period.wrap(at));
    // The seed of a plant on a prop stays on that prop, unless it flies over the edge.
    let bed = setup.static_geometry.bed_of(crop.from).filter(|bed| bed.holds(at));
    let site =
        Site { root: setup.static_geometry.root_on(bed, at, ecology)?, turn: TAU * turn, key };
    if key.named("habitat").unit() >= setup.static_geometry.suitability(site.root, ecology).into() {
        return None;
    }
    Some(Seedling { is_instanced: crop.is_instanced, ..Seedling::new(crop.species, site) })
}
