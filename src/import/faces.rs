//! Polygons as a mesh file lists them, and how they become triangles.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use crate::geometry::{Mesh, Vertex, triangulate};
use crate::limits;
use crate::texture::Texture;

/// Where a file has no normals, faces that meet at less than 40 degrees are shaded as one.
const SMOOTH_COSINE: f32 = 0.766;
/// The most faces around one vertex that its normal is averaged over.
const MAX_SMOOTHED_FACES: usize = 64;

/// The faces that share one material.
#[derive(Default)]
pub struct Faces {
    /// In double precision, since they may be map coordinates.
    pub positions: Vec<DVec3>,
    /// Linear, for each position, or none.
    pub colours: Vec<Vec3>,
    /// The position at each corner of each face, and how many corners each face has.
    pub corners: Vec<u32>,
    pub sizes: Vec<u32>,
    /// For each corner, or none.
    pub normals: Vec<Vec3>,
    pub uvs: Vec<[f32; 2]>,
    pub colour: Option<Vec3>,
    pub texture: Option<Arc<Texture>>,
}

impl Faces {
    /// What is wrong with them, if anything.
    pub fn fault(&self) -> Option<&'static str> {
        let vectors =
            self.positions.iter().map(|it| it.as_vec3()).chain(self.normals.iter().copied());
        let numbers = vectors.flat_map(|vector| vector.to_array());
        let is_out_of_range =
            |number: f32| number.is_nan() || f64::from(number.abs()) > limits::EXTENT;
        if numbers.chain(self.uvs.as_flattened().iter().copied()).any(is_out_of_range) {
            Some("a vertex is not finite, or is past the limit of 1e9")
        } else if self.corners.iter().any(|&corner| corner as usize >= self.positions.len()) {
            Some("a face uses a vertex that the file does not have")
        } else {
            None
        }
    }

    /// Adds their triangles to `mesh`. Vertices are white unless they have colours of their own.
    pub fn append_to(&self, mesh: &mut Mesh) {
        self.append_from(DVec3::ZERO, mesh);
    }

    /// As [`Self::append_to`], with the positions measured from `origin`.
    pub fn append_from(&self, origin: DVec3, mesh: &mut Mesh) {
        let position =
            |corner: usize| (self.positions[self.corners[corner] as usize] - origin).as_vec3();
        let mut triangles = Vec::new();
        let mut first = 0;
        for size in self.sizes.iter().map(|&size| size as usize) {
            let outline: Vec<Vec3> = (first..first + size).map(position).collect();
            let mut pieces = triangulate(&outline);
            // A face that folds onto itself still counts as one.
            if pieces.is_empty() && size >= 3 {
                pieces.push([0, 1, 2]);
            }
            triangles
                .extend(pieces.into_iter().map(|triangle| triangle.map(|k| first + k as usize)));
            first += size;
        }
        let area =
            |[a, b, c]: [usize; 3]| (position(b) - position(a)).cross(position(c) - position(a));
        let has_normals = self.normals.len() == self.corners.len();
        // The area vectors of the triangles around each position.
        let mut around = vec![Vec::new(); self.positions.len()];
        if !has_normals {
            for &triangle in &triangles {
                for corner in triangle {
                    around[self.corners[corner] as usize].push(area(triangle));
                }
            }
        }

        let mut vertex_indices = HashMap::new();
        for &triangle in &triangles {
            let own = area(triangle).normalize_or(Vec3::Y);
            let corners = triangle.map(|corner| {
                let index = self.corners[corner] as usize;
                let is_smooth = |other: &&Vec3| other.normalize_or_zero().dot(own) > SMOOTH_COSINE;
                let normal = if has_normals {
                    self.normals[corner]
                } else {
                    around[index].iter().take(MAX_SMOOTHED_FACES).filter(is_smooth).sum()
                };
                let colour = self.colours.get(index).filter(|colour| colour.is_finite());
                let vertex = Vertex::new(
                    position(corner),
                    normal.normalize_or(own),
                    self.uvs.get(corner).copied().unwrap_or_default(),
                    colour.map_or(Vec3::ONE, |colour| colour.clamp(Vec3::ZERO, Vec3::ONE)),
                );
                *vertex_indices.entry(bytemuck::cast::<Vertex, [u32; 11]>(vertex)).or_insert_with(
                    || {
                        mesh.vertices.push(vertex);
                        mesh.vertices.len() as u32 - 1
                    },
                )
            });
            mesh.triangles.push(corners);
        }
    }
}
