//! Gives a plant's leaves the size and the colour of the day, adds its blossom and fruit, and lets go of what falls.

use glam::Vec3;

use super::inputs::{Pose, PoseInputs};

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let Some(weather) = inputs.weather else { return };
    if weather.shapes.is_some() {
        pose.skeleton.to_mut().shapes_now.clone_from(&weather.shapes);
    }
    let Some(day) = weather.day else { return };
    let skeleton = pose.skeleton.to_mut();
    let patch = |at: Vec3| day.patch(at - inputs.root, inputs.key);
    // A tree that has sprays flowers on those alone.
    let flowers = pose.spray_shapes.is_empty();
    let own = if flowers { day.of_plant(inputs.key) } else { day };
    pose.released = own.dress(&mut skeleton.organs, flowers, patch);
    if day.seasons.renewed() == 1.0 {
        let green = day.looks.foliage();
        for spray in &mut skeleton.sprays {
            let tint = day.seasons.tint(day.day, green, patch(spray.placement(&skeleton.organs).0));
            spray.tint = tint.lerp(Vec3::ONE, (4.0 * spray.dead).min(1.0));
        }
    }
}
