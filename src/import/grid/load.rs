//! Reads a grid in whichever format its name says.

use std::path::Path;

use super::options::{GridOptions, Reading};
use super::raster::Grid;
use super::{geotiff, headed, matrix, pictures, raw, units, voids};
use crate::error::{Place, Result};
use crate::import::reader::Reader;

impl Grid {
    /// A mask or a density. `place` is where the file is named.
    pub fn load(path: &Path, place: &Place, reader: &mut Reader) -> Result<Self> {
        Self::load_with(path, place, &GridOptions::default(), reader)
    }

    pub fn load_with(
        path: &Path,
        place: &Place,
        options: &GridOptions,
        reader: &mut Reader,
    ) -> Result<Self> {
        let name = path.display().to_string();
        let mut reading = Reading { options, name, place, warnings: Vec::new() };
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let grid = match &*extension {
            "tif" | "tiff" | "gtif" | "geotiff" => geotiff::load(path, &mut reading, reader)?,
            _ => {
                let mut grid = whole(path, &extension, &mut reading, reader)?;
                if options.is_south_first {
                    grid.swap_north_and_south();
                }
                if options.is_terrain {
                    grid.layout.unit = options.unit.or(grid.layout.unit);
                    units::settle(&mut grid, path, &mut reading, reader)?;
                }
                grid.crop(&grid.layout.region(&mut reading)?);
                grid
            }
        };
        if options.is_terrain {
            units::check(&grid.layout, &reading)?;
        }
        reader.warn(reading.warnings);
        Ok(grid)
    }
}

/// A grid in one of the formats that cannot be read in part.
fn whole(path: &Path, extension: &str, reading: &mut Reading, reader: &mut Reader) -> Result<Grid> {
    let place = Some(reading.place);
    let mut grid = match extension {
        "png" => pictures::png(&reader.bytes(path, place)?, reading)?,
        "exr" => pictures::exr(path, reading, reader)?,
        "hgt" => raw::srtm(&reader.bytes(path, place)?, path, reading)?,
        "raw" | "r16" | "r32" | "r8" => {
            raw::parse(&reader.bytes(path, place)?, extension, reading)?
        }
        "zip" | "gz" | "7z" | "bz2" | "xz" | "tar" => {
            return Err(reading
                .refuse("it is an archive", "unpack it, and name the grid in it")
                .into());
        }
        _ => {
            let source = reader.text(path, place)?;
            return match headed::parse(&source, reading)? {
                Some(grid) => Ok(grid),
                None => matrix::parse(&source, reading),
            };
        }
    };
    if !grid.is_picture {
        voids::mark(&mut grid.values, None, reading);
    }
    Ok(grid)
}
