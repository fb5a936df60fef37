//! Noise that repeats over the unit square. Its random numbers are tabled, since every texel reads dozens.

use glam::{FloatExt, Vec2, Vec4};

use crate::random::Key;
use crate::texture::ROUNDER;

/// The cells beyond each side, which repeat those at the opposite side.
const BORDER: usize = 3;

pub struct Lattice {
    cells: Vec2,
    /// Three tables with a number from 0 to 1 for each cell: where its point is, and its tone.
    xs: Vec<f32>,
    ys: Vec<f32>,
    tones: Vec<f32>,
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
        let (columns, rows) = (cells.x as usize, cells.y as usize);
        let stride = columns + 2 * BORDER;
        let mut lattice = Self { cells, xs: Vec::new(), ys: Vec::new(), tones: Vec::new(), stride };
        for row in 0..rows + 2 * BORDER {
            for column in 0..stride {
                let [x, y, tone] =
                    key.with((column % columns) as u64).with((row % rows) as u64).three_units();
                lattice.xs.push(x);
                lattice.ys.push(y);
                lattice.tones.push(tone);
            }
        }
        lattice
    }

    /// The index of the cell at `uv`, and the place within that cell.
    #[inline(always)]
    fn locate(&self, uv: Vec2) -> (usize, Vec2) {
        let repeats = (uv - 0.5 + ROUNDER) - ROUNDER;
        let at = (uv - repeats) * self.cells + BORDER as f32;
        let cell = at - 0.5 + ROUNDER;
        let [column, row] = cell.to_array().map(|it| (it.to_bits() & 0xffff) as usize);
        (row * self.stride + column, at - (cell - ROUNDER))
    }

    /// Value noise, from -1 to 1.
    #[inline(always)]
    pub fn noise(&self, uv: Vec2) -> f32 {
        let (cell, within) = self.locate(uv);
        let ease = within * within * (3.0 - 2.0 * within);
        let row = |first: usize| self.tones[first].lerp(self.tones[first + 1], ease.x);
        2.0 * row(cell).lerp(row(cell + self.stride), ease.y) - 1.0
    }

    #[inline(always)]
    pub fn nearest(&self, uv: Vec2) -> Nearest {
        self.around(uv).nearest(&self.tones)
    }

    /// As [`Self::nearest`], but the inset is twice the true distance to the border, where a cell is `tallness`
    /// times as high as it is wide. Cracks between long cells then keep their width round the ends.
    #[inline(always)]
    pub fn nearest_evenly(&self, uv: Vec2, tallness: f32) -> Nearest {
        let around = self.around(uv);
        let nearest = around.nearest(&self.tones);
        let own = nearest.offset;
        let mut least = Vec4::INFINITY;
        for (x, y) in around.xs.into_iter().zip(around.ys) {
            let (aside, above) = (x - own.x, (y - own.y) / tallness);
            let apart = aside * aside + above * above;
            let farther = x * x + y * y - own.length_squared();
            least =
                Vec4::select(apart.cmpgt(Vec4::ZERO), least.min(farther * farther / apart), least);
        }
        Nearest { inset: least.min_element().sqrt(), ..nearest }
    }

    #[inline(always)]
    fn around(&self, uv: Vec2) -> Around {
        let (cell, within) = self.locate(uv);
        let firsts = [cell - self.stride - 1, cell - 1, cell + self.stride - 1];
        let mut around = Around { firsts, xs: [Vec4::ZERO; 3], ys: [Vec4::ZERO; 3] };
        for (row, first) in firsts.into_iter().enumerate() {
            around.xs[row] =
                within.x - Vec4::new(-1.0, 0.0, 1.0, 2.0) - Vec4::from_slice(&self.xs[first..]);
            around.ys[row] = within.y + 1.0 - row as f32 - Vec4::from_slice(&self.ys[first..]);
        }
        around
    }
}

/// The way to a place from the points about it, in three rows of four.
struct Around {
    /// The index of each row's first cell.
    firsts: [usize; 3],
    xs: [Vec4; 3],
    ys: [Vec4; 3],
}

impl Around {
    #[inline(always)]
    fn nearest(&self, tones: &[f32]) -> Nearest {
        let squares =
            [0, 1, 2].map(|row| self.xs[row] * self.xs[row] + self.ys[row] * self.ys[row]);
        let least = Vec4::splat(squares[0].min(squares[1]).min(squares[2]).min_element());
        let (mut second, mut lanes) = (Vec4::INFINITY, 0);
        for (row, squares) in squares.into_iter().enumerate() {
            let is_least = squares.cmpeq(least);
            second = Vec4::select(is_least, second, second.min(squares));
            lanes |= is_least.bitmask() << (4 * row);
        }
        let lane = lanes.trailing_zeros() as usize;
        let (row, column) = (lane / 4, lane % 4);
        Nearest {
            offset: Vec2::new(self.xs[row].as_ref()[column], self.ys[row].as_ref()[column]),
            inset: second.min_element().sqrt() - least.x.sqrt(),
            tone: tones[self.firsts[row] + column],
        }
    }
}

/// From 0 at `from` to 1 at `to`, with level ends. `to` may be the smaller.
#[inline(always)]
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) * (to - from).recip()).clamp(0.0, 1.0);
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
