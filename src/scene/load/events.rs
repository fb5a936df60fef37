//! Loads a scene's `events`.

use super::audience::Sown;
use super::{guides, shapes};
use crate::direction::{Audience, Direction, Pruning, Region, Subjects};
use crate::error::{Diagnostic, Result};
use crate::import::Reader;
use crate::scene::ron::FieldPath;
use crate::scene::schema::events::{Event, Prune};
use crate::sim::{Clearing, Setup};

/// Gives the clearings, and adds the cuts to `direction`.
pub fn load(
    list: &FieldPath,
    given: &[Event],
    sown: &Sown,
    direction: &mut Direction,
    reader: &mut Reader,
) -> Vec<Clearing> {
    let mut clearings = Vec::new();
    for (index, event) in given.iter().enumerate() {
        match event {
            Event::Clear(clear) => {
                clearings.push(Clearing {
                    time: clear.time,
                    area: sown.land.area(clear.centre, clear.size, clear.round),
                });
            }
            Event::Prune(prune) => {
                direction.prunings.extend(list.document.keep(pruning(
                    &list.item(index),
                    prune,
                    sown,
                    reader,
                )));
            }
        }
    }
    clearings
}

fn pruning(
    field: &FieldPath,
    prune: &Prune,
    sown: &Sown,
    reader: &mut Reader,
) -> Result<(Audience, Pruning)> {
    let region = match (prune.limb, prune.mesh.is_some() || prune.shape.is_some()) {
        (Some(id), false) => Region::Limb(id),
        (None, true) => Region::Within(shapes::load(field, &prune.shape_fields(), reader)?),
        (limb, _) => {
            let takes = if limb.is_some() { "takes only" } else { "needs" };
            let error =
                field.place().error(format!("this {takes} one of `mesh`, `shape` and `limb`"));
            return Err(error.help("write `shape: Sphere(radius: 2), at: (3, 5, 0)`, or `limb:` and the id of a stem").into());
        }
    };
    if prune.until.is_some() && prune.every.is_none() {
        field
            .at("until")
            .refuse("this cut is made only once", "give `every` too, or leave out `until`");
    }
    let pruning = Pruning {
        region,
        times: guides::span(field, prune.time, prune.until),
        every: prune.every,
        fades: prune.fades,
        is_tidy: false,
        subjects: Subjects::All,
        place: field.place(),
    };
    Ok((sown.audience(field, &prune.species, &prune.plants), pruning))
}

/// Warns of each cut that is first due after the scene's end.
pub fn too_late(setup: &Setup) -> impl Iterator<Item = Diagnostic> {
    let end = setup.timeline.end;
    setup.direction.prunings.iter().filter(move |(_, cut)| cut.times.start > end).map(
        move |(_, cut)| {
            let message =
                format!("the scene ends at time {end}, before this is due at {}", cut.times.start);
            cut.place.warning(message).help("give an earlier time, or end later")
        },
    )
}
