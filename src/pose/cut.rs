//! Takes off what has been pruned, and adds the pieces that are still falling or fading.

use super::inputs::{Pose, PoseInputs};

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    for cuts in &inputs.cuts {
        pose.skeleton.to_mut().cut(cuts);
    }
    let instant = inputs.instant;
    for offcuts in inputs.offcuts {
        if let Some(pieces) =
            offcuts.at(instant.growth_time, instant.film_time, &inputs.room, inputs.root)
        {
            pose.skeleton.to_mut().append(&pieces);
        }
    }
}
