//! Where sprays go on new wood, and which shape each takes.

use glam::{Quat, Vec3};

use super::crown::{ALIVE, Apex, SpraySite, Year};
use super::envelope::Envelope;
use super::phyllotaxis::{about, sideways};
use super::species::TreeSpecies;
use super::twigs;
use crate::direction::Room;
use crate::random::Key;

/// A spray is at most this share of its tree's height long, and keeps so many metres above the ground.
pub const SPRAY_SHARE_OF_HEIGHT: f32 = 0.2;
pub const GROUND_CLEARANCE: f32 = 0.03;

/// A spray that fits only at a smaller scale dies.
const MIN_SCALE: f32 = 0.4;
/// A tree that fills a shape has this many times the sprays on its wood.
const SHAPED_DENSITY: f32 = 2.0;

pub struct Sites<'a> {
    pub species: &'a TreeSpecies,
    pub envelope: &'a Envelope,
    /// What foliage keeps out of.
    pub room: &'a Room<'a>,
    pub year: &'a mut Year,
}

/// The scale of a spray that has all the room that it wants.
fn full_scale(key: Key) -> f32 {
    0.92 + 0.16 * key.with(0).three_units()[1]
}

impl Sites<'_> {
    pub fn move_terminal_spray(&mut self, apex: &mut Apex, heading: Vec3, age: f32) {
        let Some(node) = apex.node else { return };
        let Some(index) = apex.site else {
            let site = self.site(apex.key.with(10), node, 1.0, heading, age);
            apex.site = Some(self.year.sites.len() as u32);
            self.year.sites.push(SpraySite { is_terminal: true, ..site });
            return;
        };
        let site = &mut self.year.sites[index as usize];
        site.node = node;
        site.rotation[1] =
            twigs::rotation(&self.species.habit, site.shape.into(), heading, site.key);
    }

    pub fn add_side_sprays(&mut self, apex: &Apex, heading: Vec3, length: f32, key: Key) {
        let habit = &self.species.habit;
        let Some(node) = apex.node else { return };
        let at_a_node = habit.phyllotaxis.at_a_node();
        let density =
            habit.sprays.density * if self.envelope.is_shaped { SHAPED_DENSITY } else { 1.0 };
        let places = about(density * length / at_a_node as f32, key);
        let outward = (self.year.tip(apex.node) - self.envelope.foot()).normalize_or_zero();
        for number in 0..places * at_a_node {
            let place = number / at_a_node;
            let [along, delay, _] = key.with(place.into()).with(0).three_units();
            let azimuth = apex.azimuth(habit.phyllotaxis, (apex.segments + 1) * at_a_node + number);
            let side = sideways(heading, azimuth, habit.sprays.twig_angle, habit.sprays.flatness);
            let heading = (side + Vec3::Y * habit.sprays.lean + outward * 0.15).normalize_or(side);
            let along = (place as f32 + along) / places as f32;
            let sprouts = self.year.nodes[node as usize].grows[1]
                + if apex.order == 0 { 0.0 } else { 0.7 * delay };
            let site = self.site(key.with(number.into()).with(1), node, along, heading, sprouts);
            if self.clears_ground(&site) {
                self.year.sites.push(site);
            }
        }
    }

    /// Of a shape that is drawn by chance, or else of the longest shorter one that suits the tree and its place.
    fn site(&self, key: Key, node: u32, along: f32, heading: Vec3, sprouts: f32) -> SpraySite {
        let habit = &self.species.habit;
        let [rank, _, _] = key.with(0).three_units();
        let mut rank = (rank * twigs::LENGTHS as f32) as usize;
        loop {
            let shape = twigs::first_shape(heading) + rank;
            let site = SpraySite {
                key,
                node,
                along,
                is_terminal: false,
                shape: shape as u16,
                scale: [full_scale(key); 2],
                rotation: [twigs::rotation(habit, shape, heading, key); 2],
                sprouts,
                dies: ALIVE,
            };
            let is_short = twigs::length(habit, rank) <= SPRAY_SHARE_OF_HEIGHT * self.envelope.size;
            if rank == 0
                || is_short && self.clears_ground(&site) && self.fitted(&site).1 == site.scale[1]
            {
                return site;
            }
            rank -= 1;
        }
    }

    /// The rotation and the scale with which a spray fits where it is at the year's end.
    fn fitted(&self, site: &SpraySite) -> (Quat, f32) {
        let shape = &self.species.looks.spray_shapes[usize::from(site.shape)];
        let node = &self.year.nodes[site.node as usize];
        let base = self.year.tip(node.parent).lerp(node.tip[1], site.along);
        let (scale, reach) = (full_scale(site.key), full_scale(site.key) * shape.radius());
        // One that is past a guide's boundary is on a shoot that will be clipped, or that is on its way in.
        if self.room.is_open()
            || self.room.gap(base, reach) >= reach
            || !self.room.allows(base, 0.0)
        {
            return (site.rotation[1], scale);
        }
        self.room.fit_spray(shape, base, site.rotation[1], scale)
    }

    /// Turns and sizes every spray for where the year's growth and settling have taken it. Those without room die.
    pub fn fit_all(&mut self) {
        if self.room.is_open() {
            return;
        }
        let start = self.year.start();
        for index in 0..self.year.sites.len() {
            let (rotation, scale) = self.fitted(&self.year.sites[index]);
            let site = &mut self.year.sites[index];
            site.rotation[1] = rotation;
            site.scale[1] = scale;
            if site.sprouts >= start && !site.is_terminal {
                (site.rotation[0], site.scale[0]) = (rotation, scale);
            }
            if scale < MIN_SCALE && !site.is_terminal {
                site.dies = site.dies.min(start);
            }
        }
    }

    fn clears_ground(&self, site: &SpraySite) -> bool {
        let shape = &self.species.looks.spray_shapes[usize::from(site.shape)];
        let hang = site.scale[1] * shape.reach(site.rotation[1].conjugate() * Vec3::NEG_Y);
        self.year.tip(Some(site.node)).y - hang > GROUND_CLEARANCE.max(0.2 * self.envelope.bole)
    }
}
