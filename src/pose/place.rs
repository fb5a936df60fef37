//! Takes a plant from its own space to where it stands in the scene.

use glam::{Quat, Vec3};

use super::inputs::{Pose, PoseInputs};

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    if inputs.root != Vec3::ZERO || inputs.turn != Quat::IDENTITY {
        pose.skeleton.to_mut().place(inputs.root, inputs.turn);
    }
}
