//! Decides who is free in a step, who is stunted, and who dies: of shade, of old age or in a clearing.

use std::collections::HashMap;
use std::ops::Range;

use glam::Vec3Swizzles;
use hecs::{Entity, Query};

use crate::ecology::{Disc, Site, dominated, dominated_in};
use crate::sim::components::{Clock, Identity};
use crate::sim::plants::{AnyPlant, Plants};
use crate::sim::poser::disc_radius;
use crate::sim::probes::Readings;
use crate::sim::setup::{Competition, Setup};

/// A starving tree dies in a year with this many times the chance of the share of its upkeep that it lacks, up to a
/// limit. Chance thins even equals, and the light that each death lets in saves the others.
const STARVATION: f64 = 1.1;
const MAX_STARVATION: f64 = 0.35;

#[derive(Query)]
struct Competitor<'a> {
    identity: &'a Identity,
    site: &'a Site,
    clock: &'a mut Clock,
}

/// Marks the stunted, and gives those that die, in order of id. `number` counts the steps before this one.
pub fn compete(
    plants: &mut Plants,
    setup: &Setup,
    step: &Range<f64>,
    number: usize,
    tops: &Readings,
) -> Vec<Entity> {
    let is_harmless = setup.competition == Competition::Off
        && setup.clearings.iter().all(|clearing| !step.contains(&clearing.time))
        && setup.species.iter().all(|species| species.ecology.old_age_survival == 1.0);
    if is_harmless || setup.is_specimen {
        return Vec::new();
    }
    let living = plants.select(|plant| plant.dying.is_none());
    let discs = plants.map(&living, |plant| Disc {
        centre: plant.site.root.xz().as_dvec2(),
        radius: disc_radius(setup, &plant, plant.clock.ages.start),
        id: plant.identity.id,
    });
    let shaded = match setup.competition {
        Competition::Off => vec![false; discs.len()],
        Competition::Domination => match setup.period() {
            Some(period) => dominated_in(&discs, period),
            None => dominated(&discs),
        },
        Competition::Light => plants.map(&living, |plant| {
            let top = tops.of(plant.identity.id).first().filter(|_| hunger(&plant).is_none());
            top.is_some_and(|top| {
                f64::from(top.intensity) < setup.species_of(plant.identity).ecology.shade_below
            })
        }),
    };
    let hungers: HashMap<Entity, f32> = plants.with_grown(|grown| {
        let lit = grown.iter().filter(|_| setup.competition == Competition::Light);
        lit.filter_map(|(plant, _)| Some((plant.entity, hunger(plant)?))).collect()
    });

    let mut dead = Vec::new();
    let mut view = plants.world.view_mut::<Competitor>();
    for ((entity, disc), is_shaded) in living.into_iter().zip(discs).zip(shaded) {
        let Some(Competitor { identity, site, clock }) = view.get_mut(entity) else { continue };
        let ecology = &setup.species_of(identity).ecology;
        clock.is_stunted = is_shaded;
        let mut survival = if is_shaded { ecology.shade_survival } else { 1.0 };
        if let Some(&hunger) = hungers.get(&entity) {
            clock.is_stunted = hunger > 0.0;
            survival = 1.0 - (STARVATION * f64::from(hunger)).min(MAX_STARVATION);
        }
        if disc.radius >= ecology.max_radius {
            survival *= ecology.old_age_survival;
        }
        // Chances are for a unit of time, and are raised to the step's length.
        let succumbs = survival < 1.0
            && site.key.named("survival").with(number as u64).unit()
                >= survival.powf(step.end - step.start);
        if succumbs || setup.is_cleared(site.root, step) {
            dead.push(entity);
        }
    }
    dead
}

fn hunger(plant: &AnyPlant) -> Option<f32> {
    plant.grown?.0.hunger()
}
