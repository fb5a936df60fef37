//! The ASCII grids of ESRI and of GRASS: lines of keys and values, and then the rows.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec2;
use rayon::prelude::*;

use super::layout::Layout;
use super::options::Reading;
use super::raster::Grid;
use super::{cells, voids};
use crate::error::{Place, Result, Source};
use crate::import::map::MapUnit;

/// Each key, with the other ways in which it is written.
const KEYS: [&[&str]; 16] = [
    &["ncols", "cols"],
    &["nrows", "rows"],
    &["xllcorner"],
    &["yllcorner"],
    &["xllcenter", "xllcentre"],
    &["yllcenter", "yllcentre"],
    &["cellsize"],
    &["dx", "xdim", "xcellsize"],
    &["dy", "ydim", "ycellsize"],
    &["nodata_value", "nodata", "null"],
    &["north"],
    &["south"],
    &["east"],
    &["west"],
    &["multiplier"],
    &["type"],
];
/// The header must start within so many lines.
const MAX_TITLE_LINES: usize = 50;

struct Header<'a> {
    source: &'a Arc<Source>,
    values: BTreeMap<&'static str, &'a str>,
}

/// `None` if the text has no such header.
pub fn parse(source: &Arc<Source>, reading: &mut Reading) -> Result<Option<Grid>> {
    let lines = cells::lines(source);
    let starts_header = |line: &&str| entry(line).is_some_and(|(_, value)| angle(value).is_some());
    let Some(start) = lines.iter().take(MAX_TITLE_LINES).position(starts_header) else {
        return Ok(None);
    };
    let entries: Vec<_> = lines[start..].iter().map_while(|line| entry(line)).collect();
    let rows = &lines[start + entries.len()..];
    let header = Header { source, values: entries.into_iter().collect() };

    let no_data = header.values.get("nodata_value").copied();
    let value = |cell: &str| match cells::number(cell) {
        Some(number) => Ok(number as f32),
        None if Some(cell) == no_data => Ok(f32::NAN),
        None => Err(cells::not_a_number(source, cell)),
    };
    let parse_row = |row: &&str| row.split_whitespace().map(value).collect();
    let rows: Vec<Result<Vec<f32>, _>> = rows.par_iter().map(parse_row).collect();
    let rows = rows.into_iter().collect::<Result<Vec<_>, _>>()?;
    let mut values = rows.concat();

    let columns =
        header.number("ncols")?.map_or(rows.first().map_or(0, Vec::len), |it| it as usize);
    let rows = header.number("nrows")?.map_or(values.len() / columns.max(1), |it| it as usize);
    if values.is_empty() || columns.checked_mul(rows) != Some(values.len()) {
        let message = format!("the grid has {} values, for {rows} rows of {columns}", values.len());
        let error = Place::new(source, 0..0).error(message);
        return Err(error.help("is the file empty, or cut short?").into());
    }
    voids::mark(&mut values, no_data.and_then(cells::number).map(|it| it as f32), reading);
    if let Some(factor) = header.number("multiplier")? {
        values.iter_mut().for_each(|value| *value *= factor as f32);
    }
    let mut layout = header.layout(columns, rows)?;
    if layout
        .spacing
        .is_some_and(|it| !(1e-9..1e6).contains(&it.min_element()) || it.max_element() >= 1e6)
    {
        reading.doubt(
            "the header's cells have no usable size",
            "mend it, or give the ground's `size`",
        );
        layout = Layout::plain(columns, rows);
    }
    Ok(Some(Grid::new(layout, values)))
}

/// The key and the value of a line such as `ncols 7` or `north: 50`.
fn entry(line: &str) -> Option<(&'static str, &str)> {
    let (key, value) = line.trim().split_once([' ', '\t', ':', '='])?;
    // A row may start with a missing value that is written `null`.
    if ["null", "nodata"].contains(&&*key.to_lowercase()) && !line.contains([':', '=']) {
        return None;
    }
    let names = KEYS.iter().find(|names| names.iter().any(|it| it.eq_ignore_ascii_case(key)))?;
    Some((names[0], value.trim_start_matches([' ', '\t', ':', '='])))
}

/// A number, or degrees as GRASS writes them: `46:30:15.5N`.
fn angle(text: &str) -> Option<f64> {
    let Some(digits) = text.strip_suffix(['N', 'E', 'S', 'W', 'n', 'e', 's', 'w']) else {
        return cells::number(text).filter(|number| number.is_finite());
    };
    let mut degrees = 0.0;
    for (part, per_degree) in digits.split(':').zip([1.0, 60.0, 3600.0]) {
        degrees += part.parse::<f64>().ok()? / per_degree;
    }
    Some(if text.ends_with(['S', 'W', 's', 'w']) { -degrees } else { degrees })
}

impl Header<'_> {
    fn number(&self, key: &str) -> Result<Option<f64>> {
        let Some(text) = self.values.get(key) else { return Ok(None) };
        let wrong = || {
            let error = cells::place(self.source, text).error(format!("`{text}` is not a number"));
            error.help(format!("`{key}` takes one plain number"))
        };
        Ok(Some(angle(text).ok_or_else(wrong)?))
    }

    fn pair(&self, east: &str, north: &str) -> Result<Option<DVec2>> {
        Ok(self.number(east)?.zip(self.number(north)?).map(DVec2::from))
    }

    fn layout(&self, columns: usize, rows: usize) -> Result<Layout> {
        let mut layout = Layout::plain(columns, rows);
        let count = layout.cells() + 1.0;
        if let Some((low, high)) = self.pair("west", "south")?.zip(self.pair("east", "north")?) {
            let mut size = high - low;
            if self.values["north"].ends_with(char::is_alphabetic) {
                layout.unit = Some(MapUnit::Degrees);
                // A region may lie across the date line.
                size.x += if size.x <= 0.0 { 360.0 } else { 0.0 };
            }
            layout.spacing = Some(size / count);
            layout.middle = Some(low + size / 2.0);
            return Ok(layout);
        }
        // Some programs write both of a cell's sides after `cellsize`.
        let sides = self.values.get("cellsize").and_then(|text| text.split_once([' ', '\t']));
        layout.spacing = match sides.and_then(|(east, north)| angle(east).zip(angle(north.trim())))
        {
            Some(sides) => Some(sides.into()),
            None => self.pair("dx", "dy")?.or(self.pair("cellsize", "cellsize")?),
        };
        let Some(spacing) = layout.spacing else { return Ok(layout) };
        let middle = |axis: usize, corner: &str, centre: &str| -> Result<Option<f64>> {
            let of_centre = self.number(centre)?.map(|centre| centre - spacing[axis] / 2.0);
            Ok(self
                .number(corner)?
                .or(of_centre)
                .map(|edge| edge + spacing[axis] * count[axis] / 2.0))
        };
        let east = middle(0, "xllcorner", "xllcenter")?;
        layout.middle = east.zip(middle(1, "yllcorner", "yllcenter")?).map(DVec2::from);
        Ok(layout)
    }
}
