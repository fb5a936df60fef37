//! A year's new wood. Each tip grows on until it meets the crown's envelope or another branch, the lowest orders first.

use std::f32::consts::TAU;

use glam::{FloatExt, Vec3};

use super::crown::{ALIVE, Apex, Meristems, Node, Role, Year};
use super::envelope::Envelope;
use super::phyllotaxis::{about, any_direction, sideways};
use super::sites::{GROUND_CLEARANCE, SPRAY_SHARE_OF_HEIGHT, Sites};
use super::space::{Occupant, Space};
use super::species::TreeSpecies;
use super::{seedling, twigs};
use crate::growth::tree::of_order;
use crate::light::Reading;
use crate::random::Key;

/// The years for which an unopened bud lasts.
const BUD_LIFE: u32 = 6;
/// Each year, old wood in the light wakes this share of the buds that it had when it was new.
const WAKING_SHARE: f32 = 0.04;
/// The least cosine between a bud and the way out of the crown.
const MIN_OUTWARDNESS: f32 = -0.1;
/// A tip is stopped by a rival within this share of the spacing from the point one spacing ahead of it.
const CLEARANCE: f32 = 0.75;
/// A tip that is stopped first tries turning away, by this share of a unit vector.
const SWERVE: f32 = 0.45;
/// The share of its winding that a branch keeps from one segment to the next.
const WINDING_MEMORY: f32 = 0.55;
/// A kink turns a branch by about this share of a unit vector.
const KINK: f32 = 0.75;
/// The trunk forks only where no other of its arms is within this share of the crown's radius. Each higher order needs less.
const FORK_ROOM: f32 = 0.4;
/// A shoot grows at its full pace, and may reiterate, with this share of full light.
const AMPLE_LIGHT: f32 = 0.45;
/// The leader has leaves of its own, and so does every shoot of a tree that is lower than this, in metres.
const JUVENILE_HEIGHT: f32 = 3.0;

pub struct Shoots<'a> {
    species: &'a TreeSpecies,
    envelope: &'a Envelope,
    readings: &'a [Reading],
    year: &'a mut Year,
    space: Space,
    /// In metres, for a tree of this size.
    spacing: f32,
    segment: f32,
    /// The tips that may fork, as they were at the year's start, and the arms that have been made since.
    arms: Vec<Occupant>,
    /// The apices that are yet to grow this year, last first, and those that have.
    waiting: Vec<(Apex, f32)>,
    done: Vec<Apex>,
    axes: u32,
}

impl<'a> Shoots<'a> {
    pub fn new(
        species: &'a TreeSpecies,
        envelope: &'a Envelope,
        readings: &'a [Reading],
        year: &'a mut Year,
    ) -> Self {
        let limbs = &species.habit.limbs;
        let spacing = limbs.spacing * envelope.openness();
        let mut space = Space::new(CLEARANCE * spacing);
        for node in year.nodes.iter().filter(|node| node.is_alive()) {
            space.add(Occupant { at: node.tip[1], axis: node.axis, order: node.order });
        }
        Self {
            species,
            envelope,
            readings,
            year,
            space,
            spacing,
            segment: limbs.segment * envelope.fineness(),
            arms: Vec::new(),
            waiting: Vec::new(),
            done: Vec::new(),
            axes: 0,
        }
    }

    /// `None` if the tree would come to have more than `max_nodes` nodes, sprays and buds.
    pub fn grow(mut self, meristems: &mut Meristems, max_nodes: usize) -> Option<()> {
        self.axes = meristems.axes;
        let year = self.year.number;
        meristems.apices.retain(|apex| match apex.site {
            Some(site) => self.year.sites[site as usize].dies == ALIVE,
            None => {
                year - apex.born <= BUD_LIFE
                    && apex.node.is_none_or(|node| self.year.nodes[node as usize].is_alive())
            }
        });
        self.wake_buds();
        meristems.apices.append(&mut self.done);
        // Buds come after all the tips of their order, and within those chance decides.
        meristems.apices.sort_by_cached_key(|apex| {
            std::cmp::Reverse((apex.order, apex.site.is_none(), apex.key.with(year.into())))
        });
        for apex in meristems.apices.drain(..) {
            if apex.site.is_some() && of_order(&self.species.habit.limbs.forks, apex.order) > 0.0 {
                self.arms.push(Occupant {
                    at: self.year.tip(apex.node),
                    axis: apex.axis,
                    order: apex.order,
                });
            }
            let start = match apex.role {
                Role::Leader if apex.node.is_none() => seedling::SHOOT_STARTS,
                Role::Leader => 0.0,
                _ => 0.45 * apex.key.with(year.into()).with(0).unit() as f32,
            };
            self.waiting.push((apex, self.year.start() + start));
        }
        while let Some((apex, start)) = self.waiting.pop() {
            self.extend(apex, start);
            if self.year.nodes.len() + self.year.sites.len() + self.done.len() > max_nodes {
                return None;
            }
        }
        (meristems.apices, meristems.axes) = (self.done, self.axes);
        Some(())
    }

    /// Sleeping buds wake on old wood that has come into the light, and so fill the gap that a dead limb has left.
    fn wake_buds(&mut self) {
        let habit = &self.species.habit;
        for index in 0..self.year.nodes.len() {
            let node = self.year.nodes[index];
            let key = node.key.with(self.year.number.into()).with(30);
            let span = self.year.span(&node);
            let chance = WAKING_SHARE * of_order(&habit.limbs.buds, node.order) * span.length();
            let is_old = self.year.start() - node.grows[1] > BUD_LIFE as f32;
            let is_lit = node.probe.is_some() && node.light > 2.0 * habit.least_light;
            if node.is_alive() && is_old && is_lit && (key.unit() as f32) < chance {
                let on = Apex {
                    node: Some(index as u32),
                    order: node.order.clamp(1, self.last_order().max(2) - 1),
                    ..Apex::new(key, node.axis, Role::Branch, span.normalize_or(Vec3::Y))
                };
                self.add_bud(&on, TAU * key.with(0).unit() as f32, Role::Branch, key);
            }
        }
    }

    /// The highest order that grows.
    fn last_order(&self) -> u8 {
        let reach = &self.species.habit.limbs.reach;
        reach
            .iter()
            .position(|&reach| reach == 0.0)
            .map_or(u8::MAX, |order| order.saturating_sub(1) as u8)
    }

    /// Grows one shoot, from the age `start` until the year ends.
    fn extend(&mut self, mut apex: Apex, start: f32) {
        let habit = &self.species.habit;
        let key = apex.key.with(self.year.number.into());
        let node = apex.node.map(|node| self.year.nodes[node as usize]);
        let light = node.map_or(1.0, |node| node.light);
        let reading = node.and_then(|node| node.probe).map(|probe| self.readings[probe as usize]);
        let toward = reading.map_or(Vec3::Y, |reading| reading.toward.into());
        self.reiterate(&mut apex, light);

        let (count, length) = if apex.role == Role::Leader {
            let spray = twigs::length(habit, 0)
                * super::skeleton::spray_maturity(habit, self.envelope.height);
            let gap = (self.envelope.height - spray - self.year.tip(apex.node).y).max(0.0);
            let count = (gap / self.segment - 0.25).ceil().max(0.0);
            (count as u32, gap / count.max(1.0))
        } else if light < habit.least_light {
            (0, 0.0)
        } else {
            let shoot = of_order(&habit.limbs.shoot, apex.order)
                * 0.35.lerp(1.0, (light / AMPLE_LIGHT).min(1.0));
            (about(shoot / self.segment, key.with(1)), self.segment)
        };
        let years = (self.year.number as f32 - start) / count as f32;
        let mut grown = 0;
        while grown < count {
            let grows = [start + years * grown as f32, start + years * (grown + 1) as f32];
            if !self.add_segment(&mut apex, length, grows, light, toward) {
                break;
            }
            grown += 1;
            if grown < count {
                self.fork(&mut apex, length, grows[1]);
            }
        }
        if grown > 0 && apex.role == Role::Leader && self.year.number > 1 {
            let count = about(habit.limbs.whorl, key.with(2));
            for number in 0..count {
                let azimuth = TAU * (key.with(3).unit() as f32 + number as f32 / count as f32);
                self.add_bud(&apex, azimuth, Role::Whorl, key.with(4).with(number.into()));
            }
        }
        if grown == count && grown > 0 {
            self.fork(&mut apex, length, self.year.number as f32);
        }
        self.done.push(apex);
    }

    /// A well-lit branch that has grown its length may go on as one of the order before.
    fn reiterate(&self, apex: &mut Apex, light: f32) {
        let limbs = &self.species.habit.limbs;
        let is_chosen =
            (apex.key.with(apex.order.into()).with(5).unit() as f32) < limbs.reiteration;
        if apex.order > 1 && apex.length >= apex.reach && light >= AMPLE_LIGHT && is_chosen {
            apex.order -= 1;
            apex.reach = apex.reach.max(of_order(&limbs.reach, apex.order));
        }
    }

    /// Says whether there was room for it.
    fn add_segment(
        &mut self,
        apex: &mut Apex,
        length: f32,
        grows: [f32; 2],
        light: f32,
        toward: Vec3,
    ) -> bool {
        let key = apex.key.with(1 << 32).with(apex.segments.into());
        let from = self.year.tip(apex.node);
        let length = if apex.role == Role::Leader {
            length
        } else {
            length * (0.75 + 0.5 * key.with(0).unit() as f32)
        };
        let mut steered = self.steered(*apex, length, toward, key);
        let must_grow = apex.role == Role::Leader || apex.role == Role::Whorl && apex.segments == 0;
        if !must_grow && (apex.length >= apex.reach || !self.finds_room(&mut steered, length)) {
            return false;
        }
        *apex = steered;
        let heading = apex.heading();
        let tip = from + heading * length;
        let index = self.year.nodes.len() as u32;
        let is_leafy = apex.node.is_some()
            && (self.envelope.height < JUVENILE_HEIGHT || apex.role == Role::Leader);
        self.year.nodes.push(Node {
            key,
            parent: apex.node,
            axis: apex.axis,
            continues: apex.segments > 0,
            has_lost_its_end: false,
            order: apex.order,
            leafy_length: if is_leafy { length } else { 0.0 },
            grows,
            dies: ALIVE,
            tip: [tip; 2],
            radius: [self.year.thinnest[0]; 2],
            disused_pipes: 0.0,
            light,
            probe: None,
        });
        self.space.add(Occupant { at: tip, axis: apex.axis, order: apex.order });
        apex.node = Some(index);
        apex.segments += 1;
        apex.length += length;
        let mut sites = Sites { species: self.species, envelope: self.envelope, year: self.year };
        sites.move_terminal_spray(apex, heading, grows[0]);
        if sites.year.number > 1 {
            sites.add_side_sprays(apex, heading, length, key.with(2));
            self.add_side_buds(apex, length, key.with(3));
        }
        true
    }

    /// The apex with the course and the winding that its next segment would have.
    fn steered(&self, mut apex: Apex, length: f32, toward: Vec3, key: Key) -> Apex {
        let limbs = &self.species.habit.limbs;
        let from = self.year.tip(apex.node);
        let is_bole = apex.role == Role::Leader && from.y < limbs.first_fork;
        let outward = (from - self.envelope.foot()).normalize_or_zero();
        let mut pull = Vec3::Y
            * (of_order(&limbs.rise, apex.order)
                - of_order(&limbs.level, apex.order) * apex.course.y);
        if apex.role == Role::Leader {
            // It leans back over the root, so that the crown stays about it.
            pull += (Vec3::Y * self.envelope.height * 1.3 - from).normalize_or_zero()
                * if is_bole { 1.5 } else { 0.25 };
        } else {
            pull += outward * of_order(&limbs.outward, apex.order) + toward * limbs.light_pull;
        }
        if apex.segments > 0 {
            let kinks = !is_bole
                && (key.with(4).unit() as f32) < of_order(&limbs.kinks, apex.order) * length;
            let aside =
                any_direction(key.with(5)).reject_from_normalized(apex.course).normalize_or_zero();
            let kink = if kinks { aside * KINK } else { Vec3::ZERO };
            apex.course = (apex.course + pull * length + kink).normalize_or(apex.course);
            let winding =
                of_order(&limbs.winding, apex.order).to_radians() * if is_bole { 0.6 } else { 1.0 };
            apex.winding = apex.winding * WINDING_MEMORY + any_direction(key.with(6)) * winding;
        }
        if apex.role == Role::Leader {
            apex.course = apex.course.with_y(apex.course.y.max(0.6)).normalize();
        }
        apex
    }

    /// Whether the apex can grow so far, if need be by turning away from a rival.
    fn finds_room(&self, apex: &mut Apex, length: f32) -> bool {
        let habit = &self.species.habit;
        let from = self.year.tip(apex.node);
        // Branches fall short of the envelope by different amounts, which gives the crown its ragged edge.
        let limit = 1.0 + habit.crown.lobes * (0.3 - apex.key.with(6).unit() as f32);
        let spray = 0.7 * twigs::length(habit, 0).min(SPRAY_SHARE_OF_HEIGHT * self.envelope.height);
        let bearer = apex.node.map(|node| self.year.nodes[node as usize].axis);
        for _ in 0..2 {
            let heading = apex.heading();
            let end = from + heading * (length + spray);
            let depth = self.envelope.depth(end);
            // One that has been left outside may still grow back in.
            if end.y < GROUND_CLEARANCE + spray / 2.0
                || depth > limit && depth > self.envelope.depth(from) - 0.01
            {
                return false;
            }
            let ahead = from + heading * self.spacing.max(length);
            let is_rival = |other: &Occupant| {
                other.order <= apex.order && other.axis != apex.axis && Some(other.axis) != bearer
            };
            let Some(rival) =
                self.space.nearest(ahead, is_rival).filter(|_| apex.role != Role::Whorl)
            else {
                return true;
            };
            let away = (ahead - rival).reject_from_normalized(heading).normalize_or_zero();
            apex.course = (apex.course + away * SWERVE).normalize();
        }
        false
    }

    /// By chance, splits the apex into two of the same order. The new one starts at the age `start`.
    fn fork(&mut self, apex: &mut Apex, length: f32, start: f32) {
        let limbs = &self.species.habit.limbs;
        let key = apex.key.with(2 << 32).with(apex.segments.into());
        let at = self.year.tip(apex.node);
        let room = FORK_ROOM * self.envelope.radius / (1.0 + f32::from(apex.order));
        let crowds = |arm: &Occupant| {
            arm.axis != apex.axis && arm.order <= apex.order && arm.at.distance(at) < room
        };
        if key.with(0).unit() as f32 >= of_order(&limbs.forks, apex.order) * length
            || apex.order == 0 && at.y < limbs.first_fork
            || self.arms.iter().any(crowds)
        {
            return;
        }
        let azimuth = TAU * key.with(1).unit() as f32;
        // The old arm turns less than the new, and goes on as the same tube.
        let course = sideways(apex.course, azimuth, 0.62 * limbs.fork_angle, limbs.flatness);
        apex.course = sideways(apex.course, azimuth, -0.38 * limbs.fork_angle, limbs.flatness);
        let role = if apex.role == Role::Leader { Role::Branch } else { apex.role };
        let arm = Apex {
            reach: apex.reach,
            length: apex.length,
            ..self.new_apex(apex, key, apex.order, role, course)
        };
        self.arms.push(Occupant { at, axis: arm.axis, order: arm.order });
        if start < self.year.number as f32 - 0.2 {
            self.waiting.push((arm, start));
        } else {
            self.done.push(arm);
        }
    }

    fn new_apex(&mut self, on: &Apex, key: Key, order: u8, role: Role, course: Vec3) -> Apex {
        self.axes += 1;
        let reach = of_order(&self.species.habit.limbs.reach, order)
            * (0.6 + 0.8 * key.with(7).unit() as f32);
        Apex {
            node: on.node,
            order,
            born: self.year.number,
            reach,
            ..Apex::new(key, self.axes - 1, role, course)
        }
    }

    fn add_side_buds(&mut self, apex: &Apex, length: f32, key: Key) {
        let habit = &self.species.habit;
        let at_a_node = habit.phyllotaxis.at_a_node();
        // A small tree has as many to a segment as a large one.
        let mean = of_order(&habit.limbs.buds, apex.order) * length / self.envelope.fineness();
        for number in 0..at_a_node * about(mean / at_a_node as f32, key) {
            let azimuth = apex.azimuth(habit.phyllotaxis, apex.segments * at_a_node + number);
            self.add_bud(apex, azimuth, Role::Branch, key.with(number.into()));
        }
    }

    fn add_bud(&mut self, on: &Apex, azimuth: f32, role: Role, key: Key) {
        let limbs = &self.species.habit.limbs;
        let order = on.order.saturating_add(1);
        if of_order(&limbs.reach, order) > 0.0 {
            let [angle, turn, _] = key.with(9).three_units();
            let angle = of_order(&limbs.angle, on.order) * (0.85 + 0.3 * angle);
            let course =
                sideways(on.heading(), azimuth + 0.5 * (turn - 0.5), angle, limbs.flatness);
            // One that points back into the crown would only ever make a limb that crosses the others.
            let outward = (self.year.tip(on.node) - self.envelope.foot()).normalize_or_zero();
            if on.role == Role::Leader || course.dot(outward) > MIN_OUTWARDNESS {
                let bud = self.new_apex(on, key, order, role, course);
                self.done.push(bud);
            }
        }
    }
}
