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
pub struct Detail {
    /// The size of a pixel at the plant, in metres. With 0, nothing is left out.
    pub pixel: f32,
    /// Whether the mesh is only to cast shade.
    pub is_shade: bool,
}

impl Detail {
    pub const FULL: Self = Self { pixel: 0.0, is_shade: false };

    /// Enough to cast the right shade. It changes only in jumps, so that photon paths last.
    pub fn for_shade(skeleton: &Skeleton) -> Self {
        let pixel = || (skeleton.bounds().size().max_element() / 55.0).log2().round().exp2();
        Self { pixel: if skeleton.organs.len() > 3000 { pixel() } else { 0.0 }, is_shade: true }
    }

    /// How much to enlarge a leaf or flower, and whether a plain diamond will do for it. Of organs
    /// that are too small to see, a few stand for all, with the same area (Cook, Halstead, Planck
    /// and Ryu, "Stochastic Simplification of Aggregate Detail"). `None` leaves it out.
    #[inline]
    fn simplify(self, organ: &Organ) -> Option<(f32, bool)> {
        if organ.length <= SMALLEST || organ.length >= 7.0 * self.pixel {
            return (organ.length > SMALLEST).then_some((1.0, false));
        }
        let kept = (organ.length / (2.5 * self.pixel)).powi(2);
        // An organ shrinks away over a band of the threshold rather than vanishing at it.
        let presence = (4.0 * (kept / Key(organ.id).with(1).unit() as f32 - 1.0) + 0.5).min(1.0);
        (presence > 0.0).then(|| ((presence / kept.min(1.0)).sqrt(), true))
    }
}

/// Meshes the skeletons of one species.
#[derive(Debug)]
pub struct Mesher {
    looks: Looks,
    templates: Vec<Template>,
    /// What stands for a small leaf, and for a small flower.
    diamonds: [Mesh; 2],
}

#[derive(Debug)]
enum Template {
    /// Copies of unit size, one of which each organ takes.
    Copies(Vec<Mesh>, Material),
    Flower(Box<Bloom>),
}

impl Template {
    fn new(look: &OrganLook) -> Self {
        match look {
            OrganLook::Leaf(look) => {
                Self::Copies(Outlined::new(look.blade()).leaves(CURLS), Material::Leaf)
            }
            OrganLook::Flower(look) => Self::Flower(Box::new(Bloom::new(look))),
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
            templates: looks.organs.iter().map(|(_, look)| Template::new(look)).collect(),
        }
    }

    /// About how many triangles the skeleton has, without making them. It is 0 only if there are none.
    pub fn count_triangles(&self, skeleton: &Skeleton, detail: Detail) -> usize {
        self.size(skeleton, &Axes::new(skeleton, &self.looks, detail), detail).1
    }

    fn size(&self, skeleton: &Skeleton, axes: &Axes, detail: Detail) -> (usize, usize) {
        let size = |organ: &Organ| match organ.form {
            Form::Tube(_) => None,
            Form::Look(look) => Some(if detail.simplify(organ)?.1 {
                (4, 2)
            } else {
                self.templates[usize::from(look)].size()
            }),
            Form::Sheet(_) => detail
                .simplify(organ)
                .map(|_| skeleton.corners_of(organ).len())
                .map(|corners| (corners, 2 * corners.saturating_sub(2))),
        };
        skeleton
            .organs
            .iter()
            .filter_map(size)
            .fold(axes.size(), |sum, size| (sum.0 + size.0, sum.1 + size.1))
    }

    pub fn mesh(&self, skeleton: &Skeleton, detail: Detail) -> Mesh {
        let axes = Axes::new(skeleton, &self.looks, detail);
        let (vertices, triangles) = self.size(skeleton, &axes, detail);
        let mut mesh = Mesh {
            vertices: Vec::with_capacity(vertices),
            triangles: Vec::with_capacity(triangles),
            ..Mesh::default()
        };
        prefer_huge_pages(&mut mesh.vertices);
        axes.mesh(&mut mesh);
        for material in [Material::Bark, Material::Leaf, Material::Petal] {
            for (organ, index) in skeleton.organs.iter().zip(0..) {
                let template = match organ.form {
                    Form::Look(look) => Some(&self.templates[usize::from(look)])
                        .filter(|template| template.material() == material)
                        .map(Some),
                    Form::Sheet(_) if material == Material::Leaf => Some(None),
                    _ => None,
                };
                let Some((template, (enlarged, is_plain))) =
                    template.and_then(|template| Some((template, detail.simplify(organ)?)))
                else {
                    continue;
                };
                let (first, mut organ) = (mesh.triangles.len(), *organ);
                organ.resize(enlarged);
                match (template, organ.form) {
                    (Some(template), _) if is_plain => stamp(
                        &self.diamonds[usize::from(matches!(template, Template::Flower(_)))],
                        &organ,
                        &mut mesh,
                    ),
                    (Some(Template::Copies(copies, _)), _) => stamp(
                        &copies[Key(organ.id).with(0).0 as usize % copies.len()],
                        &organ,
                        &mut mesh,
                    ),
                    (Some(Template::Flower(bloom)), _) => bloom.mesh(&organ, &mut mesh),
                    (None, Form::Sheet(form)) => sheet::mesh(
                        &organ,
                        skeleton.corners_of(&organ),
                        form.columns.into(),
                        &mut mesh,
                    ),
                    (None, _) => {}
                }
                mesh.organs.extend((mesh.triangles.len() > first).then_some([first as u32, index]));
            }
            mesh.close_group(material, self.looks.optics(material));
        }
        mesh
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
