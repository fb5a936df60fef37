//! A hierarchy over instances, none of whose triangles is copied.

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::bvh::Bvh;
use super::bvh_build::{Item, Plan};
use crate::geometry::{Bounds, Instance, Instances, Ray};

/// `P` is the hierarchy of a prototype.
pub struct InstanceBvh<P> {
    /// By the instances' `prototype`. One that no instance uses may be missing.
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
        let item = |index: usize| {
            let instance = instances.get(index);
            let own = bounds_of(prototypes[instance.prototype as usize].as_deref()?);
            if own.is_empty() {
                return None;
            }
            Some(Item::new(own.transformed(&instance.placement().transform), 0, index))
        };
        let items: Vec<Item> = (0..instances.len()).into_par_iter().filter_map(item).collect();
        if items.is_empty() {
            return None;
        }
        let bounds = items.iter().map(Item::bounds).collect();
        let bvh = Bvh::new(items, Plan::SINGLES, |items| items[0].index);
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
