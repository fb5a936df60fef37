//! Joints that bend a mesh, by linear blend skinning.

use arrayvec::ArrayVec;
use glam::{Quat, Vec3};

/// Joints, and their motion through a loop.
pub struct Armature {
    /// Parents come first. The first is the ground, which stands still and bears all the others.
    pub joints: Vec<Joint>,
    /// By key and then by joint: its place and its turn in its parent's frame. The last key is the first again.
    pub keys: Vec<Vec<(Vec3, Quat)>>,
    /// From the first key to the last. The others are evenly spaced.
    pub seconds: f64,
}

/// In the pose that the mesh has, a joint is not turned.
#[derive(Clone, Copy)]
pub struct Joint {
    pub parent: Option<usize>,
    /// In the scene's space.
    pub pivot: Vec3,
}

/// The joints that move a vertex, heaviest first. The weights add up to 1, and a place that is not used has zeros.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Influences {
    pub joints: [u8; 4],
    pub weights: [f32; 4],
}

impl Armature {
    /// Many engines allow no more.
    pub const MAX_JOINTS: usize = 256;

    pub fn name(joint: usize) -> String {
        if joint == 0 { "ground".to_owned() } else { format!("joint_{joint}") }
    }

    /// Where a joint is bound, in its parent's frame.
    pub fn offset(&self, joint: &Joint) -> Vec3 {
        joint.pivot - joint.parent.map_or(Vec3::ZERO, |parent| self.joints[parent].pivot)
    }
}

impl Influences {
    /// A lighter weight is dropped.
    const LEAST: f32 = 1e-4;

    pub fn only(joint: u8) -> Self {
        Self { joints: [joint, 0, 0, 0], weights: [1.0, 0.0, 0.0, 0.0] }
    }

    pub fn iter(self) -> impl Iterator<Item = (u8, f32)> {
        self.joints.into_iter().zip(self.weights).filter(|(_, weight)| *weight > 0.0)
    }

    /// The four heaviest joints of the blend.
    pub fn lerp(self, other: Self, share: f32) -> Self {
        let mut all: ArrayVec<(u8, f32), 8> =
            self.iter().map(|(joint, weight)| (joint, weight * (1.0 - share))).collect();
        for (joint, weight) in other.iter() {
            match all.iter_mut().find(|known| known.0 == joint) {
                Some(known) => known.1 += weight * share,
                None => all.push((joint, weight * share)),
            }
        }
        all.retain(|(_, weight)| *weight >= Self::LEAST);
        all.sort_by(|a, b| b.1.total_cmp(&a.1));
        all.truncate(4);
        let total: f32 = all.iter().map(|(_, weight)| weight).sum();
        let mut blend = Self::only(0);
        for (place, (joint, weight)) in all.into_iter().enumerate() {
            (blend.joints[place], blend.weights[place]) = (joint, weight / total);
        }
        blend
    }
}
