//! What has let go tumbles down with the wind, and lies on the ground until it fades. Its path is a function of
//! the film seconds since it let go.

use std::f32::consts::TAU;

use glam::{FloatExt, Quat, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::calendar::Date;
use super::day::Released;
use super::gusts::Wind;
use super::inputs::{Pose, PoseInputs};
use super::loads::{AIR_DENSITY, GRAVITY, exposure};
use super::phenology::{Fallen, eased};
use crate::random::Key;
use crate::skeleton::{Form, Hinge, Organ, OrganKind, Skeleton, Spray, frame};

/// A dry leaf has this share of a fresh one's weight, and this drag coefficient as it falls.
const DRY_SHARE: f32 = 0.4;
const FALLING_DRAG: f32 = 1.2;
/// The mean speeds of a flower and of a fruit, in metres a second.
const FLOWER_SPEED: f32 = 0.8;
const FRUIT_SPEED: f32 = 5.0;
/// It takes so many seconds to get up to speed, and to forget how its twig was swaying.
const LETTING_GO: f32 = 0.6;
/// In a time-lapse it is hurried, to land within this share of the days that it lasts.
const LANDS_WITHIN: f32 = 0.2;
/// It drifts at the first share of a light wind's speed, since it is in its tree's lee, and at the second of a gale's.
const DRIFT: [f32; 2] = [0.25, 0.85];
/// In metres a second.
const GALE: f32 = 18.0;
/// It glides aside by up to this share of its drop.
const GLIDE: f32 = 0.22;
/// It swings from side to side at about so many hertz, and by so many seconds of its fall.
const SWING_RATE: f32 = 1.1;
const SWING: f32 = 0.12;
/// The most turns that it rolls in a second.
const ROLL_RATE: f32 = 1.5;
/// It lies up to this share of its length above the ground, and tilted by up to this slope.
const HEAP: f32 = 0.3;
const TILT: f32 = 0.3;
/// No more than about so many of a plant's organs reach the ground. The rest dwindle away in so many seconds.
const MAX_LITTER: f32 = 30_000.0;
const DWINDLING: f32 = 1.5;
/// After so many walls in its way, it falls straight down.
const WALLS: usize = 3;

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let Some(weather) = inputs.weather else { return };
    let (Some(date), Some(_)) = (weather.date, weather.day) else { return };
    let skeleton = pose.skeleton.to_mut();
    let calm = pose.calm.as_ref().unwrap_or(skeleton);
    let falling = Falling {
        date,
        wind: weather.wind.filter(|_| !inputs.is_prototype),
        inputs,
        leaf_speed: (2.0 * GRAVITY * DRY_SHARE * weather.scales.wood.leaf_weight
            / (AIR_DENSITY * FALLING_DRAG))
            .sqrt(),
        landing_share: MAX_LITTER / (skeleton.count_leaves(pose.spray_shapes) as f32).max(1.0),
    };
    let mut fallen = Vec::new();
    for released in &pose.released {
        let swayed = || {
            released.organ.parent().map_or(Vec3::ZERO, |stem| {
                let (from, to) = (&calm.organs[stem], &skeleton.organs[stem]);
                let offset =
                    to.rotation * (from.rotation.conjugate() * (released.organ.base - from.base));
                to.base + offset - released.organ.base
            })
        };
        if let Some(flight) = falling.flight(released.organ.id, released.fallen) {
            fallen.extend(falling.fall(released.organ, flight, swayed));
        }
    }
    fallen.par_extend((&skeleton.sprays, &calm.sprays).into_par_iter().flat_map_iter(
        |(spray, at_rest)| {
            falling.fall_from_spray(
                [spray, at_rest],
                [skeleton, calm],
                &weather.released[usize::from(spray.shape)],
            )
        },
    ));
    skeleton.fallen = fallen;
    skeleton.retain_organs(|organ| organ.kind == OrganKind::Stem || organ.length > 0.0);
}

struct Falling<'a> {
    date: Date<'a>,
    wind: Option<&'a Wind>,
    inputs: &'a PoseInputs<'a>,
    /// In metres a second.
    leaf_speed: f32,
    landing_share: f32,
}

/// How long ago an organ let go, and the share of its size that is left.
#[derive(Clone, Copy)]
struct Flight {
    fallen: Fallen,
    seconds: f32,
    size: f32,
}

impl Falling<'_> {
    /// What has let go of one spray of `now`, which is `at_rest` in the `calm` skeleton.
    fn fall_from_spray(
        &self,
        [spray, at_rest]: [&Spray; 2],
        [now, calm]: [&Skeleton; 2],
        of_shape: &[Released],
    ) -> impl Iterator<Item = Organ> {
        let (base, rotation, scale) = at_rest.placement(&calm.organs);
        of_shape.iter().filter_map(move |released| {
            let (own, id) = (&released.organ, Key(spray.id).with(released.organ.id).0);
            let flight = self.flight(id, released.fallen)?;
            let offset = own.base * scale;
            let mut organ = Organ {
                id,
                base: base + rotation * offset,
                rotation: rotation * own.rotation,
                ..*own
            };
            let share = if own.kind == OrganKind::Leaf { 1.0 } else { 1.0 - spray.juvenile };
            organ.resize(scale * share * (1.0 - spray.dead));
            if organ.kind == OrganKind::Leaf {
                organ.colour = (organ.colour * spray.tint).min(Vec3::ONE);
            }
            let swayed = || {
                let (base, rotation, _) = spray.placement(&now.organs);
                base + rotation * offset - organ.base
            };
            self.fall(organ, flight, swayed)
        })
    }

    /// `None` if nothing is left of it.
    #[inline]
    fn flight(&self, id: u64, fallen: Fallen) -> Option<Flight> {
        let [rank, fading, _] = Key(id).with(31).three_units();
        // The bound is soft, so that nothing pops as a growing tree gains leaves.
        let lands = ((self.landing_share - rank) / (0.1 * self.landing_share)).clamp(0.0, 1.0);
        let hurried = fallen.days / (LANDS_WITHIN * fallen.lasts);
        if lands == 0.0 && hurried > 0.25 {
            return None;
        }
        let seconds = self.date.seconds_since(fallen.days);
        let dwindled = eased((seconds / DWINDLING).max(4.0 * hurried), 0.0, 1.0);
        let faded = eased(fallen.days / fallen.lasts, 0.3 + 0.4 * fading, 0.3);
        let size = (1.0 - dwindled * (1.0 - lands)) * (1.0 - faded);
        (size > 0.0).then_some(Flight { fallen, seconds, size })
    }

    fn ground(&self, at: Vec3) -> f32 {
        let is_off_ground = self.inputs.terrain.is_some_and(|terrain| !terrain.holds(at.xz()));
        self.inputs.room.floor(at).filter(|_| !is_off_ground).unwrap_or(self.inputs.root.y)
    }

    /// The point of the ground or of a prop on which it lands, if it makes for the place under `aim`. A wall stops
    /// it `margin` short.
    fn landing(&self, start: Vec3, aim: Vec3, margin: f32) -> Vec3 {
        let mut end = aim.with_y(self.ground(aim));
        for _ in 0..WALLS {
            let above = end + Vec3::Y * margin;
            let Some((distance, plane)) = self.inputs.room.crossing(start, above) else {
                return end;
            };
            let stopped = start.move_towards(above, distance) + plane.normal * margin;
            end = stopped.with_y(self.ground(stopped));
        }
        start.with_y(self.ground(start))
    }

    /// `swayed` gives how far the wind has moved the place that it hung in.
    #[inline]
    fn fall(
        &self,
        mut organ: Organ,
        flight: Flight,
        swayed: impl FnOnce() -> Vec3,
    ) -> Option<Organ> {
        let key = Key(organ.id).with(32);
        let ([pace, glide, heap], [x, z, spin]) = (key.three_units(), key.with(0).three_units());
        let (speed, lightness) = match organ.kind {
            OrganKind::Leaf => (self.leaf_speed, 1.0),
            OrganKind::Flower => (FLOWER_SPEED, 1.0),
            _ => (FRUIT_SPEED, 0.1),
        };
        straighten(&mut organ);
        let start = organ.base;
        let drop = (start.y - self.ground(start)).max(0.0);
        let duration = LETTING_GO / 2.0 + drop / (speed * (0.75 + 0.5 * pace));
        let hurried = flight.fallen.days / (LANDS_WITHIN * flight.fallen.lasts);
        let seconds = flight.seconds.max(hurried * duration).min(duration);

        let aside = Vec3::new(x - 0.5, 0.0, z - 0.5).normalize_or(Vec3::X);
        let then = (self.date.seconds - f64::from(flight.seconds)).max(0.0);
        let wind = self.wind.map_or(Vec3::ZERO, |wind| wind.velocity(then));
        let share = DRIFT[0].lerp(DRIFT[1], (wind.length() / GALE).min(1.0));
        let drift = wind * (share * (0.3 + 1.4 * spin) * exposure(drop / 2.0).sqrt() * duration);
        let aim = start + (drift + aside * (GLIDE * glide * drop)) * lightness;
        let end = self.landing(start, aim, 1.5 * organ.length)
            + Vec3::Y * organ.length * HEAP * (0.4 + 0.6 * heap);
        let stray = Vec3::new(pace - 0.5, 0.0, glide - 0.5) * (2.0 * TILT);
        let lying = match organ.kind {
            OrganKind::Flower => frame((Vec3::Y + stray).normalize(), aside),
            _ => frame(aside, Vec3::Y * (spin - 0.35).signum() + stray),
        };

        let landed = eased(seconds, duration - LETTING_GO / 2.0, LETTING_GO / 2.0);
        if seconds < duration {
            let travelled = |seconds: f32| seconds * seconds / (seconds + LETTING_GO / 2.0);
            let loose = eased(seconds, 0.0, LETTING_GO);
            let swing =
                (TAU * SWING_RATE * (0.7 + 0.6 * heap) * seconds).sin() * loose * (1.0 - landed);
            let on_course = start.lerp(end, travelled(seconds) / travelled(duration));
            let off_course = aside * (swing * SWING * speed * lightness * lightness)
                + swayed() * (1.0 - loose) * (1.0 - landed);
            let room =
                self.inputs.room.gap(on_course, off_course.length() + organ.length) - organ.length;
            organ.base = on_course + off_course.clamp_length_max(room.max(0.0));
            // It rocks as it swings, and some leaves roll over and over.
            let tumbling = |seconds: f32, rock: f32| {
                let roll = TAU
                    * ROLL_RATE
                    * (2.0 * spin - 1.0)
                    * (travelled(seconds) - travelled(duration));
                Quat::from_axis_angle(aside.cross(Vec3::Y), (rock + roll) * lightness) * lying
            };
            let hanging = tumbling(0.0, 0.0).conjugate() * organ.rotation;
            organ.rotation = (tumbling(seconds, swing)
                * hanging.slerp(Quat::IDENTITY, loose.max(landed)))
            .normalize();
            // Its tip must not swing through what it is about to land on.
            organ.base.y +=
                (end.y - organ.end().y).clamp(0.0, organ.length) * loose * (1.0 - landed.powi(8));
        } else {
            (organ.base, organ.rotation) = (end, lying);
        }
        organ.parent = None;
        // A prototype's copies stand on any slope and lean in the wind, so nothing can lie around them.
        organ.resize(flight.size * if self.inputs.is_prototype { 1.0 - landed } else { 1.0 });
        (organ.length > 0.0).then_some(organ)
    }
}

/// Puts a leaf's stalk in line with its blade, which keeps its direction.
fn straighten(leaf: &mut Organ) {
    leaf.rotation = leaf.blade_rotation();
    if let Form::Hinged(_, hinge) | Form::Copied { hinge, .. } = &mut leaf.form {
        *hinge = Hinge::new(Quat::IDENTITY);
    }
}
