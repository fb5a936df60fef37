//! A plant whose species `sags` bends under its weight.

use super::inputs::{Pose, PoseInputs};

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    if let Some(sag) = pose.sag.filter(|_| inputs.sags) {
        sag.bend(pose.skeleton.to_mut(), pose.spray_shapes);
    }
}
