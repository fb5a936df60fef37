//! What a species' sprays come to as instances: their prototypes, and their share of a plant's measures.

use std::sync::OnceLock;

use glam::Vec3;

use super::detail::Detail;
use super::mesher::Mesher;
use crate::geometry::{Instance, Instances, Mesh, Ray, sphere_direction};
use crate::random::{Key, stratified};
use crate::raytrace::{Blas, RayScene};
use crate::skeleton::{DYING_STAGES, Form, Organ, OrganKind, Skeleton, Spray, SprayShape};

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
    /// The species' prototypes are its living shapes of spray, then all those at each stage of dying, and then
    /// its litter.
    pub fn count_spray_prototypes(&self) -> usize {
        DYING_STAGES * self.spray_shapes().len() + self.looks().litter.len()
    }

    /// The organs of one of those prototypes, on a day on which the sprays have these `shapes`.
    pub fn spray_skeleton(&self, index: usize, shapes: &[SprayShape]) -> Skeleton {
        match index.checked_sub(DYING_STAGES * shapes.len()) {
            None => Skeleton::of(shapes[index % shapes.len()].at_stage(index / shapes.len())),
            Some(litter) => Skeleton::of(vec![self.looks().litter[litter]]),
        }
    }

    /// In a calm summer.
    pub fn spray_prototypes(&self) -> impl Iterator<Item = Mesh> {
        (0..self.count_spray_prototypes())
            .map(|index| self.mesh(&self.spray_skeleton(index, self.spray_shapes()), Detail::FULL))
    }

    fn spray_prototype(&self, spray: &Spray) -> usize {
        spray.dying_stage() * self.spray_shapes().len() + usize::from(spray.shape)
    }

    /// The true area of its leaves over their rough area.
    pub fn leaf_fill(&self) -> f32 {
        let sample = match self.spray_shapes().last() {
            Some(shape) => Skeleton::of(shape.organs.clone()),
            None => Skeleton::of(vec![self.looks().plain_leaf(1.0)]),
        };
        let leaves = sample.organs.iter().filter(|organ| organ.kind == OrganKind::Leaf);
        self.leaf_area(&sample)
            / leaves.map(|leaf| leaf.rough_leaf_area()).sum::<f32>().max(f32::MIN_POSITIVE)
    }

    /// The area of one side of all the leaves, with those of the sprays, in square metres.
    pub fn leaf_area(&self, skeleton: &Skeleton) -> f32 {
        let leaves = skeleton.organs.iter().filter(|organ| organ.kind == OrganKind::Leaf);
        let own = leaves.fold(0.0, |sum, leaf| sum + f64::from(self.area(leaf, skeleton)));
        if skeleton.sprays.is_empty() {
            return own as f32;
        }
        let measure = |shapes: &[SprayShape]| -> Vec<f32> {
            (0..DYING_STAGES * shapes.len())
                .map(|index| self.leaf_area(&self.spray_skeleton(index, shapes)))
                .collect()
        };
        let areas = match &skeleton.shapes_now {
            Some(shapes) => &measure(shapes),
            None => cached(&self.spray_leaf_areas, || measure(self.spray_shapes())),
        };
        let of_spray =
            |spray: &Spray| f64::from(areas[self.spray_prototype(spray)] * area_factor(spray));
        (own + skeleton.sprays.iter().map(of_spray).sum::<f64>()) as f32
    }

    /// The area of a flat piece that casts the same shade, over all directions. Leaves hide each other, and twigs add to them.
    pub(super) fn spray_shade_area(&self, spray: &Spray) -> f32 {
        let areas = cached(&self.spray_shade_areas, || {
            let living = self.spray_prototypes().take(self.spray_shapes().len());
            living.map(|mesh| 2.0 * mean_silhouette(mesh)).collect()
        });
        areas[usize::from(spray.shape)] * area_factor(spray) * (1.0 - spray.dead).powi(2)
    }

    /// About how many triangles the skeleton's sprays add when they are merged into its mesh.
    pub(super) fn count_spray_triangles(&self, skeleton: &Skeleton, detail: Detail) -> usize {
        if skeleton.sprays.is_empty() {
            return 0;
        }
        let mut sample =
            Skeleton { shapes_now: skeleton.shapes_now.clone(), ..Skeleton::default() };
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

    /// A skeleton's sprays as instances. `first_prototype` is the index of the species' first, and `key` tells
    /// their ids from those of other plants.
    pub fn spray_instances(
        &self,
        skeleton: &Skeleton,
        first_prototype: usize,
        key: Key,
    ) -> Instances {
        let instance = |spray: &Spray| {
            let (position, rotation, scale) = spray.placement(&skeleton.organs);
            Instance {
                position,
                rotation: rotation.normalize(),
                scale: Vec3::splat(scale.max(MIN_SCALE)),
                tint: spray.tint,
                ..Instance::new(
                    instance_id(key, spray.id),
                    (first_prototype + self.spray_prototype(spray)) as u32,
                )
            }
        };
        skeleton.sprays.iter().map(instance).collect()
    }

    /// The same, and then what has fallen.
    pub fn instances(&self, skeleton: &Skeleton, first_prototype: usize, key: Key) -> Instances {
        let mut instances = self.spray_instances(skeleton, first_prototype, key);
        let litter = &self.looks().litter;
        let first_litter = first_prototype + DYING_STAGES * self.spray_shapes().len();
        for organ in &skeleton.fallen {
            let Some(index) = likest(organ, litter) else { continue };
            let own = &litter[index];
            let [along, across] = [organ.length / own.length, organ.radius() / own.radius()];
            instances.push(Instance {
                position: organ.base,
                rotation: organ.rotation,
                scale: Vec3::new(across, along, across).max(Vec3::splat(MIN_SCALE)),
                tint: (organ.colour + 1e-3) / (own.colour + 1e-3),
                ..Instance::new(instance_id(key, organ.id), (first_litter + index) as u32)
            });
        }
        instances
    }
}

/// Formats hold ids as signed numbers.
fn instance_id(plant: Key, own: u64) -> u64 {
    plant.with(own).0 >> 1
}

/// The index of the one among `litter` that stands for a fallen organ.
fn likest(organ: &Organ, litter: &[Organ]) -> Option<usize> {
    let first = litter.iter().position(|own| own.kind == organ.kind)?;
    let alike = litter[first..].iter().take_while(|own| own.kind == organ.kind).count();
    let original = if let Form::Copied { original, .. } = organ.form { original.into() } else { 0 };
    Some(first + original % alike)
}
