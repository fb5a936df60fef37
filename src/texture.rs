//! Pictures that colour a surface, and may cut holes in it.

use std::io::{self, Write};
use std::sync::LazyLock;

use glam::{Vec2, Vec3};
use image::RgbaImage;
use image::imageops::{self, FilterType};

use crate::colour::Colour;

/// A texel with less alpha is a hole.
const OPAQUE: u8 = 128;
/// The most texels along a side of one cell of a strip.
const MAX_CELL_SIDE: u32 = 1024;

/// The linear value of each sRGB byte.
static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|byte| Colour::from_srgb(Vec3::splat(byte as f32 / 255.0)).0.x)
});

/// An sRGB picture with straight alpha. It repeats, its `v` runs upward, and it multiplies the vertex colours.
pub struct Texture {
    picture: RgbaImage,
    /// A hash of the texels.
    pub id: u64,
    /// Whether any texel is a hole.
    pub is_cutout: bool,
    /// The mean linear colour of the texels that are not holes.
    pub mean: Vec3,
}

impl Texture {
    pub fn new(picture: RgbaImage) -> Self {
        let mut sum = glam::DVec3::ZERO;
        let mut count = 0;
        for texel in picture.pixels().filter(|texel| texel[3] >= OPAQUE) {
            sum += linear(texel.0).as_dvec3();
            count += 1;
        }
        Self {
            id: xxhash_rust::xxh3::xxh3_64_with_seed(&picture, picture.width().into()),
            is_cutout: count < picture.pixels().len(),
            mean: (sum / count.max(1) as f64).as_vec3(),
            picture,
        }
    }

    /// `paint` gives the linear colour and the alpha at a place in the unit square.
    pub fn painted([width, height]: [u32; 2], paint: impl Fn(Vec2) -> (Vec3, f32) + Sync) -> Self {
        use rayon::prelude::*;
        let mut picture = RgbaImage::new(width, height);
        picture.par_chunks_mut(4).enumerate().for_each(|(index, texel)| {
            let column = index as u32 % width;
            let row = height - 1 - index as u32 / width;
            let at = (Vec2::new(column as f32, row as f32) + 0.5)
                / Vec2::new(width as f32, height as f32);
            let (colour, alpha) = paint(at);
            let srgb = Colour(colour).to_srgb().extend(alpha.clamp(0.0, 1.0));
            texel.copy_from_slice(&(srgb * 255.0).round().as_u8vec4().to_array());
        });
        Self::new(picture)
    }

    /// The textures side by side, in cells of one size, so that one material serves for all.
    pub fn strip(cells: &[&Self]) -> Self {
        let [width, height] = [RgbaImage::width, RgbaImage::height].map(|side| {
            cells.iter().map(|cell| side(&cell.picture)).max().unwrap_or(1).min(MAX_CELL_SIDE)
        });
        let mut strip = RgbaImage::new(width * cells.len() as u32, height);
        for (cell, index) in cells.iter().zip(0..) {
            let fitted = imageops::resize(&cell.picture, width, height, FilterType::Triangle);
            imageops::replace(&mut strip, &fitted, index * i64::from(width), 0);
        }
        Self::new(strip)
    }

    /// A copy whose linear colours are multiplied by `tint`.
    pub fn tinted(&self, tint: Vec3) -> Self {
        let encoded = |factor: f32| {
            LINEAR.map(|it| (Colour(Vec3::splat(it * factor)).to_srgb().x * 255.0).round() as u8)
        };
        let tables = tint.to_array().map(encoded);
        let mut picture = self.picture.clone();
        for texel in picture.pixels_mut() {
            for (byte, table) in texel.0.iter_mut().zip(&tables) {
                *byte = table[usize::from(*byte)];
            }
        }
        Self::new(picture)
    }

    /// A copy that is scaled down, in proportion, to at most `max_height` texels.
    pub fn no_taller_than(&self, max_height: u32) -> Self {
        let (width, height) = self.picture.dimensions();
        let new_height = max_height.min(height);
        let new_width =
            (u64::from(width) * u64::from(new_height) / u64::from(height.max(1))).max(1) as u32;
        Self::new(imageops::resize(&self.picture, new_width, new_height, FilterType::Triangle))
    }

    pub fn without_holes(&self) -> Self {
        let mut picture = self.picture.clone();
        for texel in picture.pixels_mut() {
            texel[3] = u8::MAX;
        }
        Self::new(picture)
    }

    fn texel(&self, at: Vec2) -> [u8; 4] {
        let (width, height) = self.picture.dimensions();
        let wrapped = |x: f32, size: u32| (x.floor() as i64).rem_euclid(size.into()) as u32;
        self.picture.get_pixel(wrapped(at.x, width), height - 1 - wrapped(at.y, height)).0
    }

    fn in_texels(&self, uv: Vec2) -> Vec2 {
        uv * Vec2::new(self.picture.width() as f32, self.picture.height() as f32)
    }

    /// Whether the texel at `uv` is not a hole.
    pub fn covers(&self, uv: Vec2) -> bool {
        self.texel(self.in_texels(uv))[3] >= OPAQUE
    }

    /// The linear colour at `uv`, blended from the four nearest texels.
    pub fn colour(&self, uv: Vec2) -> Vec3 {
        let at = self.in_texels(uv) - 0.5;
        let share = at - at.floor();
        let row = |at: Vec2| linear(self.texel(at)).lerp(linear(self.texel(at + Vec2::X)), share.x);
        row(at).lerp(row(at + Vec2::Y), share.y)
    }

    pub fn write_png(&self, out: impl Write) -> io::Result<()> {
        let encoder = image::codecs::png::PngEncoder::new(out);
        self.picture.write_with_encoder(encoder).map_err(io::Error::other)
    }

    pub fn write_alpha_png(&self, out: impl Write) -> io::Result<()> {
        let (width, height) = self.picture.dimensions();
        let alpha = image::GrayImage::from_fn(width, height, |x, y| {
            [self.picture.get_pixel(x, y)[3]].into()
        });
        alpha.write_with_encoder(image::codecs::png::PngEncoder::new(out)).map_err(io::Error::other)
    }
}

fn linear([red, green, blue, _]: [u8; 4]) -> Vec3 {
    [red, green, blue].map(|byte| LINEAR[usize::from(byte)]).into()
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "Texture({:016x})", self.id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_painted_is_read_back_where_it_was_put() {
        let ramp = Texture::painted([64, 32], |uv| (uv.extend(0.25), f32::from(uv.y > 0.5)));
        assert!(ramp.colour(Vec2::new(1.3, -0.2)).distance(Vec3::new(0.3, 0.8, 0.25)) < 0.01);
        assert!(ramp.is_cutout && ramp.covers(Vec2::splat(0.6)) && !ramp.covers(Vec2::splat(0.4)));
        assert!(ramp.mean.distance(Vec3::new(0.5, 0.75, 0.25)) < 0.01);
        let strip = Texture::strip(&[&Texture::painted([4, 4], |_| (Vec3::ONE, 1.0)), &ramp]);
        assert!(strip.colour(Vec2::new(0.65, 0.8)).distance(Vec3::new(0.3, 0.8, 0.25)) < 0.01);
    }
}
