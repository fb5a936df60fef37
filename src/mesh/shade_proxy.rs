//! A few triangles that cast the same shade as a large plant, on average.
//!
//! Each small organ becomes one flat triangle of its own area. Of those that are smaller than the
//! proxy's grain, a random few stand for all, enlarged to keep the area (Cook, Halstead, Planck and Ryu,
//! "Stochastic Simplification of Aggregate Detail").

use std::f32::consts::{PI, TAU};

use glam::{Quat, Vec3};

use super::mesher::Mesher;
use super::stamp::SMALLEST;
use crate::geometry::{MaterialKind, Mesh, Vertex};
use crate::random::Key;
use crate::skeleton::{LeafArrangement, Organ, OrganKind, Skeleton, SprayShape};

/// A stem is a prism, and so casts an unbroken shadow, if its radius and its length are this many grains.
const PRISM_GRAINS: f32 = 0.05;
/// A prism of three sides casts the mean shadow of a cylinder if its corners are this many radii out.
const PRISM_RADIUS: f32 = 1.209;
/// A leaf or flower that is this many grains long keeps its own mesh.
const WHOLE_GRAINS: f32 = 2.0;

struct Builder<'a> {
    mesher: &'a Mesher,
    skeleton: &'a Skeleton,
    /// The side of a square with the area of the smallest triangle, in metres.
    grain: f32,
    /// These two are by the index of the material.
    triangles: Vec<Vec<[Vec3; 3]>>,
    whole_organs: Vec<Vec<Organ>>,
}

impl Mesher {
    /// `foliage` gives the leaves of the skeleton's foliage sites, of which only those that are kept are made.
    pub fn shade_proxy(
        &self,
        skeleton: &Skeleton,
        foliage: Option<&LeafArrangement>,
        grain: f32,
    ) -> Mesh {
        let count = self.materials.len();
        let mut proxy = Builder {
            mesher: self,
            skeleton,
            grain,
            triangles: vec![Vec::new(); count],
            whole_organs: vec![Vec::new(); count],
        };
        for organ in skeleton.organs.iter().filter(|organ| organ.length > SMALLEST) {
            if matches!(organ.kind, OrganKind::Stem | OrganKind::Root) {
                proxy.add_stem(organ);
            } else {
                let share = proxy.share_kept(organ.rough_leaf_area());
                if is_kept(organ.id, share) {
                    proxy.add_blade(organ, share);
                }
            }
        }
        if let Some(foliage) = foliage {
            proxy.add_foliage(foliage);
        }
        proxy.add_sprays();
        proxy.finish()
    }
}

/// It goes by the organ's id, so the same organs stand for the rest from year to year.
#[inline]
fn is_kept(id: u64, share: f32) -> bool {
    (Key(id).with(1).unit() as f32) < share
}

impl<'a> Builder<'a> {
    fn share_kept(&self, area: f32) -> f32 {
        (area / (self.grain * self.grain).max(f32::MIN_POSITIVE)).min(1.0)
    }

    fn add_foliage(&mut self, foliage: &LeafArrangement) {
        let typical = foliage.looks.plain_leaf(foliage.size);
        let share = self.share_kept(typical.rough_leaf_area());
        for site in &self.skeleton.sites {
            let stem = &self.skeleton.organs[site.stem as usize];
            for number in 0..foliage.count {
                if is_kept(LeafArrangement::leaf_id(stem, number), share) {
                    self.add_blade(&foliage.leaf(site, stem, number), share);
                }
            }
        }
    }

    /// Each spray becomes facets of about a grain, which lie where some of its leaves do.
    fn add_sprays(&mut self) {
        let shapes = self.mesher.spray_shapes();
        let leaves_of = |shape: &'a SprayShape| -> Vec<&'a Organ> {
            shape.organs.iter().filter(|organ| organ.kind == OrganKind::Leaf).collect()
        };
        let leaves: Vec<Vec<&Organ>> = shapes.iter().map(leaves_of).collect();
        for spray in &self.skeleton.sprays {
            let leaves = &leaves[usize::from(spray.shape)];
            let area = self.mesher.spray_shade_area(spray);
            let share = self.share_kept(area);
            if leaves.is_empty() || !is_kept(spray.id, share) {
                continue;
            }
            let count = ((area / self.grain.powi(2)) as usize).clamp(1, leaves.len());
            let (base, rotation, scale) = spray.placement(&self.skeleton.organs);
            let start = Key(spray.id).with(2).0 as usize % leaves.len();
            for number in 0..count {
                let mut leaf = self
                    .mesher
                    .blade(leaves[(start + number * leaves.len() / count) % leaves.len()]);
                leaf.base = base + rotation * leaf.base * scale;
                leaf.rotation = rotation * leaf.rotation;
                leaf.resize(scale);
                self.add_facet(
                    MaterialKind::Leaf,
                    &leaf,
                    leaf.rotation,
                    area / share / count as f32,
                );
            }
        }
    }

    fn add_stem(&mut self, stem: &Organ) {
        let radius = stem.radii[0].midpoint(stem.radii[1]);
        if radius.min(stem.length) >= PRISM_GRAINS * self.grain {
            return self.add_prism(stem);
        }
        // Over all directions, a flat piece with half a cylinder's surface casts the cylinder's shadow.
        let area = PI * radius * stem.length;
        let share = self.share_kept(area);
        if is_kept(stem.id, share) {
            let roll = Quat::from_rotation_y(TAU * Key(stem.id).with(2).unit() as f32);
            self.add_facet(MaterialKind::Bark, stem, stem.rotation * roll, area / share);
        }
    }

    fn add_prism(&mut self, stem: &Organ) {
        let corners = |side: u32| {
            let outward = stem.rotation
                * Quat::from_rotation_y(TAU * side as f32 / 3.0)
                * Vec3::Z
                * PRISM_RADIUS;
            [stem.base + outward * stem.radii[0], stem.end() + outward * stem.radii[1]]
        };
        let edges = [0, 1, 2].map(corners);
        for side in 0..3 {
            let ([a, d], [b, c]) = (edges[side], edges[(side + 1) % 3]);
            self.triangles[Mesher::plain_material(MaterialKind::Bark)]
                .extend([[a, b, c], [a, c, d]]);
        }
    }

    /// Adds a leaf, flower or other organ that stands for 1 / `share` of its like.
    fn add_blade(&mut self, organ: &Organ, share: f32) {
        let material = self.mesher.material_of(organ);
        if share == 1.0 && organ.length >= WHOLE_GRAINS * self.grain {
            return self.whole_organs[material].push(*organ);
        }
        let kind = self.mesher.materials[material].kind;
        let area = self.mesher.area(organ, self.skeleton);
        if organ.kind == OrganKind::Leaf {
            let blade = self.mesher.blade(organ);
            return self.add_facet(kind, &blade, blade.rotation, area / share);
        }
        // Petals overlap, and a solid hides half its surface, so such an organ counts for its outline at most.
        let outline = PI * organ.radius() * organ.radius().max(organ.length / 2.0);
        let facing = if organ.kind == OrganKind::Flower {
            Quat::from_rotation_x(PI / 2.0)
        } else {
            Quat::IDENTITY
        };
        self.add_facet(kind, organ, organ.rotation * facing, area.min(outline) / share);
    }

    /// Adds a triangle about the organ's middle, in the XY plane of `rotation`.
    fn add_facet(&mut self, kind: MaterialKind, organ: &Organ, rotation: Quat, area: f32) {
        if area <= 0.0 {
            return;
        }
        // It grows wider before it grows longer than the organ, so that it stays near where the organ is.
        let length = organ.length.max((2.0 * area).sqrt());
        let along = rotation * Vec3::Y * length;
        let half_width = rotation * Vec3::X * area / length;
        let foot = organ.base.midpoint(organ.end()) - along / 3.0;
        self.triangles[Mesher::plain_material(kind)].push([
            foot - half_width,
            foot + half_width,
            foot + along,
        ]);
    }

    fn finish(self) -> Mesh {
        let mut mesh = Mesh { materials: self.mesher.materials.clone(), ..Mesh::default() };
        for (material, (triangles, organs)) in
            self.triangles.iter().zip(&self.whole_organs).enumerate()
        {
            for corners in triangles {
                let first = mesh.vertices.len() as u32;
                mesh.vertices
                    .extend(corners.map(|at| Vertex::new(at, Vec3::Y, [0.0; 2], Vec3::ONE)));
                mesh.triangles.push([first, first + 1, first + 2]);
            }
            for organ in organs {
                self.mesher.add_organ(organ, self.skeleton, false, &mut mesh);
            }
            mesh.close_group_of(material);
        }
        mesh
    }
}
