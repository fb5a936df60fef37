//! The two estimators of ray density (section 4 of the paper).

use std::f32::consts::PI;

use fearless_simd::{Simd, f32x8, mask32x8, prelude::*, u32x8};
use glam::Vec3;

use super::PhotonMap;
use super::octree::{ProbeSphere, RayCollector, gather};
use crate::geometry::Bounds;
use crate::raytrace::Blas;

/// The most rays that nearest-ray probes hold at once.
const MAX_HELD: usize = 1 << 23;
/// A search for the nearest rays aims for this many times as many as it needs.
const SEARCH_SURPLUS: f32 = 1.5;

/// How the light at a point is estimated from the rays around it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Estimator {
    /// From the rays that cross a sphere of this radius.
    Sphere(f32),
    /// From this many of the nearest rays, two or more. The sphere is then large in the dark and
    /// small in the light, and the noise is the same everywhere.
    Nearest(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub at: Vec3,
    pub estimator: Estimator,
}

impl Probe {
    /// The box that must be lit for this probe. A search for the nearest rays has no known radius,
    /// and relies on the lit region's headroom.
    pub fn bounds(&self) -> Bounds {
        Bounds::around(
            self.at,
            if let Estimator::Sphere(radius) = self.estimator { radius } else { 0.05 },
        )
    }
}

/// The light at a point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The power of the rays that cross the sphere over its disc's area, in W/m².
    pub fluence: f32,
    /// The fluence relative to the scene's full light.
    pub intensity: f32,
    /// The unit mean direction toward the light, or zero in the dark.
    pub toward: [f32; 3],
    /// How many rays it rests on.
    pub rays: u32,
}

/// A reading in a checkpoint. [`Reading`] itself is public, and a serial form would be public too.
pub type SavedReading = (f32, f32, [f32; 3], u32);

impl Reading {
    pub(crate) fn saved(&self) -> SavedReading {
        (self.fluence, self.intensity, self.toward, self.rays)
    }

    pub(crate) fn from_saved((fluence, intensity, toward, rays): SavedReading) -> Self {
        Self { fluence, intensity, toward, rays }
    }

    /// What a model reads when it has no scene.
    pub(crate) const OVERHEAD: Self =
        Self { fluence: 1.0, intensity: 1.0, toward: [0.0, 1.0, 0.0], rays: 1 };

    /// `counted` rays over a disc of squared radius `square`.
    fn new(rays: u32, counted: u32, square: f32, directions: Vec3, photon_power: f32) -> Self {
        let fluence = if counted == 0 {
            0.0
        } else {
            (counted as f32 * photon_power / (PI * square.max(1e-20))).min(1e30)
        };
        Self {
            fluence,
            intensity: 0.0,
            toward: (-directions.normalize_or_zero() + 0.0).into(),
            rays,
        }
    }
}

/// The rays within a fixed sphere. They are summed by lane, so that the order of additions is the
/// same on every processor.
#[derive(Default)]
pub(super) struct RaySum {
    directions: [[f32; 8]; 3],
    rays: [u32; 8],
}

impl RayCollector for RaySum {
    #[inline(always)]
    fn add<S: Simd>(&mut self, inside: mask32x8<S>, squares: f32x8<S>, directions: [f32x8<S>; 3]) {
        let simd = squares.simd;
        for (sum, direction) in self.directions.iter_mut().zip(directions) {
            *sum = (f32x8::load_array_ref(simd, sum)
                + inside.select(direction, f32x8::splat(simd, 0.0)))
            .to_array();
        }
        self.rays = (u32x8::load_array_ref(simd, &self.rays)
            + inside.select(u32x8::splat(simd, 1), u32x8::splat(simd, 0)))
        .to_array();
    }
}

/// The nearest rays so far, as squared distances and directions.
struct NearestRays {
    wanted: usize,
    found: Vec<(f32, Vec3)>,
    /// No ray farther than this can be among them.
    bound: f32,
}

impl NearestRays {
    /// Keeps only the `wanted` nearest, and lowers the bound to the farthest of those.
    fn trim(&mut self) {
        if self.found.len() >= self.wanted {
            let (_, farthest, _) =
                self.found.select_nth_unstable_by(self.wanted - 1, |a, b| a.0.total_cmp(&b.0));
            self.bound = farthest.0;
            self.found.truncate(self.wanted);
        }
    }
}

impl RayCollector for NearestRays {
    #[inline(always)]
    fn add<S: Simd>(&mut self, inside: mask32x8<S>, squares: f32x8<S>, [x, y, z]: [f32x8<S>; 3]) {
        let mut lanes = (inside & squares.simd_le(self.bound)).to_bitmask();
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize % 8;
            self.found.push((squares[lane], Vec3::new(x[lane], y[lane], z[lane])));
            lanes &= lanes - 1;
        }
        if self.found.len() >= 2 * self.wanted {
            self.trim();
        }
    }
}

impl PhotonMap {
    /// Answers all the probes in one batch. Their `intensity` is left at 0. A search for the nearest
    /// rays starts at the radius that would do where the fluence is `typical`.
    pub fn read(&self, static_geometry: &Blas, probes: &[Probe], typical: f32) -> Vec<Reading> {
        let power = self.emission.photon_power;
        let mut readings = vec![Reading::default(); probes.len()];
        let (mut spheres, mut searches) = (Vec::new(), Vec::new());
        let farthest = self.emission.region().size().length().max(100.0);
        for (index, &Probe { at: centre, estimator }) in probes.iter().enumerate() {
            match estimator {
                Estimator::Sphere(radius) => spheres.push(ProbeSphere {
                    centre,
                    radius,
                    index,
                    collector: RaySum::default(),
                }),
                Estimator::Nearest(wanted) => {
                    let radius = (SEARCH_SURPLUS * wanted as f32 * power / (PI * typical))
                        .sqrt()
                        .max(1e-6)
                        .min(farthest);
                    searches.push(ProbeSphere {
                        centre,
                        radius,
                        index,
                        collector: NearestRays { wanted, found: Vec::new(), bound: f32::MAX },
                    });
                }
            }
        }
        self.gather_rays(static_geometry, &mut spheres);
        for ProbeSphere { radius, index, collector, .. } in spheres {
            let rays = collector.rays.iter().sum();
            let directions = collector.directions.map(|lanes| lanes.iter().sum());
            readings[index] = Reading::new(rays, rays, radius * radius, directions.into(), power);
        }

        // A search that finds too few rays is tried again with a larger sphere.
        let most_wanted = searches.iter().map(|search| search.collector.wanted).max().unwrap_or(1);
        let batch = MAX_HELD / (2 * most_wanted) + 1;
        while !searches.is_empty() {
            let mut round = searches.split_off(searches.len().saturating_sub(batch));
            self.gather_rays(static_geometry, &mut round);
            for mut search in round {
                search.collector.trim();
                let NearestRays { wanted, found, bound } = search.collector;
                let rays = found.len() as u32;
                let directions = found.iter().map(|ray| ray.1).sum();
                if found.len() == wanted {
                    // The last ray lies on the sphere. Leaving it out makes the estimate unbiased.
                    readings[search.index] = Reading::new(rays, rays - 1, bound, directions, power);
                } else if search.radius >= farthest {
                    readings[search.index] =
                        Reading::new(rays, rays, search.radius.powi(2), directions, power);
                } else {
                    let growth = (SEARCH_SURPLUS * wanted as f32 / rays as f32).sqrt();
                    let radius = search.radius * growth.clamp(1.4, 4.0);
                    searches.push(ProbeSphere {
                        radius,
                        collector: NearestRays { wanted, found: Vec::new(), bound },
                        ..search
                    });
                }
            }
        }
        readings
    }

    fn gather_rays<T: RayCollector>(&self, static_geometry: &Blas, probes: &mut [ProbeSphere<T>]) {
        if !probes.is_empty() {
            self.for_each_wave(static_geometry, |rays| _ = gather(probes, rays));
        }
    }
}
