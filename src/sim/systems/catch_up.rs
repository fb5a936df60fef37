//! Grows the plants that have just been sown to their starting ages.

use hecs::{Entity, Query};

use super::grow::grow;
use super::prune::clip_newcomers;
use crate::error::Result;
use crate::sim::components::{CatchingUp, Clock, Grown};
use crate::sim::light_sampler::LightSampler;
use crate::sim::plants::Plants;
use crate::sim::setup::Setup;

#[derive(Query)]
struct Newcomer<'a> {
    entity: Entity,
    target: &'a CatchingUp,
    clock: &'a mut Clock,
    grown: &'a mut Grown,
}

/// They grow a unit of age at a time, the oldest first, while the scene's time stands still. They shade
/// themselves and each other, and feel the shade of the plants that are there.
pub fn catch_up(
    plants: &mut Plants,
    sampler: &mut LightSampler,
    setup: &Setup,
    time: f64,
) -> Result<()> {
    let ages = plants.world.query_mut::<Newcomer>().into_iter().map(|plant| plant.target.age);
    let rounds = ages.fold(0.0, f64::max).ceil() as usize;
    for rounds_left in (0..rounds).rev() {
        for Newcomer { target, clock, grown, .. } in plants.world.query_mut::<Newcomer>() {
            clock.ages = clock.ages.end..(target.age - rounds_left as f64).max(0.0);
            grown.start_step(clock.ages.start, setup.keeps_history());
        }
        grow(plants, sampler, setup, time)?;
        clip_newcomers(plants, setup, time, rounds_left)?;
        sampler.plants_changed();
    }
    let mut arrived = Vec::new();
    for Newcomer { entity, clock, .. } in plants.world.query_mut::<Newcomer>() {
        clock.ages.start = clock.ages.end;
        arrived.push(entity);
    }
    for entity in arrived {
        _ = plants.world.remove_one::<CatchingUp>(entity);
    }
    Ok(())
}
