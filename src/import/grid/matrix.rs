//! Rows of numbers without a header of keys: a plain matrix, one with the labels that R and pandas
//! write, or a list of points.

use std::sync::Arc;

use glam::DVec2;

use super::numbers::{Numbers, even_step};
use super::options::{Reading, TextLayout};
use super::raster::Grid;
use super::{voids, xyz};
use crate::error::{Result, Source};

/// An edge that differs from its neighbour this many times as much as that does from the next is not terrain.
const LABEL_JUMP: f64 = 4.0;
/// Heights may well count up over fewer points than this.
const MIN_DOUBTFUL_COUNT: usize = 5;

pub fn parse(source: &Arc<Source>, reading: &mut Reading) -> Result<Grid> {
    let matrix = Numbers::read(source)?;
    if let Some(grid) = xyz::grid(&matrix, source.has_extension("xyz"), reading)? {
        return Ok(grid);
    }
    let (has_header, has_index) = match reading.options.layout {
        None => labels(&matrix, reading),
        Some(layout) => (
            matches!(layout, TextLayout::Header | TextLayout::HeaderAndIndex)
                && matrix.headings.is_empty(),
            matches!(layout, TextLayout::Index | TextLayout::HeaderAndIndex),
        ),
    };
    let rows = matrix.values.chunks(matrix.columns).skip(has_header.into());
    let values = rows.flat_map(|row| &row[has_index.into()..]).map(|&it| it as f32).collect();
    let mut grid = Grid::plain(matrix.columns - usize::from(has_index), values);
    if grid.values.is_empty() {
        return Err(reading.refuse("it has nothing but labels", "check its `layout`").into());
    }
    voids::mark(&mut grid.values, None, reading);
    if has_header && has_index {
        place_by_labels(&mut grid, &matrix.row(0)[1..], &matrix.column(0)[1..]);
    }
    Ok(grid)
}

/// Labels that are evenly spaced, and do not just count, are eastings and northings.
fn place_by_labels(grid: &mut Grid, east: &[f64], north: &[f64]) {
    let Some(step) = even_step(east).zip(even_step(north)).map(DVec2::from) else { return };
    if counts(east) && counts(north) {
        return;
    }
    grid.layout.spacing = Some(step.abs());
    grid.layout.middle = Some(DVec2::new(east[0], north[0]) + step * grid.layout.cells() / 2.0);
    if step.x < 0.0 {
        grid.swap_east_and_west();
    }
    if step.y > 0.0 {
        grid.swap_north_and_south();
    }
}

/// Whether they count up from 0 or from 1.
fn counts(labels: &[f64]) -> bool {
    matches!(labels.first(), Some(0.0 | 1.0))
        && labels.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

/// Whether the first of up to three lines stands apart from the two within it.
fn stands_apart(lines: &[Vec<f64>]) -> bool {
    let mean_gap = |a: &[f64], b: &[f64]| {
        let gaps: Vec<f64> =
            a.iter().zip(b).map(|(a, b)| (a - b).abs()).filter(|it| it.is_finite()).collect();
        gaps.iter().sum::<f64>() / gaps.len() as f64
    };
    let [edge, next, third] = lines else { return false };
    mean_gap(edge, next) > LABEL_JUMP * mean_gap(next, third)
}

/// Whether the first row of numbers, and the first column, are labels.
fn labels(matrix: &Numbers, reading: &mut Reading) -> (bool, bool) {
    let rows: Vec<_> =
        (0..3.min(matrix.values.len() / matrix.columns)).map(|it| matrix.row(it)).collect();
    let columns: Vec<_> = (0..3.min(matrix.columns)).map(|it| matrix.column(it)).collect();
    if matrix.has_blank_corner {
        let (header, index) = (&rows[0][1..], &columns[0][1..]);
        let are_even =
            even_step(header).is_some() && (matrix.has_index || even_step(index).is_some());
        let are_apart = matrix.has_index || (stands_apart(&rows) && stands_apart(&columns));
        let is_indexed = counts(index) && (counts(header) || stands_apart(&columns));
        if is_indexed || (are_even && are_apart) {
            return (true, true);
        }
    }
    let mut is_label = |lines: &[Vec<f64>], line: &str, layout: &str| {
        if lines[0].len() < 3 || !counts(&lines[0]) {
            return false;
        }
        let is_apart = stands_apart(lines);
        if is_apart || lines[0].len() >= MIN_DOUBTFUL_COUNT {
            let taken = if is_apart { "labels" } else { "heights" };
            let what = format!(
                "the first {line} counts up from {}, and is taken for {taken}",
                lines[0][0]
            );
            reading.doubt(
                what,
                format!("give `layout: {layout}` if it holds labels, or else `layout: Matrix`"),
            );
        }
        is_apart
    };
    let has_header = matrix.headings.is_empty() && is_label(&rows, "row", "Header");
    (has_header, matrix.has_index || is_label(&columns, "column", "Index"))
}
