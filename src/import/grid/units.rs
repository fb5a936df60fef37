//! Finds out whether a grid's map coordinates are metres, feet or degrees.

use std::path::Path;

use super::layout::Layout;
use super::options::Reading;
use super::raster::Grid;
use crate::error::Result;
use crate::import::map::{MapUnit, is_on_globe};
use crate::import::reader::{Reader, stamp};

/// Cells smaller than the first are degrees. Those up to the second may be, and a steep grid of them is.
const DEGREE_CELLS: [f64; 2] = [0.0011, 0.1];

/// Gives the grid a unit, if the file has left that open: by its `.prj` file, or else by its numbers.
pub fn settle(
    grid: &mut Grid,
    path: &Path,
    reading: &mut Reading,
    reader: &mut Reader,
) -> Result<()> {
    if grid.layout.unit.is_none() && grid.layout.middle.is_some() {
        grid.layout.unit = stated_beside(path, reading, reader)?.or_else(|| guess(grid, reading));
    }
    Ok(())
}

/// Fails for degrees that cannot be.
pub fn check(layout: &Layout, reading: &Reading) -> Result<()> {
    let is_placed =
        layout.middle.is_some_and(|middle| is_on_globe(middle) && middle.y.abs() < 90.0);
    if layout.unit == Some(MapUnit::Degrees) && !is_placed {
        let why = "it has no longitude and latitude to project it by";
        return Err(reading.refuse(why, "give `unit: Metres`, and if need be its `size`").into());
    }
    Ok(())
}

/// The unit in the `.prj` file of the same name, if there is one.
pub fn stated_beside(
    path: &Path,
    reading: &Reading,
    reader: &mut Reader,
) -> Result<Option<MapUnit>> {
    let paths = ["prj", "PRJ"].map(|extension| path.with_extension(extension));
    let Some(path) = paths.iter().find(|path| stamp(path).is_some()) else { return Ok(None) };
    let text = reader.text(path, Some(reading.place))?.text.to_uppercase();
    // A vertical system may follow, with a unit of its own.
    let level = text.split("VERT").next().unwrap_or_default();
    if !level.contains("PROJCS") && !level.contains("PROJCRS") {
        return Ok(level.contains("GEOG").then_some(MapUnit::Degrees));
    }
    // The projection's unit is the last: `UNIT["Foot_US",0.3048006096]`.
    let metres = || level.rsplit_once("UNIT[")?.1.split([',', ']']).nth(1)?.trim().parse().ok();
    Ok(metres().filter(|metres| (1e-3..=1e4).contains(metres)).map(MapUnit::Length))
}

fn guess(grid: &Grid, reading: &mut Reading) -> Option<MapUnit> {
    let (middle, spacing) = grid.layout.middle.zip(grid.layout.spacing)?;
    let reach = grid.layout.cells() * spacing / 2.0;
    let starts_at_zero = (middle - reach).abs().cmple(spacing).all();
    if starts_at_zero || !is_on_globe(middle - reach) || !is_on_globe(middle + reach) {
        return None;
    }
    let cell = spacing.max_element();
    let rise = grid.roughness() * f64::from(reading.options.height.unwrap_or(1.0).abs());
    let is_steep = rise / cell > Grid::MAX_GRADIENT;
    if cell < DEGREE_CELLS[0] || (is_steep && cell < DEGREE_CELLS[1]) {
        return Some(MapUnit::Degrees);
    }
    if (cell < DEGREE_CELLS[1] || is_steep) && !reading.options.has_size {
        reading.doubt(
            format!("cells of {} are taken for metres, but could be degrees", cell as f32),
            "give `unit: Metres` or `unit: Degrees`",
        );
    }
    None
}
