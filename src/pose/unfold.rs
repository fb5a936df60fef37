//! Turns the sprays of a young plant, and those near the camera, into organs.

use glam::FloatExt;

use super::inputs::{Pose, PoseInputs};

/// In metres from the camera to a spray's base: it grows as a real one within the first distance, and is an
/// instance beyond the second.
const NEAR: f32 = 1.5;
pub const FAR: f32 = 2.5;

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    if !inputs.has_leaves || inputs.keeps_sprays || pose.skeleton.sprays.is_empty() {
        return;
    }
    let skeleton = pose.skeleton.to_mut();
    if let Some(camera) = inputs.camera {
        for spray in &mut skeleton.sprays {
            let distance = spray.placement(&skeleton.organs).0.distance(camera);
            spray.realism = spray.realism.max(f32::inverse_lerp(FAR, NEAR, distance).min(1.0));
        }
    }
    skeleton.unfold_sprays(pose.spray_shapes, |spray| spray.realism > 0.0);
}
