//! Grids of numbers, for heights and densities: PNG, EXR, CSV and ESRI ASCII.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use glam::{DVec2, Vec2};

use super::reader::Reader;
use super::sky;
use crate::error::{Place, Result, Source};
use crate::limits::{self, grouped};

/// The value that marks a missing cell, where no header gives one. It is ESRI's default.
const DEFAULT_NO_DATA: f64 = -9999.0;
const ESRI_KEYS: [&str; 8] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "nodata_value",
];

/// The first row is the northern one. NaN marks a missing value.
pub struct Grid {
    pub columns: usize,
    pub values: Vec<f32>,
    /// Whether its values run from 0 for black to 1 for white.
    pub is_picture: bool,
    /// The size of a cell in metres, if the file gives it.
    pub cell: Option<f32>,
    /// The map coordinates of the grid's middle, if the file gives them.
    pub middle: Option<DVec2>,
}

impl Grid {
    /// `place` is where the file is named.
    pub fn load(path: &Path, place: &Place, reader: &mut Reader) -> Result<Self> {
        let plain = |columns, values, is_picture| Self {
            columns,
            values,
            is_picture,
            cell: None,
            middle: None,
        };
        let grid = match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "png" => {
                let refuse = |why: String| {
                    place
                        .error(format!("cannot use {}: {why}", path.display()))
                        .help("it must be a PNG of 8 or 16 bits")
                };
                let (columns, values) = png(&reader.bytes(path, Some(place))?).map_err(refuse)?;
                plain(columns, values, true)
            }
            "exr" => {
                let (columns, pixels) = sky::pixels(path, place, reader)?;
                plain(columns, pixels.iter().map(|pixel| pixel.y).collect(), false)
            }
            _ => Self::parse(&reader.text(path, Some(place))?)?,
        };
        if grid.values.len() > limits::HEIGHTS {
            return Err(place
                .error(format!("the grid is past the limit of {} points", grouped(limits::HEIGHTS)))
                .help("resample it")
                .into());
        }
        Ok(grid)
    }

    /// Rows of numbers, under ESRI's header or none.
    fn parse(source: &Arc<Source>) -> Result<Self> {
        let place = |part: &str| {
            let start = part.as_ptr() as usize - source.text.as_ptr() as usize;
            Place::new(source, start..start + part.len())
        };
        let mut header: Vec<(String, f64)> = Vec::new();
        let mut values = Vec::new();
        let mut first_row = None;
        let stated = |header: &[(String, f64)], key: &str| {
            header.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
        };
        let lines = || source.text.lines().filter(|line| line.contains(char::is_alphanumeric));
        let rows = || lines().skip_while(|line| is_title(line));
        let separator = [';', '\t', ',']
            .into_iter()
            .find(|&mark| rows().any(|row| row.contains(mark)) && !source.has_extension("asc"));
        // Some programs end every row with a separator.
        let ending = separator.filter(|&mark| rows().all(|row| row.ends_with(mark)));
        for line in rows() {
            let line = ending.and_then(|mark| line.strip_suffix(mark)).unwrap_or(line);
            let number = |cell: &str| match cell.trim_matches([' ', '"']) {
                "" | "NA" | "NaN" | "nan" => Ok(f64::NAN),
                digits => digits
                    .replace(',', ".")
                    .parse()
                    .ok()
                    .filter(|number: &f64| number.is_finite())
                    .ok_or_else(|| {
                        place(cell).error(format!("`{cell}` is not a number")).help(
                            "a grid holds only numbers, with `NA` or nothing for a missing one",
                        )
                    }),
            };
            if let [key, value] = line.split_whitespace().take(3).collect::<Vec<_>>()[..]
                && ESRI_KEYS.contains(&&*key.to_lowercase())
            {
                header.push((key.to_lowercase(), number(value)?));
                continue;
            }
            let cells: Vec<&str> = match separator.filter(|_| header.is_empty()) {
                Some(mark) => line.split(mark).collect(),
                None => line.split_whitespace().collect(),
            };
            let columns = *first_row.get_or_insert(cells.len());
            if header.is_empty() && cells.len() != columns {
                return Err(place(line)
                    .error(format!(
                        "this row has {} cells, and the first has {columns}",
                        cells.len()
                    ))
                    .help("make all rows equally long")
                    .into());
            }
            let missing = stated(&header, "nodata_value").unwrap_or(DEFAULT_NO_DATA);
            for cell in cells {
                let value = number(cell)?;
                let is_known = value != missing && value.abs() <= limits::EXTENT;
                values.push(if is_known { value as f32 } else { f32::NAN });
            }
        }
        let columns =
            stated(&header, "ncols").map_or(first_row.unwrap_or(0), |columns| columns as usize);
        let rows =
            stated(&header, "nrows").map_or(values.len() / columns.max(1), |rows| rows as usize);
        if values.is_empty() || columns.checked_mul(rows) != Some(values.len()) {
            let message =
                format!("the grid has {} values, for {rows} rows of {columns}", values.len());
            return Err(Place::new(source, 0..0)
                .error(message)
                .help("is the file empty, or cut short?")
                .into());
        }
        let cell = stated(&header, "cellsize").filter(|cell| (1e-6..1e6).contains(cell));
        let middle = |axis: &str, count: usize| {
            let cell = cell?;
            let corner = match stated(&header, &format!("{axis}llcorner")) {
                Some(corner) => corner,
                None => stated(&header, &format!("{axis}llcenter"))? - cell / 2.0,
            };
            Some(corner + cell * count as f64 / 2.0)
        };
        let middle = middle("x", columns).zip(middle("y", rows)).map(DVec2::from);
        Ok(Self { columns, values, is_picture: false, cell: cell.map(|cell| cell as f32), middle })
    }

    pub fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    /// The value at a point from (0, 0), the north-west corner, to (1, 1). A missing or negative one is 0.
    pub fn weight_at(&self, share: Vec2) -> f32 {
        let index = |share: f32, count: usize| ((share * count as f32) as usize).min(count - 1);
        self.values[index(share.y, self.rows()) * self.columns + index(share.x, self.columns)]
            .max(0.0)
    }
}

/// The width, and each pixel's mean colour as it is stored. A clear pixel is missing.
fn png(bytes: &[u8]) -> Result<(usize, Vec<f32>), String> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(|error| error.to_string())?;
    if reader.info().width as usize * reader.info().height as usize > limits::HEIGHTS {
        return Err(format!("it is past the limit of {} pixels", grouped(limits::HEIGHTS)));
    }
    let mut data = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let info = reader.next_frame(&mut data).map_err(|error| error.to_string())?;
    let channels = info.color_type.samples();
    let depth = info.bit_depth as usize / 8;
    let colours = if channels < 3 { 1 } else { 3 };
    let value = |pixel: &[u8]| {
        let sample = |k: usize| {
            f32::from(u16::from_be_bytes([pixel[k * depth], pixel[(k + 1) * depth - 1]])) / 65535.0
        };
        if channels > colours && sample(colours) == 0.0 {
            f32::NAN
        } else {
            (0..colours).map(sample).sum::<f32>() / colours as f32
        }
    };
    Ok((
        info.width as usize,
        data[..info.buffer_size()].chunks(channels * depth).map(value).collect(),
    ))
}

/// Whether a line is words, rather than a row or a part of ESRI's header.
fn is_title(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t', '"']).to_lowercase();
    let is_value = |cell: &str| cell == "na" || cell.parse::<f64>().is_ok();
    line.starts_with(|first: char| first.is_alphabetic() || first == '#')
        && !ESRI_KEYS.iter().any(|key| line.starts_with(key))
        && !line.split([';', '\t', ',']).any(|cell| is_value(cell.trim_matches([' ', '"'])))
        && !line.split_whitespace().all(is_value)
}
