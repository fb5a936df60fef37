//! Advances each plant until it can be posed at the age that its clock has come to.

use glam::Vec3;
use hecs::Query;

use crate::ecology::Site;
use crate::error::Result;
use crate::growth::Surroundings;
use crate::light::Reading;
use crate::pose::{Collision, PoseInputs, pose};
use crate::sim::components::{Climbs, Clock, Grown, Identity};
use crate::sim::light_sampler::LightSampler;
use crate::sim::parallel::in_parallel;
use crate::sim::plants::Plants;
use crate::sim::poser::Poser;
use crate::sim::probes::ProbeKind;
use crate::sim::rooms::neighbours;
use crate::sim::setup::Setup;
use crate::sim::species::SizeLimit;

#[derive(Query)]
struct Growing<'a> {
    identity: &'a Identity,
    site: &'a Site,
    clock: &'a Clock,
    grown: &'a mut Grown,
    climbs: Option<&'a mut Climbs>,
}

/// A plant may need several rounds. Before each, it senses the light as it was at the step's start, `time`.
pub fn grow(
    plants: &mut Plants,
    sampler: &mut LightSampler,
    setup: &Setup,
    time: f64,
) -> Result<()> {
    while plants
        .world
        .query_mut::<Growing>()
        .into_iter()
        .any(|plant| plant.grown.is_behind(plant.clock))
    {
        let readings = sampler.read(ProbeKind::Buds, plants, setup, time)?;
        let hosts = Poser::for_growth(plants, setup, time).with_hosts()?.into_hosts();
        let supports = setup.supports(&hosts.trunks);
        let (limbs, crowded) = neighbours(plants, setup)?;
        let mut growing: Vec<Growing> = plants.world.query_mut::<Growing>().into_iter().collect();
        growing.sort_unstable_by_key(|plant| plant.identity.id);
        let limit = SizeLimit::default();
        in_parallel(growing, |Growing { identity, site, clock, grown, climbs }| {
            if grown.is_behind(clock) {
                let mut room = setup.growing_room(identity, site, time);
                let is_crowded = crowded.binary_search(&identity.id).is_ok();
                if is_crowded && setup.species_of(identity).collision == Collision::Steering {
                    room.neighbours = Some((&limbs, identity.id));
                }
                let back = room.turn.conjugate();
                let local = |reading: &Reading| Reading {
                    toward: (back * Vec3::from(reading.toward)).into(),
                    ..*reading
                };
                let interception = readings
                    .interception(identity.id)
                    .filter(|_| is_crowded || setup.period().is_some());
                let readings: Vec<Reading> = readings.of(identity.id).iter().map(local).collect();
                grown.0.advance(&Surroundings {
                    readings: &readings,
                    interception,
                    site: *site,
                    supports,
                    room,
                })?;
                if let Some(climbs) = climbs.filter(|_| !hosts.trunks.is_empty()) {
                    let inputs = PoseInputs {
                        root: site.root,
                        turn: back.conjugate(),
                        ..PoseInputs::default()
                    };
                    let laid = pose(
                        grown.0.keyframes(grown.0.reached().min(clock.ages.end.ceil()))?,
                        &inputs,
                    )
                    .skeleton;
                    hosts.anchor(&laid, &supports.for_root(site.root), &mut climbs.anchors);
                }
            }
            limit.add(grown.0.size(), setup.species_of(identity))
        })?;
    }
    Ok(())
}
