//! Draws a very large heightfield with all its points only where plants and props stand.
//!
//! The grid is cut into square blocks. A block is either kept whole, or flattened to the two triangles
//! between its corners. The heightfield is flattened with it, so that it stays the surface that is drawn.

use glam::{USizeVec2, Vec2};

use super::heightfield::Heightfield;

/// The whole blocks spread outward from what stands on them by up to so many blocks, while they have fewer
/// cells than this.
const MAX_MARGIN: usize = 24;
const MARGIN_CELLS: usize = 400_000;
/// Flattening moves a block's edge, so a root must be more than a cell from any such block.
const CLEARANCE_CELLS: f32 = 1.5;

pub struct Thinning {
    /// The cells along a block's side.
    stride: usize,
    blocks: USizeVec2,
    is_whole: Vec<bool>,
    /// The grid's columns and rows.
    points: USizeVec2,
}

impl Thinning {
    /// `footprints` are the least and the greatest x and z of each thing that stands on the ground.
    pub fn new(
        grid: &Heightfield,
        stride: usize,
        footprints: impl Iterator<Item = [Vec2; 2]>,
    ) -> Self {
        let points = USizeVec2::new(grid.columns, grid.rows());
        let cells = points - 1;
        let blocks = cells.map(|count| count.div_ceil(stride));
        let mut thinning =
            Self { stride, blocks, is_whole: vec![false; blocks.element_product()], points };
        let block = |at: Vec2, margin: f32| {
            let cell = (at / grid.size + 0.5) * cells.as_vec2() + margin;
            (cell.as_usizevec2() / stride).min(blocks - 1)
        };
        for [low, high] in footprints {
            thinning.keep(block(low, -CLEARANCE_CELLS), block(high, CLEARANCE_CELLS));
        }
        thinning.widen();
        // The blocks that the grid's edge cuts short have no diagonal along those of their cells.
        let full = cells / stride;
        thinning.keep(full.with_y(0), blocks - 1);
        thinning.keep(full.with_x(0), blocks - 1);
        thinning
    }

    fn keep(&mut self, first: USizeVec2, last: USizeVec2) {
        for row in first.y..=last.y {
            self.is_whole[row * self.blocks.x..][first.x..last.x + 1].fill(true);
        }
    }

    fn each_block(&self) -> impl Iterator<Item = (USizeVec2, bool)> {
        let place = |index: usize| USizeVec2::new(index % self.blocks.x, index / self.blocks.x);
        self.is_whole.iter().enumerate().map(move |(index, &is_whole)| (place(index), is_whole))
    }

    fn widen(&mut self) {
        for _ in 0..MAX_MARGIN {
            let whole: Vec<USizeVec2> =
                self.each_block().filter(|it| it.1).map(|it| it.0).collect();
            let before = self.is_whole.clone();
            for block in whole {
                self.keep(block.saturating_sub(USizeVec2::ONE), (block + 1).min(self.blocks - 1));
            }
            if self.is_whole.iter().filter(|&&it| it).count() * self.stride.pow(2) > MARGIN_CELLS {
                self.is_whole = before;
                return;
            }
        }
    }

    /// The index in the grid of a block's north-western point.
    fn first_point(&self, block: USizeVec2) -> usize {
        (block.y * self.points.x + block.x) * self.stride
    }

    /// Moves the points of the blocks that are not whole onto their two triangles.
    pub fn flatten(&self, grid: &mut Heightfield) {
        let (stride, columns) = (self.stride, self.points.x);
        for (block, _) in self.each_block().filter(|(_, is_whole)| !is_whole) {
            let heights = &mut grid.heights[self.first_point(block)..];
            let [near, right, below, far] =
                [0, 1, columns, columns + 1].map(|it| heights[it * stride]);
            for row in 0..=stride {
                for column in 0..=stride {
                    let [u, v] = [column, row].map(|it| it as f32 / stride as f32);
                    heights[row * columns + column] = if u > v {
                        near * (1.0 - u) + right * (u - v) + far * v
                    } else {
                        near * (1.0 - v) + below * (v - u) + far * u
                    };
                }
            }
        }
    }

    /// The triangles, by the indices of their corners in the grid. They meet without gaps or T-junctions.
    pub fn triangles(&self) -> Vec<[u32; 3]> {
        let columns = self.points.x;
        let mut triangles = Vec::new();
        let mut add = |corners: [usize; 3]| triangles.push(corners.map(|corner| corner as u32));
        for (block, is_whole) in self.each_block() {
            let first = self.first_point(block);
            if !is_whole {
                self.add_flat(block, &mut add);
                continue;
            }
            let cells = (self.points - 1 - block * self.stride).min(USizeVec2::splat(self.stride));
            for row in 0..cells.y {
                for near in first + row * columns..first + row * columns + cells.x {
                    add([near, near + columns, near + columns + 1]);
                    add([near, near + columns + 1, near + 1]);
                }
            }
        }
        triangles
    }

    /// Each of a flat block's two triangles is cut up to meet the points of any whole neighbour.
    fn add_flat(&self, block: USizeVec2, add: &mut impl FnMut([usize; 3])) {
        let (stride, columns) = (self.stride as isize, self.points.x as isize);
        // The step from point to point along the edge that faces this way, and the number of those steps.
        let edge = |east: isize, south: isize, step: isize| {
            let beside = USizeVec2::new(
                block.x.wrapping_add_signed(east),
                block.y.wrapping_add_signed(south),
            );
            let is_fine = beside.cmplt(self.blocks).all()
                && self.is_whole[beside.y * self.blocks.x + beside.x];
            if is_fine { (step, stride) } else { (step * stride, 1) }
        };
        let first = self.first_point(block) as isize;
        let halves = [
            (first + stride * columns, edge(0, 1, 1), edge(-1, 0, -columns)),
            (first + stride, edge(0, -1, -1), edge(1, 0, columns)),
        ];
        for (corner, (step, steps), (other_step, other_steps)) in halves {
            let one = |count: isize| (corner + count * step) as usize;
            let other = |count: isize| (corner + count * other_step) as usize;
            for count in 0..steps {
                add([one(count), one(count + 1), other(1)]);
            }
            for count in 1..other_steps {
                add([one(steps), other(count + 1), other(count)]);
            }
        }
    }
}
