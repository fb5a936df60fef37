//! Copies of a template, one for each organ.

use glam::{Mat3A, Vec3, Vec3A};

use crate::geometry::{Mesh, Vertex};
use crate::random::{Key, stratified};
use crate::skeleton::Organ;
use crate::texture::Texture;

/// Organs smaller than this, in metres, have no triangles.
pub const SMALLEST: f32 = 1e-7;

/// Adds a copy of a unit template, sized, turned and coloured as the organ is.
pub fn stamp(template: &Mesh, organ: &Organ, mesh: &mut Mesh) {
    let scale = Vec3::new(organ.radii[0], organ.length, organ.radii[1]);
    let turn = Mat3A::from_quat(organ.rotation);
    let place = turn * Mat3A::from_diagonal(scale);
    // Normals go by the cofactors, which stay finite when a scale is zero.
    let unit = scale / scale.abs().max_element();
    let orient =
        turn * Mat3A::from_diagonal(Vec3::new(unit.y * unit.z, unit.x * unit.z, unit.x * unit.y));
    let (first, base) = (mesh.vertices.len() as u32, Vec3A::from(organ.base));
    mesh.vertices.extend(template.vertices.iter().map(|vertex| Vertex {
        position: (base + place * Vec3A::from(vertex.position)).into(),
        normal: (orient * Vec3A::from(vertex.normal)).normalize_or(Vec3A::Y).into(),
        uv: vertex.uv,
        colour: (Vec3A::from(organ.colour) * Vec3A::from(vertex.colour)).min(Vec3A::ONE).into(),
    }));
    mesh.triangles
        .extend(template.triangles.iter().map(|triangle| triangle.map(|corner| first + corner)));
}

/// A template's triangles as normals, each as long as the area that the texture leaves of its triangle.
#[derive(Debug)]
pub struct AreaVectors(Vec<Vec3A>);

impl AreaVectors {
    pub fn new(template: &Mesh, texture: Option<&Texture>) -> Self {
        let vector = |triangle: usize| {
            let [a, b, c] = template.corners(triangle);
            let coverage = texture.map_or(1.0, |texture| coverage(template, triangle, texture));
            Vec3A::from((b - a).cross(c - a)) * coverage / 2.0
        };
        Self((0..template.triangles.len()).map(vector).collect())
    }

    /// For a template of which only this share counts.
    pub fn scaled(self, share: f32) -> Self {
        Self(self.0.into_iter().map(|vector| vector * share).collect())
    }

    /// The area of one side of the template, once it is stamped for this organ.
    pub fn area(&self, organ: &Organ) -> f32 {
        let [x, y, z] = [organ.radii[0], organ.length, organ.radii[1]];
        let cofactors = Vec3A::new(y * z, x * z, x * y);
        self.0.iter().map(|vector| (*vector * cofactors).length()).sum()
    }
}

/// The share of a triangle that is not cut out.
fn coverage(mesh: &Mesh, triangle: usize, texture: &Texture) -> f32 {
    const SAMPLES: u64 = 1024;
    let is_covered = |sample: &u64| {
        let [u, v, ..] = stratified(Key(triangle as u64), *sample);
        // The half of the unit square that is outside the triangle is folded into it.
        let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
        texture.covers(mesh.uv(triangle, Vec3::new(1.0 - u - v, u, v)))
    };
    (0..SAMPLES).filter(is_covered).count() as f32 / SAMPLES as f32
}
