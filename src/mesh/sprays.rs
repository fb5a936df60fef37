//! What a species' sprays come to as instances: their prototypes, and their share of a plant's measures.

use std::collections::HashMap;
use std::sync::OnceLock;

use glam::Vec3;

use super::detail::Detail;
use super::mesher::Mesher;
use crate::geometry::{Instance, Instances, Mesh, Ray, sphere_direction};
use crate::random::{Hashed, Key, stratified};
use crate::raytrace::{Blas, RayScene};
use crate::skeleton::{OrganKind, Skeleton, Spray};

/// To count the triangles of simplified sprays, about this many are unfolded to stand for all.
const COUNTED_SPRAYS: usize = 150;
/// A scale of 0 could not be undone for a ray.
const MIN_SCALE: f32 = 1e-5;
/// The rays that measure a shape's silhouette.
const SILHOUETTE_RAYS: u64 = 6000;

/// They are made outside the lock, since a thread that waits within rayon may take up a job that needs them too.
fn cached(areas: &OnceLock<Vec<f32>>, make: impl FnOnce() -> Vec<f32>) -> &[f32] {
    if let Some(areas) = areas.get() {
        return areas;
    }
    let made = make();
    areas.get_or_init(|| made)
}

/// A spray's area over its shape's. It is exact for an instance. A real spray opens its leaves early, so its area
/// is more nearly in proportion to its growth.
fn area_factor(spray: &Spray) -> f32 {
    spray.scale.powi(2) * spray.grown.powf(2.0 - spray.realism)
}

/// The area of a mesh's shadow, averaged over all directions.
fn mean_silhouette(mesh: Mesh) -> f32 {
    let bounds = mesh.bounds();
    let blas = Blas::new(vec![mesh]);
    let scene = RayScene::new([&blas]);
    let half = bounds.size() / 2.0;
    let mut sum = 0.0;
    for number in 0..SILHOUETTE_RAYS {
        let [u, v, x, y] = stratified(Key(0), number);
        let direction = sphere_direction(u, v);
        // Each ray goes through the rectangle that holds the box's shadow.
        let (right, up) = direction.any_orthonormal_pair();
        let [width, height] = [right, up].map(|axis| 2.0 * half.dot(axis.abs()));
        let through = bounds.centre() + right * width * (x - 0.5) + up * height * (y - 0.5);
        if scene.blocks(&Ray { origin: through - direction * half.length(), direction }, f32::MAX) {
            sum += width * height;
        }
    }
    sum / SILHOUETTE_RAYS as f32
}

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

    fn spray_leaf_area(&self, spray: &Spray) -> f32 {
        let areas = cached(&self.spray_leaf_areas, || {
            self.spray_shapes().iter().map(|shape| self.leaf_area(&shape.skeleton)).collect()
        });
        areas[usize::from(spray.shape)] * area_factor(spray)
    }

    /// The area of a flat piece that casts the same shade, over all directions. Leaves hide each other, and twigs add to them.
    pub(super) fn spray_shade_area(&self, spray: &Spray) -> f32 {
        let areas = cached(&self.spray_shade_areas, || {
            self.spray_prototypes().map(|mesh| 2.0 * mean_silhouette(mesh)).collect()
        });
        areas[usize::from(spray.shape)] * area_factor(spray)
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
