//! Meshes a whole skeleton, organ by organ.

use std::borrow::Cow;
use std::f32::consts::PI;
use std::sync::{Arc, OnceLock};

use glam::Vec3;

use super::bark::Bark;
use super::detail::{Detail, Simplified, SprayDetail};
use super::flower::FlowerTemplate;
use super::leaf::Leaf;
use super::stamp::{AreaVectors, SMALLEST, stamp};
use super::wood::Wood;
use super::{needles, sheet};
use crate::colour::gradient;
use crate::geometry::{Finish, Material, MaterialKind, Mesh, Vertex};
use crate::memory::prefer_huge_pages;
use crate::skeleton::{Form, Looks, Organ, OrganLook, Skeleton, SprayShape};

/// Meshes the skeletons of one species.
#[derive(Debug)]
pub struct Mesher {
    looks: Looks,
    bark: Option<Bark>,
    /// Each with the index of its material.
    templates: Vec<(Template, usize)>,
    /// In the order of a mesh's groups. The first three are plain bark, leaf and petal.
    pub materials: Arc<Vec<Material>>,
    /// What stands for a small leaf, and for a small flower.
    diamonds: [Mesh; 2],
    /// One for each shape of spray, once they are asked for.
    pub(super) spray_leaf_areas: OnceLock<Vec<f32>>,
    pub(super) spray_shade_areas: OnceLock<Vec<f32>>,
}

#[derive(Debug)]
enum Template {
    Leaf(Box<Leaf>),
    Flower(Box<FlowerTemplate>),
    /// Of unit size.
    Mesh(Arc<Mesh>, AreaVectors),
}

impl Mesher {
    pub fn new(looks: &Looks) -> Self {
        let plain = |(kind, tint)| Material::plain(kind, looks.optics(kind), tint);
        let mut materials = Vec::from(looks.colours().map(plain));
        let bark = Bark::new(looks, &mut materials);
        let template = |(_, look): &(String, OrganLook)| {
            let (template, kind, texture, tint) = match look {
                OrganLook::Leaf(look) => {
                    let (leaf, texture) = Leaf::new(look);
                    let tint = (gradient(&look.colours, 0.6) * leaf.gain).min(Vec3::ONE);
                    (Template::Leaf(Box::new(leaf)), MaterialKind::Leaf, texture, tint)
                }
                OrganLook::Flower(look) => (
                    Template::Flower(Box::new(FlowerTemplate::new(look))),
                    MaterialKind::Petal,
                    None,
                    gradient(&look.colours, 0.5),
                ),
                OrganLook::Mesh(look) => (
                    Template::Mesh(look.unit.clone(), AreaVectors::new(&look.unit, None)),
                    look.material,
                    None,
                    look.colour.unwrap_or(looks.foliage()),
                ),
            };
            let finish = match &template {
                Template::Leaf(leaf) => leaf.finish.clone(),
                Template::Flower(flower) => flower.finish(),
                _ => Finish::default(),
            };
            let known = materials.iter().position(|known| {
                known.kind == kind && known.texture == texture && known.finish == finish
            });
            let index = known.unwrap_or(materials.len());
            if known.is_none() {
                materials.push(Material { texture, finish, ..plain((kind, tint)) });
            }
            (template, index)
        };
        Self {
            looks: looks.clone(),
            bark,
            spray_leaf_areas: OnceLock::new(),
            spray_shade_areas: OnceLock::new(),
            templates: looks.organs.iter().map(template).collect(),
            materials: Arc::new(materials),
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

    pub fn looks(&self) -> &Looks {
        &self.looks
    }

    pub fn spray_shapes(&self) -> &[SprayShape] {
        &self.looks.spray_shapes
    }

    /// Whether sprays, and what has fallen from them, are no part of a plant's mesh.
    fn keeps_instances(&self, detail: Detail) -> bool {
        detail.sprays == SprayDetail::Instanced && !self.spray_shapes().is_empty()
    }

    /// The skeleton whose organs a mesh at this detail is to have.
    pub fn drawn<'a>(&self, skeleton: &'a Skeleton, detail: Detail) -> Cow<'a, Skeleton> {
        if self.keeps_instances(detail) || skeleton.is_unfolded() {
            return Cow::Borrowed(skeleton);
        }
        Cow::Owned(skeleton.unfolded(self.spray_shapes()))
    }

    /// About how many triangles the skeleton has, without making them. It is 0 only if there are none.
    pub fn count_triangles(&self, skeleton: &Skeleton, detail: Detail) -> usize {
        let count = |organs: &[Organ]| -> usize {
            organs
                .iter()
                .filter_map(|organ| Some(self.size(organ, skeleton, detail.simplify(organ)?).1))
                .sum()
        };
        let own = self.wood(skeleton, detail).size().1 + count(&skeleton.organs);
        if self.keeps_instances(detail) {
            own
        } else {
            own + count(&skeleton.fallen) + self.count_spray_triangles(skeleton, detail)
        }
    }

    fn wood<'a>(&'a self, skeleton: &'a Skeleton, detail: Detail) -> Wood<'a> {
        Wood::new(skeleton, &self.looks, self.bark.as_ref(), detail)
    }

    /// The vertices and the triangles of an organ that is no stem.
    #[inline]
    fn size(&self, organ: &Organ, skeleton: &Skeleton, simplified: Simplified) -> (usize, usize) {
        if let Form::Needles(needles) = organ.form {
            return needles::size(needles, simplified.is_plain);
        }
        match self.template(organ) {
            Some(_) if simplified.is_plain => (4, 2),
            Some(Template::Leaf(leaf)) => leaf.size(organ),
            Some(Template::Flower(bloom)) => bloom.size(),
            Some(Template::Mesh(unit, _)) => (unit.vertices.len(), unit.triangles.len()),
            None => {
                let corners = skeleton.corners_of(organ).len();
                (corners, 2 * corners.saturating_sub(2))
            }
        }
    }

    /// The index of the material of this kind that has no holes.
    pub(super) fn plain_material(kind: MaterialKind) -> usize {
        match kind {
            MaterialKind::Leaf => 1,
            MaterialKind::Petal => 2,
            _ => 0,
        }
    }

    /// The index of the material of an organ that is no stem. Polygons and patches are plain leaves.
    #[inline]
    pub(super) fn material_of(&self, organ: &Organ) -> usize {
        organ
            .form
            .look()
            .map_or(Self::plain_material(MaterialKind::Leaf), |look| self.templates[look].1)
    }

    fn template(&self, organ: &Organ) -> Option<&Template> {
        organ.form.look().map(|look| &self.templates[look].0)
    }

    /// A leaf without its stalk, as an organ of its own.
    pub(super) fn blade(&self, organ: &Organ) -> Organ {
        match self.template(organ) {
            Some(Template::Leaf(leaf)) => leaf.blade(organ),
            _ => *organ,
        }
    }

    /// In square metres: the sides of a stem, or one side of any other organ, less what a texture cuts out.
    pub fn area(&self, organ: &Organ, skeleton: &Skeleton) -> f32 {
        match (self.template(organ), organ.form) {
            _ if organ.length <= SMALLEST => 0.0,
            (_, Form::Tube(_)) => {
                let [base, tip] = organ.radii;
                PI * (base + tip) * organ.length.hypot(base - tip)
            }
            (_, Form::Needles(needles)) => needles::area(organ, needles),
            (Some(Template::Leaf(leaf)), _) => leaf.area(organ),
            (Some(Template::Mesh(_, vectors)), _) => vectors.area(organ),
            _ => {
                let mut mesh = Mesh::default();
                self.add_organ(&Organ { base: Vec3::ZERO, ..*organ }, skeleton, false, &mut mesh);
                mesh.area()
            }
        }
    }

    /// Sprays are left out, unless [`Self::drawn`] has unfolded them.
    pub fn mesh(&self, skeleton: &Skeleton, detail: Detail) -> Mesh {
        let wood = self.wood(skeleton, detail);
        let (mut vertices, mut triangles) = wood.size();
        let mut by_material = vec![Vec::new(); self.materials.len()];
        for (organ, index) in skeleton.organs.iter().zip(0u32..) {
            if let Some(simplified) = detail.simplify(organ) {
                let size = self.size(organ, skeleton, simplified);
                vertices += size.0;
                triangles += size.1;
                by_material[self.material_of(organ)].push((index, simplified));
            }
        }
        let mut mesh = Mesh {
            vertices: Vec::with_capacity(vertices),
            triangles: Vec::with_capacity(triangles),
            materials: self.materials.clone(),
            ..Mesh::default()
        };
        prefer_huge_pages(&mut mesh.vertices);
        wood.mesh(&mut mesh);
        for (material, organs) in by_material.into_iter().enumerate() {
            for (index, simplified) in organs {
                let first = mesh.triangles.len();
                let mut organ = skeleton.organs[index as usize];
                organ.resize(simplified.enlargement);
                mesh.start_run(index);
                self.add_organ(&organ, skeleton, simplified.is_plain, &mut mesh);
                if mesh.triangles.len() > first {
                    mesh.organs.push([first as u32, index]);
                }
            }
            mesh.close_group_of(material);
        }
        mesh
    }

    pub(super) fn add_organ(
        &self,
        organ: &Organ,
        skeleton: &Skeleton,
        is_plain: bool,
        mesh: &mut Mesh,
    ) {
        match (self.template(organ), organ.form) {
            (Some(Template::Leaf(leaf)), _) if is_plain => {
                leaf.mesh_plain(organ, &self.diamonds[0], mesh)
            }
            (Some(Template::Leaf(leaf)), _) => leaf.mesh(organ, mesh),
            (Some(Template::Flower(_)), _) if is_plain => stamp(&self.diamonds[1], organ, mesh),
            (Some(Template::Flower(bloom)), _) => bloom.mesh(organ, mesh),
            (Some(Template::Mesh(unit, _)), _) => {
                stamp(if is_plain { &self.diamonds[0] } else { unit }, organ, mesh)
            }
            (None, Form::Sheet(form)) => {
                sheet::mesh(organ, skeleton.corners_of(organ), form.columns.into(), mesh)
            }
            (None, Form::Needles(needles)) => {
                let Some(stem) = organ.parent() else { return };
                let add = if is_plain { needles::mesh_plain } else { needles::mesh };
                add(organ, needles, &skeleton.organs[stem], mesh)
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
