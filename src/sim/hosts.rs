//! The plants that climbers may grow on.

use glam::Quat;
use hecs::World;

use super::components::{Birth, Body, Clock, Fate, Identity};
use super::setup::Setup;
use super::systems::in_parallel;
use crate::ecology::Site;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::raytrace::{Capsule, Supports, Trunks};
use crate::skeleton::{Organ, OrganKind};

/// A thinner stem bears no climber.
const THINNEST: f32 = 0.008;

/// The stems of the living plants, as they are at `time`, that some climber is near.
pub fn trunks(world: &World, time: f64) -> Result<Trunks> {
    let reach = |(identity, site, body): (&Identity, &Site, &Body)| {
        let own = body.0.tally(0.0).map_or(Bounds::around(site.root, 0.0), |tally| tally.bounds);
        Some(own.widened(identity.species.model.host_reach()?))
    };
    let reaches: Vec<Bounds> =
        world.query::<(&Identity, &Site, &Body)>().iter().filter_map(reach).collect();
    if reaches.is_empty() {
        return Ok(Trunks::new(&[]));
    }
    let mut query = world.query::<(&Identity, &Site, &Clock, &Fate, &Birth, &Body)>();
    let mut hosts: Vec<_> = query
        .iter()
        .filter(|(identity, _, _, fate, birth, _)| {
            !identity.species.model.is_climber()
                && !matches!(fate, Fate::Dead(_))
                && birth.time <= time
        })
        .collect();
    hosts.sort_unstable_by_key(|host| host.0.id);
    let capsules = in_parallel(hosts, |(_, site, clock, _, _, body)| {
        let mut skeleton = body.0.pose(clock.age_at(time))?;
        skeleton.place(site.root, Quat::from_rotation_y(site.turn));
        let is_stout = |organ: &&Organ| organ.kind == OrganKind::Stem && organ.radii[0] >= THINNEST;
        let capsule = |stem: &Organ| Capsule { ends: [stem.base, stem.end()], radii: stem.radii };
        let is_near =
            |capsule: &Capsule| reaches.iter().any(|reach| reach.meets(&capsule.bounds()));
        Ok(skeleton.organs.iter().filter(is_stout).map(capsule).filter(is_near).collect::<Vec<_>>())
    })?;
    Ok(Trunks::new(&capsules.concat()))
}

impl Setup {
    pub fn supports<'a>(&'a self, trunks: &'a Trunks) -> Supports<'a> {
        Supports::new(&self.static_geometry.body, self.static_geometry.terrain.as_ref(), trunks)
    }
}
