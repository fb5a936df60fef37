//! Photon paths, kept from step to step and repaired as the plants change (section 3.1 of the paper).
//!
//! What happens at a bounce is keyed by the photon and the bounce. A path that is cut and traced on
//! is therefore the very path that tracing afresh would give.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;

use super::changes::{Changes, fingerprints, shorten, spread};
use super::emission::Emission;
use crate::geometry::{Bounds, MaterialKind, Period, Ray, cosine_direction};
use crate::random::Hashed;
use crate::raytrace::{Blas, RayScene, SurfaceHit};

/// Without a limit, a path in a closed white room would never end.
const MAX_BOUNCES: usize = 128;
/// Nor would a level one in a plot that repeats. The two together fit the count of a photon's segments.
const MAX_WRAPS: usize = 127;
/// Photons are traced and stored in bundles of this many.
const BUNDLE: usize = 2048;
/// Bundles are traced in parallel in groups of this many.
const GROUP: usize = 32;
/// Absorbed light is summed in groups of this many bundles, which bounds the hits held in memory.
const ABSORPTION_GROUP: usize = 256;
/// Rays are handed to the probes in waves of about this many.
const WAVE: usize = 1 << 22;
/// About this many rays stay in memory. Any further bundles are traced whenever they are needed.
const MAX_KEPT: usize = 1 << 24;

/// One straight stretch of a photon's path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    pub ray: Ray,
    pub length: f32,
    /// The shortened fingerprint of the plant's triangle that it ends on, or 0.
    pub(super) stop: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Bundle {
    pub segments: Vec<Segment>,
    /// How many of them each photon has.
    counts: Vec<u8>,
}

/// The scene at one instant, with the paths of its photons.
pub struct PhotonMap {
    pub emission: Emission,
    plants: Blas,
    /// `None` if there are instances or the plot repeats, since paths are then never repaired.
    fingerprints: Option<Vec<Vec<u64>>>,
    pub(super) kept: Vec<Bundle>,
    /// How many photons were traced, in whole or in part, to make this map.
    pub traced: usize,
}

struct PhotonTracer<'a> {
    scene: RayScene<'a>,
    emission: &'a Emission,
    /// The ground and the props, if hills outside the lit region may shade it. All plants are inside.
    surroundings: Option<RayScene<'a>>,
    /// If the plot repeats: its size, and the box around all that stands on it.
    periodic: Option<(Period, Bounds)>,
}

impl<'a> PhotonTracer<'a> {
    fn new(static_geometry: &'a Blas, plants: &'a Blas, emission: &'a Emission) -> Self {
        Self {
            scene: RayScene::new([static_geometry, plants]),
            periodic: emission
                .period()
                .map(|period| (period, plants.bounds.union(static_geometry.bounds))),
            emission,
            surroundings: emission.has_hills().then(|| RayScene::new([static_geometry])),
        }
    }

    fn first_ray(&self, photon: usize) -> Option<Ray> {
        self.emission.photon(photon, self.surroundings.as_ref())
    }

    /// Follows a photon from `ray`, after `first` earlier bounces, until Russian roulette ends it.
    fn follow(
        &self,
        photon: usize,
        first: usize,
        mut ray: Ray,
        mut visit: impl FnMut(&Ray, f32, Option<&SurfaceHit>),
    ) {
        let key = self.emission.bounce_key(photon);
        let mut wraps = 0;
        for bounce in first..MAX_BOUNCES {
            let hit = match self.periodic {
                None => {
                    let hit = self.scene.hit(&ray);
                    visit(&ray, hit.as_ref().map_or(f32::MAX, |hit| hit.distance), hit.as_ref());
                    hit
                }
                Some(plot) => self.fly_round(plot, ray, &mut wraps, &mut visit),
            };
            let Some(hit) = hit else { return };
            let optics = hit.optics();
            let [chance, u, v] = key.with(bounce as u64).three_units();
            if chance >= optics.reflectance + optics.transmittance {
                return;
            }
            let is_reflected = chance < optics.reflectance;
            ray = hit.leave(match (is_reflected, optics.is_smooth) {
                (true, true) => ray.direction.reflect(hit.facing),
                (true, false) => cosine_direction(hit.facing, u, v),
                (false, true) => ray.direction,
                (false, false) => cosine_direction(-hit.facing, u, v),
            });
        }
    }

    /// Follows a straight flight through a plot that repeats, in a stretch from each side to the next.
    fn fly_round(
        &self,
        (period, content): (Period, Bounds),
        mut ray: Ray,
        wraps: &mut usize,
        visit: &mut impl FnMut(&Ray, f32, Option<&SurfaceHit>),
    ) -> Option<SurfaceHit<'a>> {
        ray.origin = period.wrap_point(ray.origin);
        let region = self.emission.region();
        // It is lost once it is above the lit region or under it.
        let level = if ray.direction.y > 0.0 { region.max.y } else { region.min.y };
        loop {
            let to_level = ((level - ray.origin.y) / ray.direction.y).clamp(0.0, f32::MAX);
            let exit = period
                .exit(&ray)
                .filter(|(distance, _)| *distance < to_level || ray.direction.y == 0.0);
            let mut length = exit.map_or(to_level, |(distance, _)| distance);
            let mut nearest = None;
            // What overhangs one side of the plot stands in the way at the other.
            for shift in period.shifts(Bounds::of([ray.origin, ray.at(length)]), content) {
                if let Some(hit) =
                    self.scene.hit_within(&Ray { origin: ray.origin + shift, ..ray }, length)
                {
                    length = hit.distance;
                    nearest = Some(hit);
                }
            }
            visit(&ray, length, nearest.as_ref());
            if nearest.is_some() || *wraps == MAX_WRAPS {
                return nearest;
            }
            ray = exit?.1;
            *wraps += 1;
        }
    }

    fn extend(&self, photon: usize, first: usize, ray: Ray, out: &mut Vec<Segment>) {
        self.follow(photon, first, ray, |&ray, length, hit| {
            let on_plant = hit.filter(|hit| {
                !matches!(hit.material().kind, MaterialKind::Ground | MaterialKind::Prop)
            });
            let stop = on_plant.map_or(0, |hit| shorten(hit.fingerprint()));
            out.push(Segment { ray, length, stop });
        });
    }

    fn photons(&self, bundle: usize) -> std::ops::Range<usize> {
        bundle * BUNDLE..self.emission.count().min((bundle + 1) * BUNDLE)
    }

    /// `earlier` is the same bundle from the same emission, if there is one. Its photons start as they did then.
    fn trace(&self, index: usize, earlier: Option<&Bundle>, mut bundle: Bundle) -> Bundle {
        bundle.segments.clear();
        bundle.counts.clear();
        let mut earlier_start = 0;
        for (place, photon) in self.photons(index).enumerate() {
            let first_ray = match earlier {
                Some(earlier) => {
                    let path = &earlier.segments[earlier_start..][..earlier.counts[place].into()];
                    earlier_start += path.len();
                    path.first().map(|segment| segment.ray)
                }
                None => self.first_ray(photon),
            };
            let start = bundle.segments.len();
            if let Some(ray) = first_ray {
                self.extend(photon, 0, ray, &mut bundle.segments);
            }
            bundle.counts.push((bundle.segments.len() - start) as u8);
        }
        bundle
    }

    /// Traces bundles until all are done or memory is full. It reuses the buffers of the `earlier` ones,
    /// and their first rays too if those are from the same emission.
    fn trace_bundles(&self, earlier: Vec<Bundle>, has_same_emission: bool) -> Vec<Bundle> {
        let mut earlier = earlier.into_iter();
        let count = self.emission.count().div_ceil(BUNDLE);
        let mut bundles: Vec<Bundle> = Vec::new();
        let mut rays = 0;
        while bundles.len() < count && rays < MAX_KEPT {
            let first = bundles.len();
            let group: Vec<(usize, Option<Bundle>)> =
                (first..count.min(first + GROUP)).map(|index| (index, earlier.next())).collect();
            let trace = |spare: &mut Bundle, (index, old): (usize, Option<Bundle>)| match old {
                Some(old) if has_same_emission => {
                    let new = self.trace(index, Some(&old), std::mem::take(spare));
                    *spare = old;
                    new
                }
                old => self.trace(index, None, old.unwrap_or_default()),
            };
            bundles
                .par_extend(group.into_par_iter().with_max_len(4).map_init(Bundle::default, trace));
            rays += bundles[first..].iter().map(|bundle| bundle.segments.len()).sum::<usize>();
        }
        bundles
    }

    /// Cuts each path at the first ray that is now blocked or no longer stopped, and traces on from
    /// there. Gives the number of paths cut.
    fn repair(
        &self,
        index: usize,
        bundle: &mut Bundle,
        changes: &Changes,
        mended: &mut Vec<Segment>,
    ) -> usize {
        let Bundle { segments, counts } = bundle;
        let mut broken = RayScene::new([&changes.added]).blocked(
            segments.iter().map(|segment| (&segment.ray, segment.length.next_up().min(f32::MAX))),
        );
        let is_unstopped = |at: &usize| {
            segments[*at].stop != 0 && changes.removed.contains(&spread(segments[*at].stop))
        };
        broken.extend((0..segments.len()).filter(is_unstopped));
        broken.sort_unstable();

        // `segments[..copied]` are in `mended`, and the path of `photon` starts at `start`.
        let (mut copied, mut photon, mut start, mut cuts) = (0, 0, 0, 0);
        mended.clear();
        for at in broken {
            if at < copied {
                continue;
            }
            while start + usize::from(counts[photon]) <= at {
                start += usize::from(counts[photon]);
                photon += 1;
            }
            mended.extend_from_slice(&segments[copied..at]);
            let path_start = mended.len() - (at - start);
            self.extend(index * BUNDLE + photon, at - start, segments[at].ray, mended);
            copied = start + usize::from(counts[photon]);
            counts[photon] = (mended.len() - path_start) as u8;
            start = copied;
            photon += 1;
            cuts += 1;
        }
        segments.splice(..copied, mended.iter().copied());
        cuts
    }
}

impl PhotonMap {
    /// Repairs the `earlier` map, which has the same static geometry, where that is possible and
    /// worthwhile. Instances change in every step, so a scene with them is always traced afresh.
    pub fn new(
        static_geometry: &Blas,
        plants: Blas,
        emission: Emission,
        earlier: Option<Self>,
    ) -> Self {
        let prints =
            (!plants.has_instances() && emission.period().is_none()).then(|| fingerprints(&plants));
        let tracer = PhotonTracer::new(static_geometry, &plants, &emission);
        let mut kept = Vec::new();
        let mut changes = None;
        let has_same_emission =
            earlier.as_ref().is_some_and(|earlier| earlier.emission == emission);
        if let Some(earlier) = earlier {
            let unchanging = static_geometry
                .meshes
                .iter()
                .filter(|mesh| mesh.material(0).kind == MaterialKind::Prop)
                .map(|mesh| mesh.triangles.len())
                .sum();
            if has_same_emission && let (Some(before), Some(now)) = (&earlier.fingerprints, &prints)
            {
                changes = Changes::between(before, now, &plants, unchanging);
            }
            kept = earlier.kept;
        }
        let traced = match changes {
            Some(changes) => {
                let repair = |mended: &mut Vec<Segment>, (index, bundle)| {
                    tracer.repair(index, bundle, &changes, mended)
                };
                kept.par_iter_mut().enumerate().with_max_len(16).map_init(Vec::new, repair).sum()
            }
            None => {
                kept = tracer.trace_bundles(kept, has_same_emission);
                emission.count()
            }
        };
        Self { emission, plants, fingerprints: prints, kept, traced }
    }

    /// Frees the plants' hierarchy, which the next map does not need of this one.
    pub fn without_plants(self) -> Self {
        Self { plants: Blas::new(Vec::new()), ..self }
    }

    /// The same plants under another emission.
    pub fn relit(mut self, static_geometry: &Blas, emission: Emission) -> Self {
        if self.emission == emission {
            return Self { emission, traced: 0, ..self };
        }
        Self::new(
            static_geometry,
            std::mem::replace(&mut self.plants, Blas::new(Vec::new())),
            emission,
            Some(self),
        )
    }

    /// Hands `visit` all the rays, a wave at a time. The waves do not depend on which bundles are kept.
    pub(super) fn for_each_wave(
        &self,
        static_geometry: &Blas,
        mut visit: impl FnMut(&[&[Segment]]),
    ) {
        let tracer = PhotonTracer::new(static_geometry, &self.plants, &self.emission);
        let bundle = |index: usize| {
            self.kept.get(index).map_or_else(
                || Cow::Owned(tracer.trace(index, None, Bundle::default())),
                Cow::Borrowed,
            )
        };
        let bundles = self.emission.count().div_ceil(BUNDLE);
        let mut wave = Vec::new();
        for first in (0..bundles).step_by(GROUP) {
            let group = first..bundles.min(first + GROUP);
            if group.end <= self.kept.len() {
                wave.extend(group.clone().map(bundle));
            } else {
                wave.par_extend(group.clone().into_par_iter().with_max_len(1).map(bundle));
            }
            if group.end == bundles
                || wave.iter().map(|bundle| bundle.segments.len()).sum::<usize>() >= WAVE
            {
                visit(&wave.iter().map(|bundle| &bundle.segments[..]).collect::<Vec<_>>());
                wave.clear();
            }
        }
    }

    /// How many rays end on the leaves of each of the plants' meshes.
    pub fn interceptions(&self, static_geometry: &Blas) -> Vec<u32> {
        let meshes = self.plants.meshes.par_iter().zip(0..self.plants.meshes.len() as u32);
        let leaves = meshes.flat_map_iter(|(mesh, owner)| {
            let leaves = (0..mesh.triangles.len())
                .filter(|&index| mesh.material(index).kind == MaterialKind::Leaf);
            leaves.map(move |index| (spread(shorten(mesh.fingerprint(index))), owner))
        });
        let owners: HashMap<u64, u32, Hashed> = leaves.collect::<Vec<_>>().into_iter().collect();
        let mut counts = vec![0; self.plants.meshes.len()];
        self.for_each_wave(static_geometry, |wave| {
            let stopped = wave
                .par_iter()
                .flat_map_iter(|segments| segments.iter().filter(|segment| segment.stop != 0));
            for owner in
                stopped.filter_map(|segment| owners.get(&spread(segment.stop))).collect::<Vec<_>>()
            {
                counts[*owner as usize] += 1;
            }
        });
        counts
    }

    /// The watts that each organ absorbs, as (mesh, organ, watts). Stems are left out.
    pub fn absorbed(
        static_geometry: &Blas,
        plants: &Blas,
        emission: &Emission,
    ) -> Vec<(usize, usize, f32)> {
        let tracer = PhotonTracer::new(static_geometry, plants, emission);
        let of_bundle = |index: usize| {
            let mut hits = Vec::new();
            for photon in tracer.photons(index) {
                let Some(ray) = tracer.first_ray(photon) else { continue };
                // Each hit counts for the share that is absorbed on average, which is less noisy
                // than the roulette.
                tracer.follow(photon, 0, ray, |_, _, hit| {
                    if let Some(hit) = hit
                        && let Some(organ) = hit.organ()
                    {
                        let share = 1.0 - hit.optics().reflectance - hit.optics().transmittance;
                        hits.push((hit.owner, organ, emission.photon_power * share));
                    }
                });
            }
            hits
        };
        let bundles = emission.count().div_ceil(BUNDLE);
        let mut sums = BTreeMap::new();
        for first in (0..bundles).step_by(ABSORPTION_GROUP) {
            let group = first..bundles.min(first + ABSORPTION_GROUP);
            let hits: Vec<_> = group.into_par_iter().map(of_bundle).collect();
            for (mesh, organ, watts) in hits.into_iter().flatten() {
                *sums.entry((mesh, organ)).or_insert(0.0) += f64::from(watts);
            }
        }
        sums.into_iter().map(|((mesh, organ), watts)| (mesh, organ, watts as f32)).collect()
    }
}
