//! A climber keeps the shape that a host had pushed it into, once that host or the climber has died.

use glam::Vec3;

use super::inputs::{Pose, PoseInputs};
use crate::skeleton::Skeleton;

/// Stems that grow afterward find their way back to their own path over about so many metres.
const FADE_LENGTH: f32 = 0.15;

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let Some(attachment) = inputs.attachment.filter(|attachment| !attachment.offsets.is_empty())
    else {
        return;
    };
    let mut joints = pose.skeleton.joints();
    let mut offsets = attachment.offsets[..attachment.offsets.len().min(joints.len())].to_vec();
    for joint in offsets.len()..joints.len() {
        let stem = &pose.skeleton.organs[joint - 1];
        offsets.push(offsets[stem.base_joint()] * (-stem.length / FADE_LENGTH).exp());
    }
    for (joint, offset) in joints.iter_mut().zip(offsets) {
        *joint += offset;
    }
    pose.skeleton.to_mut().move_joints(&joints);
}

/// The offsets that make a climber, as it was `grown`, look as it does when `posed` by these inputs.
pub fn offsets_between(grown: &Skeleton, posed: &Skeleton, inputs: &PoseInputs) -> Vec<Vec3> {
    let size = inputs.life.emerged(inputs.instant);
    // Next to nothing of it shows yet, and dividing by its size would only magnify rounding.
    if size < 0.01 {
        return Vec::new();
    }
    let unplaced = posed
        .joints()
        .into_iter()
        .map(|joint| inputs.turn.conjugate() * (joint - inputs.root) / size);
    unplaced.zip(grown.joints()).map(|(posed, grown)| posed - grown).collect()
}
