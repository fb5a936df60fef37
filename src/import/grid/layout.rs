//! Where a grid's points lie, and which of them a window takes.

use std::ops::Range;

use glam::{DVec2, USizeVec2};

use super::options::{Reading, Window};
use crate::error::Result;
use crate::import::map::{MapFrame, MapUnit, mirrored};
use crate::limits::{self, grouped};

/// A window's edge that misses a point by less than this share of a cell lies on it.
const ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Layout {
    pub columns: usize,
    pub rows: usize,
    /// The distances between columns and between rows, and the place of the grid's middle, as far as the
    /// file gives them. Both are in its map's unit.
    pub spacing: Option<DVec2>,
    pub middle: Option<DVec2>,
    pub unit: Option<MapUnit>,
}

/// Columns from the west, and rows from the north.
pub struct Region {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl Layout {
    pub fn plain(columns: usize, rows: usize) -> Self {
        Self { columns, rows, spacing: None, middle: None, unit: None }
    }

    /// The cells between its first point and its last, along each axis.
    pub fn cells(&self) -> DVec2 {
        USizeVec2::new(self.columns, self.rows).as_dvec2() - 1.0
    }

    /// The frame whose origin is its middle.
    pub fn frame(&self) -> Option<MapFrame> {
        Some(MapFrame { origin: self.middle?, unit: self.unit.unwrap_or(MapUnit::METRES) })
    }

    /// In metres, from its first point to its last.
    pub fn size(&self) -> Option<DVec2> {
        let unit = self.unit.unwrap_or(MapUnit::METRES);
        Some(self.cells() * self.spacing? * unit.metres_at(self.middle.unwrap_or_default()))
    }

    pub fn cropped(&self, Region { columns, rows }: &Region) -> Self {
        let ends = USizeVec2::new(columns.start + columns.end, rows.start + rows.end).as_dvec2();
        let shift = mirrored(ends - 1.0 - self.cells()) / 2.0;
        let middle = self.middle.zip(self.spacing).map(|(middle, cell)| middle + shift * cell);
        Self { columns: columns.len(), rows: rows.len(), middle, ..*self }
    }

    /// The points in the scene's window, or else all. They are within the limit.
    pub fn region(&self, reading: &mut Reading) -> Result<Region> {
        let [first, last] = match reading.options.window {
            None => [DVec2::ZERO, self.cells()],
            Some(window) => self.clipped(self.corners(window, reading)?, reading)?,
        };
        let [first, end] = [first, last + 1.0].map(|corner| corner.as_usizevec2());
        let region = Region { columns: first.x..end.x, rows: first.y..end.y };
        if region.columns.len().saturating_mul(region.rows.len()) > limits::HEIGHTS {
            let why = format!("the grid is past the limit of {} points", grouped(limits::HEIGHTS));
            return Err(reading
                .refuse(why, "take a part of it with `window`, or resample it")
                .into());
        }
        Ok(region)
    }

    /// The column and the row of the first and the last of the points that cover a window.
    fn corners(&self, window: Window, reading: &Reading) -> Result<[DVec2; 2]> {
        let on_map = self.frame().zip(self.spacing).ok_or_else(|| {
            let help = "count its points instead, as in `window: Points(first: (0, 0), count: (500, 500))`";
            reading.refuse("it has no map coordinates for the `window` to go by", help)
        });
        let (centre, reach) = match window {
            Window::Points { first, count } => {
                let [first, count] = [first, count].map(|it| DVec2::from(it.map(f64::from)));
                return Ok([first, first + count - 1.0]);
            }
            Window::Around { centre, size } => {
                let metres = on_map.clone()?.0.unit.metres_at(centre.into());
                (DVec2::from(centre), DVec2::from(size) / metres.abs() / 2.0)
            }
            Window::Between { south_west, north_east } => {
                let [low, high] = [south_west, north_east].map(DVec2::from);
                (low.midpoint(high), (high - low).abs() / 2.0)
            }
        };
        let (frame, spacing) = on_map?;
        let offset = frame.offset(centre) / frame.unit.metres_at(frame.origin);
        let middle = self.cells() / 2.0 + mirrored(offset) / spacing;
        let reach = reach / spacing - ROUNDING;
        Ok([(middle - reach).floor(), (middle + reach).ceil()])
    }

    fn clipped(&self, [first, last]: [DVec2; 2], reading: &mut Reading) -> Result<[DVec2; 2]> {
        let clipped = [first.max(DVec2::ZERO), last.min(self.cells())];
        if !clipped[0].cmplt(clipped[1]).all() {
            return Err(reading.refuse("the `window` lies outside it", self.extent()).into());
        }
        // A window that reaches the outer edge of the outermost cells has missed nothing.
        if (clipped[0] - first).max(last - clipped[1]).max_element() > 1.0 {
            reading.doubt("the `window` reaches past the edge, and is cut to fit", self.extent());
        }
        Ok(clipped)
    }

    fn extent(&self) -> String {
        let mut text = format!("it has {} columns and {} rows", self.columns, self.rows);
        if let Some((middle, spacing)) = self.middle.zip(self.spacing) {
            let reach = self.cells() * spacing / 2.0;
            let [low, high] = [middle - reach, middle + reach].map(|it| (it * 1e6).round() / 1e6);
            text += &format!(
                ", from ({}, {}) in the south-west to ({}, {})",
                low.x, low.y, high.x, high.y
            );
        }
        text
    }
}
