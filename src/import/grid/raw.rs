//! Grids that are bare numbers, without a header: SRTM tiles, and the raw files of terrain editors.

use std::path::Path;

use glam::DVec2;

use super::options::{Encoding, Reading};
use super::raster::Grid;
use crate::error::Result;
use crate::import::map::MapUnit;
use crate::limits::grouped;

/// A file that is this many times smoother with its bytes swapped has the other byte order.
const SWAPPED_SMOOTHNESS: f64 = 4.0;
/// North of 50 degrees, some tiles of one second of arc have only every other column.
const NARROW_TILE: [usize; 2] = [1801, 3601];

impl Encoding {
    fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::F32 => 4,
            _ => 2,
        }
    }

    fn decode(self, bytes: &[u8], columns: usize) -> Grid {
        fn each<const N: usize>(bytes: &[u8], value: impl Fn([u8; N]) -> f32) -> Vec<f32> {
            bytes.as_chunks().0.iter().map(|&number| value(number)).collect()
        }
        let values = match self {
            Self::U8 => each(bytes, |[byte]| f32::from(byte) / 255.0),
            Self::U16 => each(bytes, |it| f32::from(u16::from_le_bytes(it)) / 65535.0),
            Self::U16BigEndian => each(bytes, |it| f32::from(u16::from_be_bytes(it)) / 65535.0),
            Self::I16 => each(bytes, |it| i16::from_le_bytes(it).into()),
            Self::I16BigEndian => each(bytes, |it| i16::from_be_bytes(it).into()),
            Self::F32 => each(bytes, f32::from_le_bytes),
        };
        let is_picture = matches!(self, Self::U8 | Self::U16 | Self::U16BigEndian);
        Grid { is_picture, ..Grid::plain(columns, values) }
    }
}

/// The side of the square that so many bytes make, if they make one.
fn side(bytes: usize, encoding: Encoding) -> Option<usize> {
    let side = (bytes / encoding.bytes()).isqrt();
    (side > 0 && side * side * encoding.bytes() == bytes).then_some(side)
}

pub fn parse(bytes: &[u8], extension: &str, reading: &mut Reading) -> Result<Grid> {
    let options = reading.options;
    let length = grouped(bytes.len());
    let squares = [Encoding::U8, Encoding::F32].map(|encoding| side(bytes.len(), encoding));
    let encoding = match (options.encoding, extension, options.columns, squares) {
        (Some(given), ..) => given,
        (None, "r32", ..) => Encoding::F32,
        (None, "r8", ..) | (None, "raw", None, [Some(_), None]) => Encoding::U8,
        (None, "raw", None, [Some(of_bytes), Some(of_floats)]) => {
            let why = format!(
                "it could be {of_bytes} by {of_bytes} bytes, or {of_floats} by {of_floats} floats"
            );
            let help = "give `encoding: U8` or `encoding: F32`, or `columns` for 16 bits";
            return Err(reading.refuse(why, help).into());
        }
        _ => Encoding::U16,
    };
    let Some(columns) = options.columns.or(side(bytes.len(), encoding)) else {
        let why =
            format!("its {length} bytes make no square of {}-bit numbers", 8 * encoding.bytes());
        return Err(reading.refuse(why, "give its `columns`, or its `encoding`").into());
    };
    if bytes.is_empty() || !bytes.len().is_multiple_of(columns * encoding.bytes()) {
        let why = format!("its {length} bytes make no whole rows of {columns} numbers");
        return Err(reading.refuse(why, "check `columns` and `encoding`: is it cut short?").into());
    }
    let grid = encoding.decode(bytes, columns);
    if options.encoding.is_none() && encoding == Encoding::U16 {
        let swapped = Encoding::U16BigEndian.decode(bytes, columns);
        // Small numbers that fill only the low byte are smoother as they are.
        let fills_both_bytes = swapped.range()[1] > 1.0 / 256.0;
        if fills_both_bytes && SWAPPED_SMOOTHNESS * swapped.roughness() < grid.roughness() {
            reading.doubt(
                "the high bytes are taken to come first, since it is noise otherwise",
                "give `encoding: U16BigEndian` or `encoding: U16`",
            );
            return Ok(swapped);
        }
    }
    Ok(grid)
}

/// One degree of the globe. The file's name gives its south-western point.
pub fn srtm(bytes: &[u8], path: &Path, reading: &Reading) -> Result<Grid> {
    let encoding = Encoding::I16BigEndian;
    let is_narrow = bytes.len() == NARROW_TILE[0] * NARROW_TILE[1] * encoding.bytes();
    let columns = if is_narrow { Some(NARROW_TILE[0]) } else { side(bytes.len(), encoding) };
    let Some(columns) = columns.filter(|&columns| columns > 1) else {
        let why = format!("its {} bytes make no square of heights", grouped(bytes.len()));
        let help = "a tile has 1,201 or 3,601 points a side: is it cut short, or still zipped?";
        return Err(reading.refuse(why, help).into());
    };
    let mut grid = Grid { has_height_unit: true, ..encoding.decode(bytes, columns) };
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    if let Some(corner) = (0..name.len()).find_map(|start| corner(name.get(start..)?)) {
        grid.layout.spacing = Some(grid.layout.cells().recip());
        grid.layout.middle = Some(corner + 0.5);
        grid.layout.unit = Some(MapUnit::Degrees);
    } else if reading.options.is_terrain && !reading.options.has_size {
        let help = "keep the name that it came with, such as `N46E007.hgt`, or give its `size`";
        return Err(reading.refuse("its name does not say where the tile lies", help).into());
    }
    Ok(grid)
}

/// The longitude and the latitude that a text such as `n46e007` or `s03_w060` starts with.
fn corner(text: &str) -> Option<DVec2> {
    let angle = |text: &str, [positive, negative]: [char; 2], digits: usize| {
        let degrees: u8 = text.strip_prefix([positive, negative])?.get(..digits)?.parse().ok()?;
        Some(if text.starts_with(positive) { f64::from(degrees) } else { -f64::from(degrees) })
    };
    let latitude = angle(text, ['n', 's'], 2)?;
    Some(DVec2::new(angle(text[3..].trim_start_matches('_'), ['e', 'w'], 3)?, latitude))
}
