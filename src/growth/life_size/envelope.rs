//! The room that a crown may fill at one age.

use std::f32::consts::TAU;

use glam::{FloatExt, Vec3, Vec3Swizzles};

use super::phyllotaxis::any_direction;
use super::schema::{Habit, at_age};
use crate::random::Key;

/// Trees of one species differ by up to these shares in height and in width.
const HEIGHT_SPREAD: f32 = 0.08;
const WIDTH_SPREAD: f32 = 0.1;
/// The age, in years, at which a crown has its old shape.
const MATURE_AGE: f32 = 50.0;
/// The exponent of its underside, which is flatter than a dome.
const UNDERSIDE: f32 = 3.5;
/// The height, in metres, of the tree for which a species gives its spacing and its segments.
const STANDARD_HEIGHT: f32 = 15.0;
/// A tree that fills a shape may reach out by at least this share of its height, and has this fullness.
const SHAPED_WIDTH: f32 = 0.6;
const SHAPED_FULLNESS: f32 = 2.5;
/// A crowded crown is this many times as long as its light's middle is below its top.
const CROWN_LENGTH: f32 = 1.7;
/// A crowded crown is widest at no more than this share of its height.
const MAX_WAIST: f32 = 0.75;
/// A tree that has less than this share of its width in the open is crowded.
const CROWDED: f32 = 0.7;
const WAVES: usize = 7;

pub struct Envelope {
    /// All in metres.
    pub height: f32,
    pub radius: f32,
    pub bole: f32,
    /// The height at which it is widest.
    waist: f32,
    fullness: f32,
    pub lobes: f32,
    /// Whether the tree fills a shape or is trained flat, instead of taking its own form.
    pub is_shaped: bool,
    /// The height, in metres, that sets how fine its wood is. That of a shape may be less than its own.
    pub size: f32,
    /// The share of its width in the open that it has.
    pub freedom: f32,
    /// How far its axis leans, in metres for each metre of height.
    lean: Vec3,
    /// Each wave's vector over the sphere of directions, and its phase. Together they make its lobes.
    waves: [(Vec3, f32); WAVES],
}

impl Envelope {
    /// `key` is the tree's.
    pub fn new(habit: &Habit, key: Key, age: f32) -> Self {
        let key = key.named("envelope");
        let [tall, wide, _] = key.three_units().map(|unit| 2.0 * unit - 1.0);
        let height = at_age(&habit.height, age) * (1.0 + HEIGHT_SPREAD * tall);
        let bole = at_age(&habit.bole, age).min(0.85 * height);
        let wave = |number: usize| {
            let key = key.with(number as u64);
            (any_direction(key) * (2.5 + number as f32), TAU * key.with(0).unit() as f32)
        };
        Self {
            height,
            radius: at_age(&habit.crown_radius, age) * (1.0 + WIDTH_SPREAD * wide),
            bole,
            waist: bole.lerp(height, habit.crown.widest),
            fullness: habit.crown.fullness[0]
                .lerp(habit.crown.fullness[1], (age / MATURE_AGE).min(1.0)),
            lobes: habit.crown.lobes,
            is_shaped: false,
            freedom: 1.0,
            size: height,
            lean: Vec3::ZERO,
            waves: std::array::from_fn(wave),
        }
    }

    /// For a tree among neighbours, which has this share of its width, is so many metres `taller`, and has the middle
    /// of its foliage at that height.
    pub fn crowded(self, freedom: f32, taller: f32, middle: f32) -> Self {
        let height = self.height + taller;
        let above_waist = (self.height - self.waist) / (self.height - self.bole).max(1e-3);
        let waist = height - CROWN_LENGTH * (height - middle) * above_waist;
        let waist = waist.clamp(self.waist, self.waist.max(MAX_WAIST * height));
        Self {
            height,
            size: height,
            radius: self.radius * freedom,
            waist: waist.lerp(self.waist, freedom),
            freedom,
            ..self
        }
    }

    /// Whether neighbours press it so hard that its trunk runs straight up.
    pub fn is_crowded(&self) -> bool {
        self.freedom < CROWDED
    }

    /// For a tree that fills a shape which is so many metres high: a full dome down to the ground.
    pub fn shaped(self, height: f32) -> Self {
        Self {
            radius: self.radius.max(SHAPED_WIDTH * self.height),
            bole: 0.0,
            waist: 0.05 * self.height,
            fullness: SHAPED_FULLNESS,
            lobes: 0.0,
            is_shaped: true,
            size: self.height.min(height.max(0.0)),
            ..self
        }
    }

    /// With a bole of so many metres. One that is longer than its own lifts its waist too.
    pub fn with_bole(self, bole: f32) -> Self {
        let waist =
            if bole > self.bole { self.waist.max(bole.midpoint(self.height)) } else { self.waist };
        Self { bole, waist, ..self }
    }

    /// About a leader that has been drawn aside to this point.
    pub fn leaning_to(self, top: Vec3) -> Self {
        Self { lean: top.with_y(0.0) / top.y.max(self.height / 2.0).max(1e-3), ..self }
    }

    /// How far out a point is: 0 at the crown's centre, and 1 on its surface.
    pub fn depth(&self, point: Vec3) -> f32 {
        let point = point - self.lean * point.y;
        let above = point.y - self.waist;
        let (span, exponent) = if above > 0.0 {
            (self.height - self.waist, self.fullness)
        } else {
            (self.waist - self.bole, UNDERSIDE)
        };
        let scaled = Vec3::new(point.x, 0.0, point.z) / self.radius.max(1e-3)
            + Vec3::Y * above / span.max(1e-3);
        let smooth = (scaled.xz().length().powf(exponent) + scaled.y.abs().powf(exponent))
            .powf(exponent.recip());
        let direction = scaled.normalize_or_zero();
        let waves: f32 =
            self.waves.iter().map(|(wave, phase)| (wave.dot(direction) + phase).sin()).sum();
        // The lobes reach about as far as the smooth shape, and the bays fall short of it.
        let bay = (0.5 + waves / (WAVES as f32).sqrt()).max(-0.3);
        // There is no bay at the top, where the leader would stand bare in it.
        smooth * (1.0 + self.lobes * bay * (1.0 - direction.y.max(0.0).powi(6)))
    }

    /// The point that limbs grow away from.
    pub fn foot(&self) -> Vec3 {
        (Vec3::Y + self.lean) * self.bole.lerp(self.waist, 0.3)
    }

    /// The point that the leader makes for.
    pub fn zenith(&self) -> Vec3 {
        (Vec3::Y * 1.3 + self.lean) * self.height
    }

    /// The mean area of its silhouette, in square metres.
    pub fn silhouette(&self) -> f32 {
        std::f32::consts::PI * self.radius * (self.radius + (self.height - self.bole) / 2.0) / 2.0
    }

    /// The factor on the species' segments. A small tree needs short ones to bend smoothly.
    pub fn fineness(&self) -> f32 {
        (self.size / STANDARD_HEIGHT).sqrt().clamp(0.1, 1.15)
    }

    /// The factor on the species' spacing. A small tree's leaves are as large as an old one's, so it is not much denser.
    pub fn openness(&self) -> f32 {
        // Clipping makes a small tree twiggy.
        let openness = if self.is_shaped { self.fineness() } else { self.fineness().sqrt() };
        openness.min(self.height / 3.0).max(0.1)
    }
}
