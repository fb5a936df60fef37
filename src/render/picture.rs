//! Eight-bit sRGB pictures.

use std::io::{self, Write};

use glam::{Mat3, Vec3};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::colour::Colour;

// From linear sRGB to the wide gamut in which the film curve is applied, and back.
const TO_WIDE: Mat3 =
    Mat3::from_cols_array(&[0.597, 0.076, 0.028, 0.355, 0.908, 0.134, 0.048, 0.016, 0.838]);
const FROM_WIDE: Mat3 =
    Mat3::from_cols_array(&[1.605, -0.102, -0.003, -0.531, 1.108, -0.073, -0.074, -0.006, 1.076]);

#[derive(Clone, Serialize, Deserialize)]
pub struct Picture {
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Tone maps exposed radiance with a film-like curve, in the wide gamut of ACES so that bright colours pale.
    pub fn develop(width: usize, radiance: &[Vec3]) -> Self {
        let develop = |radiance: &Vec3| {
            let x = TO_WIDE * radiance.min(Vec3::splat(1e3));
            let toned = FROM_WIDE * (x * (x + 0.06) / (x * (0.984 * x + 0.433) + 0.238));
            (Colour(toned).to_srgb() * 255.0).round().as_u8vec3().to_array()
        };
        Self { width, pixels: radiance.par_iter().map(develop).collect() }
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
