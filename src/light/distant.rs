//! Light from far off. Every kind is a list of patches of the sky, so that one emitter serves them all.

use std::f32::consts::{PI, TAU};

use glam::{FloatExt, Vec3};

use crate::colour::luminance;

/// Light is emitted from a sky map that is averaged down to this size.
const MAP_ROWS: usize = 128;
const MAP_COLUMNS: usize = 2 * MAP_ROWS;

/// The direction whose y is `height`, at `azimuth` radians clockwise from north.
pub fn bearing(height: f32, azimuth: f32) -> Vec3 {
    let level = (1.0 - height * height).max(0.0).sqrt();
    let (east, north) = azimuth.sin_cos();
    Vec3::new(level * east, height, -level * north)
}

/// A patch of the sky with even radiance, between two heights and two azimuths.
#[derive(Clone, Copy, Debug)]
pub struct Patch {
    heights: [f32; 2],
    azimuths: [f32; 2],
    /// The one direction of a patch without extent, such as the sun.
    beam: Option<Vec3>,
    pub fluence: f32,
}

impl Patch {
    pub fn beam(toward: Vec3, irradiance: f32) -> Self {
        Self {
            heights: [toward.y; 2],
            azimuths: [toward.x.atan2(-toward.z); 2],
            beam: Some(toward),
            fluence: irradiance,
        }
    }

    fn cell(heights: [f32; 2], column: usize, columns: usize, turn: f32, radiance: f32) -> Self {
        let azimuths = [column, column + 1].map(|k| turn + TAU * k as f32 / columns as f32);
        Self {
            heights,
            azimuths,
            beam: None,
            fluence: radiance * (heights[1] - heights[0]).abs() * TAU / columns as f32,
        }
    }

    #[inline]
    pub fn direction(&self, u: f32, v: f32) -> Vec3 {
        if let Some(toward) = self.beam {
            return toward;
        }
        bearing(
            self.heights[0].lerp(self.heights[1], u),
            self.azimuths[0].lerp(self.azimuths[1], v),
        )
    }
}

/// Half the sky, upper or lower by `sign`, with a radiance that depends on the height.
pub fn dome(sign: f32, radiance: impl Fn(f32) -> f32) -> Vec<Patch> {
    const CELLS: usize = 32;
    let cell = |k: usize| {
        let heights = [k / CELLS, k / CELLS + 1].map(|row| sign * row as f32 / CELLS as f32);
        Patch::cell(heights, k % CELLS, CELLS, 0.0, radiance(heights[0].midpoint(heights[1])))
    };
    (0..CELLS * CELLS).map(cell).collect()
}

/// The sun's declination in radians, by Cooper's formula. `day` counts from 1 January.
fn declination(day: f32) -> f32 {
    23.45f32.to_radians() * (TAU * (284.0 + day) / 365.0).sin()
}

/// The direction of the sun at a latitude in degrees, on a day of the year, at an hour of solar time.
pub fn sun_position(latitude: f32, day: f32, hour: f32) -> Vec3 {
    let (sin_place, cos_place) = latitude.to_radians().sin_cos();
    let (sin_sun, cos_sun) = declination(day).sin_cos();
    let (west, noon) = (TAU * (hour - 12.0) / 24.0).sin_cos();
    let up = sin_place * sin_sun + cos_place * cos_sun * noon;
    Vec3::new(-cos_sun * west, up, sin_place * cos_sun * noon - cos_place * sin_sun).normalize()
}

/// Beams from evenly spaced positions of the sun between its rising and setting.
pub fn daily_path(latitude: f32, day: f32, irradiance: f32) -> Vec<Patch> {
    const POSITIONS: usize = 96;
    let cos_sunset = -latitude.clamp(-89.99, 89.99).to_radians().tan() * declination(day).tan();
    let half_day = cos_sunset.clamp(-1.0, 1.0).acos() * 12.0 / PI;
    let hour = |k: usize| 12.0 + half_day * ((2 * k + 1) as f32 / POSITIONS as f32 - 1.0);
    let beam = |k| Patch::beam(sun_position(latitude, day, hour(k)), irradiance / POSITIONS as f32);
    if half_day > 0.0 { (0..POSITIONS).map(beam).collect() } else { Vec::new() }
}

/// A distribution over patches of the sky, which are sampled in proportion to their weights.
pub struct Patches {
    /// Each with the sum of the weights up to and including its own.
    running: Vec<(Patch, f64)>,
    /// For each of as many equal parts of the total weight, the first patch that reaches into it.
    guide: Vec<u32>,
}

impl Patches {
    /// A patch's weight is its fluence times `factor` of its middle direction.
    pub(super) fn weighted(patches: Vec<Patch>, factor: impl Fn(Vec3) -> f32) -> Self {
        let mut sum = 0.0;
        let add = |patch: Patch| {
            let weight = f64::from(patch.fluence) * f64::from(factor(patch.direction(0.5, 0.5)));
            sum += weight;
            (weight > 0.0).then_some((patch, sum))
        };
        let running: Vec<(Patch, f64)> = patches.into_iter().filter_map(add).collect();
        let mut guide = Vec::with_capacity(running.len());
        let mut first = 0;
        for part in 0..running.len() {
            while first + 1 < running.len()
                && running[first].1 <= sum * part as f64 / running.len() as f64
            {
                first += 1;
            }
            guide.push(first as u32);
        }
        Self { running, guide }
    }

    pub fn total(&self) -> f64 {
        self.running.last().map_or(0.0, |last| last.1)
    }

    /// Maps the unit square to directions toward the light. The total must be above 0.
    pub fn direction(&self, u: f32, v: f32) -> Vec3 {
        let wanted = f64::from(u) * self.total();
        let last = self.running.len() - 1;
        let mut index =
            self.guide[((f64::from(u) * self.guide.len() as f64) as usize).min(last)] as usize;
        while index < last && self.running[index].1 <= wanted {
            index += 1;
        }
        let before = if index == 0 { 0.0 } else { self.running[index - 1].1 };
        let (patch, after) = self.running[index];
        patch.direction(
            v,
            ((wanted - before) / (after - before).max(f64::MIN_POSITIVE)).min(1.0) as f32,
        )
    }
}

/// A latitude-longitude picture of radiance. Its top is overhead, its middle north, and east is to the right.
#[derive(Debug)]
pub struct SkyMap {
    width: usize,
    pixels: Vec<Vec3>,
    /// The map averaged down to [`MAP_ROWS`] by [`MAP_COLUMNS`], row by row.
    coarse: Vec<Vec3>,
    pub(super) fluence: f32,
    /// The irradiance on a level surface.
    pub irradiance: f32,
}

/// Each map is read once, so maps are compared by address.
impl PartialEq for SkyMap {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl SkyMap {
    pub fn new(width: usize, pixels: Vec<Vec3>) -> Self {
        let height = pixels.len() / width;
        let (rows, columns) = (MAP_ROWS, MAP_COLUMNS);
        // The pixels of each coarse cell, or the one that covers it.
        let span = |k: usize, cells: usize, size: usize| {
            k * size / cells..((k + 1) * size / cells).max(k * size / cells + 1)
        };
        let mean = |k: usize| {
            let down = span(k / columns, rows, height);
            let across = span(k % columns, columns, width);
            let count = (down.len() * across.len()) as f32;
            down.flat_map(|row| &pixels[row * width..][across.clone()]).sum::<Vec3>() / count
        };
        let mut map = Self {
            width,
            coarse: (0..rows * columns).map(mean).collect(),
            pixels,
            fluence: 0.0,
            irradiance: 0.0,
        };
        let sum = |factor: fn(Vec3) -> f32| {
            Patches::weighted(map.patches(1.0, 0.0), factor).total() as f32
        };
        (map.fluence, map.irradiance) = (sum(|_| 1.0), sum(|toward| toward.y));
        map
    }

    pub(super) fn patches(&self, strength: f32, turn: f32) -> Vec<Patch> {
        let patch = |(k, radiance): (usize, &Vec3)| {
            let (row, column) = (k / MAP_COLUMNS, k % MAP_COLUMNS);
            let heights = [row, row + 1].map(|row| (PI * row as f32 / MAP_ROWS as f32).cos());
            Patch::cell(heights, column, MAP_COLUMNS, turn - PI, strength * luminance(*radiance))
        };
        self.coarse.iter().enumerate().map(patch).collect()
    }

    /// Writes the map with north at its left edge, where other renderers expect it.
    pub fn write_exr(&self, out: &mut impl std::io::Write) -> std::io::Result<()> {
        use exr::prelude::{Image, SpecificChannels, Vec2, WritableImage};
        let pixel = |Vec2(x, y): Vec2<usize>| {
            <(f32, f32, f32)>::from(self.pixels[y * self.width + (x + self.width / 2) % self.width])
        };
        let size = (self.width, self.pixels.len() / self.width);
        let mut bytes = std::io::Cursor::new(Vec::new());
        let image = Image::from_channels(size, SpecificChannels::rgb(pixel));
        image.write().non_parallel().to_unbuffered(&mut bytes).map_err(std::io::Error::other)?;
        out.write_all(bytes.get_ref())
    }

    /// The radiance in a direction: as sharp as the file has it, or as the light is emitted.
    pub fn radiance(&self, direction: Vec3, turn: f32, is_sharp: bool) -> Vec3 {
        let (width, pixels) =
            if is_sharp { (self.width, &self.pixels) } else { (MAP_COLUMNS, &self.coarse) };
        let height = pixels.len() / width;
        let across = ((direction.x.atan2(-direction.z) - turn) / TAU + 0.5).rem_euclid(1.0);
        let down = direction.y.clamp(-1.0, 1.0).acos() / PI;
        let row = ((down * height as f32) as usize).min(height - 1);
        let column = ((across * width as f32) as usize).min(width - 1);
        pixels[row * width + column]
    }
}
