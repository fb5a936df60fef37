//! A climber rides on its hosts, as they sway, bend or lengthen.

use glam::Vec3;

use super::inputs::{Pose, PoseInputs};

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let Some(attachment) = inputs.attachment.filter(|it| !it.anchors.is_empty()) else { return };
    let mut joints = pose.skeleton.joints();
    let stems = &pose.skeleton.organs[..joints.len().saturating_sub(1)];
    let travels = attachment.hosts.travels(attachment.anchors, stems);
    if travels.iter().all(|travel| *travel == Vec3::ZERO) {
        return;
    }
    for (joint, travel) in joints.iter_mut().zip(travels) {
        *joint += travel;
    }
    pose.skeleton.to_mut().move_joints(&joints);
}
