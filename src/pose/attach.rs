//! Moves a climber out from what it lies on, as its stems and the trunks under them thicken.

use glam::Vec3;

use super::inputs::{Attachment, Pose, PoseInputs};
use crate::raytrace::{Contact, Hint, Supports};
use crate::skeleton::Organ;

/// A sharp corner takes several pushes from each of its sides.
const PUSHES: usize = 16;
/// Moving one segment can press its neighbour in again.
const ROUNDS: usize = 3;

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let Some(attachment) = &inputs.attachment else { return };
    // A dead climber has let go. It withers from the shape that its offsets keep.
    if inputs.life.withering.is_some() || pose.skeleton.organs.is_empty() {
        return;
    }
    let laid = pose.skeleton.joints();
    let stems = &pose.skeleton.organs[..laid.len() - 1];
    let mut joints = pushed_clear(stems, &laid, attachment);
    undo_crossings(stems, &laid, &mut joints, &attachment.supports);
    pose.skeleton.to_mut().move_joints(&joints);
}

fn pushed_clear(stems: &[Organ], laid: &[Vec3], attachment: &Attachment) -> Vec<Vec3> {
    let mut joints = laid.to_vec();
    let mut hint = None;
    let mut push = |at: Vec3, radius: f32| {
        clearing(at, radius, radius > attachment.cleared_radius, &attachment.supports, &mut hint)
    };
    // The foot stays in the ground.
    joints[0] += push(laid[0], stems[0].radii[0]).with_y(0.0);
    for round in 0..ROUNDS {
        for (index, stem) in stems.iter().enumerate() {
            let (base, tip) = (stem.base_joint(), index + 1);
            if round > 0 && joints[tip] == laid[tip] && joints[base] == laid[base] {
                continue;
            }
            let lift = push(joints[tip], stem.radii[1]);
            joints[tip] += lift;
            if base > 0 {
                // Round a convex edge the middle of a segment sinks in first.
                let lift =
                    push(joints[base].midpoint(joints[tip]), stem.radii[0].midpoint(stem.radii[1]));
                joints[base] += lift;
                joints[tip] += lift;
            }
        }
    }
    joints
}

/// In a gap too narrow for it, a stem stays where it grew rather than pass through a wall.
fn undo_crossings(stems: &[Organ], laid: &[Vec3], joints: &mut [Vec3], supports: &Supports) {
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for (index, stem) in stems.iter().enumerate() {
            let (base, tip) = (stem.base_joint(), index + 1);
            let has_moved = joints[base] != laid[base] || joints[tip] != laid[tip];
            if has_moved && supports.blocks(&[[joints[base], joints[tip]]]) {
                joints[base] = laid[base];
                joints[tip] = laid[tip];
                has_changed = true;
            }
        }
    }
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
