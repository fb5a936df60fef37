//! Where photons start. All carry the same power.
//!
//! Distant light comes in through the faces of a box, so that none of its photons miss it. The
//! ground outside the box is evenly lit, so what it reflects comes in the same way, from below the
//! horizon, and no photons are spent out there.

use std::f32::consts::PI;
use std::ops::Range;

use glam::{Vec3, Vec3Swizzles};

use super::distant::{Patches, dome};
use super::{Lamp, Light};
use crate::geometry::{Bounds, MaterialKind, Period, Ray};
use crate::random::{Key, StratifiedSequence};
use crate::raytrace::RayScene;

/// Photons go out along strips this many of their spacings wide, so that rays that are traced one
/// after another lie side by side and meet the same part of the hierarchy.
const STRIP: f64 = 8.0;

/// The ground, as emission needs to know it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Floor {
    pub bounds: Bounds,
    pub reflectance: f32,
    /// Whether it repeats without end. All distant light then comes in from above.
    pub is_periodic: bool,
}

impl Floor {
    pub fn period(&self) -> Option<Period> {
        self.is_periodic.then(|| Period(self.bounds.size().xz()))
    }

    /// Whether the ray, followed backward, comes from the ground.
    fn is_behind(&self, ray: &Ray) -> bool {
        let back = (ray.origin.y - self.bounds.max.y) / ray.direction.y;
        let point = ray.at(-back).with_y(self.bounds.max.y);
        back > 0.0 && point.clamp(self.bounds.min, self.bounds.max) == point
    }
}

pub struct Emission {
    lights: Vec<Light>,
    floor: Option<Floor>,
    region: Bounds,
    photons: usize,
    key: Key,
    /// Each emitter, with the index one past its last photon. They follow from the fields above.
    emitters: Vec<(Emitter, usize)>,
    /// One for each emitter.
    lattices: Vec<Lattice>,
    /// In watts.
    pub photon_power: f32,
}

enum Emitter {
    Lamp(Lamp),
    Distant(Patches),
    /// The light that the ground outside the region reflects into it.
    Glow(Patches),
}

impl PartialEq for Emission {
    fn eq(&self, other: &Self) -> bool {
        // The photons of lamps do not depend on the region.
        let has_only_lamps = self.emitters.iter().all(|(it, _)| matches!(it, Emitter::Lamp(_)));
        self.lights == other.lights
            && self.floor == other.floor
            && self.photons == other.photons
            && self.key == other.key
            && (self.region == other.region || has_only_lamps)
    }
}

/// The projected areas of the region's three faces that face a light. The ground may hide the bottom.
fn faces(region: Bounds, floor: Option<Floor>, toward: Vec3, is_glow: bool) -> Vec3 {
    let size = region.size();
    if floor.is_some_and(|floor| floor.is_periodic) {
        return Vec3::Y * size.x * size.z * toward.y.max(0.0);
    }
    let is_floored = |floor: Floor| {
        floor.bounds.union(region).size().with_y(size.y) == floor.bounds.size().with_y(size.y)
            && floor.bounds.max.y - region.min.y < 0.01
    };
    let level = if toward.y < 0.0 && (is_glow || floor.is_some_and(is_floored)) {
        0.0
    } else {
        size.x * size.z
    };
    Vec3::new(size.y * size.z, level, size.x * size.y) * toward.abs()
}

impl Emission {
    pub fn new(
        lights: &[Light],
        floor: Option<Floor>,
        region: Bounds,
        photons: usize,
        key: Key,
    ) -> Self {
        let shown =
            |is_glow: bool| move |toward: Vec3| faces(region, floor, toward, is_glow).element_sum();
        let mut emitters = Vec::new();
        for light in lights {
            emitters.push(if let Light::Lamp(lamp) = light {
                Emitter::Lamp(*lamp)
            } else {
                Emitter::Distant(Patches::weighted(light.patches(), shown(false)))
            });
        }
        if let Some(floor) =
            floor.filter(|floor| !floor.is_periodic && region.union(floor.bounds) != region)
        {
            let irradiance: f64 = lights
                .iter()
                .map(|light| Patches::weighted(light.patches(), |toward| toward.y).total())
                .sum();
            emitters.push(Emitter::Glow(Patches::weighted(
                dome(-1.0, |_| floor.reflectance * irradiance as f32 / PI),
                shown(true),
            )));
        }
        let power = |emitter: &Emitter| match emitter {
            Emitter::Lamp(lamp) => f64::from(lamp.power),
            Emitter::Distant(patches) | Emitter::Glow(patches) => patches.total(),
        };
        emitters.retain(|emitter| power(emitter) > 0.0);
        let total: f64 = emitters.iter().map(power).sum();
        let mut so_far = 0.0;
        let share = |emitter: Emitter| {
            so_far += power(&emitter);
            (emitter, (so_far / total * photons as f64).round() as usize)
        };
        let emitters: Vec<(Emitter, usize)> = emitters.into_iter().map(share).collect();
        let mut lattices = Vec::new();
        let mut first = 0;
        for (&(_, end), number) in emitters.iter().zip(0..) {
            lattices.push(Lattice::new(key.with(number), first..end));
            first = end;
        }
        Self {
            lights: lights.to_vec(),
            floor,
            region,
            photons,
            key,
            emitters,
            lattices,
            photon_power: (total / photons as f64) as f32,
        }
    }

    pub(super) fn has_hills(&self) -> bool {
        self.floor.is_some_and(|floor| floor.bounds.size().y > 0.0)
    }

    pub(super) fn period(&self) -> Option<Period> {
        self.floor?.period()
    }

    pub fn region(&self) -> Bounds {
        self.region
    }

    pub fn count(&self) -> usize {
        self.emitters.last().map_or(0, |last| last.1)
    }

    /// The key of the random numbers that decide a photon's bounces.
    pub(super) fn bounce_key(&self, photon: usize) -> Key {
        self.key.with(u64::MAX - photon as u64)
    }

    /// The first ray of a photon, unless something outside the region stops it. Without
    /// `surroundings`, only level ground is out there.
    pub(super) fn photon(&self, photon: usize, surroundings: Option<&RayScene>) -> Option<Ray> {
        let Self { floor, region, .. } = *self;
        let which = self.emitters.partition_point(|emitter| emitter.1 <= photon);
        let [a, b, c, d] = self.lattices[which].point(photon);
        let (patches, is_glow) = match &self.emitters[which].0 {
            Emitter::Lamp(lamp) => return Some(lamp.photon([a, b, c, d])),
            Emitter::Distant(patches) => (patches, false),
            Emitter::Glow(patches) => (patches, true),
        };
        let toward = patches.direction(c, d);
        // `b` picks one of the three faces by its area, and with `a` a point on that face.
        let areas = faces(region, floor, toward, is_glow);
        let near = toward.map(|component| f32::from(component > 0.0));
        let along = b * areas.element_sum();
        let within = if along < areas.y {
            Vec3::new(a, near.y, along / areas.y)
        } else if along < areas.y + areas.x {
            Vec3::new(near.x, (along - areas.y) / areas.x, a)
        } else {
            Vec3::new(a, ((along - areas.y - areas.x) / areas.z).min(1.0), near.z)
        };
        let ray = Ray { origin: region.min + within * region.size(), direction: -toward };
        let back = Ray { direction: toward, ..ray };
        let arrives = match surroundings {
            None => floor.is_some_and(|floor| floor.is_behind(&ray)) == is_glow,
            // Ground that has a roof over it, as in a cave, is not lit.
            Some(scene) if is_glow => scene.hit(&back).is_some_and(|hit| {
                hit.material().kind == MaterialKind::Ground
                    && !scene.blocks(&hit.leave(Vec3::Y), f32::MAX)
            }),
            Some(scene) => !scene.blocks(&back, f32::MAX),
        };
        arrives.then_some(ray)
    }
}

/// A point in the unit 4-cube for each photon of one emitter. The first two coordinates fill the square
/// strip by strip, each strip a golden-ratio lattice.
struct Lattice {
    first_photon: usize,
    strips: f64,
    strips_per_photon: f64,
    /// Random shifts of the first two coordinates, and the sequence of the other two.
    shifts: [f64; 2],
    sequence: StratifiedSequence,
}

impl Lattice {
    fn new(key: Key, photons: Range<usize>) -> Self {
        let count = photons.len().max(1) as f64;
        let strips = (count.sqrt() / STRIP).ceil();
        Self {
            first_photon: photons.start,
            strips,
            strips_per_photon: strips / count,
            shifts: [4, 5].map(|part| key.with(part).unit()),
            sequence: StratifiedSequence::new(key),
        }
    }

    #[inline]
    fn point(&self, photon: usize) -> [f32; 4] {
        // `floor` would be a call into the maths library on the baseline x86-64.
        let whole = |number: f64| f64::from(number as u32);
        let index = photon - self.first_photon;
        let along = (index as f64 + self.shifts[0]) * self.strips_per_photon;
        let turns = index as f64 * 0.618_033_988_749_894_9 + self.shifts[1];
        let across = (whole(along) + turns - whole(turns)) / self.strips;
        let [c, d, ..] = self.sequence.point(index as u64);
        [(along - whole(along)) as f32, across as f32, c, d]
    }
}
