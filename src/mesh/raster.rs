//! A grid of facts about a surface, from which its several maps are painted when they are first needed.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, LazyLock};

use glam::{Vec2, Vec3};

use crate::random::Key;
use crate::texture::{Lazy, Texture, colour_texel, normal_texel};

/// What a function needs in order to be kept until later, and then run on any thread.
pub trait Portable: Send + Sync + UnwindSafe + RefUnwindSafe + 'static {}

impl<T: Send + Sync + UnwindSafe + RefUnwindSafe + 'static> Portable for T {}

#[derive(Debug)]
pub struct Raster<T> {
    size: [usize; 2],
    /// Row by row, from the bottom up.
    texels: Arc<Lazy<Vec<T>>>,
}

impl<T: Portable> Raster<T> {
    /// `fill` gives the texels row by row, from the bottom up. As for [`Texture::lazy`], it may not use `rayon`.
    pub fn new(size: [usize; 2], fill: impl FnOnce() -> Vec<T> + Portable) -> Self {
        Self { size, texels: Arc::new(LazyLock::new(Box::new(fill))) }
    }

    /// The texel at a place in the unit square, which repeats.
    pub fn at(&self, uv: Vec2) -> &T {
        let [column, row] = [0, 1].map(|axis| {
            let size = self.size[axis];
            (uv[axis].rem_euclid(1.0) * size as f32) as usize % size
        });
        &self.texels[row * self.size[0] + column]
    }

    /// `paint` gives a texel's linear colour and its alpha. `key` must change with all that they depend on.
    pub fn colour_map(
        &self,
        key: Key,
        is_cutout: bool,
        paint: impl Fn(&T) -> (Vec3, f32) + Portable,
    ) -> Arc<Texture> {
        let texels = self.texels.clone();
        let texel = move |texel: &T| {
            let (colour, alpha) = paint(texel);
            colour_texel(colour, alpha)
        };
        Texture::lazy(key.0, self.size, is_cutout, move || texels.iter().map(texel).collect())
    }

    /// `height` gives a texel's height, in widths of a texel.
    pub fn normal_map(&self, key: Key, height: impl Fn(&T) -> f32 + Portable) -> Arc<Texture> {
        let (texels, [columns, rows]) = (self.texels.clone(), self.size);
        Texture::lazy(key.0, self.size, false, move || {
            let heights: Vec<f32> = texels.iter().map(height).collect();
            let row = |index: usize| &heights[index % rows * columns..][..columns];
            let mut normals = Vec::with_capacity(heights.len());
            for index in 0..rows {
                let (below, own, above) = (row(index + rows - 1), row(index), row(index + 1));
                for column in 0..columns {
                    let left = own[column.checked_sub(1).unwrap_or(columns - 1)];
                    let right = own.get(column + 1).unwrap_or(&own[0]);
                    let normal = Vec3::new(left - right, below[column] - above[column], 2.0);
                    normals.push(normal_texel(normal.normalize()));
                }
            }
            normals
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normals_lean_down_the_slope() {
        let ramp = || (0..64).map(|k| (k % 8) as f32 - 0.5 * (k / 8) as f32).collect();
        let map = Raster::new([8, 8], ramp).normal_map(Key(0), |&height: &f32| height);
        assert!(map.normal(Vec2::splat(0.5)).distance(Vec3::new(-2.0, 1.0, 2.0) / 3.0) < 0.01);
    }
}
