//! Makes the cuts that are due, in the plants as they are posed at that time.

use std::ops::Range;

use hecs::Entity;

use crate::direction::{Audience, Pruning, Region, Subjects};
use crate::error::{Diagnostic, Result};
use crate::pose::{Collision, Offcuts, PoseInputs};
use crate::sim::components::{CatchingUp, Clock, Grown, Pruned, ShadeProxy};
use crate::sim::parallel::in_parallel;
use crate::sim::plants::{AnyPlant, Plants};
use crate::sim::poser::Poser;
use crate::sim::setup::Setup;
use crate::skeleton::{Cuts, Skeleton};

/// A cut takes the whole plant if it leaves nothing higher than this, in metres.
const STUMP: f32 = 0.1;

/// What one cut does to one plant.
struct Outcome {
    entity: Entity,
    id: u32,
    cuts: Cuts,
    pieces: Skeleton,
    takes_all: bool,
}

/// Makes those of a step that has been grown, in order of time. It gives what it has to warn of.
pub fn prune(plants: &mut Plants, setup: &Setup, step: &Range<f64>) -> Result<Vec<Diagnostic>> {
    let prunings = setup.direction.prunings.iter();
    let mut due: Vec<_> =
        prunings.filter_map(|entry| Some((entry.1.time_in(step)?, entry))).collect();
    due.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut warnings = Vec::new();
    for (time, (audience, pruning)) in due {
        let poser = Poser::for_frame(plants, setup, setup.timeline.instant(time), step.clone());
        let is_there = |plant: &AnyPlant| plant.birth.time <= time;
        let outcomes = find(plants, setup, &poser.with_hosts()?, (audience, pruning), is_there)?;
        warnings.extend(doubt(pruning, time, &outcomes));
        let span = if pruning.is_tidy {
            (time - pruning.fades).max(step.start)..time
        } else {
            time..time + pruning.fades
        };
        let film_time =
            (!setup.timeline.is_held()).then(|| setup.timeline.instant(span.start).film_time);
        for Outcome { entity, cuts, pieces, .. } in outcomes {
            record(
                plants,
                entity,
                cuts,
                span.start,
                Some(Offcuts { span: span.clone(), film_time, pieces }),
            );
        }
    }
    Ok(warnings)
}

/// Drops the cuts and the pieces that no pose from `time` on needs.
pub fn forget_cuts(plants: &mut Plants, time: f64) {
    for (pruned, clock) in plants.world.query_mut::<(&mut Pruned, &Clock)>() {
        pruned.forget_before(time, clock.ages.start);
    }
}

/// Clips the plants that are being grown to their starting ages, as they would have been in the `years_left` before `time`.
pub fn clip_newcomers(
    plants: &mut Plants,
    setup: &Setup,
    time: f64,
    years_left: usize,
) -> Result<()> {
    for (audience, pruning) in
        setup.direction.prunings.iter().filter(|(_, pruning)| pruning.is_tidy)
    {
        let Some(every) = pruning.every else { continue };
        let is_in_force = (pruning.times.start - every..pruning.times.end).contains(&time);
        if !is_in_force || !years_left.is_multiple_of(every.round().max(1.0) as usize) {
            continue;
        }
        let poser = Poser::for_frame(plants, setup, setup.timeline.instant(time), time..time);
        let is_new = |plant: &AnyPlant| plants.world.satisfies::<&CatchingUp>(plant.entity);
        for Outcome { entity, cuts, .. } in
            find(plants, setup, &poser.with_hosts()?, (audience, pruning), is_new)?
        {
            record(plants, entity, cuts, f64::MIN, None);
        }
    }
    Ok(())
}

/// The plants that it cuts, among those that `accepts` takes.
fn find(
    plants: &Plants,
    setup: &Setup,
    poser: &Poser,
    (audience, pruning): (&Audience, &Pruning),
    accepts: impl Fn(&AnyPlant) -> bool,
) -> Result<Vec<Outcome>> {
    let outcomes = plants.with_grown(|mut grown| {
        grown.retain(|(plant, _)| {
            let is_meant = match setup.species_of(plant.identity).collision {
                Collision::Off => pruning.subjects == Subjects::All,
                Collision::Posed => pruning.subjects != Subjects::Steering,
                Collision::Steering | Collision::Climbing => true,
            };
            let (id, species) = (plant.identity.id as usize, plant.identity.species as usize);
            is_meant
                && plant.dying.is_none()
                && accepts(plant)
                && audience.includes(id, species, plant.site.root)
        });
        in_parallel(grown, |(plant, grown)| {
            let inputs =
                PoseInputs { keeps_sprays: true, life: Default::default(), ..poser.inputs(&plant) };
            let mut skeleton = poser.pose_with(&plant, grown, inputs)?;
            let shapes = setup.species_of(plant.identity).mesher.spray_shapes();
            let cuts = pruning.region.cuts(&skeleton, shapes, plant.site.root);
            if cuts.is_empty() {
                return Ok(None);
            }
            let pieces = skeleton.offcuts(&cuts);
            let is_low = |skeleton: &Skeleton| {
                skeleton.top(shapes).is_none_or(|top| top < plant.site.root.y + STUMP)
            };
            let was_low = is_low(&skeleton);
            skeleton.cut(&cuts);
            let takes_all = is_low(&skeleton) && !was_low;
            Ok(Some(Outcome {
                entity: plant.entity,
                id: plant.identity.id,
                cuts,
                pieces,
                takes_all,
            }))
        })
    })?;
    Ok(outcomes.into_iter().flatten().collect())
}

/// Tells the plant of its cuts, which show from the time `from` on.
fn record(plants: &mut Plants, entity: Entity, cuts: Cuts, from: f64, offcuts: Option<Offcuts>) {
    let Ok(grown) = plants.world.query_one_mut::<&mut Grown>(entity) else { return };
    let until_age = grown.0.prune(&cuts);
    let mut pruned = plants.world.remove_one::<Pruned>(entity).unwrap_or_default();
    pruned.add(cuts, from, until_age, offcuts);
    _ = plants.world.insert_one(entity, pruned);
    _ = plants.world.remove_one::<ShadeProxy>(entity);
}

/// Warns of a cut that takes all of a plant, and of a single one that takes nothing.
fn doubt(pruning: &Pruning, time: f64, outcomes: &[Outcome]) -> Option<Diagnostic> {
    if let Some(outcome) = outcomes.iter().find(|outcome| outcome.takes_all) {
        let message = format!("this cuts plant {} down to the ground", outcome.id);
        let help = "a tree sprouts again from its stump; to remove a plant, use `Clear`";
        return Some(pruning.place.warning(message).help(help));
    }
    if !outcomes.is_empty() || pruning.every.is_some() || pruning.subjects != Subjects::All {
        return None;
    }
    Some(match pruning.region {
        Region::Limb(id) => pruning.place.warning(format!("no plant has a limb {id} at time {time}"))
            .help("take the `organ` of a stem from `inspect --organs`, at a frame just before the cut; a twig of a spray cannot be cut by itself"),
        _ => pruning.place.warning(format!("nothing is within this shape at time {time}, so nothing is cut"))
            .help("move the shape, or cut later"),
    })
}
