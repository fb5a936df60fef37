//! A plant in full detail, in the pieces that clusters are made of.

use std::borrow::Cow;
use std::ops::Range;

use glam::Vec3;

use super::canvas::Canvas;
use super::moments::Moments;
use crate::geometry::{Bounds, Instance, Instances, MaterialKind, Mesh, Placement, Prototype};
use crate::mesh::{Detail, Mesher};
use crate::skeleton::Skeleton;

/// A plant that is grown by itself, or the shape that instanced plants share.
pub struct Shape<'a> {
    pub species: usize,
    pub mesher: &'a Mesher,
    pub skeleton: Cow<'a, Skeleton>,
    pub root: Vec3,
    pub sprays: Instances,
    /// Where it stands. Their prototypes are not read.
    pub copies: Vec<Instance>,
}

/// One organ or one spray.
pub struct Piece {
    pub moments: Moments,
    pub part: Part,
}

pub enum Part {
    /// An index into the skeleton, and its stretch of the source's triangles.
    Organ(usize, Range<usize>),
    /// An index into the shape's sprays.
    Spray(usize),
}

pub struct Source<'a> {
    pub shape: &'a Shape<'a>,
    prototypes: &'a [Prototype],
    /// All but its sprays.
    pub mesh: Mesh,
    /// The indices of the mesh's triangles, organ by organ.
    triangles: Vec<u32>,
    pub pieces: Vec<Piece>,
    pub whole: Moments,
}

impl<'a> Source<'a> {
    /// `sprays` has the moments of each of the `prototypes`.
    pub fn new(
        shape: &'a Shape,
        detail: Detail,
        prototypes: &'a [Prototype],
        sprays: &[Moments],
    ) -> Self {
        let mesh = shape.mesher.mesh(&shape.skeleton, detail);
        let organs: Vec<u32> = mesh.triangles.iter().map(|it| mesh.organ_of(it[0])).collect();
        let mut triangles: Vec<u32> = (0..organs.len() as u32).collect();
        triangles.sort_by_key(|&triangle| organs[triangle as usize]);

        let mut pieces = Vec::new();
        let mut start = 0;
        for own in triangles.chunk_by(|&a, &b| organs[a as usize] == organs[b as usize]) {
            let moments = own.iter().map(|&it| Moments::of_triangle(&mesh, it as usize)).collect();
            let part = Part::Organ(organs[own[0] as usize] as usize, start..start + own.len());
            pieces.push(Piece { moments, part });
            start += own.len();
        }
        for (index, spray) in shape.sprays.iter().enumerate() {
            let moments = sprays[spray.prototype as usize].placed(&spray.placement());
            pieces.push(Piece { moments, part: Part::Spray(index) });
        }
        pieces.retain(|piece| piece.moments.area > 0.0);
        let whole = pieces.iter().map(|piece| piece.moments).collect();
        Self { shape, prototypes, mesh, triangles, pieces, whole }
    }

    pub fn all_pieces(&self) -> Vec<u32> {
        (0..self.pieces.len() as u32).collect()
    }

    pub fn moments(&self, pieces: &[u32]) -> Moments {
        pieces.iter().map(|&piece| self.pieces[piece as usize].moments).collect()
    }

    /// The index of the organ that is nearest to a point among these pieces. Sprays count on from the organs.
    pub fn nearest(&self, pieces: &[u32], point: Vec3) -> u32 {
        let distance = |piece: &&Piece| piece.moments.centre.distance_squared(point);
        let pieces = pieces.iter().map(|&piece| &self.pieces[piece as usize]);
        pieces.min_by(|a, b| distance(a).total_cmp(&distance(b))).map_or(0, |it| match it.part {
            Part::Organ(index, _) => index as u32,
            Part::Spray(index) => (self.shape.skeleton.organs.len() + index) as u32,
        })
    }

    pub fn count_triangles(&self, piece: u32) -> usize {
        match &self.pieces[piece as usize].part {
            Part::Organ(_, range) => range.len(),
            Part::Spray(index) => self.spray(*index).0.triangles.len(),
        }
    }

    /// The share of its area that is the bark of its own stems, and how many triangles that has.
    pub fn bark(&self) -> (f32, usize) {
        let (mut area, mut count) = (0.0, 0);
        for piece in &self.pieces {
            if let Part::Organ(_, range) = &piece.part
                && self.mesh.material(self.triangles[range.start] as usize).kind
                    == MaterialKind::Bark
            {
                area += piece.moments.area;
                count += range.len();
            }
        }
        (area / self.whole.area, count)
    }

    fn spray(&self, index: usize) -> (&Mesh, Placement) {
        let spray = self.shape.sprays.get(index);
        (&self.prototypes[spray.prototype as usize].mesh, spray.placement())
    }

    /// Calls `visit` with each piece's mesh, placement and triangles. `None` stands for all the mesh's triangles.
    fn visit(&self, pieces: &[u32], mut visit: impl FnMut(&Mesh, &Placement, Option<&[u32]>)) {
        let in_place = Instance::new(0, 0).placement();
        for &piece in pieces {
            match &self.pieces[piece as usize].part {
                Part::Organ(_, range) => {
                    visit(&self.mesh, &in_place, Some(&self.triangles[range.clone()]));
                }
                Part::Spray(index) => {
                    let (mesh, placement) = self.spray(*index);
                    visit(mesh, &placement, None);
                }
            }
        }
    }

    pub fn draw(&self, pieces: &[u32], canvas: &mut Canvas) {
        self.visit(pieces, |mesh, placement, triangles| canvas.draw(mesh, placement, triangles));
    }

    /// The box around these pieces, along three axes from an origin.
    pub fn extent(&self, pieces: &[u32], origin: Vec3, axes: [Vec3; 3]) -> Bounds {
        let mut extent = Bounds::EMPTY;
        self.visit(pieces, |mesh, placement, triangles| {
            let along = |point: Vec3| {
                let offset = placement.transform.transform_point3(point) - origin;
                Vec3::from(axes.map(|axis| axis.dot(offset)))
            };
            extent = extent.union(match triangles {
                Some(some) => {
                    Bounds::of(some.iter().flat_map(|&it| mesh.corners(it as usize)).map(along))
                }
                None => Bounds::of(mesh.vertices.iter().map(|it| along(it.position.into()))),
            });
        });
        extent
    }

    /// These pieces as they are.
    pub fn extract(&self, pieces: &[u32]) -> Prototype {
        let mut is_kept = vec![false; self.mesh.triangles.len()];
        let mut instances = Instances::default();
        for &piece in pieces {
            match &self.pieces[piece as usize].part {
                Part::Organ(_, range) => {
                    for &triangle in &self.triangles[range.clone()] {
                        is_kept[triangle as usize] = true;
                    }
                }
                Part::Spray(index) => instances.push(self.shape.sprays.get(*index)),
            }
        }
        let mesh = filtered(&self.mesh, |triangle| is_kept[triangle]).into();
        Prototype { species: self.shape.species, mesh, instances }
    }
}

/// A copy with only some triangles, and only the vertices that they use.
pub fn filtered(mesh: &Mesh, is_kept: impl Fn(usize) -> bool) -> Mesh {
    let mut copy = Mesh { materials: mesh.materials.clone(), ..Mesh::default() };
    let mut renumbered = vec![None; mesh.vertices.len()];
    for group in &mesh.groups {
        for triangle in group.triangles.clone().filter(|&triangle| is_kept(triangle)) {
            let corners = mesh.triangles[triangle].map(|corner| {
                *renumbered[corner as usize].get_or_insert_with(|| {
                    copy.start_run(mesh.organ_of(corner));
                    copy.vertices.push(mesh.vertices[corner as usize]);
                    copy.vertices.len() as u32 - 1
                })
            });
            copy.triangles.push(corners);
        }
        copy.close_group_of(group.material);
    }
    copy
}
