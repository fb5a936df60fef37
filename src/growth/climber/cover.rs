//! Where a climber has been: the length of its stems in each cell of a grid.

use std::collections::HashMap;

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::random::{Hashed, Key};

#[derive(Serialize, Deserialize)]
pub struct Cover {
    /// The side of a cell, in metres.
    cell: f32,
    /// The length of stem in each cell, in cells.
    lengths: HashMap<u64, f32, Hashed>,
}

impl Cover {
    pub fn new(cell: f32) -> Self {
        Self { cell, lengths: HashMap::default() }
    }

    fn key(&self, at: Vec3) -> u64 {
        // The shift keeps surfaces at round coordinates off the cells' borders.
        Key::of_cell((at / self.cell + 0.37).floor().as_ivec3()).0
    }

    /// About how many stems run through this place.
    pub fn at(&self, at: Vec3) -> f32 {
        self.lengths.get(&self.key(at)).copied().unwrap_or(0.0)
    }

    /// Adds a segment, and gives about how many stems now run through its place.
    pub fn add(&mut self, at: Vec3, length: f32) -> f32 {
        let stems = self.lengths.entry(self.key(at)).or_default();
        *stems += length / self.cell;
        *stems
    }

    /// Takes away a segment that has been cut off.
    pub fn remove(&mut self, at: Vec3, length: f32) {
        // What rounding leaves must not count as a stem.
        if self.add(at, -length) < 1e-3 {
            self.lengths.remove(&self.key(at));
        }
    }

    /// A pull along `side`, from -1 to 1, toward the barer of the two places ahead.
    pub fn pull(&self, at: Vec3, heading: Vec3, side: Vec3) -> Vec3 {
        let [one, other] =
            [side, -side].map(|side| self.at(at + (heading * 1.3 + side) * self.cell));
        side * (other - one).clamp(-1.0, 1.0)
    }
}
