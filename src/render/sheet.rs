//! A contact sheet: some frames of the animation side by side.

use super::{Picture, Quality};

const COLUMNS: usize = 4;
const GUTTER: usize = 4;
const BACKGROUND: [u8; 3] = [24, 26, 24];

pub struct ContactSheet {
    pub picture: Picture,
    columns: usize,
    filled: usize,
}

impl ContactSheet {
    pub const MAX_CELLS: usize = 12;

    pub fn new(cells: usize, cell: Quality) -> Self {
        let columns = cells.clamp(1, COLUMNS);
        let width = columns * (cell.width + GUTTER) + GUTTER;
        let height = cells.div_ceil(columns) * (cell.height + GUTTER) + GUTTER;
        Self {
            picture: Picture { width, pixels: vec![BACKGROUND; width * height] },
            columns,
            filled: 0,
        }
    }

    pub fn add(&mut self, cell: &Picture) {
        let left = self.filled % self.columns * (cell.width + GUTTER) + GUTTER;
        let top = self.filled / self.columns * (cell.height() + GUTTER) + GUTTER;
        let rows = self.picture.pixels.chunks_mut(self.picture.width).skip(top);
        for (target, row) in rows.zip(cell.pixels.chunks(cell.width)) {
            target[left..left + cell.width].copy_from_slice(row);
        }
        self.filled += 1;
    }
}
