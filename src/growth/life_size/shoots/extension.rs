//! Grows each tip by its year's segments, and forks it.

use std::f32::consts::TAU;

use glam::{FloatExt, Vec3};

use super::buds::BUD_LIFE;
use super::state::Shoots;
use crate::growth::life_size::crown::{ALIVE, Apex, Meristems, Node, Role};
use crate::growth::life_size::phyllotaxis::{about, sideways};
use crate::growth::life_size::pruning::Wound;
use crate::growth::life_size::sites::Sites;
use crate::growth::life_size::space::Occupant;
use crate::growth::life_size::{seedling, skeleton, twigs};
use crate::growth::tree::of_order;

/// The trunk forks only where no other of its arms is within this share of the crown's radius. Each higher order needs less.
const FORK_ROOM: f32 = 0.4;
/// A shoot grows at its full pace, and may reiterate, with this share of full light.
const AMPLE_LIGHT: f32 = 0.45;
/// The leader has leaves of its own, and so does every shoot of a tree that is lower than this, in metres.
const JUVENILE_HEIGHT: f32 = 3.0;
/// A water sprout grows this many times as fast as a branch, for so many years.
const SPROUT_PACE: f32 = 1.4;
const SPROUT_YEARS: u32 = 5;
/// A trained shoot's segments are this share of the usual length, so that it takes a path's bends.
const TRAINED_SEGMENT: f32 = 0.6;

impl Shoots<'_> {
    /// `None` if the tree would come to have more than `max_nodes` nodes, sprays and buds.
    pub fn grow(
        mut self,
        meristems: &mut Meristems,
        wounds: &[Wound],
        max_nodes: usize,
    ) -> Option<()> {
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
        self.wake_below(wounds);
        self.start_training(meristems);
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

    /// Grows one shoot, from the age `start` until the year ends.
    fn extend(&mut self, mut apex: Apex, start: f32) {
        let habit = &self.species.habit;
        let key = apex.key.with(self.year.number.into());
        let node = apex.node.map(|node| self.year.nodes[node as usize]);
        let light = node.map_or(1.0, |node| node.light);
        let reading = node.and_then(|node| node.probe).map(|probe| self.readings[probe as usize]);
        let toward = reading.map_or(Vec3::Y, |reading| reading.toward.into());
        self.reiterate(&mut apex, light);
        if apex.role == Role::WaterSprout && self.year.number - apex.born >= SPROUT_YEARS {
            apex.role = Role::Branch;
        }

        let rise = self.year.height[1] - self.year.height[0];
        let (count, length) = if apex.training.is_some() {
            let most = of_order(&habit.limbs.shoot, apex.order).min(self.envelope.height / 2.0);
            let shoot = if apex.role == Role::Leader { rise.max(most / 4.0) } else { most };
            let count = (shoot / (TRAINED_SEGMENT * self.segment)).ceil().max(1.0);
            (count as u32, shoot / count)
        } else if apex.role == Role::Leader {
            let spray =
                twigs::length(habit, 0) * skeleton::spray_maturity(habit, self.envelope.height);
            // One that has been held back does not make it all up in a year.
            let gap = (self.envelope.height - spray - self.year.tip(apex.node).y)
                .clamp(0.0, 2.0 * (rise + self.segment));
            let count = (gap / self.segment - 0.25).ceil().max(0.0);
            (count as u32, gap / count.max(1.0))
        } else if light < habit.least_light {
            (0, 0.0)
        } else {
            let pace = if apex.role == Role::WaterSprout { SPROUT_PACE } else { 1.0 };
            let shoot = pace
                * of_order(&habit.limbs.shoot, apex.order)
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
        let is_free = self.room.spurs().is_none();
        if is_free
            && apex.order > 1
            && apex.length >= apex.reach
            && light >= AMPLE_LIGHT
            && is_chosen
        {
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
        let length = if apex.role == Role::Leader || apex.training.is_some() {
            length
        } else {
            length * (0.75 + 0.5 * key.with(0).unit() as f32)
        };
        let is_tied = self.follows_path(apex, length);
        if is_tied {
            // A path may run close to a wall, but not through one.
            let Some(heading) =
                self.room.steer(from, apex.course, length, 2.0 * self.year.thinnest[0], Vec3::Y)
            else {
                return false;
            };
            apex.course = heading;
        } else {
            let mut steered = self.steered(*apex, length, toward, key);
            let must_grow =
                apex.role == Role::Leader || apex.role == Role::Whorl && apex.segments == 0;
            let has_room =
                must_grow || apex.length < apex.reach && self.finds_room(&mut steered, length);
            if !has_room || !self.avoids(&mut steered, length, key) {
                return false;
            }
            *apex = steered;
        }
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
            is_stub: false,
            is_tied,
            spared_until: 0.0,
            light,
            probe: None,
        });
        self.space.add(Occupant { at: tip, axis: apex.axis, order: apex.order });
        apex.node = Some(index);
        apex.segments += 1;
        apex.length += length;
        let mut sites = Sites {
            species: self.species,
            envelope: self.envelope,
            room: self.foliage_room,
            year: self.year,
        };
        sites.move_terminal_spray(apex, heading, grows[0]);
        if sites.year.number > 1 {
            sites.add_side_sprays(apex, heading, length, key.with(2));
            self.add_side_buds(apex, length, key.with(3));
        }
        true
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
        if key.with(0).unit() as f32
            >= of_order(&limbs.forks, apex.order) * length * self.envelope.freedom.powi(2)
            || apex.order == 0 && at.y < limbs.first_fork
            || apex.training.is_some()
            || apex.role == Role::WaterSprout
            || self.room.spurs().is_some()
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
}
