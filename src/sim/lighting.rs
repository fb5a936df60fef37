//! A scene's light at one instant: what its buds sense, and what `arbora light` measures.

use std::f32::consts::PI;

use glam::{Vec3, Vec3Swizzles};

use super::setup::{FullLight, Setup};
use crate::error::Diagnostic;
use crate::geometry::{Bounds, Period};
use crate::light::{Emission, Estimator, Floor, PhotonMap, Probe, Reading, lit_region};
use crate::limits::{self, grouped};

/// With fewer rays than this, a reading is off by a fifth or more.
const TOO_FEW_RAYS: f32 = 25.0;
/// What the advice on photons aims for.
const ENOUGH_RAYS: f32 = 200.0;
/// The lit region of a plot that repeats starts so many metres under its ground.
const UNDER_THE_FLOOR: f32 = 1e-3;

impl Setup {
    /// The photons for `content`, in the `held` region if it still fits.
    pub(super) fn emission(&self, time: f64, content: Bounds, held: Bounds) -> Emission {
        let (floor, mut content) =
            (self.static_geometry.floor, content.union(self.static_geometry.props));
        if let FullLight::At(probe) = self.full_light {
            content = content.union(probe.bounds());
        }
        let content = if content.is_empty() { Bounds::around(Vec3::ZERO, 1.0) } else { content };
        let mut region =
            lit_region(content, floor.map_or(Bounds::EMPTY, |floor| floor.bounds), held);
        if let Some(Floor { bounds, is_periodic: true, .. }) = floor {
            let top = if content.max.y <= held.max.y { held.max.y } else { region.max.y };
            region = Bounds {
                min: bounds.min - Vec3::Y * UNDER_THE_FLOOR,
                max: bounds.max.with_y(top.max(UNDER_THE_FLOOR)),
            };
        }
        Emission::new(&self.lights_at(time), floor, region, self.photons, self.key.named("photons"))
    }

    /// That which an intensity of 1 stands for, or that in the open if only a probe could tell.
    pub(super) fn full_fluence(&self) -> f32 {
        if let FullLight::Fluence(fluence) = self.full_light { fluence } else { self.open_fluence }
    }

    /// Answers the probes, with their intensity relative to full light.
    pub(super) fn read(&self, map: &PhotonMap, probes: &[Probe]) -> Vec<Reading> {
        let reference = if let FullLight::At(probe) = self.full_light { Some(probe) } else { None };
        let mut probes = [probes, reference.as_slice()].concat();
        if let Some(period) = self.period() {
            for probe in &mut probes {
                *probe = self.within_plot(*probe, period, map.emission.photon_power);
            }
        }
        let mut readings = map.read(&self.static_geometry.blas, &probes, self.open_fluence);
        let full = match self.full_light {
            FullLight::Open | FullLight::Fluence(_) => self.full_fluence(),
            FullLight::At(_) => readings.pop().map_or(0.0, |reading| reading.fluence),
        };
        if full > 0.0 {
            for reading in &mut readings {
                reading.intensity = (reading.fluence / full).min(1e30);
            }
        }
        readings
    }

    /// Rays are kept only within a plot that repeats, so a probe is taken to the same place there, and moved in from a
    /// side until all its sphere is inside. One that seeks the nearest rays gets the sphere that holds those in the open.
    fn within_plot(&self, probe: Probe, period: Period, photon_power: f32) -> Probe {
        let radius = match probe.estimator {
            Estimator::Sphere(radius) => radius,
            Estimator::Nearest(rays) => {
                (rays as f32 * photon_power / (PI * self.open_fluence)).sqrt()
            }
        };
        let radius = radius.min(period.0.min_element() / 2.0);
        let room = period.0 / 2.0 - radius;
        let at = period.wrap(probe.at.xz()).clamp(-room, room);
        Probe { at: Vec3::new(at.x, probe.at.y, at.y), estimator: Estimator::Sphere(radius) }
    }

    /// Warns if even the better lit of the fixed spheres catch too few rays, and would in the open.
    pub(super) fn undersampling_warning(
        &self,
        probes: &[Probe],
        readings: &[Reading],
        photon_power: f32,
    ) -> Option<Diagnostic> {
        let catch = |(probe, reading): (&Probe, &Reading)| match probe.estimator {
            Estimator::Sphere(_) if reading.rays > 0 => Some(reading.rays as f32),
            Estimator::Sphere(radius) => {
                Some(self.open_fluence * PI * radius * radius / photon_power)
            }
            Estimator::Nearest(_) => None,
        };
        let mut rays: Vec<f32> = probes.iter().zip(readings).filter_map(catch).collect();
        let rank = rays.len().checked_sub(1)? * 9 / 10;
        let rays = *rays.select_nth_unstable_by(rank, f32::total_cmp).1;
        (photon_power > 0.0 && rays < TOO_FEW_RAYS).then(|| {
            let needed = (self.photons as f32 * ENOUGH_RAYS / rays) as f64;
            let unit = 10f64.powf(needed.log10().floor() - 1.0);
            let help = match ((needed / unit).ceil() * unit) as usize {
                photons if needed <= limits::PHOTONS as f64 => {
                    format!("`photons: {photons}` would do, or a larger radius")
                }
                _ => format!(
                    "use a larger radius: these would need more than {} photons",
                    grouped(limits::PHOTONS)
                ),
            };
            Diagnostic::error(format!(
                "the light probes catch only about {rays:.0} rays each, too few to trust"
            ))
            .help(help)
            .into_warning()
        })
    }
}
