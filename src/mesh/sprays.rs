//! What a species' sprays come to as instances: their prototypes, and their share of a plant's measures.

use std::collections::HashMap;

use glam::Vec3;

use super::detail::Detail;
use super::mesher::Mesher;
use crate::geometry::{Instance, Instances, Mesh};
use crate::random::{Hashed, Key};
use crate::skeleton::{OrganKind, Skeleton, Spray, SprayShape};

/// To count the triangles of simplified sprays, about this many are unfolded to stand for all.
const COUNTED_SPRAYS: usize = 150;
/// A scale of 0 could not be undone for a ray.
const MIN_SCALE: f32 = 1e-5;

impl Mesher {
    /// The mesh of each of the species' shapes.
    pub fn spray_prototypes(&self) -> impl Iterator<Item = Mesh> {
        self.spray_shapes().iter().map(|shape| self.mesh(&shape.skeleton, Detail::FULL))
    }

    /// The area of one side of all the leaves, with those of the sprays, in square metres.
    pub fn leaf_area(&self, skeleton: &Skeleton) -> f32 {
        let leaves = skeleton.organs.iter().filter(|organ| organ.kind == OrganKind::Leaf);
        let own = leaves.map(|leaf| self.area(leaf, skeleton));
        let of_sprays = skeleton.sprays.iter().map(|spray| self.spray_leaf_area(spray));
        own.chain(of_sprays).fold(0.0, |sum, area| sum + f64::from(area)) as f32
    }

    /// Exact for an instance. A real spray's leaves open early, so its area is nearer to in proportion to its growth.
    pub(super) fn spray_leaf_area(&self, spray: &Spray) -> f32 {
        let area = |shape: &SprayShape| self.leaf_area(&shape.skeleton);
        let areas = self.spray_areas.get_or_init(|| self.spray_shapes().iter().map(area).collect());
        areas[usize::from(spray.shape)]
            * spray.scale.powi(2)
            * spray.grown.powf(2.0 - spray.realism)
    }

    /// About how many triangles the skeleton's sprays add when they are merged into its mesh.
    pub(super) fn count_spray_triangles(&self, skeleton: &Skeleton, detail: Detail) -> usize {
        if skeleton.sprays.is_empty() {
            return 0;
        }
        let mut sample = Skeleton::default();
        for spray in skeleton.sprays.iter().step_by(skeleton.sprays.len().div_ceil(COUNTED_SPRAYS))
        {
            sample.sprays.push(Spray { stem: sample.organs.len() as u32, ..*spray });
            // The stem is only there to bear it, and has no triangles.
            let mut stem = skeleton.organs[spray.stem as usize];
            stem.parent = None;
            stem.resize(0.0);
            sample.organs.push(stem);
        }
        let triangles = self.count_triangles(&sample.unfolded(self.spray_shapes()), detail);
        triangles * skeleton.sprays.len() / sample.sprays.len()
    }
}

/// A skeleton's sprays as instances. `first_prototype` is the index of its species' first, and `key` tells its
/// ids from those of other plants.
pub fn spray_instances(skeleton: &Skeleton, first_prototype: usize, key: Key) -> Instances {
    let instance = |spray: &Spray| {
        let (position, rotation, scale) = spray.placement(&skeleton.organs);
        // Formats hold ids as signed numbers.
        let id = key.with(spray.id).0 >> 1;
        Instance {
            position,
            rotation: rotation.normalize(),
            scale: Vec3::splat(scale.max(MIN_SCALE)),
            ..Instance::new(id, (first_prototype + usize::from(spray.shape)) as u32)
        }
    };
    skeleton.sprays.iter().map(instance).collect()
}

/// The velocity of each spray's base, given the pose of so many `seconds` before.
pub fn spray_velocities(now: &Skeleton, before: &Skeleton, seconds: f32) -> Vec<Vec3> {
    let base = |spray: &Spray, skeleton: &Skeleton| spray.placement(&skeleton.organs).0;
    let earlier: HashMap<u64, Vec3, Hashed> =
        before.sprays.iter().map(|spray| (spray.id, base(spray, before))).collect();
    let velocity = |spray: &Spray| {
        earlier.get(&spray.id).map_or(Vec3::ZERO, |&was| (base(spray, now) - was) / seconds)
    };
    now.sprays.iter().map(velocity).collect()
}
