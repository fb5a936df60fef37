//! Moves a posed climber out from what it lies on, as its stems and the trunks under them thicken.

use glam::{Quat, Vec3};

use crate::raytrace::{Contact, Hint, Supports};
use crate::skeleton::{Organ, OrganKind, Skeleton};

/// A sharp corner takes several pushes from each of its sides.
const PUSHES: usize = 16;
/// Moving one segment can press its neighbour in again.
const ROUNDS: usize = 3;

/// Stems no thicker than `cleared` were laid clear of the props already. They come first in the skeleton.
pub fn settle(skeleton: &mut Skeleton, cleared: f32, supports: &Supports) {
    let count = skeleton.organs.partition_point(|organ| organ.kind == OrganKind::Stem);
    let (stems, rest) = skeleton.organs.split_at_mut(count);
    let Some(first) = stems.first() else { return };
    // The last point is the foot, which stays in the ground.
    let laid: Vec<Vec3> = stems.iter().map(Organ::end).chain([first.base]).collect();
    let base_of = |stem: &Organ| stem.parent().unwrap_or(count);
    let (mut points, mut hint) = (laid.clone(), None);
    let mut push =
        |at: Vec3, radius: f32| clearing(at, radius, radius > cleared, supports, &mut hint);
    points[count] += push(first.base, first.radii[0]).with_y(0.0);
    for round in 0..ROUNDS {
        for (index, stem) in stems.iter().enumerate() {
            let from = base_of(stem);
            if round > 0 && points[index] == laid[index] && points[from] == laid[from] {
                continue;
            }
            let lift = push(points[index], stem.radii[1]);
            points[index] += lift;
            if from < count {
                // Round a convex edge the middle of a segment sinks in first.
                let lift = push(
                    points[from].midpoint(points[index]),
                    stem.radii[0].midpoint(stem.radii[1]),
                );
                [index, from].into_iter().for_each(|end| points[end] += lift);
            }
        }
    }
    // In a gap too narrow for it, a stem stays where it grew rather than pass through a wall.
    let mut is_checked = false;
    while !std::mem::replace(&mut is_checked, true) {
        for (index, stem) in stems.iter().enumerate() {
            let ends = [base_of(stem), index];
            if ends.iter().any(|&end| points[end] != laid[end])
                && supports.blocks(&[ends.map(|end| points[end])])
            {
                ends.into_iter().for_each(|end| points[end] = laid[end]);
                is_checked = false;
            }
        }
    }

    for (index, stem) in stems.iter_mut().enumerate() {
        let from = base_of(stem);
        if points[from] != laid[from] || points[index] != laid[index] {
            let (heading, length) = (points[index] - points[from]).normalize_and_length();
            if length > 0.0 {
                stem.rotation = (Quat::from_rotation_arc(stem.rotation * Vec3::Y, heading)
                    * stem.rotation)
                    .normalize();
            }
            (stem.base, stem.length) = (points[from], length);
        }
    }
    rest.iter_mut().for_each(|organ| organ.base += points[base_of(organ)] - laid[base_of(organ)]);
}

/// The move that gives a point `radius` of room.
fn clearing(
    start: Vec3,
    radius: f32,
    is_thick: bool,
    supports: &Supports,
    hint: &mut Hint,
) -> Vec3 {
    let mut at = start;
    for _ in 0..PUSHES {
        let near = if is_thick {
            supports.nearest(at, radius, hint)
        } else {
            supports.nearest_trunk(at, radius)
        };
        let touching = |contact: &Contact| contact.distance < 0.999 * radius;
        let Some(contact) = near.filter(touching).or(Some(supports.ground(at)).filter(touching))
        else {
            break;
        };
        at += contact.normal * (radius - contact.distance);
    }
    at - start
}
