//! Lists of points, each an easting, a northing and a height. Those of a grid are put back in it, and
//! scattered ones are triangulated and sampled.

use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::layout::Layout;
use super::numbers::Numbers;
use super::options::{Reading, TextLayout};
use super::raster::Grid;
use super::voids;
use crate::error::Result;
use crate::geometry::barycentric;
use crate::import::map::{MapUnit, mirrored};
use crate::limits;

/// A list without headings may have this many columns: the three, a colour and an intensity.
const MAX_COLUMNS: usize = 7;
/// In metres. No height or depth on Earth is larger, so a column with such numbers is a coordinate.
const MAX_HEIGHT: f64 = 12_000.0;
/// A matrix of three columns and more rows than this may be a list.
const MAX_STRIP_ROWS: usize = 12;
/// Rounding may have moved a coordinate by this share of a cell.
const ROUNDING: f64 = 0.2;
/// A grid may have this many cells for each point that is listed, since voids may be left out.
const MAX_CELLS_PER_POINT: usize = 10;
/// Scattered points are sampled at so many places for each, within these bounds.
const SAMPLES_PER_POINT: usize = 4;
const SAMPLES: [usize; 2] = [257 * 257, 2049 * 2049 - 8192];

/// The evenly spaced values that one coordinate takes.
struct Axis {
    low: f64,
    step: f64,
    count: usize,
}

/// `None` if the numbers are a matrix.
pub fn grid(numbers: &Numbers, is_named_xyz: bool, reading: &mut Reading) -> Result<Option<Grid>> {
    let named = numbers.point_columns();
    let is_stated = match reading.options.layout {
        Some(TextLayout::Xyz) => true,
        Some(_) => return Ok(None),
        None => named.is_some() || is_named_xyz,
    };
    let first = usize::from(numbers.has_index);
    let width = numbers.columns - first;
    let rows = numbers.values.len() / numbers.columns;
    if width < 3 && is_stated {
        let help = "each row needs an easting, a northing and a height; or give `layout: Matrix`";
        return Err(reading.refuse("it has too few columns for a list of points", help).into());
    } else if !is_stated && !(3..=MAX_COLUMNS).contains(&width) {
        return Ok(None);
    }
    let (columns, unit) = named.unwrap_or(([first, first + 1, first + 2], None));
    let points = || {
        let rows = numbers.values.chunks(numbers.columns);
        let points = rows.map(move |row| DVec3::from(columns.map(|column| row[column])));
        points.filter(|point| point.xy().abs().cmple(DVec2::splat(limits::EXTENT)).all())
    };
    let is_on_map = |it: DVec3| it.xy().abs().max_element() > MAX_HEIGHT && it.z.abs() < MAX_HEIGHT;
    let is_list = is_stated || (width == 3 && rows > 2 && points().all(is_on_map));
    // A matrix is most unlikely to hold most pairs of the values in its first two columns, and each once.
    let is_filled = |grid: &Grid| {
        let cells = grid.values.len();
        (cells < 2 * rows && rows > width + 2) || (cells == rows && width == 3)
    };
    if let Some(mut grid) = on_lattice(points).filter(|grid| is_list || is_filled(grid)) {
        grid.layout.unit = unit;
        voids::mark(&mut grid.values, None, reading);
        return Ok(Some(grid));
    } else if is_list {
        return scattered(points().collect(), unit, reading).map(Some);
    } else if width == 3 && rows > MAX_STRIP_ROWS {
        let what = "three columns are taken for a strip of heights, but could be a list of points";
        reading.doubt(what, "give `layout: Xyz` or `layout: Matrix`");
    }
    Ok(None)
}

impl Axis {
    fn of(values: impl Iterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.collect();
        values.par_sort_unstable_by(f64::total_cmp);
        values.dedup();
        let mut gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_unstable_by(f64::total_cmp);
        let usual = *gaps.get(gaps.len().checked_sub(1)? / 2)?;
        let cells: f64 = gaps.iter().map(|gap| (gap / usual).round()).sum();
        let (low, step) = (values[0], (values[values.len() - 1] - values[0]) / cells);
        let is_on_it = |value: &f64| {
            let place = (value - low) / step;
            (place - place.round()).abs() < ROUNDING
        };
        (cells < limits::EXTENT && values.iter().all(is_on_it)).then(|| Self {
            low,
            step,
            count: cells as usize + 1,
        })
    }

    fn index(&self, value: f64) -> usize {
        ((value - self.low) / self.step).round() as usize
    }
}

fn empty_grid(east: &Axis, north: &Axis) -> Grid {
    let mut layout = Layout::plain(east.count, north.count);
    let spacing = DVec2::new(east.step, north.step);
    layout.spacing = Some(spacing);
    layout.middle = Some(DVec2::new(east.low, north.low) + spacing * layout.cells() / 2.0);
    Grid::new(layout, vec![f32::NAN; east.count * north.count])
}

/// The grid that the points lie on, in any order, if there is one and no two of them disagree.
fn on_lattice<I: Iterator<Item = DVec3>>(points: impl Fn() -> I) -> Option<Grid> {
    let east = Axis::of(points().map(|point| point.x))?;
    let north = Axis::of(points().map(|point| point.y))?;
    if east.count * north.count > MAX_CELLS_PER_POINT * points().count() {
        return None;
    }
    let mut grid = empty_grid(&east, &north);
    for point in points() {
        let row = north.count - 1 - north.index(point.y);
        let value = &mut grid.values[row * east.count + east.index(point.x)];
        if !value.is_nan() {
            return None;
        }
        *value = point.z as f32;
    }
    Some(grid)
}

/// Samples the points' Delaunay triangles. There is no data outside their hull.
fn scattered(mut points: Vec<DVec3>, unit: Option<MapUnit>, reading: &mut Reading) -> Result<Grid> {
    let mut heights: Vec<f32> = points.iter().map(|point| point.z as f32).collect();
    voids::mark(&mut heights, None, reading);
    let mut heights = heights.into_iter();
    points.retain(|_| heights.next().is_some_and(f32::is_finite));
    let low = points.iter().fold(DVec2::INFINITY, |low, point| low.min(point.xy()));
    let size = points.iter().fold(low, |high, point| high.max(point.xy())) - low;
    let from_corner = |point: &DVec3| delaunator::Point { x: point.x - low.x, y: point.y - low.y };
    let triangles =
        delaunator::triangulate(&points.iter().map(from_corner).collect::<Vec<_>>()).triangles;
    if triangles.is_empty() {
        let help = "a list needs three points or more that are not in a line";
        return Err(reading.refuse("its points cover no area", help).into());
    }
    let samples = (SAMPLES_PER_POINT * points.len()).clamp(SAMPLES[0], SAMPLES[1]) as f64;
    let cells = (size / (size.element_product() / samples).sqrt())
        .floor()
        .clamp(DVec2::ONE, DVec2::splat(samples));
    let step = size / cells;
    let [east, north] =
        [0, 1].map(|it| Axis { low: low[it], step: step[it], count: cells[it] as usize + 1 });
    let mut grid = empty_grid(&east, &north);
    grid.layout.unit = unit;
    let in_grid =
        |point: DVec3| (mirrored((point.xy() - low) / step) + cells.with_x(0.0)).extend(point.z);
    for corners in triangles.as_chunks::<3>().0 {
        fill(corners.map(|corner| in_grid(points[corner])), &mut grid);
    }
    Ok(grid)
}

/// Gives heights to the points within a triangle, whose corners are each a column, a row and a height.
fn fill([a, b, c]: [DVec3; 3], grid: &mut Grid) {
    const SLACK: f64 = 1e-6;
    let first = (a.min(b).min(c).xy() - SLACK).ceil().as_usizevec2();
    let last = (a.max(b).max(c).xy() + SLACK).min(grid.layout.cells()).as_usizevec2();
    for row in first.y..=last.y {
        for column in first.x..=last.x {
            let weights =
                barycentric([a.xy(), b.xy(), c.xy()], DVec2::new(column as f64, row as f64));
            if weights.cmpge(DVec3::splat(-SLACK)).all() {
                grid.values[row * grid.layout.columns + column] =
                    weights.dot(DVec3::new(a.z, b.z, c.z)) as f32;
            }
        }
    }
}
