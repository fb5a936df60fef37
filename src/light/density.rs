//! Counts the rays that cross each probe's sphere.

use std::f32::consts::PI;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use fearless_simd::{Level, dispatch};
use glam::Vec3;

use crate::geometry::{Bounds, Bvh, Item, Ray};

/// Directions are summed as whole multiples of one over this, so the order of threads cannot matter.
const FIXED_POINT: f32 = (1 << 20) as f32;

#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub at: Vec3,
    pub radius: f32,
}

/// The light at a probe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    /// The fluence rate, relative to full light.
    pub intensity: f32,
    /// The unit mean direction toward the light, or zero in the dark.
    pub toward: Vec3,
}

impl Reading {
    /// What a model reads when it has no scene.
    pub const OVERHEAD: Self = Self { intensity: 1.0, toward: Vec3::Y };
}

pub struct Gatherer<'a> {
    probes: &'a [Probe],
    bvh: Bvh<u32>,
    /// For each probe, the sum of its rays' directions, and their number.
    sums: Vec<[AtomicI64; 4]>,
}

impl<'a> Gatherer<'a> {
    pub fn new(probes: &'a [Probe]) -> Self {
        let item = |(index, probe): (usize, &Probe)| {
            Item::new(Bounds::around(probe.at, probe.radius), 0, index)
        };
        let bvh =
            Bvh::new(probes.iter().enumerate().map(item).collect(), 1, |items| items[0].index);
        Self { probes, bvh, sums: probes.iter().map(|_| Default::default()).collect() }
    }

    pub fn add(&self, ray: &Ray, mut length: f32) {
        let parts = (ray.direction * FIXED_POINT).extend(1.0).as_i64vec4().to_array();
        let count = |&index: &u32, length: &mut f32| {
            let probe = &self.probes[index as usize];
            let nearest = ray.at((probe.at - ray.origin).dot(ray.direction).clamp(0.0, *length));
            if nearest.distance_squared(probe.at) <= probe.radius * probe.radius {
                self.sums[index as usize]
                    .iter()
                    .zip(parts)
                    .for_each(|(sum, part)| _ = sum.fetch_add(part, Relaxed));
            }
            ControlFlow::Continue(())
        };
        let _ = dispatch!(Level::new(), simd => self.bvh.walk::<_, false>(simd, ray, &mut length, count));
    }

    pub fn readings(self, photon_power: f32, full_light: f32) -> Vec<Reading> {
        let reading = |(probe, sums): (&Probe, [AtomicI64; 4])| {
            let [x, y, z, rays] = sums.map(|sum| sum.into_inner() as f32);
            let fluence = rays * photon_power / (PI * probe.radius * probe.radius);
            let intensity =
                if fluence > 0.0 && full_light > 0.0 { fluence / full_light } else { 0.0 };
            Reading { intensity, toward: -Vec3::new(x, y, z).normalize_or_zero() }
        };
        self.probes.iter().zip(self.sums).map(reading).collect()
    }
}
