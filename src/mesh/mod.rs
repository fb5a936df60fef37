//! From a skeleton to triangles.

mod axes;
mod blade;
mod flower;
mod sheet;
mod sweep;
mod tube;

use glam::{Mat3A, Vec3, Vec3A};

use self::axes::Axes;
use self::blade::Outlined;
use self::flower::Bloom;
use crate::geometry::{Material, Mesh, Vertex};
use crate::memory::prefer_huge_pages;
use crate::random::Key;
use crate::skeleton::{Form, Looks, Organ, OrganLook, Skeleton};

/// Organs smaller than this, in metres, have no triangles.
const SMALLEST: f32 = 1e-7;
/// How many differently curled copies of a leaf a plant draws from.
const CURLS: usize = 8;

/// How finely to mesh.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Full,
    /// Enough to cast the right shade.
    Coarse,
}

/// Meshes the skeletons of one species.
#[derive(Debug)]
pub struct Mesher {
    looks: Looks,
    templates: Vec<Template>,
}

#[derive(Debug)]
enum Template {
    /// Copies of unit size, one of which each organ takes.
    Copies(Vec<Mesh>, Material),
    Flower(Bloom),
}

impl Template {
    fn new(look: &OrganLook) -> Self {
        match look {
            OrganLook::Leaf(look) => {
                Self::Copies(Outlined::new(look.blade()).leaves(CURLS), Material::Leaf)
            }
            OrganLook::Flower(look) => Self::Flower(Bloom::new(look)),
            OrganLook::Mesh(look) => Self::Copies(vec![(*look.unit).clone()], look.material),
        }
    }

    fn material(&self) -> Material {
        if let Self::Copies(_, material) = self { *material } else { Material::Petal }
    }

    /// Vertices and triangles.
    fn size(&self) -> (usize, usize) {
        match self {
            Self::Copies(copies, _) => (copies[0].vertices.len(), copies[0].triangles.len()),
            Self::Flower(bloom) => bloom.size(),
        }
    }
}

impl Mesher {
    pub fn new(looks: &Looks) -> Self {
        Self {
            looks: looks.clone(),
            templates: looks.organs.iter().map(|(_, look)| Template::new(look)).collect(),
        }
    }

    /// About how many triangles the skeleton has in full detail, without making them. It is 0 only
    /// if there are none.
    pub fn count_triangles(&self, skeleton: &Skeleton) -> usize {
        self.size(skeleton, &Axes::new(skeleton, &self.looks, Detail::Full)).1
    }

    fn size(&self, skeleton: &Skeleton, axes: &Axes) -> (usize, usize) {
        let size = |organ: &Organ| match organ.form {
            Form::Look(look) => self.templates[usize::from(look)].size(),
            _ => (
                skeleton.corners_of(organ).len(),
                2 * skeleton.corners_of(organ).len().saturating_sub(2),
            ),
        };
        let others = skeleton.organs.iter().filter(|organ| organ.length > SMALLEST).map(size);
        others.fold(axes.size(), |sum, size| (sum.0 + size.0, sum.1 + size.1))
    }

    pub fn mesh(&self, skeleton: &Skeleton, detail: Detail) -> Mesh {
        let axes = Axes::new(skeleton, &self.looks, detail);
        let (vertices, triangles) = self.size(skeleton, &axes);
        let mut mesh = Mesh {
            vertices: Vec::with_capacity(vertices),
            triangles: Vec::with_capacity(triangles),
            ..Mesh::default()
        };
        prefer_huge_pages(&mut mesh.vertices);
        axes.mesh(&mut mesh);
        for material in [Material::Bark, Material::Leaf, Material::Petal] {
            for (organ, index) in
                skeleton.organs.iter().zip(0..).filter(|(organ, _)| organ.length > SMALLEST)
            {
                let first = mesh.triangles.len();
                match organ.form {
                    Form::Look(look) => match &self.templates[usize::from(look)] {
                        template if template.material() != material => {}
                        Template::Copies(copies, _) => {
                            stamp(
                                &copies[Key(organ.id).with(0).0 as usize % copies.len()],
                                organ,
                                &mut mesh,
                            );
                        }
                        Template::Flower(bloom) => bloom.mesh(organ, &mut mesh),
                    },
                    Form::Sheet(form) if material == Material::Leaf => {
                        sheet::mesh(
                            organ,
                            skeleton.corners_of(organ),
                            form.columns.into(),
                            &mut mesh,
                        );
                    }
                    _ => {}
                }
                mesh.organs.extend((mesh.triangles.len() > first).then_some([first as u32, index]));
            }
            mesh.close_group(material, self.looks.optics(material));
        }
        mesh
    }
}

/// Adds a copy of a unit template, sized, turned and coloured as the organ is.
fn stamp(template: &Mesh, organ: &Organ, mesh: &mut Mesh) {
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

#[cfg(test)]
mod tests;
