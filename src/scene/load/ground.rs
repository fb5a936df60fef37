//! A scene's `ground`.

use glam::{DVec2, Vec2};
use serde::Deserialize;

use crate::colour::Colour;
use crate::error::Result;
use crate::geometry::{Ground, Terrain};
use crate::import::Grid;
use crate::import::Reader;
use crate::random::Key;
use crate::scene::ron::document::Field;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum GroundField {
    Flat {
        size: Option<[f32; 2]>,
        reflectance: Option<f32>,
        colours: Option<Vec<Colour>>,
    },
    Noise {
        size: Option<[f32; 2]>,
        height: Option<f32>,
        wavelength: Option<f32>,
        seed: Option<u64>,
        reflectance: Option<f32>,
        colours: Option<Vec<Colour>>,
    },
    Heightmap {
        file: String,
        size: Option<[f32; 2]>,
        height: Option<f32>,
        reflectance: Option<f32>,
        colours: Option<Vec<Colour>>,
    },
}

/// The ground, and the map coordinates of its middle if its file has them.
pub fn ground(
    field: &Field,
    given: &GroundField,
    key: Key,
    reader: &mut Reader,
) -> Result<(Ground, Option<DVec2>)> {
    let (GroundField::Flat { size, reflectance, colours }
    | GroundField::Noise { size, reflectance, colours, .. }
    | GroundField::Heightmap { size, reflectance, colours, .. }) = given;
    let size = |default: Vec2| field.at("size").size(size.unwrap_or(default.into()));
    let (terrain, middle) = match given {
        GroundField::Flat { .. } => (Terrain::flat(size(Vec2::splat(40.0))), None),
        GroundField::Noise { height, wavelength, seed, .. } => {
            let size = size(Vec2::splat(100.0));
            let wavelength = field
                .at("wavelength")
                .number(wavelength.unwrap_or(size.max_element() / 2.0), 1e-3..=1e9)
                as f32;
            let [x, y, _] = seed.map_or(key, Key).named("hills").three_units();
            let height = field.at("height").not_negative(height.unwrap_or(wavelength / 5.0)) as f32;
            (Terrain::hills(size, height, wavelength, Vec2::new(x, y) * 100.0), None)
        }
        GroundField::Heightmap { file, height, .. } => {
            let grid = Grid::load(
                &field.document.source.sibling(file),
                &field.at("file").place(),
                reader,
            )?;
            let refuse = |why: &str| {
                field
                    .at("file")
                    .place()
                    .error(format!("cannot use {file}: {why}"))
                    .help("a heightmap needs 2 by 2 points or more, and some heights")
            };
            if grid.columns.min(grid.rows()) < 2 {
                return Err(refuse("it has only one row or column").into());
            }
            let size = size(
                Vec2::new((grid.columns - 1) as f32, (grid.rows() - 1) as f32)
                    * grid.cell.unwrap_or(1.0),
            );
            let scale = field.at("height").number(
                height.unwrap_or(if grid.is_picture { size.max_element() / 10.0 } else { 1.0 }),
                -1e5..=1e5,
            ) as f32;
            let heights =
                grid.values.iter().map(|value| (value * scale).clamp(-1e9, 1e9)).collect();
            (
                Terrain::surveyed(size, grid.columns, heights)
                    .ok_or_else(|| refuse("none of its cells has data"))?,
                grid.middle,
            )
        }
    };
    let colours = colours.clone().filter(|colours| !colours.is_empty());
    let ground = Ground {
        terrain,
        reflectance: field.at("reflectance").share(reflectance.unwrap_or(0.15)) as f32,
        colours: colours.unwrap_or_else(|| [0x4a4234, 0x48492f].map(Colour::from_hex).to_vec()),
    };
    Ok((ground, middle))
}
