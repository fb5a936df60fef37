//! The bark textures of `close_up`, which go once round a stem and repeat along it.

use std::sync::Arc;

use glam::{FloatExt, IVec2, Vec2, Vec3};

use crate::colour::luminance;
use crate::random::Key;
use crate::skeleton::{CloseUp, Looks, Organ, Pattern};
use crate::texture::Texture;

const TEXELS: u32 = 1024;

#[derive(Debug)]
pub struct StretchedBark {
    /// The texture that colours the bark, if it has one.
    pub texture: Option<Arc<Texture>>,
    /// The texture whose brightness displaces its ridges.
    relief: Arc<Texture>,
    /// Multiplies the vertex colours, so that with the texture they average to the stem's colour.
    pub gain: Vec3,
    /// How many segments one repeat spans.
    tile: f32,
}

impl StretchedBark {
    pub fn new(look: &CloseUp, looks: &Looks) -> Self {
        let relief = look.picture.clone().unwrap_or_else(|| {
            let shade = match look.bark {
                Pattern::Plated => plated,
                Pattern::Banded => banded,
                _ => furrowed,
            };
            Arc::new(Texture::painted([TEXELS; 2], |uv| (Vec3::splat(shade(uv)), 1.0)))
        });
        let (texture, own) = match look.bark {
            Pattern::Plain => (None, Vec3::ONE),
            Pattern::Picture { .. } => (Some(relief.clone()), looks.stems.colour.0),
            _ => (Some(relief.clone()), relief.mean()),
        };
        let tile = look.segments.unwrap_or(looks.stems.steady_segments.max(1)) as f32;
        Self { texture, relief, gain: own.max(Vec3::splat(1e-3)).recip(), tile }
    }

    /// The `v` at each organ's base and tip. It counts segments rather than metres, so that the bark
    /// stays on the wood that it grew on, however that stretches.
    pub fn coordinates(&self, organs: &[Organ]) -> Vec<[f32; 2]> {
        let mut depths = Vec::<f32>::with_capacity(organs.len());
        for organ in organs {
            depths.push(organ.parent().map_or(0.0, |parent| depths[parent] + 1.0));
        }
        depths.into_iter().map(|depth| [depth / self.tile, (depth + 1.0) / self.tile]).collect()
    }

    /// From -1 in a furrow to 1 on a ridge.
    pub fn relief(&self, uv: Vec2) -> f32 {
        (luminance(self.relief.colour(uv)) / luminance(self.relief.mean()).max(1e-3) - 1.0)
            .clamp(-1.0, 1.0)
    }
}

/// Three random numbers for a cell of a grid that repeats.
fn cell_random(cell: IVec2, cells: IVec2) -> [f32; 3] {
    let cell = cell.rem_euclid(cells);
    Key(cells.x as u64).with(cell.x as u64).with(cell.y as u64).three_units()
}

/// Value noise from 0 to 1 that repeats over the unit square.
fn noise(uv: Vec2, cells: [i32; 2]) -> f32 {
    let at = uv * IVec2::from(cells).as_vec2();
    let (cell, within) = (at.floor().as_ivec2(), at - at.floor());
    let ease = within * within * (3.0 - 2.0 * within);
    let value = |x: i32, y: i32| cell_random(cell + IVec2::new(x, y), cells.into())[0];
    value(0, 0).lerp(value(1, 0), ease.x).lerp(value(0, 1).lerp(value(1, 1), ease.x), ease.y)
}

/// How far a place is from the cracks between plates (Worley's F2 - F1), and its plate's random tone.
fn plates(uv: Vec2, cells: [i32; 2]) -> (f32, f32) {
    let waver =
        Vec2::new(noise(uv, [9, 11]) + 0.4 * noise(uv, [31, 43]) - 0.7, noise(uv, [23, 7]) - 0.5);
    let rough = noise(uv, [110, 120]) - 0.5;
    let at = uv * IVec2::from(cells).as_vec2() + waver * Vec2::new(0.35, 0.25) + rough * 0.1;
    let (mut nearest, mut second, mut own) = (f32::MAX, f32::MAX, 0.0);
    for cell in (0..9).map(|k| at.floor().as_ivec2() + IVec2::new(k % 3 - 1, k / 3 - 1)) {
        let [x, y, tone] = cell_random(cell, cells.into());
        let distance = at.distance(cell.as_vec2() + Vec2::new(x, y));
        second = second.min(distance.max(nearest));
        if distance < nearest {
            nearest = distance;
            own = tone;
        }
    }
    (second - nearest, own)
}

fn grain(uv: Vec2) -> f32 {
    0.55 + 0.25 * noise(uv, [70, 30]) + 0.22 * noise(uv, [150, 90]) + 0.2 * noise(uv, [330, 260])
}

fn furrowed(uv: Vec2) -> f32 {
    let (depth, tone) = plates(uv, [19, 3]);
    let (crack, flake) = plates(uv, [44, 17]);
    let ridge =
        ((depth - 0.04) / 0.3).clamp(0.0, 1.0).powf(0.8) * (0.5 + 0.5 * (crack / 0.14).min(1.0));
    (0.14 + ridge * (0.5 + 0.14 * tone + 0.2 * flake)) * grain(uv)
}

fn plated(uv: Vec2) -> f32 {
    let (depth, tone) = plates(uv, [11, 6]);
    (0.1 + (depth / 0.16).min(1.0) * (0.5 + 0.3 * tone + 0.12 * noise(uv, [30, 24]))) * grain(uv)
}

fn banded(uv: Vec2) -> f32 {
    let mark = |value: f32, from: f32| ((value - from) / 0.07).clamp(0.0, 1.0);
    let lenticels = mark(0.8 * noise(uv, [13, 110]) + 0.2 * noise(uv, [60, 90]), 0.72);
    let scars = mark(0.7 * noise(uv, [5, 9]) + 0.3 * noise(uv, [24, 70]), 0.69);
    (0.88 + 0.12 * noise(uv, [4, 40])) * (1.0 - 0.6 * lenticels) * (1.0 - 0.93 * scars)
}
