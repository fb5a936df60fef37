//! Measures how much a plant hides, and sizes its cards to hide as much.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::canvas::Canvas;
use super::cloud::Cloud;
use super::source::Source;
use crate::geometry::{Instance, Mesh};

/// The heights from which a plant is seen, in degrees. They are spread evenly round half of it.
const ELEVATIONS: [f32; 5] = [0.0, 20.0, 5.0, 40.0, 10.0];
/// A view reaches this many standard deviations from the plant's middle.
const REACH: f32 = 3.5;
/// A view has so many pixels for each of the plant's triangles, within this range along a side.
const PIXELS_PER_TRIANGLE: usize = 16;
const SIDES: [usize; 2] = [32, 128];
/// The times that a scale is tried and then corrected.
const ROUNDS: usize = 3;
/// A smaller correction than this is not made.
const CLOSE_ENOUGH: f32 = 0.005;
/// The first correction takes cover to rise with the scale to this power, and later ones to one in this range.
const EXPONENT: f32 = 1.0;
const EXPONENTS: [f32; 2] = [0.3, 2.0];

/// The cover of a plant in full.
pub struct Cover<'a> {
    source: &'a Source<'a>,
    side: usize,
    pixels: f32,
}

impl<'a> Cover<'a> {
    /// It is measured as finely as a level of so many triangles needs.
    pub fn new(source: &'a Source, triangles: usize) -> Self {
        let side = (PIXELS_PER_TRIANGLE * triangles).isqrt().clamp(SIDES[0], SIDES[1]);
        let mut cover = Self { source, side, pixels: 0.0 };
        let pieces = source.all_pieces();
        cover.pixels = cover.measure(|canvas| source.draw(&pieces, canvas));
        cover
    }

    /// The pixels that `draw` covers in all the views, and at least one.
    fn measure(&self, draw: impl Fn(&mut Canvas) + Sync) -> f32 {
        let whole = &self.source.whole;
        let view = |(index, elevation): (usize, &f32)| {
            let round = Vec2::from_angle(PI * (index as f32 + 0.5) / ELEVATIONS.len() as f32);
            let rise = Vec2::from_angle(elevation.to_radians());
            let toward = Vec3::new(round.x * rise.x, rise.y, round.y * rise.x);
            let right = Vec3::Y.cross(toward).normalize();
            let axes = [right, toward.cross(right), toward];
            let reach = REACH * Vec2::new(whole.spread(axes[0]), whole.spread(axes[1]));
            let mut canvas = Canvas::new(whole.centre, axes, [-reach, reach], [self.side; 2]);
            draw(&mut canvas);
            canvas.fragments.iter().flatten().count()
        };
        ELEVATIONS.par_iter().enumerate().map(view).sum::<usize>().max(1) as f32
    }

    /// The scale, within a range, at which the `cards` and the rest of the `cloud` have this cover.
    pub fn matching_scale(
        &self,
        cloud: &Cloud,
        [low, high]: [f32; 2],
        cards: impl Fn(f32) -> Mesh,
    ) -> f32 {
        let in_place = Instance::new(0, 0).placement();
        let mut scale = 1f32;
        let mut earlier: Option<(f32, f32)> = None;
        for _ in 0..ROUNDS {
            let mesh = cards(scale);
            let found = self.measure(|canvas| {
                canvas.draw(&cloud.wood.mesh, &in_place, None);
                canvas.draw(&mesh, &in_place, None);
                self.source.draw(&cloud.real, canvas);
            });
            let exponent = earlier.map_or(EXPONENT, |(its_scale, its_cover)| {
                (found / its_cover).log(scale / its_scale).clamp(EXPONENTS[0], EXPONENTS[1])
            });
            let next = (scale * (self.pixels / found).powf(exponent.recip())).clamp(low, high);
            if (next - scale).abs() < CLOSE_ENOUGH {
                break;
            }
            earlier = Some((scale, found));
            scale = next;
        }
        scale
    }
}
