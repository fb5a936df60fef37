//! Instances: a hierarchy over placed copies of a few bodies, none of whose triangles is copied.

use std::sync::Arc;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::Blas;
use super::bvh::Bvh;
use super::bvh_build::{Item, Plan};
use crate::geometry::{Bounds, Mesh, Ray, Vertex};

/// One copy: scaled, turned about +Y and moved.
#[derive(Clone, Copy, Debug)]
pub struct Instance {
    pub prototype: u32,
    pub position: Vec3,
    /// The cosine and the sine of its turn.
    pub turn: Vec2,
    /// Above 0.
    pub scale: Vec3,
}

impl Instance {
    #[inline(always)]
    fn turned(vector: Vec3, Vec2 { x: cos, y: sin }: Vec2) -> Vec3 {
        Vec3::new(cos * vector.x + sin * vector.z, vector.y, cos * vector.z - sin * vector.x)
    }

    pub fn vector(&self, vector: Vec3) -> Vec3 {
        Self::turned(vector * self.scale, self.turn)
    }

    pub fn point(&self, point: Vec3) -> Vec3 {
        self.position + self.vector(point)
    }

    pub fn normal(&self, normal: Vec3) -> Vec3 {
        Self::turned(normal / self.scale, self.turn).normalize_or(Vec3::Y)
    }

    /// The ray in the prototype's space. Its direction is left stretched, so that distances carry over.
    #[inline(always)]
    pub(super) fn local(&self, ray: &Ray) -> Ray {
        let back = Vec2::new(self.turn.x, -self.turn.y);
        Ray {
            origin: Self::turned(ray.origin - self.position, back) / self.scale,
            direction: Self::turned(ray.direction, back) / self.scale,
        }
    }

    pub fn bounds(&self, prototype: Bounds) -> Bounds {
        Bounds::of(prototype.corners().map(|corner| self.point(corner)))
    }

    pub fn copy_of(&self, prototype: &Mesh) -> Mesh {
        let place = |vertex: &Vertex| Vertex {
            position: self.point(vertex.position.into()).into(),
            normal: self.normal(vertex.normal.into()).into(),
            ..*vertex
        };
        let (triangles, groups, organs) =
            (prototype.triangles.clone(), prototype.groups.clone(), prototype.organs.clone());
        Mesh {
            vertices: prototype.vertices.iter().map(place).collect(),
            triangles,
            groups,
            organs,
            ..Mesh::default()
        }
    }
}

pub struct InstanceBvh {
    pub(super) prototypes: Vec<Arc<Blas>>,
    pub(super) bvh: Bvh<Instance>,
}

impl InstanceBvh {
    /// `None` if there is nothing to see.
    pub fn new(prototypes: &[Arc<Blas>], instances: &[Instance]) -> Option<Self> {
        let item = |(index, instance): (usize, &Instance)| {
            let own = prototypes[instance.prototype as usize].bounds;
            (!own.is_empty()).then(|| Item::new(instance.bounds(own), 0, index))
        };
        let items: Vec<Item> = instances.par_iter().enumerate().filter_map(item).collect();
        (!items.is_empty()).then(|| Self {
            prototypes: prototypes.to_vec(),
            bvh: Bvh::new(items, Plan::SINGLES, |items| instances[items[0].index as usize]),
        })
    }
}
