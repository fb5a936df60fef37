//! TIFF and GeoTIFF. Only the strips or tiles in the window are decoded, so the file may be far larger than a grid.

use std::io::Cursor;
use std::ops::Range;
use std::path::Path;

use glam::{DVec2, USizeVec2};
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError, TiffResult};

use super::layout::{Layout, Region};
use super::options::{Reading, Window};
use super::raster::Grid;
use super::{units, voids};
use crate::error::{Diagnostic, Result};
use crate::import::map::{EARTH_RADIUS, FOOT, MapUnit, US_FOOT};
use crate::import::reader::{Reader, stamp};
use crate::limits;

// The keys and the codes of the GeoTIFF standard.
const MODEL_TYPE: u16 = 1024;
const GEOGRAPHIC: u16 = 2;
const RASTER_TYPE: u16 = 1025;
const PIXEL_IS_POINT: u16 = 2;
const PROJECTION: u16 = 3072;
const WEB_MERCATOR: u16 = 3857;
const LINEAR_UNIT: u16 = 3076;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;
/// The metres in the units of these EPSG codes.
const LENGTHS: [(u16, f64); 4] = [(9001, 1.0), (9002, FOOT), (9003, US_FOOT), (9036, 1000.0)];
/// GDAL's XML, with a band's scale, offset and unit.
const GDAL_METADATA: u16 = 42112;
/// In metres. A plain TIFF of 16 bits with a value above this is a picture, and not heights.
const HIGHEST_SUMMIT: f32 = 9000.0;

struct Tiff {
    decoder: Decoder<Cursor<Vec<u8>>>,
    keys: Vec<u16>,
}

/// The place on the map of the first point, and the steps to the next column and to the next row.
struct Placing {
    first: DVec2,
    step: DVec2,
    /// Whether its axes are not those of the map.
    is_turned: bool,
}

pub fn load(path: &Path, reading: &mut Reading, reader: &mut Reader) -> Result<Grid> {
    let options = reading.options;
    let mut tiff =
        Tiff::open(reader.bytes(path, Some(reading.place))?).map_err(unreadable(reading))?;
    let (columns, rows) = tiff.decoder.dimensions().map_err(unreadable(reading))?;
    let colour = tiff.decoder.colortype().map_err(unreadable(reading))?;
    let placing = match tiff.placing() {
        Some(placing) => Some(placing),
        None => world_file(path, reading, reader)?,
    };
    let mut layout = Layout::plain(columns as usize, rows as usize);
    let mut is_reversed = [false, options.is_south_first];
    if let Some(Placing { first, step, is_turned }) = placing {
        if is_turned || !first.is_finite() || !step.recip().is_finite() {
            let help = "warp it so that north is up, as `gdalwarp` does";
            return Err(reading.refuse("its rows do not run east", help).into());
        }
        layout.spacing = Some(step.abs());
        layout.middle = Some(first + step * layout.cells() / 2.0);
        layout.unit = options
            .unit
            .or(tiff.unit(options.window, first + step * layout.cells() / 2.0))
            .or(units::stated_beside(path, reading, reader)?);
        is_reversed = [step.x < 0.0, (step.y > 0.0) != options.is_south_first];
    }

    let region = layout.region(reading)?;
    let stored = Region {
        columns: reversed_if(is_reversed[0], &region.columns, layout.columns),
        rows: reversed_if(is_reversed[1], &region.rows, layout.rows),
    };
    let values = tiff.values(&stored).map_err(unreadable(reading))?;
    let mut grid = Grid::new(layout.cropped(&region), values);
    if is_reversed[0] {
        grid.swap_east_and_west();
    }
    if is_reversed[1] {
        grid.swap_north_and_south();
    }
    if !matches!(colour, ColorType::Gray(_)) {
        let help = "a shaded or coloured map holds no heights: download the elevation model itself";
        reading.doubt("there are several bands, and the first is taken for the height", help);
    }
    tiff.interpret(&mut grid, reading);
    if options.is_terrain {
        units::settle(&mut grid, path, reading, reader)?;
    }
    Ok(grid)
}

fn unreadable(reading: &Reading) -> impl FnOnce(TiffError) -> Diagnostic {
    |error| {
        reading.refuse(
            error,
            "it must be a whole TIFF file, uncompressed or in deflate, LZW or PackBits",
        )
    }
}

fn reversed_if(is_reversed: bool, range: &Range<usize>, count: usize) -> Range<usize> {
    if is_reversed { count - range.end..count - range.start } else { range.clone() }
}

/// What the `.tfw` file of the same name says, if there is one.
fn world_file(path: &Path, reading: &Reading, reader: &mut Reader) -> Result<Option<Placing>> {
    let paths = ["tfw", "TFW"].map(|extension| path.with_extension(extension));
    let Some(path) = paths.iter().find(|path| stamp(path).is_some()) else { return Ok(None) };
    let text = reader.text(path, Some(reading.place))?.text.replace(',', ".");
    let numbers: Vec<f64> = text.split_whitespace().map_while(|word| word.parse().ok()).collect();
    let [east, shear_y, shear_x, north, x, y] = numbers[..] else {
        let why = format!("{} is not a world file", path.display());
        return Err(reading.refuse(why, "that has six numbers, one to a line").into());
    };
    let is_turned = shear_x != 0.0 || shear_y != 0.0;
    Ok(Some(Placing { first: DVec2::new(x, y), step: DVec2::new(east, north), is_turned }))
}

impl Tiff {
    fn open(bytes: Vec<u8>) -> TiffResult<Self> {
        let mut allowed = Limits::default();
        allowed.decoding_buffer_size = limits::FILE_BYTES as usize;
        allowed.intermediate_buffer_size = limits::FILE_BYTES as usize;
        let mut decoder = Decoder::new(Cursor::new(bytes))?.with_limits(allowed);
        let keys = decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
        Ok(Self { decoder, keys })
    }

    /// After the directory's own header, each key is its id, where its value is, a count and the value.
    fn key(&self, id: u16) -> Option<u16> {
        let mut entries = self.keys.as_chunks::<4>().0.iter().skip(1);
        entries.find(|entry| entry[..2] == [id, 0]).map(|entry| entry[3])
    }

    fn length(&self, id: u16) -> Option<f64> {
        LENGTHS.iter().find(|length| Some(length.0) == self.key(id)).map(|length| length.1)
    }

    fn numbers(&mut self, tag: Tag) -> Vec<f64> {
        self.decoder.get_tag_f64_vec(tag).unwrap_or_default()
    }

    fn text(&mut self, tag: Tag) -> String {
        self.decoder.get_tag_ascii_string(tag).unwrap_or_default().to_lowercase()
    }

    fn placing(&mut self) -> Option<Placing> {
        let scale = self.numbers(Tag::ModelPixelScaleTag);
        let tie = self.numbers(Tag::ModelTiepointTag);
        let matrix = self.numbers(Tag::ModelTransformationTag);
        let (corner, step, is_turned) = match (&scale[..], &tie[..], &matrix[..]) {
            (&[east, south, ..], &[column, row, _, x, y, ..], _) => {
                let step = DVec2::new(east, -south);
                (DVec2::new(x, y) - DVec2::new(column, row) * step, step, false)
            }
            (_, _, &[east, shear_x, _, x, shear_y, north, _, y, ..]) => {
                (DVec2::new(x, y), DVec2::new(east, north), shear_x != 0.0 || shear_y != 0.0)
            }
            (&[east, south, ..], ..) => (DVec2::ZERO, DVec2::new(east, -south), false),
            _ => return None,
        };
        let is_point = self.key(RASTER_TYPE) == Some(PIXEL_IS_POINT);
        let first = if is_point { corner } else { corner + step / 2.0 };
        Some(Placing { first, step, is_turned })
    }

    fn unit(&mut self, window: Option<Window>, middle: DVec2) -> Option<MapUnit> {
        if self.key(MODEL_TYPE) == Some(GEOGRAPHIC) {
            return Some(MapUnit::Degrees);
        } else if self.key(PROJECTION) == Some(WEB_MERCATOR) {
            // Mercator's metres are too long by the secant of the latitude, which is taken where the scene lies.
            let north = match window {
                Some(Window::Around { centre, .. }) => centre[1],
                Some(Window::Between { south_west, north_east }) => {
                    south_west[1].midpoint(north_east[1])
                }
                _ => middle.y,
            };
            return Some(MapUnit::Length((north / EARTH_RADIUS).cosh().recip()));
        }
        // A file that gives only its system's code still has that system's name.
        let name = self.text(Tag::GeoAsciiParamsTag);
        let named =
            [("(ftus)", US_FOOT), ("(ft)", FOOT)].into_iter().find(|it| name.contains(it.0));
        let stated = self.length(LINEAR_UNIT).or(named.map(|it| it.1));
        stated.or(self.key(PROJECTION).map(|_| 1.0)).map(MapUnit::Length)
    }

    /// The first band's values. A tile that the file leaves out is missing.
    fn values(&mut self, Region { columns, rows }: &Region) -> TiffResult<Vec<f32>> {
        let decoder = &mut self.decoder;
        let size = |(x, y): (u32, u32)| USizeVec2::new(x as usize, y as usize).max(USizeVec2::ONE);
        let chunk = size(decoder.chunk_dimensions());
        let across = size(decoder.dimensions()?).x.div_ceil(chunk.x);
        let is_tiled = decoder.get_chunk_type() == ChunkType::Tile;
        let lengths = decoder.get_tag_u64_vec(if is_tiled {
            Tag::TileByteCounts
        } else {
            Tag::StripByteCounts
        })?;
        let mut values = vec![f32::NAN; columns.len() * rows.len()];
        for down in rows.start / chunk.y..rows.end.div_ceil(chunk.y) {
            for along in columns.start / chunk.x..columns.end.div_ceil(chunk.x) {
                let index = down * across + along;
                if lengths.get(index) == Some(&0) {
                    continue;
                }
                let samples = floats(decoder.read_chunk(index as u32)?);
                let held = size(decoder.chunk_data_dimensions(index as u32));
                let bands = samples.len() / held.element_product();
                if bands == 0 {
                    return Err(std::io::Error::other("its samples are smaller than a byte").into());
                }
                let first = USizeVec2::new(along, down) * chunk;
                for row in rows.start.max(first.y)..rows.end.min(first.y + held.y) {
                    for column in columns.start.max(first.x)..columns.end.min(first.x + held.x) {
                        values[(row - rows.start) * columns.len() + column - columns.start] =
                            samples[((row - first.y) * held.x + column - first.x) * bands];
                    }
                }
            }
        }
        Ok(values)
    }

    /// Turns the stored numbers into metres, or into shares of white.
    fn interpret(&mut self, grid: &mut Grid, reading: &mut Reading) {
        let no_data = self.text(Tag::GdalNodata).trim_matches([' ', '\0']).parse().ok();
        let metadata = self.text(Tag::from_u16_exhaustive(GDAL_METADATA));
        let item = |role: &str| {
            let rest = metadata.split_once(&format!("role=\"{role}\""))?.1;
            Some(rest.split_once('>')?.1.split('<').next()?.trim())
        };
        let number = |role: &str| item(role)?.parse::<f64>().ok();
        let is_plain =
            grid.layout.middle.is_none() && no_data.is_none() && number("scale").is_none();
        if let Some(white) = self.white(grid).filter(|_| is_plain) {
            grid.values.iter_mut().for_each(|value| *value /= white);
            grid.is_picture = true;
            return;
        }
        voids::mark(&mut grid.values, no_data, reading);

        // As in GDAL, the third pixel scale counts only in a file that has a vertical system.
        let third = self.numbers(Tag::ModelPixelScaleTag).get(2).copied();
        let third = third.filter(|&scale| scale != 0.0 && self.key(VERTICAL_SYSTEM).is_some());
        let scale = number("scale").or(third).unwrap_or(1.0);
        let offset = number("offset").unwrap_or(0.0);
        let unit = self.length(VERTICAL_UNIT).or(match item("unittype") {
            Some("m" | "metre" | "meter" | "metres" | "meters") => Some(1.0),
            Some("cm") => Some(0.01),
            Some("ft" | "foot" | "feet") => Some(FOOT),
            Some("us survey foot" | "ftus" | "us-ft") => Some(US_FOOT),
            _ => None,
        });
        grid.has_height_unit = unit.is_some();
        for value in &mut grid.values {
            *value = ((f64::from(*value) * scale + offset) * unit.unwrap_or(1.0)) as f32;
        }
    }

    /// The value of white, if its numbers look like those of a picture.
    fn white(&mut self, grid: &Grid) -> Option<f32> {
        let first = |values: TiffResult<Vec<u16>>| values.ok()?.first().copied();
        let is_unsigned = first(self.decoder.get_tag_u16_vec(Tag::SampleFormat)).unwrap_or(1) == 1;
        match first(self.decoder.get_tag_u16_vec(Tag::BitsPerSample)).filter(|_| is_unsigned)? {
            8 if grid.range()[1] > 1.0 => Some(255.0),
            16 if grid.range()[1] > HIGHEST_SUMMIT => Some(65535.0),
            _ => None,
        }
    }
}

fn floats(samples: DecodingResult) -> Vec<f32> {
    macro_rules! converted {
        ($($kind:ident),*) => {
            match samples {
                DecodingResult::F32(all) => all,
                DecodingResult::F16(all) => all.into_iter().map(f32::from).collect(),
                $(DecodingResult::$kind(all) => all.into_iter().map(|it| it as f32).collect(),)*
            }
        };
    }
    converted!(U8, U16, U32, U64, I8, I16, I32, I64, F64)
}
