//! The shapes that sprays are copies of, and how a copy unfolds into organs.

use glam::{FloatExt, IVec3, Vec3};

use super::organ::{Organ, OrganKind};
use super::spray::Spray;
use super::structure::Skeleton;
use crate::random::Key;

/// A shoot thickens this many times as fast as it lengthens.
const THICKENING: f32 = 40.0;

/// A full-grown spray, which starts at the origin with +Y up.
#[derive(Debug)]
pub struct SprayShape {
    pub skeleton: Skeleton,
    /// For each organ, the part of the spray's growth in which it grows.
    windows: Vec<[f32; 2]>,
    /// The ends of its organs that are furthest in each of 26 directions.
    hull: Vec<Vec3>,
    /// That of its thinnest twigs, in metres.
    twig_radius: f32,
}

impl SprayShape {
    pub fn new(organs: Vec<Organ>, windows: Vec<[f32; 2]>, twig_radius: f32) -> Self {
        let mut hull = Vec::new();
        for index in 0..27 {
            let way = IVec3::new(index % 3, index / 3 % 3, index / 9).as_vec3() - 1.0;
            let ends = organs.iter().map(Organ::end);
            let furthest = ends.max_by(|a, b| a.dot(way).total_cmp(&b.dot(way)));
            if let Some(end) = furthest.filter(|end| way != Vec3::ZERO && !hull.contains(end)) {
                hull.push(end);
            }
        }
        Self { skeleton: Skeleton::of(organs), windows, hull, twig_radius }
    }

    /// A few points, in the plant's space, that reach as far as an instance does.
    pub fn hull(&self, spray: &Spray, organs: &[Organ]) -> impl Iterator<Item = Vec3> {
        let (base, rotation, scale) = spray.placement(organs);
        self.hull.iter().map(move |&end| base + rotation * end * scale)
    }

    /// How far it reaches in a direction of its own space.
    pub fn reach(&self, direction: Vec3) -> f32 {
        self.hull.iter().map(|end| end.dot(direction)).fold(0.0, f32::max)
    }

    /// Adds the organs of `spray` to those of its plant.
    pub fn unfold(&self, spray: &Spray, organs: &mut Vec<Organ>) {
        let (origin, rotation, _) = spray.placement(organs);
        let own = &self.skeleton.organs;
        // For each organ of the shape: its index in the plant, and the share of its length that it has.
        let mut made: Vec<Option<(u32, f32)>> = Vec::with_capacity(own.len());
        for (organ, &[start, end]) in own.iter().zip(&self.windows) {
            let in_turn = f32::inverse_lerp(start, end, spray.grown).clamp(0.0, 1.0);
            let grown = spray.grown.lerp(in_turn, spray.realism);
            let (parent, base) = match organ.parent().map(|parent| (parent, made[parent])) {
                None => (spray.stem, origin),
                Some((parent, Some((index, share)))) => {
                    let offset = rotation * (organ.base - own[parent].base) * share * spray.scale;
                    (index, organs[index as usize].base + offset)
                }
                Some((_, None)) => {
                    made.push(None);
                    continue;
                }
            };
            if grown <= 0.0 {
                made.push(None);
                continue;
            }
            let mut copy = Organ {
                id: Key(spray.id).with(organ.id).0,
                parent: Some(parent),
                base,
                rotation: rotation * organ.rotation,
                ..*organ
            };
            copy.resize(spray.scale * grown);
            if organ.kind == OrganKind::Stem {
                // A real shoot is as thick as a twig long before it has its length, and then thickens with the spray.
                let real = |radius: f32| {
                    (THICKENING * grown).min(1.0)
                        * self.twig_radius.min(radius).lerp(radius, spray.grown)
                };
                copy.radii = organ
                    .radii
                    .map(|radius| spray.scale * (radius * grown).lerp(real(radius), spray.realism));
            }
            made.push(Some((organs.len() as u32, grown)));
            organs.push(copy);
        }
    }
}

impl Skeleton {
    /// Turns the sprays that `is_wanted` takes into organs.
    pub fn unfold_sprays(&mut self, shapes: &[SprayShape], is_wanted: impl Fn(&Spray) -> bool) {
        for spray in self.sprays.extract_if(.., |spray| is_wanted(spray)) {
            shapes[usize::from(spray.shape)].unfold(&spray, &mut self.organs);
        }
    }

    /// A copy in which every spray is organs.
    pub fn unfolded(&self, shapes: &[SprayShape]) -> Self {
        let mut copy = self.clone();
        copy.organs.reserve_exact(self.count_organs(shapes) - self.organs.len());
        copy.unfold_sprays(shapes, |_| true);
        copy
    }

    /// With those of its sprays.
    pub fn count_organs(&self, shapes: &[SprayShape]) -> usize {
        let count = |spray: &Spray| shapes[usize::from(spray.shape)].skeleton.organs.len();
        self.organs.len() + self.sprays.iter().map(count).sum::<usize>()
    }

    /// Points that reach as far as its sprays do.
    pub fn spray_hulls(&self, shapes: &[SprayShape]) -> impl Iterator<Item = Vec3> {
        self.sprays
            .iter()
            .flat_map(|spray| shapes[usize::from(spray.shape)].hull(spray, &self.organs))
    }
}
