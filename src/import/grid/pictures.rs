//! Grids in PNG and EXR pictures.

use std::io::Cursor;
use std::path::Path;

use super::options::Reading;
use super::raster::Grid;
use crate::error::Result;
use crate::import::reader::Reader;
use crate::import::sky;
use crate::limits::{self, grouped};

/// A pixel whose channels differ by more than this share of white is not grey.
const MAX_GREY_SPREAD: f32 = 0.02;
/// The channels of an EXR file that may hold its values, the likeliest first.
const CHANNELS: [&str; 5] = ["G", "Y", "R", "B", "Z"];

/// Each pixel's mean colour, as it is stored. A clear pixel is missing.
pub fn png(bytes: &[u8], reading: &mut Reading) -> Result<Grid> {
    let refuse = |why: String| reading.refuse(why, "it must be a PNG of 8 or 16 bits");
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(|error| refuse(error.to_string()))?;
    if reader.info().width as usize * reader.info().height as usize > limits::HEIGHTS {
        let why = format!("it is past the limit of {} pixels", grouped(limits::HEIGHTS));
        return Err(refuse(why).into());
    }
    let mut data = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let info = reader.next_frame(&mut data).map_err(|error| refuse(error.to_string()))?;
    let channels = info.color_type.samples();
    let depth = info.bit_depth as usize / 8;
    let colours = if channels < 3 { 1 } else { 3 };
    let mut is_coloured = false;
    let value = |pixel: &[u8]| {
        let sample = |k: usize| {
            f32::from(u16::from_be_bytes([pixel[k * depth], pixel[(k + 1) * depth - 1]])) / 65535.0
        };
        if channels > colours && sample(colours) == 0.0 {
            return f32::NAN;
        }
        is_coloured |= (1..colours).any(|k| (sample(k) - sample(0)).abs() > MAX_GREY_SPREAD);
        (0..colours).map(sample).sum::<f32>() / colours as f32
    };
    let values = data[..info.buffer_size()].chunks(channels * depth).map(value).collect();
    if is_coloured {
        reading.doubt(
            "the pixels are in colour, and their brightness is taken for the height",
            "a shaded map or a Terrain-RGB tile has no such heights: use a grey picture or a GeoTIFF",
        );
    }
    Ok(Grid { is_picture: true, ..Grid::plain(info.width as usize, values) })
}

/// The first of the channels that is not the same all over.
pub fn exr(path: &Path, reading: &mut Reading, reader: &mut Reader) -> Result<Grid> {
    let layer = sky::layer(path, reading.place, reader)?;
    let mut channels: Vec<_> = layer.channel_data.list.iter().collect();
    channels.retain(|channel| channel.sample_data.len() == layer.size.area());
    if channels.len() > 1 {
        channels.retain(|channel| channel.name != *"A");
    }
    channels.sort_by_key(|channel| {
        CHANNELS.iter().position(|name| channel.name == **name).unwrap_or(CHANNELS.len())
    });
    let bits = |channel: usize| channels[channel].sample_data.values_as_f32().map(f32::to_bits);
    let varies = |channel: &usize| bits(*channel).zip(bits(*channel).skip(1)).any(|(a, b)| a != b);
    let varying: Vec<usize> = (0..channels.len()).filter(varies).collect();
    let is_lit = |channel: &usize| bits(*channel).next() != Some(0);
    let chosen = varying.first().copied().or((0..channels.len()).find(is_lit)).unwrap_or(0);
    let Some(channel) = channels.get(chosen) else {
        return Err(reading.refuse("it has no channel of its full size", "save it in grey").into());
    };
    if varying.iter().any(|&other| !bits(other).eq(bits(chosen))) {
        let what = format!("the channels differ, and `{}` is taken for the height", channel.name);
        reading.doubt(what, "save the heights in grey, or as the only channel");
    }
    Ok(Grid::plain(layer.size.width(), channel.sample_data.values_as_f32().collect()))
}
