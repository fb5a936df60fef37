//! Reads EXR pictures, for environment maps and for grids.

use std::io::Cursor;
use std::path::Path;

use exr::prelude::{AnyChannels, FlatSamples, Layer, MetaData, ReadChannels, ReadLayers, read};
use glam::Vec3;

use super::reader::Reader;
use crate::error::{Diagnostic, Place, Result};
use crate::light::SkyMap;
use crate::limits::{self, grouped};

pub fn load(path: &Path, place: &Place, reader: &mut Reader) -> Result<SkyMap> {
    let (width, pixels) = pixels(path, place, reader)?;
    // Slightly negative values are common, from sharpening and from colour conversions.
    Ok(SkyMap::new(width, pixels.into_iter().map(|pixel| pixel.max(Vec3::ZERO)).collect()))
}

fn refusal(path: &Path, place: &Place, why: &str) -> Diagnostic {
    let error = place.error(format!("cannot use {}: {why}", path.display()));
    error.help("it must be an OpenEXR picture, in colour or grey")
}

/// The first layer of any EXR picture.
pub fn layer(
    path: &Path,
    place: &Place,
    reader: &mut Reader,
) -> Result<Layer<AnyChannels<FlatSamples>>> {
    let bytes = reader.bytes(path, Some(place))?;
    let refuse = |why: String| refusal(path, place, &why);
    let headers = MetaData::read_from_buffered(Cursor::new(&bytes), false)
        .map_err(|error| refuse(error.to_string()))?
        .headers;
    let values = |header: &exr::meta::header::Header| {
        header.layer_size.area().saturating_mul(header.channels.list.len().div_ceil(4))
    };
    if headers.iter().any(|header| values(header) > limits::PIXELS) {
        return Err(
            refuse(format!("it is past the limit of {} pixels", grouped(limits::PIXELS))).into()
        );
    }
    let wanted = read()
        .no_deep_data()
        .largest_resolution_level()
        .all_channels()
        .first_valid_layer()
        .all_attributes();
    let image = wanted.non_parallel().from_buffered(Cursor::new(&bytes));
    Ok(image.map_err(|error| refuse(error.to_string()))?.layer_data)
}

/// The picture's width, and its pixels.
fn pixels(path: &Path, place: &Place, reader: &mut Reader) -> Result<(usize, Vec<Vec3>)> {
    let layer = layer(path, place, reader)?;
    let refuse = |why: String| refusal(path, place, &why);
    let channel =
        |name: &str| {
            layer.channel_data.list.iter().find(|channel| {
                channel.name == *name && channel.sample_data.len() == layer.size.area()
            })
        };
    let [Some(red), Some(green), Some(blue)] = ["R", "G", "B"].map(|name| {
        channel(name).or(channel("Y")).or(layer.channel_data.list.first().filter(|only| {
            layer.channel_data.list.len() == 1 && only.sample_data.len() == layer.size.area()
        }))
    }) else {
        return Err(refuse("it has neither R, G and B nor Y".to_owned()).into());
    };
    let pixel = |index| {
        Vec3::from(
            [red, green, blue]
                .map(|channel| channel.sample_data.value_by_flat_index(index).to_f32()),
        )
    };
    let pixels: Vec<Vec3> = (0..layer.size.area()).map(pixel).collect();
    if let Some(index) = pixels
        .iter()
        .position(|pixel| !pixel.is_finite() || f64::from(pixel.max_element()) > limits::EXTENT)
    {
        let (x, y) = (index % layer.size.width(), index / layer.size.width());
        return Err(refuse(format!(
            "its pixel at {x}, {y} is not finite, or is past the limit of 1e9"
        ))
        .help("paint that pixel out")
        .into());
    }
    Ok((layer.size.width(), pixels))
}
