//! Draws the textures of leaf cards. They are nearly grey, so that the leaves' own colours can tint them.

use glam::{Affine2, FloatExt, Vec2, Vec3};

use super::outline::{edge, leaflets};
use crate::geometry::noise;
use crate::random::Key;
use crate::skeleton::{Blade, Outline};
use crate::texture::Texture;

const TEXELS: u32 = 384;
const BLADE: Vec3 = Vec3::new(0.27, 0.40, 0.27);
const VEIN: Vec3 = Vec3::new(0.95, 0.95, 0.85);
/// How far behind its base a card starts, to make room for lobes.
pub const BACK: f32 = -0.22;
/// The blade is drawn this much smaller than its card, so that the card's edges are clear.
const INSET: f32 = 0.96;
/// As a share of the blade's width.
const MIDRIB_WIDTH: f32 = 0.011;

/// The right half of a blade of length and width 1.
struct HalfBlade {
    edge: Vec<Vec2>,
    /// Each vein's ends, and its width at its start. It tapers from there.
    veins: Vec<([Vec2; 2], f32)>,
}

impl HalfBlade {
    fn new(outline: Outline, key: Key) -> Self {
        let [sinus, ..] = key.three_units();
        let point = |t: f32| {
            // Lobes are deeper on some leaves than on others.
            let at = edge(outline, t);
            let ovate = edge(Outline::Ovate, at.y.max(0.0));
            let is_sinus = matches!(outline, Outline::Palmate) && t > 0.62;
            let width = if is_sinus { at.x.lerp(ovate.x, 0.6 * sinus - 0.2) } else { at.x };
            Vec2::new(width / 2.0, at.y)
        };
        let smoothed = |t: f32| {
            let blur = 0.022f32.min(t).min(1.0 - t);
            (point(t - blur) + point(t) + point(t + blur)) / 3.0
        };
        let mut veins = vec![([Vec2::ZERO, Vec2::Y * 0.97], MIDRIB_WIDTH)];
        if let Outline::Palmate = outline {
            veins.extend(
                [7.0, 3.0].map(|corner| ([Vec2::ZERO, point(corner / 12.0) * 0.95], 0.009)),
            );
            for (index, [_, end]) in veins.clone().into_iter().map(|vein| vein.0).enumerate() {
                for (k, side) in (0..4).flat_map(|k| [(k, 1.0), (k, -1.0)]) {
                    let [shift, turn, _] =
                        key.with(index as u64 * 8 + k).with(side as i64 as u64).three_units();
                    let along = 0.2 + 0.17 * (k as f32 + 0.7 * shift);
                    let twig = Vec2::from_angle(side * (0.55 + 0.25 * turn)).rotate(end)
                        * 0.32
                        * (1.1 - along);
                    veins.push(([end * along, end * along + twig], 0.0045));
                }
            }
        } else {
            let side_vein = |k: u32| 0.06 + 0.12 * k as f32;
            let to_edge = |t: f32| [Vec2::Y * t, point(t + 0.16) * Vec2::new(0.92, 1.0)];
            veins.extend((0..7).map(|k| (to_edge(side_vein(k)), 0.006)));
        }
        let outline = (0..=48).map(|k| smoothed(k as f32 / 48.0));
        Self { edge: [Vec2::ZERO].into_iter().chain(outline).collect(), veins }
    }

    /// How far inside the edge a point is: negative outside.
    fn depth(&self, at: Vec2) -> f32 {
        let mut nearest = f32::MAX;
        let mut is_inside = false;
        for &[from, to] in self.edge.array_windows() {
            nearest = nearest.min(from_segment(at, [from, to]).0);
            // A point is inside if a ray from it along +X crosses the edge an odd number of times.
            is_inside ^= (from.y > at.y) != (to.y > at.y)
                && at.x < from.x + (to.x - from.x) * (at.y - from.y) / (to.y - from.y);
        }
        if is_inside { nearest } else { -nearest }
    }

    /// From 0 between the veins to 1 on the thickest.
    fn vein(&self, at: Vec2) -> f32 {
        let strength = |&(ends, width): &([Vec2; 2], f32)| {
            let (distance, along) = from_segment(at, ends);
            let near = distance / (width * (1.0 - 0.7 * along));
            // A sharp line in a faint halo.
            (width / MIDRIB_WIDTH).sqrt()
                * ((1.2 - near).clamp(0.0, 0.8) + 0.2 / (1.0 + 0.12 * near * near))
        };
        self.veins.iter().map(strength).fold(0.0, f32::max)
    }
}

/// The distance to a segment, and the share of the way along it.
fn from_segment(at: Vec2, [from, to]: [Vec2; 2]) -> (f32, f32) {
    let along = ((at - from).dot(to - from) / from.distance_squared(to).max(1e-12)).clamp(0.0, 1.0);
    (at.distance(from.lerp(to, along)), along)
}

/// One of a blade's variants. It spans the blade's width, and its length from [`BACK`].
pub fn leaf(blade: Blade, variant: u32) -> Texture {
    let key = Key(0).with(variant.into());
    let halves = [1, 2].map(|side| HalfBlade::new(blade.outline, key.with(side)));
    // Each variant reads another part of the noise.
    let shift = variant as f32 * 17.0;
    let places = leaflets(blade);
    let rachis = [Vec2::ZERO, places[0].translation];
    let into_leaflets: Vec<Affine2> = places.iter().map(Affine2::inverse).collect();
    Texture::painted([TEXELS; 2], |uv| {
        let at = Vec2::new((uv.x - 0.5) * blade.width, BACK.lerp(1.0, uv.y)) / INSET;
        let within = |into: &Affine2| {
            let own = into.transform_point2(at);
            let waver = Vec2::new(noise(own * 4.0 + shift), noise(own * 4.0 - shift - 9.0)) - 0.5;
            let own = own + waver * 0.05 * (4.0 * own.length()).min(1.0);
            let half = &halves[usize::from(own.x > 0.0)];
            let own = own.with_x(own.x.abs());
            (own.x < 0.55 && (BACK..1.05).contains(&own.y)).then(|| (half.depth(own), half, own))
        };
        let deepest = into_leaflets.iter().filter_map(within).max_by(|a, b| a.0.total_cmp(&b.0));
        let on_rachis = 0.01 - from_segment(at, rachis).0;
        let alpha = |depth: f32| 0.5 + depth * TEXELS as f32 / 1.5;
        let Some((depth, half, own)) =
            deepest.filter(|found| found.0 > -0.02 && found.0 > on_rachis)
        else {
            return (BLADE, alpha(on_rachis));
        };
        let mottle = 0.75 + 0.3 * noise(at * 7.0 + shift) + 0.2 * noise(at * 45.0);
        let rim = 0.25 * (1.0 - depth / 0.012).clamp(0.0, 1.0);
        ((BLADE * mottle).lerp(VEIN, half.vein(own).max(rim)), alpha(depth))
    })
}
