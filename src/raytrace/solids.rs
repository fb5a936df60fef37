//! What stops a plant: the props and the ground.

use std::ops::ControlFlow::Continue;

use fearless_simd::{Level, dispatch};
use glam::Vec3;

use super::{Blas, Contact, Supports};
use crate::geometry::{Bounds, Ray};

/// A root is tested this many metres above itself, since it lies on a surface.
pub const ROOT_LIFT: f32 = 0.01;

#[derive(Clone, Copy)]
pub struct Solids<'a> {
    supports: Supports<'a>,
    has_ground: bool,
    /// The meshes before this index are a ground whose height says all about it.
    first_mesh: usize,
    /// The mesh that the plant is rooted inside. It could never leave that, so it grows through it.
    passed: Option<usize>,
}

impl<'a> Solids<'a> {
    pub fn new(supports: Supports<'a>, root: Vec3) -> Self {
        let terrain = supports.terrain;
        let is_above_ground = supports.ground(root).distance > -ROOT_LIFT;
        let mut solids = Self {
            supports,
            has_ground: terrain.is_some() && is_above_ground,
            first_mesh: usize::from(terrain.is_some_and(|terrain| !terrain.is_mesh())),
            passed: None,
        };
        solids.passed = solids.enclosing(root + Vec3::Y * ROOT_LIFT);
        solids
    }

    /// Without a level ground, which a tree keeps above by itself.
    pub fn without_level_ground(self) -> Self {
        let is_level = self.supports.terrain.is_some_and(|terrain| terrain.is_flat());
        Self { has_ground: self.has_ground && !is_level, ..self }
    }

    fn blas(&self) -> &'a Blas {
        self.supports.static_geometry
    }

    fn has_meshes(&self) -> bool {
        self.blas().meshes.len() > self.first_mesh
    }

    pub fn is_empty(&self) -> bool {
        !self.has_ground && !self.has_meshes()
    }

    /// The index of the mesh that the root is inside.
    pub fn passed(&self) -> Option<usize> {
        self.passed
    }

    fn stops(&self, mesh: usize) -> bool {
        mesh >= self.first_mesh && Some(mesh) != self.passed
    }

    /// From inside a mesh, every way out crosses an odd number of its faces. From under a roof, only some do.
    fn enclosing(&self, point: Vec3) -> Option<usize> {
        let first_prop = usize::from(self.supports.terrain.is_some());
        let mut candidates: Vec<usize> = (first_prop..self.blas().meshes.len()).collect();
        for way in [[0.013, 1.0, 0.027], [1.0, 0.1, 0.37], [-1.0, 0.1, 0.61], [0.21, 0.1, -1.0]] {
            if candidates.is_empty() {
                break;
            }
            let crossings = self
                .blas()
                .crossings(&Ray { origin: point, direction: Vec3::from(way).normalize() });
            candidates
                .retain(|&mesh| crossings.iter().filter(|it| it.mesh == mesh).count() % 2 == 1);
        }
        candidates.first().copied()
    }

    /// The nearest surface within `max_distance`.
    pub fn nearest(&self, point: Vec3, max_distance: f32) -> Option<Contact> {
        let ground = self.has_ground.then(|| self.supports.ground(point));
        let ground = ground.filter(|ground| ground.distance < max_distance);
        let within = ground.map_or(max_distance, |ground| ground.distance);
        if within <= 0.0 || !self.has_meshes() {
            return ground;
        }
        self.blas().nearest(point, within, |mesh| self.stops(mesh)).or(ground)
    }

    /// How far along the ray the first prop within `t_max` is, and its plane relative to the ray's origin.
    pub fn ahead(&self, ray: &Ray, t_max: f32) -> Option<(f32, Contact)> {
        self.has_meshes().then(|| self.blas().ahead(ray, t_max, |mesh| self.stops(mesh)))?
    }

    /// The y of the ground or the prop that is beneath `point`.
    pub fn floor(&self, point: Vec3) -> Option<f32> {
        let ground = self.has_ground.then(|| self.supports.ground(point));
        let drop = ground.map(|ground| ground.distance / ground.normal.y.max(1e-3));
        let down = Ray { origin: point, direction: Vec3::NEG_Y };
        let prop = self.ahead(&down, drop.unwrap_or(f32::MAX)).map(|(distance, _)| distance);
        Some(point.y - prop.or(drop)?)
    }
}

/// Where a ray passes through a triangle.
pub(super) struct Crossing {
    pub mesh: usize,
    /// Whether it comes out on the side that the face is wound toward.
    pub leaves: bool,
    /// Whether it is so near an edge that the next triangle may count it too.
    pub is_on_edge: bool,
}

impl Blas {
    /// The nearest triangle within `max_distance`, of the meshes whose index `accepts` takes.
    pub(super) fn nearest(
        &self,
        point: Vec3,
        max_distance: f32,
        accepts: impl Fn(usize) -> bool,
    ) -> Option<Contact> {
        let mut found = None;
        let mut squared = max_distance * max_distance;
        dispatch!(Level::new(), simd => {
            let _ = self.bvh.near(simd, Bounds::around(point, 0.0), &mut squared, #[inline(always)] |triangles, squared| {
                for (lane, distance) in triangles.distances(simd, point).into_iter().enumerate() {
                    if distance < *squared && accepts(triangles.owner(lane) as usize) {
                        (*squared, found) = (distance, Some((triangles, lane)));
                    }
                }
                Continue(())
            });
        });
        found.map(|(triangles, lane)| Contact::with_triangle(point, triangles.triangle(lane)))
    }

    /// The first triangle that the ray hits within `t_max`: how far along it is, and its plane relative to the ray's origin.
    pub(super) fn ahead(
        &self,
        ray: &Ray,
        mut t_max: f32,
        accepts: impl Fn(usize) -> bool,
    ) -> Option<(f32, Contact)> {
        let mut nearest = None;
        dispatch!(Level::new(), simd => {
            let _ = self.bvh.traverse::<_, true>(simd, ray, &mut t_max, #[inline(always)] |triangles, t_max| {
                if let Some(hit) = triangles.intersect(simd, ray, *t_max, |hit| accepts(hit.id()[0])) {
                    *t_max = hit.distance;
                    nearest = Some(hit);
                }
                Continue(())
            });
        });
        let [corner, first, second] = nearest?.triangle();
        let normal = first.cross(second).try_normalize()?;
        let height = (ray.origin - corner).dot(normal);
        Some((t_max, Contact { normal: normal * height.signum(), distance: height.abs() }))
    }

    /// All that the ray passes through, in no order.
    pub(super) fn crossings(&self, ray: &Ray) -> Vec<Crossing> {
        const EDGE: f32 = 1e-4;
        let found = std::cell::RefCell::new(Vec::new());
        dispatch!(Level::new(), simd => {
            let mut t_max = f32::MAX;
            let _ = self.bvh.traverse::<_, false>(simd, ray, &mut t_max, #[inline(always)] |triangles, t_max| {
                // A hit that is refused leaves the search to go on to the others.
                triangles.intersect(simd, ray, *t_max, |hit| {
                    let ([_, first, second], [u, v]) = (hit.triangle(), hit.weights);
                    found.borrow_mut().push(Crossing {
                        mesh: hit.id()[0],
                        leaves: first.cross(second).dot(ray.direction) > 0.0,
                        is_on_edge: u.min(v).min(1.0 - u - v) < EDGE,
                    });
                    false
                });
                Continue(())
            });
        });
        found.into_inner()
    }
}
