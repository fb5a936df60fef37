//! A plant that joins a running scene swells out of its root.

use super::inputs::{Pose, PoseInputs};

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let size = inputs.life.emerged(inputs.instant);
    if size == 1.0 {
        return;
    }
    let skeleton = pose.skeleton.to_mut();
    for spray in &mut skeleton.sprays {
        spray.scale *= size;
    }
    for organ in &mut skeleton.organs {
        organ.base *= size;
        organ.resize(size);
    }
}
