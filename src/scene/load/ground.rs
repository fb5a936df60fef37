//! Loads a scene's `ground`.

use glam::{DVec2, Vec2};

use crate::error::Result;
use crate::geometry::{Ground, Terrain};
use crate::import::{Grid, Reader};
use crate::limits::EXTENT;
use crate::random::Key;
use crate::scene::ron::FieldPath;
use crate::scene::schema::ground::{FlatGround, GroundField, HeightmapGround, NoiseGround};

/// The seed moves the hills by up to so many wavelengths in x and in z.
const MAX_HILL_OFFSET: f32 = 100.0;

/// The ground, and the map coordinates of its middle if its file has them.
pub fn load(
    field: &FieldPath,
    given: &GroundField,
    key: Key,
    reader: &mut Reader,
) -> Result<(Ground, Option<DVec2>)> {
    let (terrain, middle) = match given {
        GroundField::Flat(flat) => (Terrain::flat(flat.size.into()), None),
        GroundField::Noise(noise) => (hills(field, noise, key), None),
        GroundField::Heightmap(heightmap) => surveyed(field, heightmap, reader)?,
    };
    let (GroundField::Flat(FlatGround { reflectance, colours, .. })
    | GroundField::Noise(NoiseGround { reflectance, colours, .. })
    | GroundField::Heightmap(HeightmapGround { reflectance, colours, .. })) = given;
    let colours = if colours.is_empty() {
        FlatGround::RECORD.field("colours").constant()
    } else {
        colours.clone()
    };
    Ok((Ground { terrain, reflectance: *reflectance, colours }, middle))
}

fn hills(field: &FieldPath, noise: &NoiseGround, key: Key) -> Terrain {
    let size = Vec2::from(noise.size);
    let wavelength = noise.wavelength.unwrap_or_else(|| {
        field.computed(NoiseGround::RECORD, "wavelength", size.max_element() / 2.0) as f32
    });
    let height = noise.height.unwrap_or(wavelength / 5.0);
    let [x, y, _] = noise.seed.map_or(key, Key).named("hills").three_units();
    Terrain::hills(size, height, wavelength, Vec2::new(x, y) * MAX_HILL_OFFSET)
}

fn surveyed(
    field: &FieldPath,
    heightmap: &HeightmapGround,
    reader: &mut Reader,
) -> Result<(Terrain, Option<DVec2>)> {
    let place = field.at("file").place();
    let grid = Grid::load(&field.file(&heightmap.file), &place, reader)?;
    let refuse = |why: &str| {
        let error = place.error(format!("cannot use {}: {why}", heightmap.file));
        error.help("a heightmap needs 2 by 2 points or more, and some heights")
    };
    if grid.columns.min(grid.rows()) < 2 {
        return Err(refuse("it has only one row or column").into());
    }
    let computed =
        |name: &str, value: f32| field.computed(HeightmapGround::RECORD, name, value) as f32;
    let side = |points: usize| computed("size", (points - 1) as f32 * grid.cell.unwrap_or(1.0));
    let size = Vec2::from(heightmap.size.unwrap_or_else(|| [grid.columns, grid.rows()].map(side)));
    let scale = match heightmap.height {
        Some(height) => height,
        None if grid.is_picture => computed("height", size.max_element() / 10.0),
        None => 1.0,
    };
    let limit = EXTENT as f32;
    let heights = grid.values.iter().map(|value| (value * scale).clamp(-limit, limit)).collect();
    let terrain = Terrain::surveyed(size, grid.columns, heights);
    Ok((terrain.ok_or_else(|| refuse("none of its cells has data"))?, grid.middle))
}
