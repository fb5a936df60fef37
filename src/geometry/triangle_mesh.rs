//! Triangle meshes.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Mat3, Vec2, Vec3};

use super::Bounds;
use super::armature::Influences;
use super::material::{Material, MaterialKind, Optics};
use crate::texture::Texture;

/// A corner of a [`Mesh`].
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Vertex {
    /// In metres, in the scene's space.
    pub position: [f32; 3],
    /// Of unit length.
    pub normal: [f32; 3],
    /// Across and along the organ.
    pub uv: [f32; 2],
    /// Linear red, green and blue, from 0 to 1.
    pub colour: [f32; 3],
}

impl Vertex {
    pub(crate) fn new(position: Vec3, normal: Vec3, uv: [f32; 2], colour: Vec3) -> Self {
        Self { position: position.into(), normal: normal.into(), uv, colour: colour.into() }
    }
}

/// A run of a mesh's triangles that share a material.
#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    /// An index into the mesh's materials.
    pub material: usize,
    pub triangles: Range<usize>,
    /// No other group uses them.
    pub vertices: Range<usize>,
}

/// Indexed triangles.
///
/// ```
/// let model = "derivation length: 1\naxiom: F(2) Leaf(1)";
/// let scene = arbora::Scene::builder().species_text("p", model).plant("p", [0.0; 3]).build()?;
/// let mesh = &scene.simulate()?.frame(scene.frames())?.meshes()?[0];
/// let (_, leaves) = mesh.materials().find(|(name, _)| *name == "leaf").unwrap();
/// let corners = mesh.triangles()[leaves].as_flattened();
/// assert!(corners.iter().all(|&corner| mesh.vertices()[corner as usize].position[1] >= 2.0));
/// # Ok::<(), arbora::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) triangles: Vec<[u32; 3]>,
    pub(crate) groups: Vec<Group>,
    /// All the plants of a species share one list, so a mesh may not use every entry.
    pub(crate) materials: Arc<Vec<Material>>,
    /// The first triangle of each organ that is not a stem, and its index in the skeleton.
    pub(crate) organs: Vec<[u32; 2]>,
    /// The first of each run of vertices that move with one organ, and that organ's index.
    pub(crate) runs: Vec<[u32; 2]>,
    /// One for each vertex, in metres a second, if they were asked for.
    pub(crate) velocities: Vec<Vec3>,
    /// One for each vertex, if it is skinned.
    pub(crate) influences: Vec<Influences>,
}

impl Mesh {
    /// The corners that the triangles share.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// Indices into [`Self::vertices`], anticlockwise as seen from outside.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// Each run of [`Self::triangles`] that share a material, with its name: `bark`, `leaf` or `petal`.
    pub fn materials(&self) -> impl Iterator<Item = (&'static str, Range<usize>)> {
        self.groups
            .iter()
            .map(|group| (self.materials[group.material].kind.name(), group.triangles.clone()))
    }

    /// The material of each group.
    pub(crate) fn used_materials(&self) -> impl Iterator<Item = &Material> {
        self.groups.iter().map(|group| &self.materials[group.material])
    }

    /// Gives a new, plain material to the triangles added since the last group.
    pub(crate) fn close_group(&mut self, kind: MaterialKind, optics: Optics) {
        self.close_textured(kind, optics, None);
    }

    pub(crate) fn close_textured(
        &mut self,
        kind: MaterialKind,
        optics: Optics,
        texture: Option<Arc<Texture>>,
    ) {
        let first = self.groups.last().map_or(0, |group| group.vertices.end);
        if self.close_group_of(self.materials.len()) {
            let colours =
                self.vertices[first..].iter().map(|vertex| Vec3::from(vertex.colour).as_dvec3());
            let tint = (colours.sum::<DVec3>() / (self.vertices.len() - first) as f64).as_vec3();
            Arc::make_mut(&mut self.materials)
                .push(Material { texture, ..Material::plain(kind, optics, tint) });
        }
    }

    /// Gives the material of this index to the triangles added since the last group. Says whether there were any.
    pub(crate) fn close_group_of(&mut self, material: usize) -> bool {
        let last = self.groups.last();
        let triangles = last.map_or(0, |group| group.triangles.end)..self.triangles.len();
        let vertices = last.map_or(0, |group| group.vertices.end)..self.vertices.len();
        if triangles.is_empty() {
            return false;
        }
        self.groups.push(Group { material, triangles, vertices });
        true
    }

    /// The texture coordinates at a place on a triangle, given as its corners' weights.
    pub(crate) fn uv(&self, triangle: usize, weights: Vec3) -> Vec2 {
        let [a, b, c] =
            self.triangles[triangle].map(|corner| Vec2::from(self.vertices[corner as usize].uv));
        a * weights.x + b * weights.y + c * weights.z
    }

    /// The directions in which `u` and `v` rise on a triangle, each square to `normal`, and that normal.
    pub(crate) fn tangent_frame(&self, triangle: usize, normal: Vec3) -> Mat3 {
        let normal = normal.normalize_or_zero();
        let [a, b, c] = self.corners(triangle);
        let uvs =
            self.triangles[triangle].map(|corner| Vec2::from(self.vertices[corner as usize].uv));
        let (first, second) = (uvs[1] - uvs[0], uvs[2] - uvs[0]);
        let handedness = first.perp_dot(second).signum();
        let level =
            |way: Vec3| (way * handedness).reject_from_normalized(normal).normalize_or_zero();
        Mat3::from_cols(
            level((b - a) * second.y - (c - a) * first.y),
            level((c - a) * first.x - (b - a) * second.x),
            normal,
        )
    }

    /// Says that the next vertices belong to this organ.
    #[inline]
    pub(crate) fn start_run(&mut self, organ: u32) {
        if self.runs.last().is_none_or(|run| run[1] != organ) {
            self.runs.push([self.vertices.len() as u32, organ]);
        }
    }

    /// The index of the organ that a vertex belongs to.
    pub(crate) fn organ_of(&self, vertex: u32) -> u32 {
        self.runs[self.runs.partition_point(|run| run[0] <= vertex).saturating_sub(1)][1]
    }

    pub(crate) fn material(&self, triangle: usize) -> &Material {
        let group = self.groups.partition_point(|group| group.triangles.end <= triangle);
        &self.materials[self.groups[group].material]
    }

    /// A hash of everything about a triangle that affects a photon: its corners and its optics.
    pub(crate) fn fingerprint(&self, triangle: usize) -> u64 {
        let [a, b, c] = self.corners(triangle);
        let optics = self.material(triangle).optics;
        xxhash_rust::xxh3::xxh3_64(bytemuck::bytes_of(&[
            a,
            b,
            c,
            Vec3::new(optics.reflectance, optics.transmittance, 0.0),
        ]))
    }

    #[inline]
    pub(crate) fn corners(&self, triangle: usize) -> [Vec3; 3] {
        let [a, b, c] = self.triangles[triangle];
        let at = |index: u32| self.vertices[index as usize].position.into();
        [at(a), at(b), at(c)]
    }

    /// The area of one side of all its triangles.
    pub(crate) fn area(&self) -> f32 {
        let doubled = |[a, b, c]: [Vec3; 3]| (b - a).cross(c - a).length();
        (0..self.triangles.len()).map(|triangle| doubled(self.corners(triangle))).sum::<f32>() / 2.0
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::of(self.vertices.iter().map(|vertex| vertex.position.into()))
    }

    /// Adds two triangles for four corners in anticlockwise order.
    pub(crate) fn push_quad(&mut self, [a, b, c, d]: [u32; 4]) {
        self.triangles.extend_from_slice(&[[a, b, c], [a, c, d]]);
    }

    /// Adds the triangles of a grid whose rows of `columns` vertices run from `first` to the last vertex.
    pub(crate) fn push_grid(&mut self, first: u32, columns: u32) {
        for row in (first..self.vertices.len() as u32 - columns).step_by(columns as usize) {
            (row..row + columns - 1)
                .for_each(|k| self.push_quad([k, k + 1, k + columns + 1, k + columns]));
        }
    }

    /// Removes the triangles from `first` on that have next to no area for their size.
    pub(crate) fn drop_slivers(&mut self, first: usize) {
        let mut kept = first;
        for index in first..self.triangles.len() {
            let [a, b, c] = self.corners(index);
            if (b - a).cross(c - a).length()
                > 1e-6 * (a.distance_squared(b) + a.distance_squared(c))
            {
                self.triangles[kept] = self.triangles[index];
                kept += 1;
            }
        }
        self.triangles.truncate(kept);
    }

    /// Sets the normals from `first` on to the means, weighted by area, of the triangles around them.
    pub(crate) fn smooth_normals(&mut self, first: usize) {
        let mut sums = vec![Vec3::ZERO; self.vertices.len() - first];
        let is_new = |triangle: &(usize, &[u32; 3])| triangle.1[0] as usize >= first;
        for (index, triangle) in self.triangles.iter().enumerate().rev().take_while(is_new) {
            let [a, b, c] = self.corners(index);
            for &corner in triangle {
                sums[corner as usize - first] += (b - a).cross(c - a);
            }
        }
        for (vertex, sum) in self.vertices[first..].iter_mut().zip(sums) {
            vertex.normal = sum.normalize_or(Vec3::Y).into();
        }
    }
}
