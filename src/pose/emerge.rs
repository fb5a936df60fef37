//! A plant that joins a running scene swells out of its root.

use super::inputs::{Pose, PoseInputs};

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let size = inputs.life.emerged(inputs.instant);
    if size == 1.0 {
        return;
    }
    for organ in &mut pose.skeleton.to_mut().organs {
        organ.base *= size;
        organ.resize(size);
    }
}
