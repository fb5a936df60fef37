//! Groups points by the cells of a grid.

use std::collections::HashMap;

use glam::{IVec3, Vec3};

use crate::random::{Hashed, Key};

/// Numbers the cells from 0, as they are met.
pub struct Cells {
    numbers: HashMap<u64, u32, Hashed>,
    size: f32,
    /// Points mostly come in runs that share a cell.
    last: Option<(IVec3, usize)>,
}

impl Cells {
    /// `expected` is about how many cells there will be.
    pub fn new(size: f32, expected: usize) -> Self {
        Self {
            numbers: HashMap::with_capacity_and_hasher(expected, Hashed::default()),
            size,
            last: None,
        }
    }

    /// The cells are centred on the multiples of their size.
    #[inline]
    pub fn of(&mut self, point: Vec3) -> usize {
        let scaled = point / self.size;
        let cell = (scaled + Vec3::splat(0.5).copysign(scaled)).as_ivec3();
        if let Some((last, number)) = self.last
            && last == cell
        {
            return number;
        }
        let next = self.numbers.len() as u32;
        let number = *self.numbers.entry(Key::of_cell(cell).0).or_insert(next) as usize;
        self.last = Some((cell, number));
        number
    }
}
