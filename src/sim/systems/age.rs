//! Moves each plant's clock on. Stunting is a slower clock, so it works on any growth model.

use std::ops::Range;

use hecs::Query;
use rayon::prelude::*;

use crate::ecology::Site;
use crate::sim::components::{Birth, Clock, Dying, Grown, Identity};
use crate::sim::plants::Plants;
use crate::sim::probes::Readings;
use crate::sim::setup::{Competition, Setup};
use crate::sim::vigour;

#[derive(Query)]
struct Ageing<'a> {
    identity: &'a Identity,
    site: &'a Site,
    birth: &'a Birth,
    clock: &'a mut Clock,
    dying: Option<&'a Dying>,
    grown: Option<&'a mut Grown>,
}

/// Each plant starts the new step at the age at which it ended the last, and forgets what came before.
pub fn start_step(plants: &mut Plants, setup: &Setup) {
    let mut growths = Vec::new();
    for Ageing { clock, grown, .. } in plants.world.query_mut::<Ageing>() {
        clock.ages.start = clock.ages.end;
        if let Some(grown) = grown {
            growths.push((grown, clock.ages.start));
        }
    }
    growths.into_par_iter().for_each(|(grown, age)| grown.start_step(age, setup.keeps_history()));
}

/// `tops` has the light at the top of each plant whose species has a `light_need`.
pub fn age(plants: &mut Plants, setup: &Setup, step: &Range<f64>, tops: &Readings) {
    for Ageing { identity, site, birth, clock, dying, grown } in plants.world.query_mut::<Ageing>()
    {
        if dying.is_some() {
            continue;
        }
        let species = setup.species_of(identity);
        let ecology = &species.ecology;
        let mut pace = f64::from(clock.vigour);
        let slows_itself = setup.competition == Competition::Light
            && grown.is_some_and(|grown| grown.0.hunger().is_some());
        if clock.is_stunted && !slows_itself {
            pace *= ecology.shade_vigour;
        }
        if ecology.light_need > 0.0
            && let Some(top) = tops.of(identity.id).first()
        {
            pace *= (f64::from(top.intensity) / ecology.light_need).min(1.0);
        }
        let span = birth.part_of(step);
        let limit = vigour::own_age_limit(setup, species, site, clock).max(clock.ages.end);
        clock.ages.end = (clock.ages.end + (span.end - span.start) * pace).min(limit);
    }
}
