//! A hierarchy over instances, none of whose triangles is copied.

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::bvh::Bvh;
use super::bvh_build::{BuildOptions, Primitive};
use crate::geometry::{Bounds, Instance, Instances, Ray};

/// `P` is the hierarchy of a prototype.
pub struct InstanceBvh<P> {
    /// Indexed by an instance's `prototype`. A prototype that no instance uses may be missing.
    prototypes: Vec<Option<Arc<P>>>,
    instances: Instances,
    /// Its leaves are indices into `instances`.
    pub(super) bvh: Bvh<u32>,
    pub bounds: Bounds,
}

impl<P: Send + Sync> InstanceBvh<P> {
    /// `None` if no instance has anything to hit.
    pub(super) fn new(
        instances: Instances,
        prototypes: Vec<Option<Arc<P>>>,
        bounds_of: impl Fn(&P) -> Bounds + Sync,
    ) -> Option<Self> {
        let primitive = |index: usize| {
            let instance = instances.get(index);
            let own = bounds_of(prototypes[instance.prototype as usize].as_deref()?);
            if own.is_empty() {
                return None;
            }
            Some(Primitive::new(own.transformed(&instance.placement().transform), 0, index))
        };
        let primitives: Vec<Primitive> =
            (0..instances.len()).into_par_iter().filter_map(primitive).collect();
        if primitives.is_empty() {
            return None;
        }
        let bounds = primitives.iter().map(Primitive::bounds).collect();
        let bvh =
            Bvh::new(primitives, BuildOptions::ONE_PER_LEAF, |primitives| primitives[0].index);
        Some(Self { prototypes, instances, bvh, bounds })
    }

    pub(super) fn instance(&self, index: u32) -> Instance {
        self.instances.get(index as usize)
    }

    /// An instance's prototype, and the ray in that prototype's space. The ray's direction is left
    /// stretched, so that distances along it carry over.
    #[inline(always)]
    pub(super) fn enter(&self, index: u32, ray: &Ray) -> Option<(&P, Ray)> {
        let Instances { prototypes, positions, rotations, scales, .. } = &self.instances;
        let index = index as usize;
        let local = |vector: Vec3| rotations[index].conjugate() * vector / scales[index];
        let ray =
            Ray { origin: local(ray.origin - positions[index]), direction: local(ray.direction) };
        Some((self.prototypes[prototypes[index] as usize].as_deref()?, ray))
    }
}
