//! A growing tip: how it turns by tropisms, and how it keeps out of what it meets.

use std::f32::consts::TAU;

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::cover::Cover;
use super::schema::{Habit, Sizes};
use crate::direction::{Room, Training};
use crate::geometry::{Ray, sphere_direction};
use crate::random::Key;
use crate::raytrace::{Contact, Hint, Supports};

/// A tip that finds no way on in this many tries is boxed in, and dies.
const TRIES: u64 = 10;
/// It feels for a guide so many segments ahead.
const FEELING: f32 = 1.5;

/// What a tip lies on: a prop or trunk, the ground, or nothing.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Footing {
    Climbing,
    Creeping,
    Hanging,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Tip {
    pub key: Key,
    /// The node that it grows from.
    pub node: Option<u32>,
    pub at: Vec3,
    pub heading: Vec3,
    /// At right angles to the heading, and away from the surface that it last lay on.
    pub normal: Vec3,
    pub footing: Footing,
    pub segments: u32,
    pub depth: u32,
    pub sizes: Sizes,
    /// The unit direction toward the light.
    pub toward_light: Vec3,
    /// The light that it receives, relative to the scene's full light.
    pub intensity: f32,
    /// How many segments it has grown since it last had a footing that suits it.
    pub idle: u32,
    /// How many more segments it grows, after letting go, before it will hold on again.
    pub(super) loose: u32,
    pub(super) support: Option<Contact>,
    pub(super) hint: Hint,
    pub training: Option<Training>,
}

impl Tip {
    /// One of the shoots at the root. It is moved clear of whatever the root is on.
    pub fn at_root(key: Key, root: Vec3, lean: Vec3, habit: &Habit, supports: &Supports) -> Self {
        let mut tip = Self {
            key,
            node: None,
            at: root,
            heading: (Vec3::Y + lean).normalize(),
            normal: Vec3::Y,
            footing: Footing::Hanging,
            segments: 0,
            depth: 0,
            sizes: Sizes::WHOLE,
            toward_light: Vec3::Y,
            intensity: 1.0,
            idle: 0,
            loose: 0,
            support: None,
            hint: None,
            training: None,
        };
        // Moving clear of one surface may move it into another, so this is repeated a few times.
        for _ in 0..4 {
            let near = supports.nearest(tip.at, habit.grip, &mut tip.hint);
            for contact in [near, Some(supports.ground(tip.at))].into_iter().flatten() {
                tip.at += contact.normal * (habit.radius + habit.gap - contact.distance).max(0.0);
            }
        }
        tip.support = supports.nearest(tip.at, habit.grip, &mut tip.hint);
        tip.take_hold(habit, supports);
        tip
    }

    /// A new tip that leaves this one's place by `angle`, in the plane of its surface.
    pub fn branch(&self, key: Key, angle: f32) -> Self {
        let heading = Quat::from_axis_angle(self.normal, angle) * self.heading;
        Self {
            key,
            heading,
            segments: 0,
            depth: self.depth + 1,
            sizes: Sizes::WHOLE,
            loose: 0,
            training: None,
            ..*self
        }
    }

    /// Rebuilds the tip that made an old node. It takes its light from `self`.
    pub fn revived(&self, node: u32, at: Vec3, heading: Vec3, normal: Vec3, depth: u32) -> Self {
        Self {
            node: Some(node),
            at,
            heading,
            normal,
            depth,
            idle: 0,
            support: None,
            hint: None,
            ..*self
        }
    }

    /// Whether it is on a prop or a trunk, and not just lying on a level part of one.
    pub fn is_climbing(&self) -> bool {
        self.footing == Footing::Climbing && self.normal.y < 0.95
    }

    /// Moves on by one segment, unless it is boxed in.
    pub fn extend(
        &mut self,
        key: Key,
        habit: &Habit,
        cover: &Cover,
        supports: &Supports,
        guides: &Room,
    ) -> bool {
        let length = habit.length * self.sizes.length;
        self.keep_outside_trunks(habit, supports);
        let was_trained = self.training.is_some();
        let along_path =
            self.training.as_mut().and_then(|training| guides.follow(training, self.at, length));
        if was_trained && along_path.is_none() {
            self.training = None;
            if guides.spurs().is_some() {
                return false;
            }
        }
        // Only a first shoot goes on from the wrong side of a guide, to get to the right one.
        let is_allowed = guides.allows(self.at, 0.0);
        if !is_allowed && self.depth > 0 && along_path.is_none() {
            return false;
        }
        let from = self.at;
        let stays_within =
            |heading: Vec3| !is_allowed || guides.allows(from + heading * length, 0.0);
        // A branch keeps its angle for its first segment, or does not grow.
        if self.segments == 0 && self.node.is_some() && along_path.is_none() {
            return stays_within(self.heading)
                && self.try_step(self.heading, length, habit, supports);
        }
        let mut heading = match along_path {
            Some(heading) => heading,
            None => {
                (self.heading + self.pull(key, habit, cover, supports)).normalize_or(self.heading)
            }
        };
        for attempt in 1..=TRIES {
            if !guides.is_open() {
                let aside = self.normal.cross(self.heading);
                heading = guides
                    .steer(from, heading, FEELING * length, habit.radius, aside)
                    .unwrap_or(heading);
            }
            let slid = self.slide(heading, length, habit, supports);
            if stays_within(slid) && self.try_step(slid, length, habit, supports) {
                return true;
            }
            let [u, v, _] = key.with(attempt).three_units();
            let swerve = self.normal * 0.3 + sphere_direction(u, v) * 0.12 * attempt as f32;
            heading = (slid + swerve).normalize_or(self.normal);
        }
        false
    }

    /// A trunk may have thickened over the tip since the last step.
    fn keep_outside_trunks(&mut self, habit: &Habit, supports: &Supports) {
        let clearance = habit.radius + habit.gap;
        if let Some(bark) = supports.nearest_trunk(self.at, 0.95 * clearance) {
            let outside = self.at + bark.normal * (clearance - bark.distance);
            if !supports.blocks(&[[self.at, outside]]) {
                self.at = outside;
                self.support = Some(Contact { distance: clearance, ..bark });
            }
        }
    }

    /// The sum of the tropisms: Knutzen's equations 6 and 7, the user's own, and the pull of bare surface.
    fn pull(&mut self, key: Key, habit: &Habit, cover: &Cover, supports: &Supports) -> Vec3 {
        let [spread, around, chance] = key.three_units();
        let side = self.normal.cross(self.heading);
        let (sin, cos) = (TAU * around).sin_cos();
        let stray =
            (side * cos + self.normal * sin) * (habit.random_angle.to_radians() * spread).sin();
        let own =
            habit.tropisms.iter().map(|it| Vec3::from(it.toward).normalize_or_zero() * it.strength);
        let always =
            stray * habit.random + self.toward_light * habit.light_pull + own.sum::<Vec3>();
        let bare = || cover.pull(self.at, self.heading, side) * habit.bare_pull;
        always
            + match (self.footing, self.support) {
                (Footing::Climbing, _) if chance < habit.let_go => {
                    self.loose = habit.hang;
                    self.normal * 0.8
                }
                (Footing::Climbing, Some(Contact { normal, distance })) => {
                    // Adhesion only closes the gap. Pressing on would cancel the other pulls.
                    let slack = (distance - habit.radius - habit.gap) / habit.length;
                    let hold = habit.adhesion.min(0.2 + slack + self.heading.dot(normal).max(0.0));
                    Vec3::Y.reject_from_normalized(normal) * habit.up - normal * hold + bare()
                }
                (Footing::Creeping, _) => {
                    let lure = bare();
                    let prop = supports.nearest(self.at, habit.seek, &mut self.hint);
                    prop.map_or(Vec3::ZERO, |prop| prop.normal * -0.3 * habit.adhesion) + lure
                        - Vec3::Y * habit.gravity
                }
                _ => Vec3::NEG_Y * habit.gravity,
            }
    }

    /// Turns a heading just enough to keep off the surfaces that it would meet: Knutzen's equation 5.
    fn slide(&self, heading: Vec3, length: f32, habit: &Habit, supports: &Supports) -> Vec3 {
        let clearance = habit.radius + habit.gap;
        // The least that a heading must rise from a plane.
        let least = |plane: Contact| ((clearance - plane.distance) / length).min(0.9);
        let along = |heading: Vec3, plane: Contact| {
            let rise = heading.dot(plane.normal);
            let least = least(plane);
            if rise >= least {
                return heading;
            }
            // Head on, it turns away from the surface that it has come by.
            let onward = (heading + self.normal * rise * rise).reject_from_normalized(plane.normal);
            let onward = onward.normalize_or(plane.normal.any_orthonormal_vector());
            onward * (1.0 - least * least).max(0.0).sqrt() + plane.normal * least
        };
        let mut heading = along(heading, supports.ground(self.at));
        if let Some(support) = self.support {
            heading = along(heading, support);
        }
        let Some(met) =
            supports.ahead(&Ray { origin: self.at, direction: heading }, length + 2.0 * clearance)
        else {
            return heading;
        };
        let slid = along(heading, met);
        match self.support.filter(|&held| slid.dot(held.normal) < least(held) - 0.01) {
            // Between two surfaces it follows their crease.
            Some(held) => {
                let crease = held.normal.cross(met.normal).normalize_or(slid);
                (crease * crease.dot(heading).signum() + (held.normal + met.normal) * 0.05)
                    .normalize_or(slid)
            }
            None => slid,
        }
    }

    /// Takes the step if the stem would stay its radius clear of every surface. Says whether it did.
    fn try_step(&mut self, heading: Vec3, length: f32, habit: &Habit, supports: &Supports) -> bool {
        let end = self.at + heading * length;
        let support = supports.nearest(end, habit.grip.max(habit.radius), &mut self.hint);
        let is_clear = support.is_none_or(|near| near.distance >= habit.radius)
            && supports.ground(end).distance >= habit.radius
            && supports.is_clear(self.at, end, 0.999 * habit.radius)
            && supports.nearest_trunk(self.at.midpoint(end), 0.5 * habit.radius).is_none();
        if is_clear {
            self.at = end;
            self.heading = heading;
            self.support = support;
            self.take_hold(habit, supports);
        }
        is_clear
    }

    /// Finds what it lies on, and takes that surface's normal.
    fn take_hold(&mut self, habit: &Habit, supports: &Supports) {
        let ground = supports.ground(self.at);
        self.loose = self.loose.saturating_sub(1);
        let (footing, normal) = match self.support {
            Some(support) if self.loose == 0 => (Footing::Climbing, support.normal),
            _ if ground.distance < habit.radius + habit.gap + habit.length => {
                (Footing::Creeping, ground.normal)
            }
            _ => (Footing::Hanging, self.normal),
        };
        self.footing = footing;
        self.normal = normal
            .reject_from_normalized(self.heading)
            .try_normalize()
            .filter(|normal| normal.dot(self.heading).abs() < 1e-3)
            .unwrap_or_else(|| self.heading.any_orthonormal_vector());
    }
}
