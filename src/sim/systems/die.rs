//! Starts the withering of the plants that die in a step.

use std::collections::HashSet;
use std::ops::Range;

use glam::Vec3;
use hecs::Entity;

use crate::error::Result;
use crate::pose::{Anchor, PoseInputs, capsule, offsets_between, pose};
use crate::sim::components::{Climbs, Dying};
use crate::sim::parallel::in_parallel;
use crate::sim::plants::Plants;
use crate::sim::poser::Poser;
use crate::sim::setup::Setup;

/// A dead tree of this height, in metres, takes its species' full time to rot.
const FULL_SNAG_HEIGHT: f32 = 15.0;

pub fn die(plants: &mut Plants, setup: &Setup, step: &Range<f64>, dead: &[Entity]) -> Result<()> {
    for (entity, offsets) in offsets_to_keep(plants, setup, step, dead)? {
        // The offsets hold all that its hosts have moved it by.
        let stems = plants.world.get::<&Climbs>(entity).map_or(0, |climbs| climbs.anchors.len());
        _ = plants
            .world
            .insert_one(entity, Climbs { offsets, anchors: vec![Anchor::Fixed; stems] });
    }
    let deaths = plants.map(dead, |plant| {
        let species = setup.species_of(plant.identity);
        let height = plant
            .grown
            .and_then(|grown| grown.0.measures(plant.clock.ages.start))
            .map(|it| it.bounds.max.y);
        let rotting =
            species.rots_in.zip(height).filter(|_| !setup.is_cleared(plant.site.root, step));
        let duration = match rotting {
            Some((years, height)) => years * f64::from(height / FULL_SNAG_HEIGHT).min(1.0),
            None => species.ecology.wither_time,
        };
        Dying {
            span: step.start..step.start + duration.max(step.end - step.start),
            is_snag: rotting.is_some(),
        }
    });
    for (&entity, dying) in dead.iter().zip(deaths) {
        _ = plants.world.insert_one(entity, dying);
    }
    Ok(())
}

/// A climber is no longer attached once it or its host dies. So that it does not spring back to where it
/// first grew, it is given the shape that it has now to keep.
fn offsets_to_keep(
    plants: &Plants,
    setup: &Setup,
    step: &Range<f64>,
    dead: &[Entity],
) -> Result<Vec<(Entity, Vec<Vec3>)>> {
    if dead.is_empty() || setup.species.iter().all(|species| species.climbing.is_none()) {
        return Ok(Vec::new());
    }
    let dead: HashSet<Entity> = dead.iter().copied().collect();
    let poser = Poser::for_frame(plants, setup, setup.timeline.instant(step.start), step.clone());
    let lost_stems = poser.host_stems(|host| dead.contains(&host.entity))?;
    plants.with_grown(|mut climbers| {
        climbers.retain(|(plant, grown)| {
            let loses_host = || {
                let reach = poser.reach(plant, grown);
                reach.is_some_and(|reach| {
                    lost_stems.iter().any(|(_, stem)| reach.meets(&capsule(stem).bounds()))
                })
            };
            let is_attached =
                plant.dying.is_none() && setup.species_of(plant.identity).climbing.is_some();
            is_attached && (dead.contains(&plant.entity) || loses_host())
        });
        if climbers.is_empty() {
            return Ok(Vec::new());
        }
        let poser = poser.with_hosts()?;
        in_parallel(climbers, |(plant, grown)| {
            let unattached =
                pose(grown.0.keyframes(poser.age(&plant))?, &PoseInputs::default()).skeleton;
            Ok((
                plant.entity,
                offsets_between(&unattached, &poser.pose(&plant, grown)?, &poser.inputs(&plant)),
            ))
        })
    })
}
