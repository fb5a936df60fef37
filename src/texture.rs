//! Pictures that colour a surface, and may cut holes in it.

use std::io::{self, Write};
use std::panic::UnwindSafe;
use std::sync::{Arc, LazyLock, OnceLock};

use glam::{FloatExt, Vec2, Vec3, Vec4};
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

/// The sRGB byte of each linear value, by its square root in so many steps.
const ENCODING_STEPS: usize = 1024;
static ENCODED: LazyLock<[u8; ENCODING_STEPS + 1]> = LazyLock::new(|| {
    std::array::from_fn(|step| {
        let linear = (step as f32 / ENCODING_STEPS as f32).powi(2);
        (Colour(Vec3::splat(linear)).to_srgb().x * 255.0).round() as u8
    })
});

/// Floats of this size are whole numbers, so adding it rounds a small number, and leaves that in the low bits.
/// That is much quicker than `round` and a cast.
pub const ROUNDER: f32 = 12_582_912.0;

/// A value that is worked out when it is first read.
pub type Lazy<T> = LazyLock<T, Box<dyn FnOnce() -> T + Send + UnwindSafe>>;

/// An sRGB picture with straight alpha, or a normal map. It repeats, and its `v` runs upward.
pub struct Texture {
    picture: Lazy<RgbaImage>,
    /// A hash of the texels, or of all that they are painted from.
    pub id: u64,
    /// Whether any texel is a hole.
    pub is_cutout: bool,
    mean: OnceLock<Vec3>,
}

impl Texture {
    pub fn new(picture: RgbaImage) -> Self {
        Self {
            id: xxhash_rust::xxh3::xxh3_64_with_seed(&picture, picture.width().into()),
            is_cutout: picture.pixels().any(|texel| texel[3] < OPAQUE),
            picture: LazyLock::new(Box::new(|| picture)),
            mean: OnceLock::new(),
        }
    }

    /// One that is painted when it is first read. `paint` gives its texels row by row, from the bottom up.
    /// It may not use `rayon`, whose waiting thread could take up another job that reads this texture.
    pub fn lazy(
        id: u64,
        [width, height]: [usize; 2],
        is_cutout: bool,
        paint: impl FnOnce() -> Vec<[u8; 4]> + Send + UnwindSafe + 'static,
    ) -> Arc<Self> {
        let picture = move || {
            let texels = paint();
            let rows: Vec<&[u8]> =
                texels.chunks(width).rev().map(|row| row.as_flattened()).collect();
            RgbaImage::from_raw(width as u32, height as u32, rows.concat())
                .expect("every texel is painted")
        };
        Arc::new(Self {
            picture: LazyLock::new(Box::new(picture)),
            id,
            is_cutout,
            mean: OnceLock::new(),
        })
    }

    /// The mean linear colour of the texels that are not holes.
    pub fn mean(&self) -> Vec3 {
        *self.mean.get_or_init(|| {
            let mut sum = glam::DVec3::ZERO;
            let mut count = 0;
            for texel in self.picture.pixels().filter(|texel| texel[3] >= OPAQUE) {
                sum += linear(texel.0).as_dvec3();
                count += 1;
            }
            (sum / count.max(1) as f64).as_vec3()
        })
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
            let fitted = imageops::resize(&*cell.picture, width, height, FilterType::Triangle);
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
        Self::new(imageops::resize(&*self.picture, new_width, new_height, FilterType::Triangle))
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

    /// The same when the four nearest texels are blended, as a graphics card does.
    pub fn covers_smoothly(&self, uv: Vec2) -> bool {
        let at = self.in_texels(uv) - 0.5;
        let share = at - at.floor();
        let alpha = |at: Vec2| f32::from(self.texel(at)[3]);
        let row = |at: Vec2| alpha(at).lerp(alpha(at + Vec2::X), share.x);
        row(at).lerp(row(at + Vec2::Y), share.y) >= f32::from(OPAQUE) - 0.5
    }

    /// The linear colour at `uv`, blended from the four nearest texels.
    pub fn colour(&self, uv: Vec2) -> Vec3 {
        self.blended(uv, linear)
    }

    /// The direction that a normal map holds at `uv`: X along `u`, Y along `v` and Z out of the surface.
    pub fn normal(&self, uv: Vec2) -> Vec3 {
        self.blended(uv, |[x, y, z, _]| Vec3::from([x, y, z].map(f32::from)) / 127.5 - 1.0)
    }

    fn blended(&self, uv: Vec2, decode: impl Fn([u8; 4]) -> Vec3) -> Vec3 {
        let at = self.in_texels(uv) - 0.5;
        let share = at - at.floor();
        let row = |at: Vec2| decode(self.texel(at)).lerp(decode(self.texel(at + Vec2::X)), share.x);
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

/// The texel of a linear colour.
#[inline(always)]
pub fn colour_texel(colour: Vec3, alpha: f32) -> [u8; 4] {
    let linear = colour.extend(0.0).clamp(Vec4::ZERO, Vec4::ONE);
    let [red, green, blue, _] = rounded(linear.sqrt() * ENCODING_STEPS as f32);
    let encoded = &*ENCODED;
    [encoded[red], encoded[green], encoded[blue], (alpha * 255.0 + 0.5) as u8]
}

/// The texel of a unit normal.
#[inline(always)]
pub fn normal_texel(normal: Vec3) -> [u8; 4] {
    rounded(normal.extend(1.0) * 127.5 + 127.5).map(|byte| byte as u8)
}

#[inline(always)]
fn rounded(numbers: Vec4) -> [usize; 4] {
    (numbers + ROUNDER).to_array().map(|number| (number.to_bits() & 0xffff) as usize)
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
        assert!(ramp.mean().distance(Vec3::new(0.5, 0.75, 0.25)) < 0.01);
        let strip = Texture::strip(&[&Texture::painted([4, 4], |_| (Vec3::ONE, 1.0)), &ramp]);
        assert!(strip.colour(Vec2::new(0.65, 0.8)).distance(Vec3::new(0.3, 0.8, 0.25)) < 0.01);
    }
}
