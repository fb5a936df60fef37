//! Wind bends a plant. Each hinge gives to the drag beyond it, and feels the gusts as an oscillator of its
//! branch's own frequency does. Nothing is stepped through time, so any instant can be posed.

use std::f32::consts::TAU;

use glam::{FloatExt, Quat, Vec2, Vec3};

use super::bend::bend;
use super::flutter::Flutter;
use super::gusts::{Air, Gusts};
use super::hosts::freedom;
use super::inputs::{Pose, PoseInputs};
use super::loads::{AIR_DENSITY, GRAVITY, Load, Scales, exposure, streaming};
use crate::random::Key;
use crate::skeleton::{Form, Organ, OrganKind, Skeleton, SprayShape};

/// A stem with the first share of the mass that its parent bears, or less, sways by itself. One with the second
/// or more sways with its parent. The blend between them keeps a growing plant from jumping.
const OWN_SHARES: [f32; 2] = [0.45, 0.85];
/// A leaf leans downwind by at most so many radians, and by half of that at this speed, in metres a second.
const MAX_LEAN: f32 = 1.2;
const HALF_LEAN_SPEED: f32 = 4.5;
/// How leaves follow the gusts: in hertz, and as a damping ratio.
pub const LEAF_FREQUENCY: f32 = 1.6;
const LEAF_DAMPING: f32 = 0.25;
/// Leaves that lie on a wall keep this share of their flutter.
const SHELTERED_FLUTTER: f32 = 0.5;
/// A spray bends like a hinge that is this share of the way to its mass long, and as thick as its foot. It tapers,
/// and young wood is soft.
const SPRAY_HINGE: f32 = 2.5;
/// The most that the air adds to a branch's damping ratio.
const MAX_AIR_DAMPING: f32 = 0.7;

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let Some(weather) = inputs.weather else { return };
    let Some((air, flutter)) = &weather.air else { return };
    if !pose.released.is_empty() || weather.has_released() {
        pose.calm = Some(pose.skeleton.clone().into_owned());
    }
    let skeleton = pose.skeleton.to_mut();
    let blowing = Blowing {
        air,
        gusts: air.gusts(inputs.root),
        scales: &weather.scales,
        ground: inputs.root.y,
        key: inputs.key,
        is_prototype: inputs.is_prototype,
    };
    let freedom = inputs.attachment.map(|attachment| freedom(skeleton, &attachment.supports));
    blowing.bend_organs(skeleton, inputs.root, flutter, freedom.as_deref());
    blowing.swing_sprays(skeleton, pose.spray_shapes);
}

/// The radians by which a leaf across the wind leans.
pub fn leaf_lean(squared_speed: f32) -> f32 {
    MAX_LEAN * squared_speed / (squared_speed + HALF_LEAN_SPEED * HALF_LEAN_SPEED)
}

/// The wind's push over its mean, for gusts that are so `felt`. `side` is the way of the second part.
pub fn push(air: &Air, felt: Vec2, side: Vec3) -> Vec3 {
    // Drag goes as the square of a light wind, and nearer to the speed itself once leaves stream.
    let power = 1.0 + streaming(air.speed);
    air.downwind * (1.0 + power * felt.x) + side * felt.y
}

struct Blowing<'a> {
    air: &'a Air<'a>,
    gusts: Gusts<'a>,
    scales: &'a Scales<'a>,
    /// The y of its root.
    ground: f32,
    key: Key,
    /// A prototype's copies face all ways, and lean downwind as wholes. So only its branches move, about their rest.
    is_prototype: bool,
}

/// The radians by which a hinge gives, if its load has been `carried` so far. The wind's `pressure` is in pascals.
#[inline]
fn give(compliance: f32, load: &Load, carried: Quat, pressure: Vec3) -> Vec3 {
    let lever = carried * load.drag_moment;
    let mut moment = lever.cross(pressure);
    let mut stiffening = (lever.length_squared() * pressure.length_squared()).sqrt();
    if load.mass_moment.y < 0.0 {
        // What hangs is also pulled back by its weight.
        let weight =
            -GRAVITY * load.mass_moment.y / load.mass_moment.length().max(f32::MIN_POSITIVE);
        moment += (carried * load.mass_moment - load.mass_moment).cross(Vec3::NEG_Y) * weight;
        stiffening -= GRAVITY * load.mass_moment.y;
    }
    // The divisor allows for the lever that the turn itself takes away. A limp stem so streams, and never curls.
    moment * (compliance / (1.0 + compliance * stiffening))
}

impl Blowing<'_> {
    fn pressure(&self) -> f32 {
        AIR_DENSITY / 2.0 * self.air.speed * self.air.speed
    }

    /// The damping ratio of a branch that has this load. It has to move air as it swings, so a gale steadies it.
    #[inline]
    fn damping(&self, load: &Load, frequency: f32) -> f32 {
        let of_air = AIR_DENSITY * load.drag * self.air.speed / (2.0 * load.mass * TAU * frequency);
        self.scales.wood.damping + of_air.min(MAX_AIR_DAMPING)
    }

    /// For a whole stem from the ground, or for the `branch` of this id.
    #[inline]
    fn push(&self, frequency: f32, damping: f32, branch: Option<u64>) -> Vec3 {
        let key = branch.map(|id| self.key.with(id));
        let across = self.air.downwind.cross(Vec3::Y);
        // Eddies lift a branch as well.
        let side = key.map_or(across, |key| across + Vec3::Y * (2.0 * key.unit() as f32 - 1.0));
        let push = push(self.air, self.gusts.felt(frequency, damping, key), side);
        match (self.is_prototype, branch) {
            (false, _) => push,
            (true, Some(_)) => push - self.air.downwind,
            (true, None) => Vec3::ZERO,
        }
    }

    /// `freedom` is for a climber: from 0 for each stem that holds on to 1 for a free one.
    fn bend_organs(
        &self,
        skeleton: &mut Skeleton,
        root: Vec3,
        flutter: &Flutter,
        freedom: Option<&[f32]>,
    ) {
        let wood = self.scales.wood;
        let loads = self.scales.gather(skeleton, root);
        let mut borne = vec![0.0; skeleton.organs.len()];
        for (organ, load) in skeleton.organs.iter().zip(&loads) {
            if let Some(parent) = organ.parent() {
                borne[parent] += load.mass;
            }
        }
        let leaf_push = self.push(LEAF_FREQUENCY, LEAF_DAMPING, Some(0));
        let leaf_gust =
            (leaf_push + self.air.downwind * f32::from(self.is_prototype)).length().min(2.0);
        let free =
            |stem: Option<usize>| freedom.zip(stem).map_or(1.0, |(freedom, stem)| freedom[stem]);
        let mut pushes = vec![Vec3::ZERO; skeleton.organs.len()];
        bend(skeleton, |index, organ, carried| {
            if organ.kind != OrganKind::Stem {
                return self.blow_leaf(organ, flutter, leaf_push, leaf_gust, free(organ.parent()));
            }
            let load = &loads[index];
            let frequency = || load.frequency() * wood.sway_rate();
            pushes[index] = match organ.parent() {
                None => self.push(frequency(), wood.damping, None),
                Some(parent) if load.mass >= OWN_SHARES[1] * borne[parent] => pushes[parent],
                Some(parent) => {
                    let following =
                        f32::inverse_lerp(OWN_SHARES[0], OWN_SHARES[1], load.mass / borne[parent]);
                    self.push(frequency(), self.damping(load, frequency()), Some(organ.id))
                        .lerp(pushes[parent], following.max(0.0))
                }
            };
            let compliance = wood.compliance(organ.length, organ.radii);
            give(compliance, load, carried, pushes[index] * self.pressure()) * free(Some(index))
        });
    }

    /// Makes it flutter, and gives its bend.
    #[inline]
    fn blow_leaf(
        &self,
        organ: &mut Organ,
        flutter: &Flutter,
        push: Vec3,
        gust: f32,
        freedom: f32,
    ) -> Vec3 {
        if organ.kind != OrganKind::Leaf || matches!(organ.form, Form::Needles(_)) {
            return Vec3::ZERO;
        }
        let factor = self.scales.wood.flutter;
        let heading = organ.rotation * Vec3::Y;
        let squared_speed =
            self.air.speed.powi(2) * exposure(organ.base.y - self.ground + organ.length / 2.0);
        let strength =
            Flutter::strength((squared_speed * gust).sqrt()) * SHELTERED_FLUTTER.lerp(1.0, freedom);
        organ.rotation *= flutter.turn(organ, strength * factor);
        let size = push.length().max(1e-6);
        heading.cross(push) * (2.0 * freedom * leaf_lean(squared_speed * size * factor) / size)
    }

    /// Each spray swings as a whole about its base, on its own wood and as a pendulum.
    fn swing_sprays(&self, skeleton: &mut Skeleton, shapes: &[SprayShape]) {
        struct Hinge {
            /// In newton metres for a radian.
            stiffness: f32,
            frequency: f32,
            damping: f32,
            lever: Vec3,
        }
        let hinge = |(shape, load): (&SprayShape, &Load)| {
            let length = SPRAY_HINGE * load.mass_moment.length() / load.mass;
            let compliance = self.scales.wood.compliance(length, shape.organs[0].radii);
            let stiffness = compliance.recip() + GRAVITY * (-load.mass_moment.y).max(0.0);
            let frequency = (stiffness / load.inertia).sqrt() / TAU;
            Hinge {
                stiffness,
                frequency,
                damping: self.damping(load, frequency),
                lever: load.drag_moment,
            }
        };
        let hinges: Vec<Hinge> = shapes.iter().zip(&self.scales.sprays).map(hinge).collect();
        for spray in &mut skeleton.sprays {
            let (base, rotation, _) = spray.placement(&skeleton.organs);
            let Hinge { stiffness, frequency, damping, lever } = hinges[usize::from(spray.shape)];
            let push = self.push(frequency, damping, Some(spray.id));
            let pressure =
                rotation.conjugate() * push * self.pressure() * exposure(base.y - self.ground);
            // It turns by the angle whose tangent is the moment over the resistance, so a limp one streams level.
            let moment = lever.cross(pressure);
            let resistance = stiffness + lever.dot(pressure).abs();
            let turn = moment.extend(resistance + moment.extend(resistance).length());
            spray.rotation *= Quat::from_vec4(turn.normalize_or(Quat::IDENTITY.into()));
        }
    }
}
