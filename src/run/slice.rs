//! The light over a plane through the scene, as `light.exr` and `light.png`.

use std::io::{self, Cursor, Write};
use std::path::Path;

use exr::prelude::{Image, SpecificChannels, Vec2, WritableImage};
use glam::Vec3;

use crate::error::{Diagnostic, Result};
use crate::export::write_whole;
use crate::light::{Estimator, Reading};
use crate::render::false_colour;
use crate::sim::Frame;

const MAX_PROBES_ALONG: usize = 2048;

/// One of the scene's axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// East.
    X,
    /// Up.
    Y,
    /// South.
    Z,
}

/// What [`light_slice`] is to measure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SliceOptions {
    /// The axis that the plane lies across.
    pub axis: Axis,
    /// Where along that axis.
    pub position: f32,
    /// How each probe estimates the light.
    pub estimator: Estimator,
    /// How many probes the longer side has.
    pub size: usize,
}

impl SliceOptions {
    /// With 160 probes along the longer side.
    pub fn new(axis: Axis, position: f32, estimator: Estimator) -> Self {
        Self { axis, position, estimator, size: 160 }
    }
}

/// Writes `light.exr` and `light.png` in `folder`, and gives any warnings. The plane covers the
/// plants and props, seen from above, from the south or from the west.
pub fn light_slice(
    frame: &Frame,
    options: &SliceOptions,
    folder: impl AsRef<Path>,
) -> Result<Vec<Diagnostic>> {
    let folder = folder.as_ref();
    if !(1..=MAX_PROBES_ALONG).contains(&options.size) {
        let error = Diagnostic::error(format!("a slice cannot be {} probes wide", options.size));
        return Err(error
            .help(format!("give 1 or more, up to the limit of {MAX_PROBES_ALONG}"))
            .into());
    }
    let [across, right, down] = match options.axis {
        Axis::X => [0, 2, 1],
        Axis::Y => [1, 0, 2],
        Axis::Z => [2, 0, 1],
    };
    let extent = frame.extent();
    // A thin scene is widened to a fifth of its longest side, and a tenth is added as a margin.
    let size = extent.size().max(Vec3::splat(0.2 * extent.size().max_element())) * 1.1;
    let pixel = size[right].max(size[down]) / options.size as f32;
    let [columns, rows] = [right, down].map(|axis| ((size[axis] / pixel).round() as usize).max(1));
    let place = |column: f32, row: f32| {
        let mut point = extent.centre();
        point[across] = options.position;
        point[right] += (column - columns as f32 / 2.0) * pixel;
        point[down] += (row - rows as f32 / 2.0) * if down == 1 { -pixel } else { pixel };
        point
    };
    let points: Vec<[f32; 3]> = (0..rows * columns)
        .map(|k| place((k % columns) as f32 + 0.5, (k / columns) as f32 + 0.5).into())
        .collect();
    let measurement = frame.light(&points, options.estimator)?;

    let first = place(0.0, 0.0);
    let last = place(columns as f32, rows as f32);
    let name = ["x", "y", "z"];
    let span = |axis: usize| format!("{} {:.2} to {:.2}", name[axis], first[axis], last[axis]);
    let captions = [
        format!("Fluence rate in W/m2 at {} = {}", name[across], options.position),
        format!("Across: {}. Down: {}.", span(right), span(down)),
    ];
    let fluences: Vec<f32> = measurement.readings.iter().map(|reading| reading.fluence).collect();
    write_whole(&folder.join("light.exr"), |out| write_exr(&measurement.readings, columns, out))?;
    write_whole(&folder.join("light.png"), |out| {
        false_colour(&fluences, columns, &captions).write_png(out)
    })?;
    Ok(measurement.warnings)
}

/// The fluence is the channel `Y`, which viewers show as grey.
fn write_exr(readings: &[Reading], columns: usize, out: &mut impl Write) -> io::Result<()> {
    let channels = SpecificChannels::build()
        .with_channel("Y")
        .with_channel("toward.X")
        .with_channel("toward.Y")
        .with_channel("toward.Z");
    let pixels = channels.with_pixel_fn(|Vec2(x, y)| {
        let Reading { fluence, toward: [dx, dy, dz], .. } = readings[y * columns + x];
        (fluence, dx, dy, dz)
    });
    let mut bytes = Cursor::new(Vec::new());
    Image::from_channels((columns, readings.len() / columns), pixels)
        .write()
        .non_parallel()
        .to_unbuffered(&mut bytes)
        .map_err(io::Error::other)?;
    out.write_all(bytes.get_ref())
}
