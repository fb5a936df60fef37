//! From a skeleton to triangles.

mod axes;
mod bark;
mod blade;
mod cage;
mod detail;
mod flower;
mod leaf;
mod limbs;
mod motion;
mod outline;
mod paint;
mod sheet;
mod skin;
mod subdivide;
mod sweep;
mod tube;

use std::sync::Arc;

use glam::{Mat3A, Vec3, Vec3A};

use self::axes::Axes;
use self::bark::Bark;
pub use self::detail::Detail;
use self::flower::Bloom;
use self::leaf::Leaf;
pub use self::motion::velocities;
use self::skin::Skin;
use crate::colour::gradient;
use crate::geometry::{MaterialKind, Mesh, Vertex};
use crate::memory::prefer_huge_pages;
use crate::skeleton::{Form, Looks, Organ, OrganLook, Skeleton};
use crate::texture::Texture;

/// Organs smaller than this, in metres, have no triangles.
const SMALLEST: f32 = 1e-7;

/// A material, and the texture that goes with it.
#[derive(Clone, Debug)]
pub struct Material {
    pub material: MaterialKind,
    pub texture: Option<Arc<Texture>>,
    /// A typical colour of its vertices.
    pub tint: Vec3,
}

/// Meshes the skeletons of one species.
#[derive(Debug)]
pub struct Mesher {
    looks: Looks,
    bark: Option<Bark>,
    /// Each with the index of its coat.
    templates: Vec<(Template, usize)>,
    /// In the order of a mesh's groups. Stems have the first.
    pub materials: Vec<Material>,
    /// What stands for a small leaf, and for a small flower.
    diamonds: [Mesh; 2],
}

/// The coat of polygons and patches.
const PLAIN_LEAF: usize = 1;

#[derive(Debug)]
enum Template {
    Leaf(Box<Leaf>),
    Flower(Box<Bloom>),
    /// Of unit size.
    Mesh(Arc<Mesh>),
}

impl Mesher {
    pub fn new(looks: &Looks) -> Self {
        let bark = looks.close_up.as_ref().map(|look| Bark::new(look, looks));
        let mut materials = Vec::from(looks.colours().map(|(material, tint)| Material {
            material,
            texture: None,
            tint,
        }));
        if let Some(bark) = &bark {
            (materials[0].texture, materials[0].tint) =
                (bark.texture.clone(), (materials[0].tint * bark.gain).min(Vec3::ONE));
        }
        let template = |(_, look): &(String, OrganLook)| {
            let (template, material, texture, tint) = match look {
                OrganLook::Leaf(look) => {
                    let (leaf, texture) = Leaf::new(look);
                    let tint = (gradient(&look.colours, 0.6) * leaf.gain).min(Vec3::ONE);
                    (Template::Leaf(Box::new(leaf)), MaterialKind::Leaf, texture, tint)
                }
                OrganLook::Flower(look) => (
                    Template::Flower(Box::new(Bloom::new(look))),
                    MaterialKind::Petal,
                    None,
                    Vec3::ONE,
                ),
                OrganLook::Mesh(look) => (
                    Template::Mesh(look.unit.clone()),
                    look.material,
                    None,
                    look.colour.unwrap_or(looks.foliage()),
                ),
            };
            let known = materials
                .iter()
                .position(|coat| (coat.material, &coat.texture) == (material, &texture));
            let index = known.unwrap_or(materials.len());
            materials.extend(known.is_none().then_some(Material { material, texture, tint }));
            (template, index)
        };
        Self {
            looks: looks.clone(),
            bark,
            templates: looks.organs.iter().map(template).collect(),
            materials,
            diamonds: [
                diamond(
                    [Vec3::ZERO, Vec3::new(1.2, 0.45, 0.15), Vec3::Y, Vec3::new(-1.2, 0.45, 0.15)],
                    Vec3::Z,
                ),
                diamond(
                    [Vec3::Z, Vec3::X, -Vec3::Z, -Vec3::X].map(|out| out + Vec3::Y * 0.6),
                    Vec3::Y,
                ),
            ],
        }
    }

    /// About how many triangles the skeleton has, without making them. It is 0 only if there are none.
    pub fn count_triangles(&self, skeleton: &Skeleton, detail: Detail) -> usize {
        self.size(skeleton, &self.stems(skeleton, detail), detail).1
    }

    fn stems<'a>(&'a self, skeleton: &'a Skeleton, detail: Detail) -> (Option<Skin>, Axes<'a>) {
        let skin = self.bark.as_ref().and_then(|bark| Skin::new(skeleton, bark, detail));
        let axes = Axes::new(
            skeleton,
            &self.looks,
            detail,
            skin.as_ref().map_or(&[], |skin| &skin.covers),
        );
        (skin, axes)
    }

    /// Vertices and triangles.
    fn size(
        &self,
        skeleton: &Skeleton,
        (skin, axes): &(Option<Skin>, Axes),
        detail: Detail,
    ) -> (usize, usize) {
        let size = |organ: &Organ| {
            let (_, is_plain) = self.shown(organ, detail)?.1;
            Some(match organ.form.look().map(|look| &self.templates[look].0) {
                Some(_) if is_plain => (4, 2),
                Some(Template::Leaf(leaf)) => leaf.size(organ),
                Some(Template::Flower(bloom)) => bloom.size(),
                Some(Template::Mesh(unit)) => (unit.vertices.len(), unit.triangles.len()),
                None => {
                    let corners = skeleton.corners_of(organ).len();
                    (corners, 2 * corners.saturating_sub(2))
                }
            })
        };
        skeleton
            .organs
            .iter()
            .filter_map(size)
            .chain(skin.as_ref().map(Skin::size))
            .fold(axes.size(), |sum, size| (sum.0 + size.0, sum.1 + size.1))
    }

    /// The coat of an organ that is no stem and is not left out, and how it is [simplified](Detail::simplify).
    #[inline]
    fn shown(&self, organ: &Organ, detail: Detail) -> Option<(usize, (f32, bool))> {
        let coat = match organ.form {
            Form::Tube(_) => return None,
            form => form.look().map_or(PLAIN_LEAF, |look| self.templates[look].1),
        };
        let (enlarged, is_plain) = detail.simplify(organ)?;
        let is_cards_shade = detail.is_shade && self.materials[coat].texture.is_some();
        Some(if is_cards_shade {
            (PLAIN_LEAF, (enlarged, true))
        } else {
            (coat, (enlarged, is_plain))
        })
    }

    pub fn mesh(&self, skeleton: &Skeleton, detail: Detail) -> Mesh {
        let stems = self.stems(skeleton, detail);
        let (vertices, triangles) = self.size(skeleton, &stems, detail);
        let mut mesh = Mesh {
            vertices: Vec::with_capacity(vertices),
            triangles: Vec::with_capacity(triangles),
            ..Mesh::default()
        };
        prefer_huge_pages(&mut mesh.vertices);
        let v = self.bark.as_ref().map(|bark| bark.coordinates(&skeleton.organs));
        stems.1.mesh(v.as_ref(), &mut mesh);
        if let Some(bark) = &self.bark {
            stems.0.into_iter().for_each(|skin| skin.mesh(bark, &mut mesh));
            for vertex in &mut mesh.vertices {
                vertex.colour = (Vec3::from(vertex.colour) * bark.gain).min(Vec3::ONE).into();
            }
        }
        let mut by_material = vec![Vec::new(); self.materials.len()];
        for (organ, index) in skeleton.organs.iter().zip(0u32..) {
            if let Some((coat, simplified)) = self.shown(organ, detail) {
                by_material[coat].push((index, simplified));
            }
        }
        for (Material { material, texture, .. }, organs) in self.materials.iter().zip(by_material) {
            for (index, (enlarged, is_plain)) in organs {
                let (first, mut organ) = (mesh.triangles.len(), skeleton.organs[index as usize]);
                organ.resize(enlarged);
                mesh.start_run(index);
                self.add_organ(&organ, skeleton, is_plain, detail, &mut mesh);
                mesh.organs.extend((mesh.triangles.len() > first).then_some([first as u32, index]));
            }
            mesh.close_textured(*material, self.looks.optics(*material), texture.clone());
        }
        mesh
    }

    fn add_organ(
        &self,
        organ: &Organ,
        skeleton: &Skeleton,
        is_plain: bool,
        detail: Detail,
        mesh: &mut Mesh,
    ) {
        match (organ.form.look().map(|look| &self.templates[look].0), organ.form) {
            (Some(Template::Leaf(leaf)), _) if is_plain => {
                leaf.mesh_plain(organ, &self.diamonds[0], detail.is_shade, mesh)
            }
            (Some(Template::Leaf(leaf)), _) => leaf.mesh(organ, mesh),
            (Some(Template::Flower(_)), _) if is_plain => stamp(&self.diamonds[1], organ, mesh),
            (Some(Template::Flower(bloom)), _) => bloom.mesh(organ, mesh),
            (Some(Template::Mesh(unit)), _) => {
                stamp(if is_plain { &self.diamonds[0] } else { unit }, organ, mesh)
            }
            (None, Form::Sheet(form)) => {
                sheet::mesh(organ, skeleton.corners_of(organ), form.columns.into(), mesh)
            }
            (None, _) => {}
        }
    }
}

fn diamond(corners: [Vec3; 4], normal: Vec3) -> Mesh {
    let uvs = [[0.5, 0.0], [1.0, 0.5], [0.5, 1.0], [0.0, 0.5]];
    let vertices = corners
        .into_iter()
        .zip(uvs)
        .map(|(at, uv)| Vertex::new(at, normal, uv, Vec3::splat(0.95)))
        .collect();
    Mesh { vertices, triangles: vec![[0, 1, 2], [0, 2, 3]], ..Mesh::default() }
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
