//! The triangles of a cluster's cards.

use glam::{Mat3, Vec2, Vec3};

use super::atlas::{Cell, HEADROOM};
use super::cluster::Cluster;
use super::moments::Moments;
use crate::geometry::{Mesh, Vertex};

/// A borrowed picture is stretched along one axis by at most this factor, and enlarged by at most that.
const MAX_STRETCH: f32 = 1.3;
const MAX_ENLARGEMENT: f32 = 1.4;
/// Normals lean out of the crown by this much, beside a unit of their card's own. Those of a billboard lean
/// further, so that its cards are lit alike where they meet.
const ROUNDNESS: f32 = 1.2;
const BILLBOARD_ROUNDNESS: f32 = 2.5;
/// The front and the back of a billboard are this share of its size from its middle, for renderers that draw both.
const THICKNESS: f32 = 2e-3;
/// Leaves shade each other and a card cannot, so it is darkened by its layers of leaves to this power.
const OCCLUSION_EXPONENT: f32 = -0.2;

/// A cluster, with the pictures that it shows.
pub struct Cards<'a> {
    pub cluster: &'a Cluster,
    pub exemplar: &'a Cluster,
    pub cells: &'a [Cell],
    /// The whole plant.
    pub crown: &'a Moments,
}

/// Where a card is.
struct Card {
    middle: Vec3,
    /// What a metre across and up its picture comes to.
    right: Vec3,
    up: Vec3,
    face: Vec3,
}

impl Cards<'_> {
    /// Adds its cards, each facing out of the crown. They hide as much as the cluster, times `scale` squared.
    pub fn add(&self, scale: f32, mesh: &mut Mesh) {
        let ratios = self.cluster.size() / self.exemplar.size();
        let stretch = ratios / (ratios.x * ratios.y).sqrt();
        let stretch = stretch.clamp(Vec3::splat(1.0 / MAX_STRETCH), Vec3::splat(MAX_STRETCH));
        let enlargement = (self.cluster.moments.cover() / self.exemplar.moments.cover()).sqrt();
        let scales = stretch * enlargement.min(MAX_ENLARGEMENT) * scale;
        for (plane, cell) in self.cluster.layout.planes().iter().zip(self.cells) {
            let mut card = self.card(plane, scales);
            card.face *= card.face.dot(self.outward(card.middle)).signum();
            self.add_card(&card, cell, ROUNDNESS, mesh);
        }
    }

    /// Adds the first so many cards of a billboard, widened by a factor. A viewer turns a card's normals round when
    /// it sees that from behind, which lights the crown from below. So one that `is_backed` has a back of its own.
    pub fn add_billboard(&self, count: usize, is_backed: bool, widening: f32, mesh: &mut Mesh) {
        let scales =
            self.cluster.size() / self.exemplar.size() * Vec3::new(1.0, widening, widening);
        let gap = THICKNESS * self.cluster.size().max_element();
        let lift = (self.cluster.moments.centre.y - self.cluster.origin.y) * Vec3::Y;
        for (plane, cell) in self.cluster.layout.planes().iter().zip(self.cells).take(count) {
            let card = self.card(plane, scales);
            let sides = if is_backed { &[card.face, -card.face][..] } else { &[card.face] };
            for &face in sides {
                // A level card lies at the height of the plant's middle.
                let middle = card.middle + lift.project_onto(face) + face * gap;
                self.add_card(&Card { middle, face, ..card }, cell, BILLBOARD_ROUNDNESS, mesh);
            }
        }
    }

    fn card(&self, [right, up, toward]: &[Vec3; 3], scales: Vec3) -> Card {
        let frame = self.cluster.frame();
        let scaled = frame * Mat3::from_diagonal(scales);
        Card {
            middle: self.cluster.origin,
            right: scaled * right,
            up: scaled * up,
            face: (frame * (toward / scales)).normalize(),
        }
    }

    fn add_card(&self, card: &Card, cell: &Cell, roundness: f32, mesh: &mut Mesh) {
        let &Card { middle, right, up, face } = card;
        let (own, borrowed) = (&self.cluster.moments, &self.exemplar.moments);
        let tint = (own.colour + f32::EPSILON) / (borrowed.colour + f32::EPSILON) / HEADROOM;
        let tint = (tint * own.layers().powf(OCCLUSION_EXPONENT)).min(Vec3::ONE);
        let first = mesh.vertices.len() as u32;
        for [x, y] in [[0, 0], [1, 0], [1, 1], [0, 1]] {
            let corner = |pair: [Vec2; 2]| Vec2::new(pair[x].x, pair[y].y);
            let position = middle + right * corner(cell.corners).x + up * corner(cell.corners).y;
            let out = self.outward(position);
            // A normal must not lean behind its own card.
            let lean = out - face * out.dot(face).min(0.0);
            let normal = (face + roundness * lean).normalize();
            mesh.vertices.push(Vertex::new(position, normal, corner(cell.uvs).into(), tint));
        }
        let order = if right.cross(up).dot(face) > 0.0 { [0, 1, 2, 3] } else { [0, 3, 2, 1] };
        mesh.push_quad(order.map(|corner| first + corner));
    }

    /// The normal of a rounded crown, taken from a point below its middle since leaves turn to the sky.
    fn outward(&self, at: Vec3) -> Vec3 {
        let spreads = Vec3::from(Vec3::AXES.map(|axis| self.crown.spread(axis)));
        let spreads = spreads.max(Vec3::splat(spreads.max_element() / 4.0));
        ((at - self.crown.centre) / spreads + Vec3::Y).normalize_or(Vec3::Y)
    }
}
