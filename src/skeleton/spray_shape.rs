//! The shapes that sprays are copies of, and how a copy unfolds into organs.

use glam::{FloatExt, IVec3, Vec3};

use super::organ::{Organ, OrganKind};
use super::spray::{DYING_STAGES, Spray};
use super::tufts::{Tuft, tufts};
use crate::random::Key;

/// A shoot thickens this many times as fast as it lengthens.
const THICKENING: f32 = 40.0;
/// In shares of a spray's dying: its leaves go between the first two, each over the third. Its twigs then thin away.
const LEAF_LOSS: [f32; 3] = [0.1, 0.7, 0.1];
const THINNING: f32 = 0.75;

/// A full-grown spray, which starts at the origin with +Y up.
#[derive(Debug, PartialEq)]
pub struct SprayShape {
    pub organs: Vec<Organ>,
    /// For each organ, the part of the spray's growth in which it grows. The season's flowers and fruit come
    /// last, and have none.
    windows: Vec<[f32; 2]>,
    /// The ends of its organs that are furthest in each of 26 directions.
    hull: Vec<Vec3>,
    tufts: Vec<Tuft>,
    /// That of a ball about its base that holds those, in metres.
    radius: f32,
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
        let tufts = tufts(&organs);
        let radius =
            tufts.iter().map(|tuft| tuft.centre.length() + tuft.leaf_radius).fold(0.0, f32::max);
        Self { organs, windows, hull, tufts, radius, twig_radius }
    }

    pub fn tufts(&self) -> &[Tuft] {
        &self.tufts
    }

    pub fn radius(&self) -> f32 {
        self.radius
    }

    /// The unit direction in which most of it lies.
    pub fn heading(&self) -> Vec3 {
        self.tufts.iter().map(|tuft| tuft.centre).sum::<Vec3>().normalize_or(Vec3::Y)
    }

    /// The same shape on another day. `organs` are its own in their order, and then any flowers and fruit.
    pub fn with_organs(&self, organs: Vec<Organ>) -> Self {
        Self {
            organs,
            windows: self.windows.clone(),
            hull: self.hull.clone(),
            tufts: self.tufts.clone(),
            radius: self.radius,
            twig_radius: self.twig_radius,
        }
    }

    /// What its instances show at a stage of their dying.
    pub fn at_stage(&self, stage: usize) -> Vec<Organ> {
        let mut organs = self.organs.clone();
        for organ in &mut organs {
            decay(organ, stage as f32 / DYING_STAGES as f32);
        }
        organs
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
        let own = &self.organs;
        // For each organ of the shape: its index in the plant, and the share of its length that it has.
        let mut made: Vec<Option<(u32, f32)>> = Vec::with_capacity(own.len());
        let dead =
            (spray.dying_stage() as f32 / DYING_STAGES as f32).lerp(spray.dead, spray.realism);
        for (index, organ) in own.iter().enumerate() {
            let in_turn = match self.windows.get(index) {
                Some(&[start, end]) => f32::inverse_lerp(start, end, spray.grown).clamp(0.0, 1.0),
                None => {
                    (1.0 - spray.juvenile)
                        * organ.parent().and_then(|stem| made[stem]).map_or(0.0, |it| it.1)
                }
            };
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
            let mut organ = *organ;
            decay(&mut organ, dead);
            if grown <= 0.0 || organ.kind != OrganKind::Stem && organ.length <= 0.0 {
                made.push(None);
                continue;
            }
            let mut copy = Organ {
                id: Key(spray.id).with(organ.id).0,
                parent: Some(parent),
                base,
                rotation: rotation * organ.rotation,
                ..organ
            };
            copy.resize(spray.scale * grown);
            if organ.kind == OrganKind::Leaf {
                copy.colour = (copy.colour * spray.tint).min(Vec3::ONE);
            }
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

/// A dying spray loses its leaves one by one, greys, and thins away where it is.
#[inline]
fn decay(organ: &mut Organ, dead: f32) {
    if dead == 0.0 {
        return;
    }
    if organ.kind == OrganKind::Stem {
        organ.weather(dead / THINNING);
        let left = f32::inverse_lerp(1.0, THINNING, dead).min(1.0);
        organ.radii = organ.radii.map(|radius| radius * left);
    } else {
        let gone = LEAF_LOSS[0].lerp(LEAF_LOSS[1], Key(organ.id).with(33).unit() as f32);
        organ.brown(dead / 4.0);
        organ.resize(((gone - dead) / LEAF_LOSS[2]).clamp(0.0, 1.0));
    }
}
