//! The courses of the larger veins in the right half of a blade.

use glam::Vec2;

use super::margin::Margin;
use super::polyline::from_segment;
use crate::random::Key;
use crate::skeleton::{Laterals, Veins};

/// The distance between a vein's points.
const STEP: f32 = 0.015;
/// The widths of a rib and of a lateral where they start, over the midrib's.
const RIB_WIDTH: f32 = 0.75;
const LATERAL_WIDTH: f32 = 0.42;
/// The pairs of laterals on a rib as long as the blade, unless the midrib's are looped too.
const RIB_PAIRS: u32 = 4;
/// The radians by which a looped lateral turns toward the tip, over the width of half a blade.
const ARCH: f32 = 0.4;
/// A looped lateral turns along the edge within this share of the blade's half-width.
const LOOP_DEPTH: f32 = 0.25;

pub struct Vein {
    pub points: Vec<Vec2>,
    /// Where it starts. It tapers from there.
    pub width: f32,
}

impl Vein {
    /// `bow` is how far its middle lies to the left of a straight line, over its length.
    fn between(from: Vec2, to: Vec2, bow: f32, width: f32) -> Self {
        let steps = (from.distance(to) / STEP / 2.0).ceil().max(1.0);
        let point = |k: u32| {
            let t = k as f32 / steps;
            from.lerp(to, t) + (to - from).perp() * bow * 4.0 * t * (1.0 - t)
        };
        Self { points: (0..=steps as u32).map(point).collect(), width }
    }

    pub fn midrib(look: &Veins) -> Self {
        Self::between(Vec2::ZERO, Vec2::Y, 0.0, look.width)
    }
}

/// All but the midrib. `teeth` are the tips of the teeth.
pub fn of_half(look: &Veins, margin: &Margin, teeth: &[Vec2], key: Key) -> Vec<Vein> {
    let placed = |points: &[[f32; 2]]| -> Vec<Vec2> {
        points.iter().map(|&point| Vec2::from(point) * margin.scale).collect()
    };
    let ribs = [vec![Vec2::Y], placed(&look.ribs)].concat();
    let rib = |&end: &Vec2| Vein::between(Vec2::ZERO, end, 0.0, RIB_WIDTH * look.width);
    let mut veins: Vec<Vein> = ribs[1..].iter().map(rib).collect();

    let (ends, pairs) = match &look.laterals {
        Laterals::Looped { pairs } => (Vec::new(), Some(*pairs)),
        Laterals::ToTeeth => (teeth.to_vec(), None),
        Laterals::To { ends } => (placed(ends), None),
    };
    for (end, index) in ends.into_iter().zip(0..) {
        let [shift, bow, _] = key.with(index).three_units();
        // Near the base there is no room for the angle, so the laterals fan out.
        let start = (end.y - end.x / look.angle.to_radians().tan()).max(0.3 * end.y.max(0.0));
        let from = Vec2::Y * (start + 0.02 * (shift - 0.5)).max(0.0);
        veins.push(Vein::between(from, end, 0.04 * bow - 0.01, LATERAL_WIDTH * look.width));
    }

    let half_width = margin.points.iter().fold(f32::EPSILON, |most, point| most.max(point.x));
    let loops = Loops { look, margin, ribs: &ribs, half_width };
    loops.add(0, -1.0, pairs.unwrap_or(0), key.named("midrib"), &mut veins);
    for rib in 1..ribs.len() {
        for (side, name) in [(-1.0, "right"), (1.0, "left")] {
            let key = key.named(name).with(rib as u64);
            loops.add(rib, side, pairs.unwrap_or(RIB_PAIRS), key, &mut veins);
        }
    }
    veins
}

/// Grows laterals that arch, and stop at the edge or where another rib is nearer.
struct Loops<'a> {
    look: &'a Veins,
    margin: &'a Margin,
    /// The end of the midrib, and of each rib.
    ribs: &'a [Vec2],
    half_width: f32,
}

impl Loops<'_> {
    /// `side` is 1 for the rib's left and -1 for its right.
    fn add(&self, rib: usize, side: f32, pairs: u32, key: Key, veins: &mut Vec<Vein>) {
        let end = self.ribs[rib];
        // Where ribs meet there is no room for laterals, and least on the side toward the tip.
        let first: f32 = match rib {
            _ if self.ribs.len() == 1 => 0.0,
            1.. if side > 0.0 => 0.55,
            _ => 0.22,
        };
        let count = (pairs as f32 * end.length() * (1.0 - first).sqrt()).round();
        for index in 0..count as u64 {
            let [shift, turn, _] = key.with(index).three_units();
            let along = first + (0.92 - first) * (index as f32 + 0.2 + 0.55 * shift) / count;
            let angle = self.look.angle.to_radians() * (1.05 + 0.15 * turn - 0.2 * along);
            let heading = Vec2::from_angle(side * angle).rotate(end.normalize_or(Vec2::Y));
            let points = self.course(rib, end * along, heading, 0.9 * end.length() / count);
            let width = LATERAL_WIDTH * self.look.width * (1.0 - 0.4 * along);
            veins.push(Vein { points, width });
        }
    }

    /// `gap` is the distance to the next lateral, which the loop has to span.
    fn course(&self, rib: usize, mut at: Vec2, mut heading: Vec2, mut gap: f32) -> Vec<Vec2> {
        let forward = self.ribs[rib].normalize_or(Vec2::Y);
        let step = STEP.min(self.half_width / 8.0).max(STEP / 8.0);
        let (mut points, mut is_looping) = (vec![at], false);
        while gap > 0.0 && points.len() < (1.0 / STEP) as usize {
            at += heading * step;
            let (depth, edge) = self.margin.depth(at);
            let from_rib = |end: &Vec2| from_segment(at, [Vec2::ZERO, *end]).0;
            let own = from_rib(&self.ribs[rib]);
            if depth < step / 2.0 || self.ribs.iter().any(|end| from_rib(end) < 0.8 * own) {
                break;
            }
            points.push(at);
            heading = heading.rotate_towards(forward, ARCH * step / self.half_width);
            let loop_depth = (LOOP_DEPTH * self.half_width).min(own / 2.0);
            if depth < loop_depth && heading.dot(edge.perp()) < 0.0 {
                let along_edge = edge * edge.dot(forward).signum();
                heading = heading.rotate_towards(along_edge, 0.9 * step / loop_depth);
                is_looping = true;
            }
            if is_looping {
                gap -= step;
            }
        }
        points
    }
}
