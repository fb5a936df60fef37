//! A bottom-level acceleration structure: meshes under one hierarchy, and instances under another.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::{Arc, OnceLock};

use fearless_simd::Simd;
use glam::Vec3;
use rayon::prelude::*;

use super::bvh::Bvh;
use super::instance_bvh::InstanceBvh;
use super::quads::hierarchy;
use super::triangle8::{Hit, Triangle8};
use crate::geometry::{Bounds, FrameGeometry, Instances, Mesh, Placement, Prototype, Ray};

/// The meshes share one hierarchy, which is far quicker than one each where plants intertwine.
pub struct Blas {
    pub meshes: Vec<Arc<Mesh>>,
    /// The box around the meshes and the instances.
    pub bounds: Bounds,
    instances: Option<InstanceBvh<Self>>,
    pub(super) bvh: Bvh<Triangle8>,
    has_cutouts: bool,
}

/// The hierarchies of a list of prototypes. Each is built when a frame first uses it, and then kept.
#[derive(Default)]
pub struct PrototypeBlases(Vec<OnceLock<Arc<Blas>>>);

/// The nearest triangle that a ray has met so far.
pub(super) struct Nearest<'a> {
    pub hit: Hit<'a>,
    /// The structure whose meshes hold the triangle.
    pub blas: &'a Blas,
    /// The transform from the space of `blas` to the ray's, if the ray went through instances.
    pub placement: Option<Placement>,
}

impl PrototypeBlases {
    pub fn new(count: usize) -> Self {
        Self((0..count).map(|_| OnceLock::new()).collect())
    }

    fn instance_bvh(
        &self,
        instances: Instances,
        prototypes: &[Prototype],
    ) -> Option<InstanceBvh<Blas>> {
        if instances.is_empty() {
            return None;
        }
        let mut is_used = vec![false; prototypes.len()];
        for &prototype in &instances.prototypes {
            is_used[prototype as usize] = true;
        }
        let blases = is_used.into_par_iter().enumerate();
        let blases = blases.map(|(index, is_used)| is_used.then(|| self.get(index, prototypes)));
        InstanceBvh::new(instances, blases.collect(), |blas| blas.bounds)
    }

    fn get(&self, index: usize, prototypes: &[Prototype]) -> Arc<Blas> {
        if let Some(blas) = self.0[index].get() {
            return blas.clone();
        }
        // It is built outside the lock, since a thread that waits within rayon may take up the same job.
        let Prototype { mesh, instances, .. } = &prototypes[index];
        let instances = self.instance_bvh(instances.clone(), prototypes);
        let blas = Blas::build(vec![mesh.clone()], instances, usize::MAX);
        self.0[index].get_or_init(|| Arc::new(blas)).clone()
    }
}

impl Blas {
    pub fn new(meshes: Vec<Mesh>) -> Self {
        Self::build(meshes.into_iter().map(Arc::new).collect(), None, usize::MAX)
    }

    /// Keeps the frame's meshes in their order. Uses median splits instead of the surface area
    /// heuristic when fewer `rays` than triangles are expected.
    pub fn of_frame(mut frame: FrameGeometry, prototypes: &PrototypeBlases, rays: usize) -> Self {
        for spray in frame.meshes.iter().flat_map(|plant| plant.sprays.iter()) {
            frame.instances.push(spray);
        }
        let instances = prototypes.instance_bvh(frame.instances, &frame.prototypes);
        Self::build(frame.meshes.into_iter().map(|plant| plant.mesh).collect(), instances, rays)
    }

    pub(super) fn build(
        meshes: Vec<Arc<Mesh>>,
        instances: Option<InstanceBvh<Self>>,
        rays: usize,
    ) -> Self {
        let bvh = hierarchy(&meshes, rays);
        let has_cutouts =
            meshes.iter().flat_map(|mesh| mesh.used_materials()).any(|it| it.is_cutout());
        let own =
            meshes.par_iter().map(|mesh| mesh.bounds()).reduce(|| Bounds::EMPTY, Bounds::union);
        Self {
            bounds: instances.as_ref().map_or(own, |instances| own.union(instances.bounds)),
            has_cutouts,
            bvh,
            meshes,
            instances,
        }
    }

    pub fn has_instances(&self) -> bool {
        self.instances.is_some()
    }

    /// Whether a hit is outside the holes of its triangle's texture.
    #[inline(always)]
    fn is_solid(&self, hit: &Hit) -> bool {
        !self.has_cutouts || self.is_covered(hit.id(), hit.weights)
    }

    /// Kept out of the traversal, whose vector registers would otherwise be spilled for it.
    #[cold]
    #[inline(never)]
    fn is_covered(&self, [owner, triangle]: [usize; 2], [u, v]: [f32; 2]) -> bool {
        let mesh = &self.meshes[owner];
        let uv = || mesh.uv(triangle, Vec3::new(1.0 - u - v, u, v));
        mesh.material(triangle).cutout().is_none_or(|texture| texture.covers(uv()))
    }

    /// Replaces `nearest` and shortens `t_max` if the ray meets something nearer. Says whether it did.
    #[inline(always)]
    pub(super) fn intersect<'a, S: Simd>(
        &'a self,
        simd: S,
        ray: &Ray,
        t_max: &mut f32,
        nearest: &mut Option<Nearest<'a>>,
    ) -> bool {
        let mut is_nearer = false;
        let _ = self.bvh.traverse::<S, true>(
            simd,
            ray,
            t_max,
            #[inline(always)]
            |triangles, t_max| {
                if let Some(hit) = triangles.intersect(simd, ray, *t_max, |hit| self.is_solid(hit))
                    && nearest.as_ref().is_none_or(|best| hit.is_before(&best.hit))
                {
                    *t_max = hit.distance;
                    *nearest = Some(Nearest { hit, blas: self, placement: None });
                    is_nearer = true;
                }
                Continue(())
            },
        );
        if let Some(instances) = &self.instances {
            is_nearer |= intersect_instances(simd, instances, ray, t_max, nearest);
        }
        is_nearer
    }

    /// Whether the ray meets anything within `t_max`.
    #[inline(always)]
    pub(super) fn occludes<S: Simd>(&self, simd: S, ray: &Ray, mut t_max: f32) -> bool {
        let own = self.bvh.traverse::<S, false>(
            simd,
            ray,
            &mut t_max,
            #[inline(always)]
            |triangles, t_max| {
                stop_if(triangles.intersect(simd, ray, *t_max, |hit| self.is_solid(hit)).is_some())
            },
        );
        own.is_break()
            || self.instances.as_ref().is_some_and(|all| instances_occlude(simd, all, ray, t_max))
    }
}

#[inline(always)]
fn stop_if(is_met: bool) -> ControlFlow<()> {
    if is_met { Break(()) } else { Continue(()) }
}

/// Instances nest, so this recurses and cannot be inlined. It turns the vector instructions on again.
#[inline(never)]
fn intersect_instances<'a, S: Simd>(
    simd: S,
    instances: &'a InstanceBvh<Blas>,
    ray: &Ray,
    t_max: &mut f32,
    nearest: &mut Option<Nearest<'a>>,
) -> bool {
    let mut met = None;
    let _ = simd.vectorize(
        #[inline(always)]
        || {
            instances.bvh.traverse::<S, true>(
                simd,
                ray,
                t_max,
                #[inline(always)]
                |&index, t_max| {
                    if let Some((prototype, ray)) = instances.enter(index, ray)
                        && prototype.intersect(simd, &ray, t_max, nearest)
                    {
                        met = Some(index);
                    }
                    Continue(())
                },
            )
        },
    );
    if let (Some(index), Some(nearest)) = (met, nearest) {
        let outer = instances.instance(index).placement();
        nearest.placement = Some(nearest.placement.map_or(outer, |inner| outer.of(&inner)));
    }
    met.is_some()
}

#[inline(never)]
fn instances_occlude<S: Simd>(
    simd: S,
    instances: &InstanceBvh<Blas>,
    ray: &Ray,
    mut t_max: f32,
) -> bool {
    let traversal = simd.vectorize(
        #[inline(always)]
        || {
            instances.bvh.traverse::<S, false>(
                simd,
                ray,
                &mut t_max,
                #[inline(always)]
                |&index, t_max| match instances.enter(index, ray) {
                    Some((prototype, ray)) => stop_if(prototype.occludes(simd, &ray, *t_max)),
                    None => Continue(()),
                },
            )
        },
    );
    traversal.is_break()
}
