//! Path tracing: sun, sky and lamps, soft shadows, translucent leaves and bounced light.

use std::f32::consts::FRAC_1_PI;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::denoise::{Pixel, denoise};
use super::film::Film;
use super::lights::LightSample;
use super::{Camera, Lights, Picture, Quality};
use crate::colour::luminance;
use crate::geometry::{MaterialKind, Ray, cosine_direction, noise};
use crate::random::{Key, Stream, stratified};
use crate::raytrace::{RayScene, Shading, SurfaceHit};

const BOUNCES: usize = 2;
/// Indoors most light has bounced.
const BOUNCES_WITHOUT_SKY: usize = 5;
/// The most mirrors and panes that a ray passes in a row.
const MAX_SMOOTH: usize = 8;
/// Bounced light is smoothed afterward, so only one sample in this many needs to follow it.
const BOUNCE_EVERY: usize = 3;
/// So many rows are traced together, column by column, so that successive rays find the same
/// triangles in the cache.
const BAND_ROWS: usize = 6;
/// Haze starts at this multiple of the focus distance.
const HAZE_START: f32 = 1.2;
/// The distance over which haze dims the light by a factor of e, as a multiple of the focus distance.
const HAZE_DEPTH: f32 = 14.0;
/// That distance is at least this many metres, so that a close-up stays clear.
const MIN_HAZE_METRES: f32 = 60.0;

/// A glossy leaf reflects this share of its colour diffusely, and this much white light from its wax.
const LEAF_MATTE: f32 = 0.8;
const LEAF_WAX: f32 = 0.008;
/// Light that has been through a leaf is yellower.
const THROUGH_LEAF: Vec3 = Vec3::new(1.14, 1.07, 0.43);

pub struct PathTracer<'a> {
    scene: RayScene<'a>,
    camera: Camera,
    lights: Lights,
    has_panes: bool,
    bounces: usize,
    bounce_every: usize,
    shows_sky: bool,
}

/// A hit, with what it does to light.
struct ShadingPoint<'a> {
    hit: SurfaceHit<'a>,
    normal: Vec3,
    reflected: Vec3,
    transmitted: Vec3,
    gloss: f32,
}

impl<'a> ShadingPoint<'a> {
    fn new(hit: SurfaceHit<'a>) -> Self {
        let Shading { normal, colour, through } = hit.shading();
        let [front, back] = hit.material().scatter(colour);
        let (reflected, transmitted, gloss) = match hit.material().kind {
            MaterialKind::Leaf => {
                (front * LEAF_MATTE + LEAF_WAX, through.unwrap_or(back * THROUGH_LEAF), 1.0)
            }
            MaterialKind::Petal | MaterialKind::Bark => (front, back, 0.0),
            MaterialKind::Prop => {
                let tint = colour / luminance(colour).max(1e-3);
                (colour, (tint * hit.optics().transmittance).min(Vec3::ONE), 0.0)
            }
            MaterialKind::Ground => {
                // Grain that is finer than the mesh keeps bare ground from looking out of focus.
                let at = Vec2::new(hit.point.x, hit.point.z);
                let grain = 0.55 + 0.5 * noise(at * 9.0) + 0.4 * noise(at.perp() * 47.0);
                (colour * grain, Vec3::ZERO, 0.0)
            }
        };
        Self { hit, normal, reflected, transmitted, gloss }
    }

    /// The radiance sent along `view` for a unit of irradiance from `toward`.
    fn scatter(&self, toward: Vec3, view: Vec3) -> Vec3 {
        let cosine = self.normal.dot(toward);
        if toward.dot(self.hit.facing) < 0.0 {
            return self.transmitted * cosine.abs() * FRAC_1_PI;
        }
        let half = (toward + view).normalize_or_zero();
        let fresnel = 0.03 + 0.4 * (1.0 - half.dot(view)).powi(5);
        let sheen = self.gloss * fresnel * self.normal.dot(half).max(0.0).powi(24) * 4.0;
        (self.reflected + sheen) * cosine.max(0.0) * FRAC_1_PI
    }

    /// Samples a reflected or transmitted ray, and gives it with its weight.
    fn bounce(&self, u: f32, v: f32, random: &mut Stream) -> (Ray, Vec3) {
        let (front, back) = (luminance(self.reflected), luminance(self.transmitted));
        let chance = if back > 0.0 { front / (front + back) } else { 1.0 };
        let (side, weight) = if random.unit() < chance {
            (self.normal, self.reflected / chance)
        } else {
            (-self.normal, self.transmitted / (1.0 - chance))
        };
        (self.hit.leave(cosine_direction(side, u, v)), weight)
    }
}

impl<'a> PathTracer<'a> {
    pub fn new(scene: RayScene<'a>, camera: Camera, lights: Lights) -> Self {
        let bounces = if lights.sky.is_dark() { BOUNCES_WITHOUT_SKY } else { BOUNCES };
        Self {
            has_panes: scene.has_panes(),
            scene,
            camera,
            lights,
            bounces,
            bounce_every: BOUNCE_EVERY,
            shows_sky: true,
        }
    }

    /// For a finished picture: every sample follows the light, for twice as many bounces.
    pub fn in_full(self, is_transparent: bool) -> Self {
        Self { bounces: 2 * self.bounces, bounce_every: 1, shows_sky: !is_transparent, ..self }
    }

    pub fn render(&self, quality: Quality) -> Picture {
        self.expose(quality).develop()
    }

    /// The same noise is used for every frame, so that still things do not flicker.
    pub fn expose(&self, quality: Quality) -> Film {
        let forward = self.camera.axes()[2];
        let Quality { width, height, samples, .. } = quality;
        let rays = self.camera.rays();
        let mut pixels = vec![Pixel::default(); width * height];
        let bands = pixels.par_chunks_mut(width * BAND_ROWS).with_max_len(1);
        bands.enumerate().for_each(|(band, pixels)| {
            let rows = pixels.len() / width;
            for index in 0..pixels.len() {
                let (column, row_in_band) = (index / rows, index % rows);
                let row = band * BAND_ROWS + row_in_band;
                let pixel = &mut pixels[row_in_band * width + column];
                let key = Key(row as u64).with(column as u64);
                let mut random = key.stream();
                let on_film = |x: f32, y: f32| {
                    let from_centre = Vec2::new(
                        column as f32 + x - width as f32 / 2.0,
                        height as f32 / 2.0 - row as f32 - y,
                    );
                    from_centre * 2.0 / width as f32
                };
                let mut misses = 0;
                for sample in 0..samples {
                    let [x, y, ..] = stratified(key, sample as u64);
                    let first = rays(on_film(x, y), Vec2::new(random.unit(), random.unit()));
                    let bounce = (sample % self.bounce_every == 0)
                        .then(|| stratified(key, (sample / self.bounce_every) as u64));
                    let mut ray = first;
                    let Some(hit) = self.past_smooth(&mut ray, &mut random) else { continue };
                    // The depth is that of a mirror or a pane itself, not of what is seen in it.
                    let met = if ray == first {
                        hit.as_ref().map(|it| it.distance)
                    } else {
                        self.scene.hit(&first).map(|it| it.distance)
                    };
                    if let Some(depth) = met.map(|distance| distance * first.direction.dot(forward))
                    {
                        pixel.depth = Some(pixel.depth.map_or(depth, |least| least.min(depth)));
                    }
                    let t_max = hit.as_ref().map_or(f32::MAX, |hit| hit.distance);
                    match (self.lights.lamp_seen(&ray, t_max), hit) {
                        (Some(glow), _) => pixel.direct += glow,
                        (None, Some(hit)) => {
                            self.shade(&ShadingPoint::new(hit), &ray, bounce, &mut random, pixel)
                        }
                        // The sky is costly, so it is evaluated only once for the pixel.
                        (None, None) if ray == first => misses += 1,
                        (None, None) => pixel.direct += self.lights.sky.seen(ray.direction),
                    }
                }
                pixel.coverage = (samples - misses) as f32;
                if misses > 0 && self.shows_sky {
                    pixel.direct +=
                        self.lights.sky.seen(rays(on_film(0.5, 0.5), Vec2::ZERO).direction)
                            * misses as f32;
                }
                pixel.scale(1.0 / samples as f32);
            }
        });
        let mut radiance = denoise(&mut pixels, width, samples * BOUNCE_EVERY / self.bounce_every);
        radiance.iter_mut().for_each(|radiance| *radiance *= self.lights.exposure);
        Film { width, radiance, pixels }
    }

    /// Follows a ray by mirrors and through panes to the first matte surface, or to the sky. `None`
    /// if one of them absorbs it.
    fn past_smooth(&self, ray: &mut Ray, random: &mut Stream) -> Option<Option<SurfaceHit<'a>>> {
        for _ in 0..MAX_SMOOTH {
            let hit = self.scene.hit(ray);
            let Some(smooth) = hit
                .as_ref()
                .filter(|hit| hit.material().kind == MaterialKind::Prop && hit.optics().is_smooth)
            else {
                return Some(hit);
            };
            let (optics, chance) = (smooth.optics(), random.unit());
            let direction = if chance < optics.reflectance {
                ray.direction.reflect(smooth.facing)
            } else {
                ray.direction
            };
            if chance >= optics.reflectance + optics.transmittance {
                return None;
            }
            *ray = smooth.leave(direction);
        }
        None
    }

    /// The share of the light that passes along the ray, as far as `t_max`.
    fn visibility(&self, mut ray: Ray, mut t_max: f32) -> f32 {
        if !self.has_panes {
            return f32::from(!self.scene.blocks(&ray, t_max));
        }
        let mut share = 1.0;
        for _ in 0..MAX_SMOOTH {
            match self.scene.hit(&ray).filter(|hit| hit.distance < t_max) {
                None => return share,
                Some(hit) if hit.optics().is_smooth => {
                    share *= hit.optics().transmittance;
                    t_max -= hit.distance;
                    ray = hit.leave(ray.direction);
                }
                Some(_) => break,
            }
        }
        0.0
    }

    /// `bounce` steers the first bounce, if this sample follows one.
    fn shade(
        &self,
        surface: &ShadingPoint,
        ray: &Ray,
        bounce: Option<[f32; 4]>,
        random: &mut Stream,
        pixel: &mut Pixel,
    ) {
        let distance = surface.hit.distance / self.camera.focus();
        let clear = if self.lights.sky.is_dark() {
            1.0
        } else {
            let depth = HAZE_DEPTH.max(MIN_HAZE_METRES / self.camera.focus());
            (-(distance - HAZE_START).max(0.0) / depth).exp()
        };
        pixel.direct += self.lights.sky.haze().lerp(self.direct(surface, ray, random), clear);
        pixel.albedo += (surface.reflected + surface.transmitted) * clear;
        pixel.nearness += distance.recip();
        pixel.normal += surface.normal;

        let Some([.., u, v]) = bounce else { return };
        let (mut ray, mut weight) = surface.bounce(u, v, random);
        pixel.bounce_albedo += surface.reflected + surface.transmitted;
        let bounces = self.bounces;
        for bounce in 1..=bounces {
            let Some(hit) = self.past_smooth(&mut ray, random) else { return };
            let Some(surface) = hit.map(ShadingPoint::new) else {
                pixel.indirect += weight * self.lights.sky.light(ray.direction);
                return;
            };
            pixel.indirect += weight * self.direct(&surface, &ray, random);
            let albedo = surface.reflected + surface.transmitted;
            let survival = albedo.max_element().min(0.9);
            if bounce == bounces {
                // A guess at all further bounces, so that deep shade is not black.
                pixel.indirect += weight * albedo * self.lights.sky.light(Vec3::NEG_Y);
            }
            if bounce == bounces || random.unit() >= survival {
                return;
            }
            let (onward, factor) = surface.bounce(random.unit(), random.unit(), random);
            ray = onward;
            weight = weight * factor / survival;
        }
    }

    /// The light straight from one sun or lamp, picked at random, that goes back along `ray`.
    fn direct(&self, surface: &ShadingPoint, ray: &Ray, random: &mut Stream) -> Vec3 {
        let Some(LightSample { toward, irradiance, t_max }) =
            self.lights.sample(surface.hit.point, random)
        else {
            return Vec3::ZERO;
        };
        let radiance = surface.scatter(toward, -ray.direction) * irradiance;
        if radiance == Vec3::ZERO {
            radiance
        } else {
            radiance * self.visibility(surface.hit.leave(toward), t_max)
        }
    }
}
