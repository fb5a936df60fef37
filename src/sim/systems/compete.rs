//! Decides who is free in a step, who is stunted, and who dies: of shade, of old age or in a clearing.

use std::ops::Range;

use glam::Vec3Swizzles;
use hecs::{Entity, Query};

use crate::ecology::{Disc, Site, dominated};
use crate::sim::components::{Clock, Identity};
use crate::sim::plants::Plants;
use crate::sim::poser::disc_radius;
use crate::sim::probes::Readings;
use crate::sim::setup::{Competition, Setup};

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
    let clearings: Vec<_> =
        setup.clearings.iter().filter(|clearing| step.contains(&clearing.time)).collect();
    let is_harmless = setup.competition == Competition::Off
        && clearings.is_empty()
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
        Competition::Domination => dominated(&discs),
        Competition::Light => plants.map(&living, |plant| {
            f64::from(tops.of(plant.identity.id)[0].intensity)
                < setup.species_of(plant.identity).ecology.shade_below
        }),
    };

    let mut dead = Vec::new();
    let mut view = plants.world.view_mut::<Competitor>();
    for ((entity, disc), is_shaded) in living.into_iter().zip(discs).zip(shaded) {
        let Some(Competitor { identity, site, clock }) = view.get_mut(entity) else { continue };
        let ecology = &setup.species_of(identity).ecology;
        clock.is_stunted = is_shaded;
        let mut survival = if is_shaded { ecology.shade_survival } else { 1.0 };
        if disc.radius >= ecology.max_radius {
            survival *= ecology.old_age_survival;
        }
        // Chances are for a unit of time, and are raised to the step's length.
        let succumbs = survival < 1.0
            && site.key.named("survival").with(number as u64).unit()
                >= survival.powf(step.end - step.start);
        if succumbs || clearings.iter().any(|clearing| clearing.area.contains(site.root.xz())) {
            dead.push(entity);
        }
    }
    dead
}
