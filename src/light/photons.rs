//! Photon paths: Lambertian bounces, ended by Russian roulette so that all keep their power.

use rayon::prelude::*;

use super::density::{Gatherer, Probe, Reading};
use super::emission::Emission;
use crate::geometry::{Ray, World, cosine_direction};

/// Ends the paths in a closed white room.
const MOST_BOUNCES: usize = 200;
const BATCH: usize = 4096;

/// A scene at one instant, with its photons.
pub struct Lighting<'a> {
    pub world: World<'a>,
    pub emission: Emission,
    /// The fluence rate that reads as an intensity of 1.
    pub full_light: f32,
}

impl Lighting<'_> {
    /// Hands `visit` each ray of a photon's path, with its length.
    fn follow(&self, photon: usize, mut visit: impl FnMut(&Ray, f32)) {
        let (mut ray, key) = self.emission.photon(photon);
        let mut random = key.stream();
        for _ in 0..MOST_BOUNCES {
            let Some(hit) = self.world.hit(&ray) else { return visit(&ray, f32::MAX) };
            visit(&ray, hit.distance);
            let (optics, fate) = (hit.material().optics(), random.unit());
            if fate >= optics.reflectance + optics.transmittance {
                return;
            }
            let side = if fate < optics.reflectance { hit.facing } else { -hit.facing };
            ray = hit.leave(cosine_direction(side, random.unit(), random.unit()));
        }
    }

    /// Answers all the probes in one tracing of the photons.
    pub fn read(&self, probes: &[Probe]) -> Vec<Reading> {
        let (gatherer, count) = (Gatherer::new(probes), self.emission.count());
        (0..count).into_par_iter().step_by(BATCH).for_each(|first| {
            for photon in first..count.min(first + BATCH) {
                self.follow(photon, |ray, length| gatherer.add(ray, length));
            }
        });
        gatherer.readings(self.emission.photon_power, self.full_light)
    }
}
