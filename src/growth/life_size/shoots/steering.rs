//! Which way a shoot's next segment goes, and whether there is room for it.

use glam::Vec3;

use super::state::Shoots;
use crate::growth::life_size::crown::{Apex, Role};
use crate::growth::life_size::phyllotaxis::any_direction;
use crate::growth::life_size::sites::{GROUND_CLEARANCE, SPRAY_SHARE_OF_HEIGHT};
use crate::growth::life_size::space::Occupant;
use crate::growth::life_size::twigs;
use crate::growth::tree::of_order;
use crate::random::Key;

/// A tip that is stopped first tries turning away, by this share of a unit vector.
const SWERVE: f32 = 0.45;
/// The share of its winding that a branch keeps from one segment to the next.
const WINDING_MEMORY: f32 = 0.55;
/// A kink turns a branch by about this share of a unit vector.
const KINK: f32 = 0.75;
/// A water sprout turns upward by so many radians a metre, and needs this share of the usual spacing.
const SPROUT_RISE: f32 = 0.55;
const SPROUT_SPACING: f32 = 0.3;
/// In a tree of 15 m, wood of each order keeps so many metres from a solid, which leaves it room to thicken.
const SOLID_CLEARANCE: [f32; 3] = [0.4, 0.25, 0.16];
/// In one that fills a shape, it keeps so many lengths of a spray from the boundary, so that foliage hides its limbs.
const SHAPE_CLEARANCE: [f32; 3] = [1.0, 0.7, 0.35];
/// A shoot feels its way so many segments ahead, and stops rather than turn by more than the angle of this cosine.
const FEELING: f32 = 2.0;
const SHARPEST_TURN: f32 = 0.45;
const SHAPED_SHARPEST_TURN: f32 = 0.85;

impl Shoots<'_> {
    /// The apex with the course and the winding that its next segment would have.
    pub(super) fn steered(&self, mut apex: Apex, length: f32, toward: Vec3, key: Key) -> Apex {
        let limbs = &self.species.habit.limbs;
        let from = self.year.tip(apex.node);
        let is_bole =
            apex.role == Role::Leader && (from.y < limbs.first_fork || self.envelope.is_crowded());
        let outward = (from - self.envelope.foot()).normalize_or_zero();
        let mut pull = Vec3::Y
            * (of_order(&limbs.rise, apex.order)
                - of_order(&limbs.level, apex.order) * apex.course.y);
        if apex.role == Role::Leader {
            // It leans back over the root, so that the crown stays about it.
            pull += (self.envelope.zenith() - from).normalize_or_zero()
                * if is_bole { 1.5 } else { 0.25 };
        } else if apex.role == Role::WaterSprout {
            pull = Vec3::Y * SPROUT_RISE;
        } else {
            pull += outward * of_order(&limbs.outward, apex.order) + toward * limbs.light_pull;
        }
        if apex.segments > 0 {
            let is_straight = is_bole || apex.role == Role::WaterSprout;
            let kinks = !is_straight
                && (key.with(4).unit() as f32) < of_order(&limbs.kinks, apex.order) * length;
            let aside =
                any_direction(key.with(5)).reject_from_normalized(apex.course).normalize_or_zero();
            let kink = if kinks { aside * KINK } else { Vec3::ZERO };
            apex.course = (apex.course + pull * length + kink).normalize_or(apex.course);
            let winding = of_order(&limbs.winding, apex.order).to_radians()
                * if is_straight { 0.6 } else { 1.0 };
            apex.winding = apex.winding * WINDING_MEMORY + any_direction(key.with(6)) * winding;
        }
        if apex.role == Role::Leader {
            apex.course = apex.course.with_y(apex.course.y.max(0.6)).normalize();
        }
        apex
    }

    /// Whether the apex can grow so far, if need be by turning away from a rival.
    pub(super) fn finds_room(&self, apex: &mut Apex, length: f32) -> bool {
        let habit = &self.species.habit;
        let from = self.year.tip(apex.node);
        // Branches fall short of the envelope by different amounts, which gives the crown its ragged edge.
        let limit = 1.0 + self.envelope.lobes * (0.3 - apex.key.with(6).unit() as f32);
        let spray = 0.7 * twigs::length(habit, 0).min(SPRAY_SHARE_OF_HEIGHT * self.envelope.height);
        let bearer = apex.node.map(|node| self.year.nodes[node as usize].axis);
        for _ in 0..2 {
            let heading = apex.heading();
            let end = from + heading * (length + spray);
            let depth = self.envelope.depth(end);
            // One that has been left outside may still grow back in, and a stump's shoots grow up into it.
            let is_rising_sprout = apex.role == Role::WaterSprout && end.y < self.envelope.foot().y;
            if end.y < GROUND_CLEARANCE + spray / 2.0
                || !self.room.is_own(end)
                || depth > limit && !is_rising_sprout && depth > self.envelope.depth(from) - 0.01
            {
                return false;
            }
            let share = if apex.role == Role::WaterSprout { SPROUT_SPACING } else { 1.0 };
            let ahead = from + heading * self.spacing.max(length);
            let is_rival = |other: &Occupant| {
                other.order <= apex.order && other.axis != apex.axis && Some(other.axis) != bearer
            };
            let Some(rival) =
                self.space.nearest(ahead, share, is_rival).filter(|_| apex.role != Role::Whorl)
            else {
                return true;
            };
            let away = (ahead - rival).reject_from_normalized(heading).normalize_or_zero();
            apex.course = (apex.course + away * SWERVE).normalize();
        }
        false
    }

    /// Turns the apex along what is in its way. Says whether it can go on.
    pub(super) fn avoids(&self, apex: &mut Apex, length: f32, key: Key) -> bool {
        if self.room.is_open() {
            return true;
        }
        let (from, heading) = (self.year.tip(apex.node), apex.heading());
        let is_leader = apex.role == Role::Leader;
        // Only the leader goes on from the wrong side of a guide, to get to the right one.
        let is_allowed = self.room.allows(from, 0.02);
        let (clearance, ahead) = if self.envelope.is_shaped {
            (
                (of_order(&SHAPE_CLEARANCE, apex.order) * twigs::length(&self.species.habit, 0))
                    .min(from.length()),
                length,
            )
        } else {
            (of_order(&SOLID_CLEARANCE, apex.order).min(from.length() / 4.0), FEELING * length)
        };
        let found =
            self.room.steer(from, heading, ahead, clearance, any_direction(key.with(7)) + Vec3::Y);
        let Some(found) = found.filter(|_| is_allowed || is_leader) else { return false };
        let is_at_top =
            is_leader && is_allowed && self.envelope.is_shaped && found.y < SHARPEST_TURN;
        // A limb that crept along a face would thicken there, and show.
        let sharpest = if self.envelope.is_shaped && apex.order < 2 {
            SHAPED_SHARPEST_TURN
        } else {
            SHARPEST_TURN
        };
        if is_at_top || !is_leader && found.dot(heading) < sharpest {
            return false;
        }
        if found != heading {
            (apex.course, apex.winding) = (found, Vec3::ZERO);
        }
        !is_allowed || self.room.allows(from + found * length, 0.02)
    }
}
