//! Bends a skeleton out of what is in its way, from its root outward. Stems turn along a surface and carry what they
//! bear. What is boxed in is made shorter.

use std::borrow::Cow;

use glam::{Quat, Vec3};

use super::room::Room;
use crate::geometry::sphere_direction;
use crate::random::Key;
use crate::raytrace::ROOT_LIFT;
use crate::skeleton::{Form, Organ, OrganKind, Skeleton, SprayShape};

/// The room around a joint is felt out to so many metres. What lies within that needs no search of its own.
const FEELING: f32 = 3.0;
/// A stem that leaves the root with less than this upward part is itself a root, and belongs in the ground.
const ROOT_HEADING: f32 = -0.3;
/// A leaf or a flower that does not fit is tried at this share of its size, so many times.
const SHRINK: f32 = 0.75;
const SHRINKS: usize = 8;
/// What has no room at all keeps this share of its size, so that a mesh keeps its topology from frame to frame.
const LEAST_SHARE: f32 = 0.005;
/// Even a stem without width keeps so many metres clear, or what it bears could start beyond the surface.
const MIN_CLEARANCE: f32 = 5e-4;

pub struct Deflection<'a> {
    pub room: &'a Room<'a>,
    pub spray_shapes: &'a [SprayShape],
    /// Where the plant's root is, in the room's space.
    pub root: Vec3,
    /// Whether it gives the plant its shape: what a stem bears then turns with it. Otherwise that is only pushed aside,
    /// and the plant's foot stays as it is.
    pub is_shaping: bool,
}

/// What has been done to an organ, and what is known of the room around it.
#[derive(Clone, Copy)]
struct Moved {
    /// Where a stem's tip is now.
    tip: Vec3,
    /// Where that was, and the turn that it passes on, if it has moved.
    motion: Option<(Vec3, Quat)>,
    /// Nothing is within so many metres of its tip.
    gap: f32,
    /// How far it has come along the path, if it is part of the trained stem.
    along: Option<f32>,
}

/// The skeleton is copied only if anything has to move.
pub fn deflect(skeleton: &mut Cow<Skeleton>, how: &Deflection) {
    if how.room.is_open() && how.room.paths.is_empty() {
        return;
    }
    let mut moves: Vec<Moved> = Vec::with_capacity(skeleton.organs.len());
    for index in 0..skeleton.organs.len() {
        let was = &skeleton.organs[index];
        let parent = was.parent().map(|parent| moves[parent]);
        // Nearly every organ is far from anything, and is passed over on what its parent has found.
        if let Some(moved @ Moved { motion: None, along: None, .. }) = parent {
            let gap = moved.gap - was.base.distance(moved.tip) - was.length;
            if gap > was.radii[0].abs().max(was.radii[1].abs()) {
                let tip = if was.kind == OrganKind::Stem { was.end() } else { was.base };
                moves.push(Moved { tip, gap, ..moved });
                continue;
            }
        }
        let (organ, moved) = how.place(*was, parent, index == 0);
        moves.push(moved);
        if organ != *was {
            skeleton.to_mut().organs[index] = organ;
        }
    }
    for index in 0..skeleton.sprays.len() {
        let spray = skeleton.sprays[index];
        let shape = &how.spray_shapes[usize::from(spray.shape)];
        let stem = &skeleton.organs[spray.stem as usize];
        let reach = shape.radius() * spray.scale * spray.grown;
        if moves[spray.stem as usize].gap - stem.length > reach {
            continue;
        }
        let (base, rotation, scale) = spray.placement(&skeleton.organs);
        if scale == 0.0 || how.room.gap(base, reach) >= reach {
            continue;
        }
        let (turned, fitted) = how.room.fit_spray(shape, base, rotation, scale);
        if fitted != scale || turned != rotation {
            let rotation = stem.rotation.conjugate() * turned;
            let own = &mut skeleton.to_mut().sprays[index];
            own.rotation = rotation;
            own.scale *= (fitted / scale).max(LEAST_SHARE);
        }
    }
}

impl Deflection<'_> {
    fn place(&self, mut organ: Organ, parent: Option<Moved>, is_first: bool) -> (Organ, Moved) {
        let tip = organ.end();
        let mut turn = Quat::IDENTITY;
        if let Some(Moved { tip: to, motion: Some((from, carried)), .. }) = parent {
            organ.base = to + carried * (organ.base - from);
            organ.rotation = (carried * organ.rotation).normalize();
            turn = carried;
        }
        let heading = organ.rotation * Vec3::Y;
        let is_foot = parent.is_none()
            && organ.base.distance(self.root) <= organ.length.max(ROOT_LIFT) + 2.0 * organ.radius();
        if is_foot && heading.y < ROOT_HEADING && organ.kind == OrganKind::Stem {
            return (organ, Moved { tip, motion: None, gap: f32::INFINITY, along: None });
        }
        let mut along = match parent {
            None => (is_first && !self.room.paths.is_empty()).then_some(0.0),
            Some(parent) => {
                parent.along.filter(|_| organ.continues && organ.kind == OrganKind::Stem)
            }
        };
        // A thick trunk's lowest segments are shorter than it is wide, and cannot help being near the ground.
        let is_in_foot = !self.is_shaping && organ.end().distance(self.root) < 2.0 * organ.radius();
        let is_kept =
            is_foot && !self.is_shaping || is_in_foot || matches!(organ.form, Form::Needles(_));
        if organ.length > 0.0 && !is_kept {
            let wanted = self.trained(&organ, heading, &mut along);
            let found = self.find_way(&mut organ, wanted, is_foot);
            if found != heading {
                let bend = Quat::from_rotation_arc(heading, found);
                organ.rotation = (bend * organ.rotation).normalize();
                if self.is_shaping {
                    turn = (bend * turn).normalize();
                }
            }
        }
        let has_moved = turn != Quat::IDENTITY || organ.end() != tip;
        let gap =
            if organ.kind == OrganKind::Stem { self.room.gap(organ.end(), FEELING) } else { 0.0 };
        (organ, Moved { tip: organ.end(), motion: has_moved.then_some((tip, turn)), gap, along })
    }

    /// The heading of a stem that is so far `along` the plant's leading path.
    fn trained(&self, stem: &Organ, heading: Vec3, along: &mut Option<f32>) -> Vec3 {
        let leading = self.room.paths.iter().find(|(_, path, _)| path.leads);
        let (Some(distance), Some(&(_, path, strength))) = (along.as_mut(), leading) else {
            return heading;
        };
        *distance += stem.length;
        if *distance - stem.length > path.length() {
            *along = None;
            return heading;
        }
        // It aims past the end as the path does, so that its last segment does not swing round.
        let last = (path.at(path.length()) - path.at(0.99 * path.length())).normalize_or_zero();
        let target = path.at(*distance) + last * (*distance - path.length()).max(0.0);
        let toward = self.room.turn.conjugate() * (target - self.room.to_scene(stem.base));
        heading.lerp(toward.normalize_or(heading), strength).normalize_or(heading)
    }

    /// The heading with which an organ fits. It is made smaller where there is none.
    fn find_way(&self, organ: &mut Organ, heading: Vec3, is_foot: bool) -> Vec3 {
        let [u, v, _] = Key(organ.id).with(40).three_units();
        let aside = sphere_direction(u, v) + Vec3::Y;
        let from =
            organ.base + Vec3::Y * if is_foot { ROOT_LIFT.min(organ.length / 2.0) } else { 0.0 };
        if organ.kind == OrganKind::Stem {
            if let Some(found) = self.room.steer(
                from,
                heading,
                organ.length,
                organ.radii[1].abs().max(MIN_CLEARANCE),
                aside,
            ) {
                return found;
            }
            let free = self
                .room
                .crossing(from, from + heading * organ.length)
                .map_or(0.0, |(distance, _)| distance);
            organ.length = (free - organ.radius() - MIN_CLEARANCE).max(LEAST_SHARE * organ.length);
            return heading;
        }
        for _ in 0..SHRINKS {
            if let Some(found) = self.room.steer(from, heading, organ.length, organ.radius(), aside)
            {
                return found;
            }
            organ.resize(SHRINK);
        }
        organ.resize(LEAST_SHARE / SHRINK.powi(SHRINKS as i32));
        heading
    }
}
