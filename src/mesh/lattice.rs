//! Noise that repeats over the unit square. Its random numbers are tabled, since every texel reads dozens.

use glam::{FloatExt, Vec2};

use crate::random::Key;

pub struct Lattice {
    cells: Vec2,
    /// Three numbers for each cell, with a border of one cell that repeats the opposite side.
    randoms: Vec<[f32; 3]>,
    stride: usize,
}

/// A place among scattered points, one in each cell. Distances are in cells.
pub struct Nearest {
    /// From the nearest point.
    pub offset: Vec2,
    /// How much farther the second nearest is (Worley's F2 - F1). It is 0 on the borders between them.
    pub inset: f32,
    /// A random number of the nearest point, from 0 to 1.
    pub tone: f32,
}

impl Lattice {
    /// The numbers of `cells` are rounded, so that it repeats.
    pub fn new(cells: Vec2, key: Key) -> Self {
        let cells = cells.round().max(Vec2::ONE);
        let (columns, rows) = (cells.x as u64, cells.y as u64);
        let mut randoms = Vec::new();
        for row in 0..rows + 2 {
            for column in 0..columns + 2 {
                randoms.push(key.with(column % columns).with(row % rows).three_units());
            }
        }
        Self { cells, randoms, stride: columns as usize + 2 }
    }

    /// The index of the cell at `uv`, and the place within that cell.
    #[inline]
    fn locate(&self, uv: Vec2) -> (usize, Vec2) {
        // Truncating a positive number is much quicker than `floor`.
        let positive = uv + 16.0;
        let at = (positive - positive.as_ivec2().as_vec2()) * self.cells;
        let cell = at.as_ivec2();
        ((cell.y as usize + 1) * self.stride + cell.x as usize + 1, at - cell.as_vec2())
    }

    /// Value noise, from -1 to 1.
    #[inline]
    pub fn noise(&self, uv: Vec2) -> f32 {
        let (cell, within) = self.locate(uv);
        let ease = within * within * (3.0 - 2.0 * within);
        let row = |first: usize| self.randoms[first][0].lerp(self.randoms[first + 1][0], ease.x);
        2.0 * row(cell).lerp(row(cell + self.stride), ease.y) - 1.0
    }

    #[inline]
    pub fn nearest(&self, uv: Vec2) -> Nearest {
        let (cell, within) = self.locate(uv);
        let (mut least, mut second) = (f32::MAX, f32::MAX);
        let (mut offset, mut tone) = (Vec2::ZERO, 0.0);
        for (from, own_tone) in self.around(cell, within) {
            let squared = from.length_squared();
            second = second.min(squared.max(least));
            if squared < least {
                (least, offset, tone) = (squared, from, own_tone);
            }
        }
        Nearest { offset, inset: second.sqrt() - least.sqrt(), tone }
    }

    /// As [`Self::nearest`], but the inset is twice the true distance to the border, where a cell is `tallness`
    /// times as high as it is wide. Cracks between long cells then keep their width round the ends.
    #[inline]
    pub fn nearest_evenly(&self, uv: Vec2, tallness: f32) -> Nearest {
        let (cell, within) = self.locate(uv);
        let nearest = self.nearest(uv);
        let mut least = f32::MAX;
        for (from, _) in self.around(cell, within) {
            let apart = ((from - nearest.offset) / Vec2::new(1.0, tallness)).length_squared();
            if apart > 0.0 {
                least = least
                    .min((from.length_squared() - nearest.offset.length_squared()).powi(2) / apart);
            }
        }
        Nearest { inset: least.sqrt(), ..nearest }
    }

    /// The way from each of the nine points about a cell to a place `within` it, and that point's tone.
    #[inline]
    fn around(&self, cell: usize, within: Vec2) -> [(Vec2, f32); 9] {
        std::array::from_fn(|k| {
            let (column, row) = (k % 3, k / 3);
            let [x, y, tone] = self.randoms[cell + row * self.stride + column - self.stride - 1];
            (within + 1.0 - Vec2::new(column as f32 + x, row as f32 + y), tone)
        })
    }
}

/// From 0 at `from` to 1 at `to`, with level ends. `to` may be the smaller.
#[inline]
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_has_no_step_where_it_repeats() {
        let lattice = Lattice::new(Vec2::new(7.4, 3.0), Key(1));
        for along in (0..50).map(|k| k as f32 / 50.0) {
            for step in [Vec2::X, Vec2::Y] {
                let [before, after] = [-1e-4, 1e-4].map(|it| step * it + (1.0 - step) * along);
                assert!((lattice.noise(before) - lattice.noise(after)).abs() < 0.01);
                assert!(
                    (lattice.nearest(before).inset - lattice.nearest(after).inset).abs() < 0.01
                );
            }
        }
    }
}
