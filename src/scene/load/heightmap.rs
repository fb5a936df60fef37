//! Loads a `Heightmap(..)`.

use glam::Vec2;

use crate::error::Result;
use crate::geometry::Heightfield;
use crate::import::map::{FOOT, MapFrame, MapUnit};
use crate::import::{FirstRow, Grid, GridOptions, Reader};
use crate::limits::EXTENT;
use crate::scene::ron::FieldPath;
use crate::scene::schema::ground::HeightmapGround;

/// A grid of more points than this is thinned, until it has no more than the second number.
const MAX_WHOLE_POINTS: usize = 2049 * 2049;
const THINNED_POINTS: usize = 1_000_000;
/// In metres. A `size` that is further than this from the file's takes the ground off its map.
const MAX_STRETCH: f32 = 1e-3;

pub struct Heightmap {
    pub heights: Heightfield,
    /// Its middle is the scene's origin.
    pub map: Option<MapFrame>,
    pub is_stretched: bool,
    pub stride: usize,
}

pub fn load(field: &FieldPath, given: &HeightmapGround, reader: &mut Reader) -> Result<Heightmap> {
    let place = field.at("file").place();
    let options = GridOptions {
        is_terrain: true,
        window: given.window,
        unit: given.unit.map(MapUnit::from),
        no_data: given.no_data,
        layout: given.layout,
        encoding: given.encoding,
        columns: given.columns.map(|columns| columns as usize),
        is_south_first: given.first_row == FirstRow::South,
        has_size: given.size.is_some(),
        height: given.height,
    };
    let grid = Grid::load_with(&field.file(&given.file), &place, &options, reader)?;
    let refuse = |why: &str| {
        let error = place.error(format!("cannot use {}: {why}", given.file));
        error.help("a heightmap needs 2 by 2 points or more, and some heights")
    };
    let layout = grid.layout;
    if layout.columns.min(layout.rows) < 2 {
        return Err(refuse("it has only one row or column").into());
    }
    let own_size = layout.size().unwrap_or(layout.cells());
    let side = |metres: f64| field.computed(HeightmapGround::RECORD, "size", metres) as f32;
    let size = Vec2::from(given.size.unwrap_or_else(|| own_size.to_array().map(side)));
    let scale = given.height.unwrap_or_else(|| usual_scale(field, &grid, size, reader));

    let cell = (size.as_dvec2() / layout.cells()).max_element();
    let rise = grid.roughness() * f64::from(scale.abs());
    if rise > Grid::MAX_GRADIENT * cell {
        let message = format!(
            "this ground rises by {rise:.3} m on average between points that are {cell:.3} m apart"
        );
        reader.warn([place.warning(message).help("check its `size`, its `height` and its `unit`")]);
    }
    let limit = EXTENT as f32;
    let heights = grid.values.into_iter().map(|value| (value * scale).clamp(-limit, limit));
    let heights = Heightfield::surveyed(size, layout.columns, heights.collect());
    let heights = heights.ok_or_else(|| refuse("none of its cells has data"))?;
    Ok(Heightmap {
        map: layout.frame(),
        is_stretched: !size.abs_diff_eq(own_size.as_vec2(), MAX_STRETCH),
        stride: given
            .stride
            .map_or_else(|| usual_stride(field, &heights, reader), |it| it as usize),
        heights,
    })
}

/// What the values are multiplied by if the scene does not say.
fn usual_scale(field: &FieldPath, grid: &Grid, size: Vec2, reader: &mut Reader) -> f32 {
    if grid.is_picture {
        return field.computed(HeightmapGround::RECORD, "height", size.max_element() / 10.0) as f32;
    }
    match grid.layout.unit {
        Some(MapUnit::Length(metres)) if (metres - FOOT).abs() < 1e-5 && !grid.has_height_unit => {
            let warning = field
                .at("file")
                .place()
                .warning("this map is in feet, and its heights are taken to be too");
            reader.warn([
                warning.help("give `height: 0.3048` if they are, or `height: 1` for metres")
            ]);
            metres as f32
        }
        _ => 1.0,
    }
}

fn usual_stride(field: &FieldPath, grid: &Heightfield, reader: &mut Reader) -> usize {
    if grid.heights.len() <= MAX_WHOLE_POINTS {
        return 1;
    }
    let stride = (grid.heights.len() as f64 / THINNED_POINTS as f64).sqrt().ceil() as usize;
    let message = format!(
        "this ground has {} by {} points, so away from the plants only one in {stride} is drawn each way",
        grid.columns,
        grid.rows()
    );
    let help = format!(
        "give `stride: {stride}` to keep it so, `stride: 1` for all, or a `window` for a part"
    );
    reader.warn([field.at("file").place().warning(message).help(help)]);
    stride
}
