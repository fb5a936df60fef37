//! Lays a plant that cannot steer itself, such as a grammar, along the solids and the guides in its way.

use super::inputs::{Collision, Pose, PoseInputs};
use crate::direction::{Deflection, deflect};

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let room = &inputs.room;
    if inputs.collision == Collision::Posed {
        let how = Deflection {
            room,
            spray_shapes: pose.spray_shapes,
            root: inputs.root,
            is_shaping: true,
        };
        deflect(&mut pose.skeleton, &how);
    }
}
