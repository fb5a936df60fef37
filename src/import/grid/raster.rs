//! A grid that has been read.

use glam::Vec2;

use super::layout::{Layout, Region};

/// The first row is the northern one. NaN marks a missing value.
pub struct Grid {
    pub layout: Layout,
    pub values: Vec<f32>,
    /// Whether its values run from 0 for black to 1 for white.
    pub is_picture: bool,
    /// Whether the file says what unit its values are in. They are then in metres.
    pub has_height_unit: bool,
}

impl Grid {
    /// No land has a mean gradient above this, which is 84 degrees.
    pub const MAX_GRADIENT: f64 = 10.0;

    pub(super) fn new(layout: Layout, values: Vec<f32>) -> Self {
        Self { layout, values, is_picture: false, has_height_unit: false }
    }

    pub(super) fn plain(columns: usize, values: Vec<f32>) -> Self {
        Self::new(Layout::plain(columns, values.len() / columns.max(1)), values)
    }

    /// The value at a point from (0, 0), the north-west corner, to (1, 1). A missing or negative one is 0.
    pub fn weight_at(&self, share: Vec2) -> f32 {
        let Layout { columns, rows, .. } = self.layout;
        let index = |share: f32, count: usize| ((share * count as f32) as usize).min(count - 1);
        self.values[index(share.y, rows) * columns + index(share.x, columns)].max(0.0)
    }

    /// The least and the greatest of the known values.
    pub fn range(&self) -> [f32; 2] {
        let widened = |[low, high]: [f32; 2], &value: &f32| [low.min(value), high.max(value)];
        self.values.iter().fold([f32::INFINITY, f32::NEG_INFINITY], widened)
    }

    /// The mean difference between known neighbours, over a sample of the points.
    pub fn roughness(&self) -> f64 {
        const SAMPLES: usize = 100_000;
        let columns = self.layout.columns;
        let (mut sum, mut count) = (0.0, 0.0f64);
        for index in (0..self.values.len()).step_by(self.values.len() / SAMPLES + 1) {
            let east = self.values.get(index + 1).filter(|_| (index + 1) % columns != 0);
            for neighbour in east.into_iter().chain(self.values.get(index + columns)) {
                let step = (neighbour - self.values[index]).abs();
                if step.is_finite() {
                    sum += f64::from(step);
                    count += 1.0;
                }
            }
        }
        sum / count.max(1.0)
    }

    pub(super) fn swap_north_and_south(&mut self) {
        self.values.reverse();
        self.swap_east_and_west();
    }

    pub(super) fn swap_east_and_west(&mut self) {
        for row in self.values.chunks_mut(self.layout.columns) {
            row.reverse();
        }
    }

    pub(super) fn crop(&mut self, region: &Region) {
        let Region { columns, rows } = region;
        if columns.len() * rows.len() < self.values.len() {
            let taken = self.values.chunks(self.layout.columns).take(rows.end).skip(rows.start);
            self.values = taken.flat_map(|row| &row[columns.clone()]).copied().collect();
            self.layout = self.layout.cropped(region);
        }
    }
}
