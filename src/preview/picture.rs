//! Eight-bit sRGB pictures.

use std::io::{self, Write};

use glam::Vec3;
use rayon::prelude::*;

use crate::colour::Colour;

#[derive(Clone)]
pub struct Picture {
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Tone maps radiance with Narkowicz's fit of the ACES curve.
    pub fn develop(width: usize, radiance: Vec<Vec3>, exposure: f32) -> Self {
        let develop = |radiance: Vec3| {
            let x = (radiance * exposure * 0.6).min(Vec3::splat(1e3));
            let toned = x * (2.51 * x + 0.1) / (x * (2.43 * x + 0.59) + 0.14);
            (Colour(toned).to_srgb() * 255.0).round().as_u8vec3().to_array()
        };
        Self { width, pixels: radiance.into_par_iter().map(develop).collect() }
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    pub fn write_png(&self, out: impl Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(out, self.width as u32, self.height() as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        Ok(writer.finish()?)
    }
}
