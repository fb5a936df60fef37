//! What the tracer has seen, before it is tone mapped.

use std::io::{self, Cursor, Write};

use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, Image, WritableImage};
use glam::Vec3;
use half::f16;

use super::Picture;
use super::denoise::Pixel;

pub struct Film {
    pub(super) width: usize,
    /// Already multiplied by the exposure.
    pub(super) radiance: Vec<Vec3>,
    pub(super) pixels: Vec<Pixel>,
}

impl Film {
    pub fn develop(&self) -> Picture {
        Picture::develop(self.width, &self.radiance)
    }

    pub fn write_png(&self, with_alpha: bool, out: impl Write) -> io::Result<()> {
        if !with_alpha {
            return self.develop().write_png(out);
        }
        // PNG's colours are not multiplied by their alpha.
        let straight: Vec<Vec3> = self
            .radiance
            .iter()
            .zip(&self.pixels)
            .map(|(&it, pixel)| it / pixel.coverage.max(1e-6))
            .collect();
        let colours = Picture::develop(self.width, &straight).pixels.into_iter().zip(&self.pixels);
        let bytes = colours.flat_map(|([red, green, blue], pixel)| {
            [red, green, blue, (pixel.coverage * 255.0).round() as u8]
        });
        let picture = image::RgbaImage::from_raw(
            self.width as u32,
            (self.pixels.len() / self.width) as u32,
            bytes.collect(),
        );
        picture
            .unwrap_or_default()
            .write_with_encoder(image::codecs::png::PngEncoder::new(out))
            .map_err(io::Error::other)
    }

    /// `Z` is along the camera's axis to the nearest thing in the pixel, and `N` is in the scene's space.
    pub fn write_exr(&self, out: &mut impl Write) -> io::Result<()> {
        let half = |name: &str, value: &dyn Fn(usize) -> f32| {
            let values = (0..self.pixels.len())
                .map(|index| f16::from_f32(value(index).min(f16::MAX.into())));
            AnyChannel::new(name, FlatSamples::F16(values.collect()))
        };
        let depths = self.pixels.iter().map(|pixel| pixel.depth.unwrap_or(f32::INFINITY)).collect();
        let mut channels = vec![
            AnyChannel::new("Z", FlatSamples::F32(depths)),
            half("A", &|index| self.pixels[index].coverage),
        ];
        for (axis, (colour, normal)) in
            ["R", "G", "B"].into_iter().zip(["N.X", "N.Y", "N.Z"]).enumerate()
        {
            channels.push(half(colour, &|index| self.radiance[index][axis]));
            channels
                .push(half(normal, &|index| self.pixels[index].normal.normalize_or_zero()[axis]));
        }
        let size = (self.width, self.pixels.len() / self.width);
        let mut bytes = Cursor::new(Vec::new());
        let image = Image::from_encoded_channels(
            size,
            Encoding::SMALL_LOSSLESS,
            AnyChannels::sort(channels.into()),
        );
        image.write().non_parallel().to_unbuffered(&mut bytes).map_err(io::Error::other)?;
        out.write_all(bytes.get_ref())
    }
}
