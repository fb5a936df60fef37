//! Where photons start. Sun and sky shine in through the top and sides of a box, so that none of
//! their photons miss it.

use glam::Vec3;

use super::Light;
use crate::geometry::{Bounds, Ray, cosine_direction, sphere_direction};
use crate::random::{Key, stratified};

/// The photons of all lights, each of the same power.
pub struct Emission {
    /// Each with the index one past its last photon.
    emitters: Vec<(Emitter, usize)>,
    region: Bounds,
    key: Key,
    /// In watts.
    pub photon_power: f32,
}

enum Emitter {
    Lamp(Vec3),
    /// A face of the region by its inward normal, with the beam's direction or else the sky's light.
    Face(Vec3, Option<Vec3>),
}

impl Emission {
    pub fn new(lights: &[Light], region: Bounds, photons: usize, key: Key) -> Self {
        let size = region.size();
        let faces = [Vec3::NEG_Y, Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z]
            .map(|inward| (inward, (size * (1.0 - inward.abs()) + inward.abs()).element_product()));
        let mut powers = Vec::new();
        for light in lights {
            match *light {
                Light::Point { at, power } => powers.push((Emitter::Lamp(at), power)),
                Light::Sun { toward, irradiance } => powers.extend(faces.map(|(inward, area)| {
                    (Emitter::Face(inward, Some(-toward)), irradiance * area * inward.dot(-toward))
                })),
                // An upright face sees half the sky.
                Light::Sky { irradiance } => powers.extend(faces.map(|(inward, area)| {
                    (Emitter::Face(inward, None), irradiance * area * (1.0 - inward.y) / 2.0)
                })),
            }
        }
        powers.retain(|(_, power)| *power > 0.0);
        let total: f64 = powers.iter().map(|(_, power)| f64::from(*power)).sum();
        let mut so_far = 0.0;
        let share = |(emitter, power): (Emitter, f32)| {
            so_far += f64::from(power);
            (emitter, (so_far / total * photons as f64).round() as usize)
        };
        let emitters = powers.into_iter().map(share).collect();
        Self { emitters, region, key, photon_power: (total / photons.max(1) as f64) as f32 }
    }

    pub fn count(&self) -> usize {
        self.emitters.last().map_or(0, |last| last.1)
    }

    /// The first ray of a photon, and the key of its further fate.
    pub fn photon(&self, index: usize) -> (Ray, Key) {
        let which = self.emitters.partition_point(|emitter| emitter.1 <= index);
        let [a, b, c, d] = stratified(self.key.with(which as u64), index as u64);
        let ray = match self.emitters[which].0 {
            Emitter::Lamp(origin) => Ray { origin, direction: sphere_direction(a, b) },
            Emitter::Face(inward, beam) => {
                let side = f32::from(inward.element_sum() < 0.0);
                let within = match inward.abs().max_position() {
                    0 => Vec3::new(side, a, b),
                    1 => Vec3::new(a, side, b),
                    _ => Vec3::new(a, b, side),
                };
                let from_sky = || {
                    let direction = cosine_direction(inward, c, d);
                    direction.with_y(-direction.y.abs())
                };
                Ray {
                    origin: self.region.min + within * self.region.size(),
                    direction: beam.unwrap_or_else(from_sky),
                }
            }
        };
        (ray, self.key.with(u64::MAX - index as u64))
    }
}
