//! A few balls that hold a spray, so that it can be fitted into a room without testing each leaf.

use glam::Vec3;

use super::organ::{Organ, OrganKind};

const TUFTS: usize = 14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuft {
    pub centre: Vec3,
    /// In metres: the radius that holds its twigs, and that which holds their leaves too, however those are turned.
    pub twig_radius: f32,
    pub leaf_radius: f32,
}

/// Each is centred on the joint that is furthest from those before it.
pub fn tufts(organs: &[Organ]) -> Vec<Tuft> {
    let stems = || organs.iter().filter(|organ| organ.kind == OrganKind::Stem);
    let mut tufts: Vec<Tuft> = Vec::new();
    let nearest = |tufts: &[Tuft], point: Vec3| {
        let distances = tufts.iter().map(|tuft| tuft.centre.distance(point)).enumerate();
        distances.min_by(|a, b| a.1.total_cmp(&b.1))
    };
    for _ in 0..TUFTS {
        let gap =
            |point: &Vec3| nearest(&tufts, *point).map_or(point.length(), |(_, distance)| distance);
        let furthest = stems().map(Organ::end).max_by(|a, b| gap(a).total_cmp(&gap(b)));
        let Some(centre) = furthest.filter(|point| gap(point) > 0.0) else { break };
        tufts.push(Tuft { centre, twig_radius: 0.0, leaf_radius: 0.0 });
    }
    for organ in organs {
        let is_stem = organ.kind == OrganKind::Stem;
        // Needles stand all along their stem.
        let stem_end = organ.parent().filter(|_| organ.count() > 1).map(|stem| organs[stem].end());
        for point in [if is_stem { organ.end() } else { organ.base }].into_iter().chain(stem_end) {
            let Some((index, distance)) = nearest(&tufts, point) else { continue };
            let tuft = &mut tufts[index];
            if is_stem {
                tuft.twig_radius = tuft.twig_radius.max(distance);
            }
            tuft.leaf_radius = tuft
                .leaf_radius
                .max(distance + if is_stem { organ.radius() } else { organ.length });
        }
    }
    tufts
}
