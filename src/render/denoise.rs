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

/// The radiance of each pixel. The more samples, the less is smoothed.
pub fn denoise(pixels: &[Pixel], width: usize, samples: usize) -> Vec<Vec3> {
    // Light and albedo are blurred alike, and their ratio is the smoothed irradiance.
    let mut sums: Vec<[Vec3; 2]> =
        pixels.iter().map(|pixel| [pixel.indirect, pixel.bounce_albedo]).collect();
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
                let other = row * width + column;
                let weight =
                    pixels[index].likeness(&pixels[other]) / (1 + down.abs() + across.abs()) as f32;
                blurred = [0, 1].map(|k| blurred[k] + sums[other][k] * weight);
                total += weight;
            }
            blurred.map(|sum| sum / total)
        };
        sums = (0..pixels.len()).into_par_iter().map(blur).collect();
    }
    let radiance = |(pixel, [light, albedo]): (&Pixel, [Vec3; 2])| {
        pixel.direct + pixel.albedo * light / albedo.max(Vec3::splat(1e-12))
    };
    pixels.iter().zip(sums).map(radiance).collect()
}
