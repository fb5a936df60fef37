//! The buds that start new branches: on new wood, on old wood in the light, and below a cut.

use std::collections::HashMap;
use std::f32::consts::TAU;

use glam::Vec3;

use super::state::Shoots;
use crate::growth::life_size::crown::{Apex, Role};
use crate::growth::life_size::phyllotaxis::{about, sideways};
use crate::growth::life_size::pruning::Wound;
use crate::growth::tree::{last_order, of_order};
use crate::random::{Hashed, Key};

/// The years for which an unopened bud lasts.
pub const BUD_LIFE: u32 = 6;
/// Each year, old wood in the light wakes this share of the buds that it had when it was new.
const WAKING_SHARE: f32 = 0.04;
/// The least cosine between a bud and the way out of the crown.
const MIN_OUTWARDNESS: f32 = -0.1;
/// In a tree that fills a shape, wood that is a year old wakes this share.
const SHAPED_WAKING_SHARE: f32 = 0.35;
/// A cut wakes so many buds, and more for each metre of the radius that was cut, up to a limit.
const WOUND_BUDS: f32 = 2.0;
const WOUND_BUDS_A_METRE: f32 = 120.0;
const MAX_WOUND_BUDS: f32 = 18.0;
/// Below a cut through wood of this radius, in metres, they grow as water sprouts.
const STOUT_WOUND: f32 = 0.012;
/// The callus on a cut has this share of the radius of the cut, up to that of a cut of so many metres.
const CALLUS: f32 = 0.9;
const MAX_CALLUSED: f32 = 0.03;

impl Shoots<'_> {
    /// Sleeping buds wake on old wood that has come into the light, and so fill the gap that a dead limb has left.
    pub(super) fn wake_buds(&mut self) {
        let habit = &self.species.habit;
        let (share, sleep) = if self.envelope.is_shaped {
            (SHAPED_WAKING_SHARE, 1)
        } else {
            (WAKING_SHARE, BUD_LIFE)
        };
        for index in 0..self.year.nodes.len() {
            let node = self.year.nodes[index];
            let key = node.key.with(self.year.number.into()).with(30);
            let span = self.year.span(&node);
            let chance = share * of_order(&habit.limbs.buds, node.order) * span.length();
            let is_old = self.year.start() - node.grows[1] > sleep as f32;
            let is_lit =
                node.is_tied || node.probe.is_some() && node.light > 2.0 * habit.least_light;
            if node.is_alive() && is_old && is_lit && (key.unit() as f32) < chance {
                let on = self.on_old_wood(index as u32, key);
                self.add_bud(&on, TAU * key.with(0).unit() as f32, Role::Branch, key);
            }
        }
    }

    /// Wakes buds at each wound and at the joint below it.
    pub(super) fn wake_below(&mut self, wounds: &[Wound]) {
        if wounds.is_empty() {
            return;
        }
        let radii: HashMap<u64, f32, Hashed> =
            wounds.iter().map(|wound| (wound.node.0, wound.radius)).collect();
        for index in 0..self.year.nodes.len() as u32 {
            let node = self.year.nodes[index as usize];
            let Some(&radius) = radii.get(&node.key.0).filter(|_| node.is_alive()) else {
                continue;
            };
            let key = node.key.with(self.year.number.into()).with(31);
            let is_stout = radius > STOUT_WOUND && !self.envelope.is_shaped;
            // What sprouts on the bole is rubbed off, and its stub is left to die.
            if node.tip[1].y < self.envelope.bole {
                self.year.nodes[index as usize].spared_until = self.year.start();
                continue;
            }
            if is_stout {
                // Callus grows over each cut, and so a pollard gets its head.
                let head = node.parent.filter(|&parent| self.year.nodes[parent as usize].is_stub);
                let head = &mut self.year.nodes[head.unwrap_or(index) as usize];
                head.radius[1] = head.radius[1].hypot(CALLUS * radius.min(MAX_CALLUSED));
            }
            for number in
                0..about((WOUND_BUDS + WOUND_BUDS_A_METRE * radius).min(MAX_WOUND_BUDS), key)
            {
                // On a clipped face, a bud at the cut itself would only be clipped off again.
                let at = node.parent.filter(|_| number % 3 == 2 || !is_stout).unwrap_or(index);
                let key = key.with(number.into());
                let mut on = self.on_old_wood(at, key);
                if is_stout {
                    on.order = 0;
                }
                // Old wood has had no probe, and the cut has let the light in.
                self.year.nodes[at as usize].light = 1.0;
                let role = if is_stout { Role::WaterSprout } else { Role::Branch };
                self.add_bud(&on, TAU * key.with(0).unit() as f32, role, key);
            }
        }
    }

    /// What a bud that wakes at the tip of the node of this index takes for the shoot that bore it.
    fn on_old_wood(&self, index: u32, key: Key) -> Apex {
        let node = &self.year.nodes[index as usize];
        Apex {
            node: Some(index),
            order: node.order.clamp(1, last_order(&self.species.habit.limbs.reach).max(2) - 1),
            ..Apex::new(key, node.axis, Role::Branch, self.year.span(node).normalize_or(Vec3::Y))
        }
    }

    pub(super) fn new_apex(
        &mut self,
        on: &Apex,
        key: Key,
        order: u8,
        role: Role,
        course: Vec3,
    ) -> Apex {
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

    pub(super) fn add_side_buds(&mut self, apex: &Apex, length: f32, key: Key) {
        let habit = &self.species.habit;
        let at_a_node = habit.phyllotaxis.at_a_node();
        // A small tree has as many to a segment as a large one.
        let mean = of_order(&habit.limbs.buds, apex.order) * length / self.envelope.fineness();
        for number in 0..at_a_node * about(mean / at_a_node as f32, key) {
            let azimuth = apex.azimuth(habit.phyllotaxis, apex.segments * at_a_node + number);
            self.add_bud(apex, azimuth, Role::Branch, key.with(number.into()));
        }
    }

    pub(super) fn add_bud(&mut self, on: &Apex, azimuth: f32, role: Role, key: Key) {
        let limbs = &self.species.habit.limbs;
        let order = on.order.saturating_add(1);
        let is_on_tied = on.node.is_some_and(|node| self.year.nodes[node as usize].is_tied);
        let spurs = self.room.spurs();
        if of_order(&limbs.reach, order) > 0.0 && (spurs.is_none() || is_on_tied) {
            let [angle, turn, _] = key.with(9).three_units();
            let angle = of_order(&limbs.angle, on.order) * (0.85 + 0.3 * angle);
            let course =
                sideways(on.heading(), azimuth + 0.5 * (turn - 0.5), angle, limbs.flatness);
            // One that points back into the crown would only ever make a limb that crosses the others.
            let outward = (self.year.tip(on.node) - self.envelope.foot()).normalize_or_zero();
            let is_free =
                on.role == Role::Leader || role == Role::WaterSprout || self.envelope.is_shaped;
            if is_free || course.dot(outward) > MIN_OUTWARDNESS {
                let bud = self.new_apex(on, key, order, role, course);
                self.done.push(Apex { reach: bud.reach.min(spurs.unwrap_or(f32::MAX)), ..bud });
            }
        }
    }
}
