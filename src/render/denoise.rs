//! Smooths the bounced light, which is the noisy part of a picture, without blurring edges, colours
//! or the sun's shadows (after Dammertz, Sewtz, Hanika and Lensch's à-trous wavelet filter).

use glam::Vec3;
use rayon::prelude::*;

/// One pass of the filter is made for each of these numbers that the samples of a pixel fall short of.
const ENOUGH_SAMPLES: [usize; 3] = [48, 256, 1024];

/// The means of a pixel's samples.
#[derive(Clone, Copy, Default)]
pub struct Pixel {
    pub direct: Vec3,
    pub indirect: Vec3,
    pub albedo: Vec3,
    /// The albedo of the samples that `indirect` comes from.
    pub bounce_albedo: Vec3,
    pub normal: Vec3,
    /// One over the distance.
    pub nearness: f32,
    /// The share of the samples that hit anything.
    pub coverage: f32,
    /// The least depth of those hits.
    pub depth: Option<f32>,
}

impl Pixel {
    pub fn scale(&mut self, by: f32) {
        for sum in [
            &mut self.direct,
            &mut self.indirect,
            &mut self.albedo,
            &mut self.bounce_albedo,
            &mut self.normal,
        ] {
            *sum *= by;
        }
        self.nearness *= by;
        self.coverage *= by;
    }

    /// How likely it is that two pixels are lit alike.
    fn likeness(&self, other: &Self) -> f32 {
        let apart =
            (self.nearness - other.nearness) / (0.03 * self.nearness.max(other.nearness) + 1e-9);
        1.0 / (1.0 + apart * apart + 3.0 * self.normal.distance_squared(other.normal)).powi(2)
    }
}

/// Smooths the pixels in place, and gives the radiance of each. The more samples, the less is smoothed.
pub fn denoise(pixels: &mut [Pixel], width: usize, samples: usize) -> Vec<Vec3> {
    // Light and albedo are blurred alike, and their ratio is the smoothed irradiance.
    let passes = ENOUGH_SAMPLES.iter().filter(|&&enough| samples < enough).count();
    for stride in [1, 2, 3].into_iter().take(passes) {
        let blur = |index: usize| {
            let mut blurred = [Vec3::ZERO; 2];
            let mut total = 0.0;
            for (down, across) in (0..9).map(|k| (k / 3 - 1, k % 3 - 1)) {
                let column = (index % width)
                    .checked_add_signed(across * stride)
                    .filter(|&column| column < width);
                let row = (index / width)
                    .checked_add_signed(down * stride)
                    .filter(|&row| row < pixels.len() / width);
                let (Some(row), Some(column)) = (row, column) else { continue };
                let other = &pixels[row * width + column];
                let weight = pixels[index].likeness(other) / (1 + down.abs() + across.abs()) as f32;
                blurred[0] += other.indirect * weight;
                blurred[1] += other.bounce_albedo * weight;
                total += weight;
            }
            blurred.map(|sum| sum / total)
        };
        let blurred: Vec<[Vec3; 2]> = (0..pixels.len()).into_par_iter().map(blur).collect();
        pixels.par_iter_mut().zip(blurred).for_each(|(pixel, [light, albedo])| {
            (pixel.indirect, pixel.bounce_albedo) = (light, albedo);
        });
    }
    let radiance = |pixel: &Pixel| {
        pixel.direct + pixel.albedo * pixel.indirect / pixel.bounce_albedo.max(Vec3::splat(1e-12))
    };
    pixels.iter().map(radiance).collect()
}
