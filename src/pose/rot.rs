//! A tree that has starved browns and goes bare, loses its thinnest branches, breaks above its foot, and rots on the ground.

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::{FloatExt, Quat, Vec2, Vec3};

use super::inputs::{Pose, PoseInputs};
use super::phenology::eased;
use crate::skeleton::{OrganKind, Skeleton};

// These are all shares of the time from its death until nothing is left.
/// Its foliage is gone by the first, and its bark has greyed by the second.
const BARE: f32 = 0.1;
const GREY: f32 = 0.25;
/// It starts to fall between the first two, and takes the third.
const FALLS: [f32; 2] = [0.25, 0.5];
const FALLING: f32 = 0.05;
/// Moss covers it from the first on, and it sinks away from the second.
const MOSSY: f32 = 0.55;
const SINKING: f32 = 0.8;

/// By the end it has lost all wood that is thinner than this share of its foot.
const LOST_SHARE: f32 = 0.42;
/// It breaks between so many radii of its foot above the ground.
const STUMP_RADII: [f32; 2] = [1.5, 7.0];
/// Linear.
const MOSS: Vec3 = Vec3::new(0.055, 0.07, 0.025);

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let progress = inputs.life.withered(inputs.instant);
    if progress == 0.0 || !inputs.life.is_snag || pose.skeleton.organs.is_empty() {
        return;
    }
    let skeleton = pose.skeleton.to_mut();
    let foot = skeleton.organs[0].radius();
    fall(skeleton, inputs, progress, foot);
    decay(skeleton, progress, foot);
}

fn decay(skeleton: &mut Skeleton, progress: f32, foot: f32) {
    let thinnest = LOST_SHARE * foot * progress.powf(1.3);
    let mut shares: Vec<f32> = Vec::with_capacity(skeleton.organs.len());
    for organ in &mut skeleton.organs {
        let borne = organ
            .parent()
            .map_or(1.0 - eased(progress, SINKING, 1.0 - SINKING), |parent| shares[parent]);
        if organ.kind == OrganKind::Stem {
            let share = borne.min((2.0 * (organ.radius() / thinnest - 1.0)).clamp(0.0, 1.0));
            organ.radii = [
                organ.radii[0] * if organ.continues { borne } else { share },
                organ.radii[1] * share,
            ];
            organ.weather(progress / GREY);
            organ.colour = organ.colour.lerp(MOSS, eased(progress, MOSSY, SINKING - MOSSY));
            shares.push(share);
        } else {
            organ.brown(progress / BARE);
            organ.resize(borne.min(1.0 - progress / BARE).max(0.0));
            shares.push(0.0);
        }
    }
    skeleton.sprays.retain_mut(|spray| {
        spray.dead = spray.dead.max(progress / BARE);
        spray.scale *= shares[spray.stem as usize];
        spray.dead < 1.0 && spray.scale > 0.0
    });
    let bears = skeleton.bearers(|organ| organ.radii != [0.0; 2]);
    skeleton.retain_indices(|index, _| bears[index]);
}

/// Tips all but the stump over, until it lies along the ground.
fn fall(skeleton: &mut Skeleton, inputs: &PoseInputs, progress: f32, foot: f32) {
    let [moment, bearing, height] = inputs.key.named("fall").three_units();
    let fallen = ((progress - FALLS[0].lerp(FALLS[1], moment)) / FALLING).clamp(0.0, 1.0).powi(2);
    if fallen == 0.0 {
        return;
    }
    let root = inputs.root;
    let stump = root.y + foot * STUMP_RADII[0].lerp(STUMP_RADII[1], height * height);
    let is_above = |index: usize| {
        skeleton.organs[index].base.y > stump && skeleton.organs[index].kind == OrganKind::Stem
    };
    let Some(first) = (0..skeleton.organs.len()).find(|&index| is_above(index)) else { return };
    let hinge = skeleton.organs[first].base;
    let Vec2 { x, y: z } = Vec2::from_angle(TAU * bearing);
    let way = Vec3::new(x, 0.0, z);
    let length = skeleton.bounds().max.y - hinge.y;
    let floor =
        |distance: f32| inputs.room.floor(root + (way + Vec3::Y) * distance).unwrap_or(root.y);
    let butt =
        (root + way * 2.0 * foot).with_y(floor(2.0 * foot) + skeleton.organs[first].radius() * 0.8);
    let slope = (floor(length / 2.0) - floor(2.0 * foot)).atan2(length / 2.0);
    let turn = Quat::from_axis_angle(Vec3::Y.cross(way), (FRAC_PI_2 - slope) * fallen);
    let mut falls = vec![false; skeleton.organs.len()];
    for (index, organ) in skeleton.organs.iter_mut().enumerate() {
        falls[index] = index == first || organ.parent().is_some_and(|parent| falls[parent]);
        if falls[index] {
            organ.base = hinge.lerp(butt, fallen * fallen) + turn * (organ.base - hinge);
            organ.rotation = turn * organ.rotation;
        }
    }
    skeleton.organs[first].continues = false;
}
