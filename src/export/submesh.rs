//! The part of a mesh that has one material.

use std::borrow::Cow;

use glam::{Mat3, Vec3, Vec4};

use crate::geometry::{Group, Influences, Mesh, Vertex};

#[derive(Clone, Copy)]
pub struct Submesh<'a> {
    pub(super) mesh: &'a Mesh,
    pub(super) group: &'a Group,
}

impl<'a> Submesh<'a> {
    pub fn vertices(&self) -> &'a [Vertex] {
        &self.mesh.vertices[self.group.vertices.clone()]
    }

    /// The velocity of each vertex. All are zero if its mesh has none.
    pub fn velocities(&self) -> Cow<'a, [Vec3]> {
        let known = self.mesh.velocities.get(self.group.vertices.clone());
        known.map_or_else(|| vec![Vec3::ZERO; self.group.vertices.len()].into(), Cow::from)
    }

    /// Those of each vertex, or none if its mesh is not skinned.
    pub fn influences(&self) -> &'a [Influences] {
        self.mesh.influences.get(self.group.vertices.clone()).unwrap_or_default()
    }

    /// For each vertex, the direction in which `u` rises, and 1 if `v` rises to the left of that or else -1.
    pub fn tangents(&self) -> Vec<Vec4> {
        let normal = |vertex: &Vertex| Vec3::from(vertex.normal).normalize_or(Vec3::Y);
        let mut sums = vec![Mat3::ZERO; self.group.vertices.len()];
        for triangle in self.group.triangles.clone() {
            for corner in self.mesh.triangles[triangle].map(|corner| corner as usize) {
                sums[corner - self.group.vertices.start] +=
                    self.mesh.tangent_frame(triangle, normal(&self.mesh.vertices[corner]));
            }
        }
        let tangent = |(sum, vertex): (Mat3, &Vertex)| {
            let along = sum.x_axis.normalize_or(normal(vertex).any_orthonormal_vector());
            along.extend(normal(vertex).cross(along).dot(sum.y_axis).signum())
        };
        sums.into_iter().zip(self.vertices()).map(tangent).collect()
    }

    pub fn triangle_count(&self) -> usize {
        self.group.triangles.len()
    }

    /// Its triangles' corners, and the wrapping offset that renumbers them for a list of vertices in
    /// which its own start at `first`.
    pub fn corners(&self, first: u32) -> (&'a [u32], u32) {
        (
            self.mesh.triangles[self.group.triangles.clone()].as_flattened(),
            first.wrapping_sub(self.group.vertices.start as u32),
        )
    }

    /// Its triangles, renumbered for a list of vertices in which its own start at `first`.
    pub fn triangles(&self, first: u32) -> impl ExactSizeIterator<Item = [u32; 3]> + use<'a> {
        let (corners, shift) = self.corners(first);
        corners.as_chunks::<3>().0.iter().map(move |it| it.map(|corner| corner.wrapping_add(shift)))
    }

    /// Each of `submeshes` with the number of its first vertex, when they are written as one mesh.
    pub fn numbered(submeshes: &[Self]) -> impl Iterator<Item = (Self, u32)> {
        submeshes.iter().scan(0, |next, &submesh| {
            let first = *next;
            *next += submesh.vertices().len() as u32;
            Some((submesh, first))
        })
    }

    pub fn count_vertices(submeshes: &[Self]) -> usize {
        submeshes.iter().map(|submesh| submesh.vertices().len()).sum()
    }

    pub fn count_triangles(submeshes: &[Self]) -> usize {
        submeshes.iter().map(Self::triangle_count).sum()
    }
}
