//! A dead plant browns, loses its leaves and sinks into its root.

use super::inputs::{Pose, PoseInputs};
use crate::skeleton::OrganKind;

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let progress = inputs.life.withered(inputs.instant);
    if progress == 0.0 || inputs.life.is_snag {
        return;
    }
    let size = inputs.life.remaining(inputs.instant);
    let skeleton = pose.skeleton.to_mut();
    for spray in &mut skeleton.sprays {
        spray.scale *= size;
        spray.dead = spray.dead.max(progress);
    }
    for organ in &mut skeleton.organs {
        organ.brown(progress);
        organ.base *= size;
        organ.resize(if organ.kind == OrganKind::Stem { size } else { size * (1.0 - progress) });
    }
}
