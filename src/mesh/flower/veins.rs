//! The relief of a petal: fine veins that fan out from its base, and faint creases between them.

use std::sync::Arc;

use glam::Vec2;

use crate::geometry::noise;
use crate::mesh::raster::Raster;
use crate::random::Key;
use crate::texture::Texture;

const TEXELS: usize = 512;
/// The veins meet this far behind the base, as a share of the length.
const FAN_ORIGIN: f32 = 0.25;
/// The layers of the relief: the ridges in a radian across the fan and in a length along it, and
/// their height in texels.
const LAYERS: [(Vec2, f32); 3] =
    [(Vec2::new(14.0, 2.0), 2.2), (Vec2::new(48.0, 5.0), 1.1), (Vec2::new(90.0, 45.0), 0.3)];

pub fn normal_map() -> Arc<Texture> {
    let heights = || {
        let uv = |index: usize| {
            Vec2::new((index % TEXELS) as f32, (index / TEXELS) as f32) / TEXELS as f32
        };
        (0..TEXELS * TEXELS).map(|index| height(uv(index))).collect()
    };
    Raster::new([TEXELS; 2], heights)
        .normal_map(Key(0).named("petal veins"), |&height: &f32| height)
}

fn height(uv: Vec2) -> f32 {
    let from_origin = uv + Vec2::new(-0.5, FAN_ORIGIN);
    let polar = Vec2::new(from_origin.x.atan2(from_origin.y), from_origin.length());
    let layer = |&(ridges, height): &(Vec2, f32)| height * noise(polar * ridges);
    LAYERS.iter().map(layer).sum::<f32>() * polar.y.min(1.0)
}
