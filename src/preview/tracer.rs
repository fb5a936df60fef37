//! Path tracing: sun, sky and lamps, soft shadows, translucent leaves and two bounces.

use std::f32::consts::{FRAC_1_PI, PI};

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::denoise::{Pixel, denoise};
use super::sky::Sky;
use super::{Camera, Picture, Quality};
use crate::colour::luminance;
use crate::geometry::{Hit, Material, Ray, World, cosine_direction, noise, sphere_direction};
use crate::light::Light;
use crate::random::{Key, Stream, stratified};

const SUN_TINT: Vec3 = Vec3::new(1.14, 0.98, 0.76);
/// In radians. Larger than the true sun's, for softer shadows.
const SUN_RADIUS: f32 = 0.015;
const BOUNCES: usize = 2;
/// Bounced light is smoothed afterward, so only one sample in so many needs to follow it.
const BOUNCE_EVERY: usize = 3;
/// A white surface that faces all the light comes out this bright, before tone mapping.
const WHITE: f32 = 3.2;
/// Haze starts this many times as far off as the focus, and thickens over this many more.
const HAZE: (f32, f32) = (1.2, 14.0);

pub struct Tracer<'a> {
    world: World<'a>,
    camera: Camera,
    lights: Vec<Light>,
    sky: Sky,
    exposure: f32,
}

/// A hit, with what it does to light.
struct Surface<'a> {
    hit: Hit<'a>,
    normal: Vec3,
    reflected: Vec3,
    transmitted: Vec3,
    gloss: f32,
}

impl<'a> Surface<'a> {
    fn new(hit: Hit<'a>) -> Self {
        let (normal, colour) = hit.shading();
        let (reflected, transmitted, gloss) = match hit.material() {
            // Light that has been through a leaf is yellower.
            Material::Leaf => {
                (colour * 0.8 + 0.008, (colour * Vec3::new(0.8, 0.75, 0.3)).min(1.0 - colour), 1.0)
            }
            Material::Petal => (colour * 0.62, colour * 0.36, 0.0),
            Material::Prop(optics) if optics.transmittance > 0.0 => {
                let tint = colour / luminance(colour).max(1e-3);
                (colour, (tint * optics.transmittance).min(Vec3::ONE), 0.0)
            }
            Material::Ground(_) => {
                // Finer than its mesh can hold, or bare ground would look out of focus.
                let at = Vec2::new(hit.point.x, hit.point.z);
                (
                    colour * (0.55 + 0.5 * noise(at * 9.0) + 0.4 * noise(at.perp() * 47.0)),
                    Vec3::ZERO,
                    0.0,
                )
            }
            _ => (colour, Vec3::ZERO, 0.0),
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

    /// A ray onward, on either side, and what it multiplies the light by.
    fn bounce(&self, u: f32, v: f32, random: &mut Stream) -> (Ray, Vec3) {
        let (front, back) = (luminance(self.reflected), luminance(self.transmitted));
        let chance = if back > 0.0 { front / (front + back) } else { 1.0 };
        let (side, weight) = match random.unit() < chance {
            true => (self.normal, self.reflected / chance),
            false => (-self.normal, self.transmitted / (1.0 - chance)),
        };
        (self.hit.leave(cosine_direction(side, u, v)), weight)
    }
}

impl<'a> Tracer<'a> {
    /// A scene without light is shown in daylight.
    pub fn new(world: World<'a>, camera: Camera, lights: &[Light]) -> Self {
        let fluence = |lights: &[Light]| {
            lights.iter().map(|light| light.open_fluence(camera.look_at)).sum::<f32>()
        };
        let mut lights = if fluence(lights) > 0.0 { lights.to_vec() } else { Light::daylight() };
        let (mut sun, mut sky) = (0.0, 0.0);
        for light in &lights {
            match light {
                Light::Sun { irradiance, .. } => sun += irradiance,
                Light::Sky { irradiance } => sky += irradiance,
                Light::Point { .. } => {}
            }
        }
        let exposure = WHITE * PI / (fluence(&lights) - sky);
        lights.retain(|light| !matches!(light, Light::Sky { .. }));
        Self { world, camera, lights, sky: Sky::new(sky, sun), exposure }
    }

    /// The same noise is used for every frame, so that still things do not flicker.
    pub fn render(&self, quality: Quality) -> Picture {
        let Quality { width, height, samples } = quality;
        let (rays, mut pixels) = (self.camera.rays(), vec![Pixel::default(); width * height]);
        pixels.par_chunks_mut(width).with_max_len(1).enumerate().for_each(|(row, pixels)| {
            for (column, pixel) in pixels.iter_mut().enumerate() {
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
                    let ray = rays(on_film(x, y), Vec2::new(random.unit(), random.unit()));
                    let bounce = (sample % BOUNCE_EVERY == 0)
                        .then(|| stratified(key, (sample / BOUNCE_EVERY) as u64));
                    match self.world.hit(&ray) {
                        Some(hit) => {
                            self.shade(&Surface::new(hit), &ray, bounce, &mut random, pixel)
                        }
                        None => misses += 1,
                    }
                }
                if misses > 0 {
                    pixel.direct += self.sky.seen(rays(on_film(0.5, 0.5), Vec2::ZERO).direction)
                        * misses as f32;
                }
                pixel.scale(1.0 / samples as f32);
            }
        });
        Picture::develop(width, denoise(&pixels, width, samples), self.exposure)
    }

    /// `bounce` steers the first bounce, if this sample follows one.
    fn shade(
        &self,
        surface: &Surface,
        ray: &Ray,
        bounce: Option<[f32; 4]>,
        random: &mut Stream,
        pixel: &mut Pixel,
    ) {
        let distance = surface.hit.distance / self.camera.focus();
        let clear = (-(distance - HAZE.0).max(0.0) / HAZE.1).exp();
        pixel.direct += self.sky.haze().lerp(self.direct(surface, ray, random), clear);
        pixel.albedo += (surface.reflected + surface.transmitted) * clear;
        pixel.nearness += distance.recip();
        pixel.normal += surface.normal;

        let Some([.., u, v]) = bounce else { return };
        let (mut ray, mut weight) = surface.bounce(u, v, random);
        pixel.bounce_albedo += surface.reflected + surface.transmitted;
        for bounce in 1..=BOUNCES {
            let Some(surface) = self.world.hit(&ray).map(Surface::new) else {
                pixel.indirect += weight * self.sky.light(ray.direction);
                return;
            };
            pixel.indirect += weight * self.direct(&surface, &ray, random);
            let albedo = surface.reflected + surface.transmitted;
            let survival = albedo.max_element().min(0.9);
            if bounce == BOUNCES {
                // A guess at all further bounces, so that deep shade is not black.
                pixel.indirect += weight * albedo * self.sky.light(Vec3::NEG_Y);
            }
            if bounce == BOUNCES || random.unit() >= survival {
                return;
            }
            let (onward, factor) = surface.bounce(random.unit(), random.unit(), random);
            (ray, weight) = (onward, weight * factor / survival);
        }
    }

    /// The light straight from one sun or lamp, picked at random, that goes back along `ray`.
    fn direct(&self, surface: &Surface, ray: &Ray, random: &mut Stream) -> Vec3 {
        let count = self.lights.len() as f32;
        let (toward, irradiance, reach) = match self.lights.get((random.unit() * count) as usize) {
            Some(&Light::Sun { toward, irradiance }) => {
                let blurred = toward + sphere_direction(random.unit(), random.unit()) * SUN_RADIUS;
                (blurred.normalize(), SUN_TINT * irradiance, f32::MAX)
            }
            Some(&Light::Point { at, power }) => {
                let (toward, distance) = (at - surface.hit.point).normalize_and_length();
                (
                    toward,
                    Vec3::splat(power / (4.0 * PI * (distance * distance).max(1e-6))),
                    distance,
                )
            }
            _ => return Vec3::ZERO,
        };
        let radiance = surface.scatter(toward, -ray.direction) * irradiance * count;
        if radiance == Vec3::ZERO || self.world.blocks(&surface.hit.leave(toward), reach) {
            Vec3::ZERO
        } else {
            radiance
        }
    }
}
