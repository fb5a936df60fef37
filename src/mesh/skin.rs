//! Stems for a close-up: one smooth surface, with ridges displaced by the bark's texture (Tobler,
//! Maierhofer and Wilkie, "Mesh-Based Parametrized L-Systems and Generalized Subdivision").

use std::collections::HashMap;

use glam::{Vec2, Vec3};

use super::bark::{Bark, Wrap};
use super::cage::CageBuilder;
use super::subdivide::Cage;
use super::{Detail, limbs};
use crate::geometry::{Mesh, Vertex};
use crate::skeleton::{CloseUp, Skeleton};

pub struct Skin {
    cage: Cage,
    levels: u32,
    wrap: Wrap,
    /// How far the bark displaces it, as a share of the radius.
    ridges: f32,
    /// For each organ, whether the skin takes the place of its tube.
    pub covers: Vec<bool>,
}

impl Skin {
    /// `None` if plain tubes will do.
    pub fn new(
        skeleton: &Skeleton,
        look: &CloseUp,
        wrap: Wrap,
        bark: &Bark,
        detail: Detail,
    ) -> Option<Self> {
        // A face is to be no narrower than a pixel.
        let stems = skeleton.organs.iter().filter(|organ| organ.form.look().is_none());
        let thickest = stems.map(|stem| stem.radii[0]).fold(0.0, f32::max);
        let levels = look.subdivide.min((thickest / (2.0 * detail.pixel)).log2() as u32);
        if levels == 0 || !detail.is_subdivided {
            return None;
        }
        let thinnest = look.thinnest.max(detail.pixel * (1 << levels) as f32 / 2.0);
        let v = bark.coordinates(&skeleton.organs);
        let (limbs, covers) = limbs::find(&skeleton.organs, thinnest, |index| v[index]);
        Some(Self {
            cage: CageBuilder::build(&limbs, levels, wrap.seam()),
            levels,
            wrap,
            ridges: look.ridges,
            covers,
        })
    }

    /// About how many vertices it has, and how many triangles.
    pub fn size(&self) -> (usize, usize) {
        let quads = self.cage.corners.len() << (2 * self.levels - 2);
        (quads + quads / (2 << self.levels), 2 * quads)
    }

    pub fn mesh(self, bark: &Bark, mesh: &mut Mesh) {
        let Cage { points, owners, corners, us, .. } = self.cage.subdivided(self.levels);
        let texture_u = |turn: f32, radius: f32| self.wrap.girths(turn) * self.wrap.repeats(radius);
        let quads = corners.as_chunks::<4>().0;
        // A point on a seam has several `u`s. It is displaced by one, so that the surface stays closed.
        let mut own_us = vec![0.0; points.len()];
        for (&point, &u) in corners.iter().zip(&us) {
            own_us[point as usize] = u;
        }
        let mut positions: Vec<Vec3> = points.iter().map(|point| point.at()).collect();
        if self.ridges > 0.0 {
            for (index, normal) in normals(&positions, quads).into_iter().enumerate() {
                let radius = points[index].radius();
                let relief = bark
                    .relief(Vec2::new(texture_u(own_us[index], radius), points[index].v()), radius);
                positions[index] += normal * relief * self.ridges * radius;
            }
        }
        let normals = normals(&positions, quads);
        let first = mesh.vertices.len() as u32;
        let add = |index: usize, u: f32, mesh: &mut Mesh| {
            mesh.start_run(owners[index]);
            let point = points[index];
            mesh.vertices.push(Vertex::new(
                positions[index],
                normals[index],
                [texture_u(u, point.radius()), point.v()],
                (point.colour() * bark.gain()).min(Vec3::ONE),
            ));
            mesh.vertices.len() as u32 - 1
        };
        for (index, &u) in own_us.iter().enumerate() {
            add(index, u, mesh);
        }
        let mut on_seams = HashMap::new();
        for (quad, us) in quads.iter().zip(us.as_chunks::<4>().0) {
            let quad = [0, 1, 2, 3].map(|k| match quad[k] as usize {
                index if own_us[index] == us[k] => first + quad[k],
                index => *on_seams
                    .entry((index, us[k].to_bits()))
                    .or_insert_with(|| add(index, us[k], mesh)),
            });
            mesh.push_quad(quad);
        }
    }
}

fn normals(positions: &[Vec3], quads: &[[u32; 4]]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; positions.len()];
    for quad in quads {
        let [a, b, c, d] = quad.map(|corner| positions[corner as usize]);
        let normal = (c - a).cross(d - b).normalize_or_zero();
        for &corner in quad {
            sums[corner as usize] += normal;
        }
    }
    sums.into_iter().map(|sum| sum.normalize_or(Vec3::Y)).collect()
}
