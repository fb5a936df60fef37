//! Tubes, cut where their class of bark changes. A material's triangles have to be together, so the pieces of
//! the first class are meshed at once and the others wait for their turn.

use std::ops::Range;

use super::bark::Wrap;
use super::station::Station;
use super::tube::{self, Caps, Circles, Ring};
use crate::geometry::Mesh;

pub struct Pieces {
    pub circles: Circles,
    is_blunt: bool,
    /// Those of the tube in hand, and those of the waiting pieces.
    rings: Vec<Ring>,
    kept_rings: Vec<Ring>,
    waiting: Vec<Piece>,
}

struct Piece {
    class: usize,
    rings: Range<usize>,
    sides: u32,
    caps: Caps,
}

impl Pieces {
    pub fn new(wrap: Wrap, is_blunt: bool) -> Self {
        Self {
            circles: Circles::new(wrap),
            is_blunt,
            rings: Vec::new(),
            kept_rings: Vec::new(),
            waiting: Vec::new(),
        }
    }

    /// `class_of` takes the mean diameter between two stations.
    pub fn add_tube(
        &mut self,
        stations: &[Station],
        sides: u32,
        class_of: impl Fn(f32) -> usize,
        mesh: &mut Mesh,
    ) {
        let cap_height = tube::find_rings(stations, self.is_blunt, &mut self.rings);
        let class_after =
            |index: usize| class_of(stations[index].radius + stations[index + 1].radius);
        let last = stations.len() - 1;
        let mut start = 0;
        while start < last {
            let class = class_after(start);
            let end = (start + 1..last).find(|&index| class_after(index) != class).unwrap_or(last);
            let caps =
                Caps { has_base: start == 0, tip_height: (end == last).then_some(cap_height) };
            let rings = &self.rings[start..=end];
            if class == 0 {
                tube::mesh(rings, self.circles.of(sides), caps, mesh);
            } else {
                let first = self.kept_rings.len();
                self.kept_rings.extend_from_slice(rings);
                self.waiting.push(Piece {
                    class,
                    rings: first..self.kept_rings.len(),
                    sides,
                    caps,
                });
            }
            start = end;
        }
    }

    pub fn mesh_waiting(&mut self, class: usize, mesh: &mut Mesh) {
        for piece in self.waiting.iter().filter(|piece| piece.class == class) {
            tube::mesh(
                &self.kept_rings[piece.rings.clone()],
                self.circles.of(piece.sides),
                piece.caps,
                mesh,
            );
        }
    }
}
