//! The edge of the right half of a blade, from its stalk to its tip.

use std::f32::consts::TAU;

use glam::{FloatExt, Vec2};

use super::polyline;
use crate::mesh::lattice::smoothstep;
use crate::mesh::outline::edge;
use crate::random::Key;
use crate::skeleton::{Outline, Teeth};

/// The points of the curve between two of the user's, and of a whole named outline.
const SPAN_POINTS: u32 = 8;
const OUTLINE_POINTS: u32 = 96;
/// The distance between the points of a toothed edge.
const TOOTH_STEP: f32 = 0.002;
/// The share of a saw tooth's length over which it rises.
const SAW_RISE: f32 = 0.82;
/// The height of a secondary tooth, over that of the tooth that it is on.
const SECONDARY_DEPTH: f32 = 0.55;

pub struct Margin {
    /// Without teeth.
    pub points: Vec<Vec2>,
    /// What the user's points were multiplied by, to give the blade its width.
    pub scale: Vec2,
}

impl Margin {
    pub fn new(given: Option<&[[f32; 2]]>, outline: Outline, width: f32) -> Self {
        let mut points = match given {
            Some(given) => spline(given),
            None => named(outline, width),
        };
        let widest = points.iter().fold(f32::EPSILON, |most, point| most.max(point.x));
        let scale = Vec2::new(width / 2.0 / widest, 1.0);
        for point in &mut points {
            *point = point.with_x(point.x.max(0.0)) * scale;
        }
        Self { points, scale }
    }

    /// How far inside the edge a point is, which is negative outside, and the edge's direction there.
    pub fn depth(&self, at: Vec2) -> (f32, Vec2) {
        let (distance, direction) = polyline::nearest(&self.points, at);
        let beyond = polyline::crossings(&self.points, at.y).filter(|&x| x > at.x).count();
        (if beyond % 2 == 1 { distance } else { -distance }, direction)
    }

    /// The edge with these teeth, and the tip of each.
    pub fn toothed(&self, teeth: &Teeth, key: Key) -> (Vec<Vec2>, Vec<Vec2>) {
        let smooth = polyline::divided(&self.points, TOOTH_STEP);
        let length = polyline::length(&smooth);
        let (mut edge, mut tips) = (vec![smooth[0]], Vec::new());
        let (mut distance, count) = (0.0, teeth.count as f32);
        let [drift, ..] = key.three_units();
        for &[before, at, after] in smooth.array_windows() {
            distance += at.distance(before);
            let share = ((distance / length - teeth.from) / (1.0 - teeth.from)).max(0.0);
            // The spacing wavers, and the last tooth ends a little short of the tip.
            let phase =
                share * (count + 0.5) + 0.2 * share * (TAU * (drift + count * share / 3.7)).sin();
            let phase = phase.clamp(0.0, count);
            let [size, ..] = key.with(phase as u64).three_units();
            let mut height = tooth(phase.fract(), teeth.sharpness) * (0.75 + 0.5 * size);
            if teeth.secondary > 0 {
                let within = (phase.fract() / SAW_RISE).min(1.0) * (teeth.secondary + 1) as f32;
                height += SECONDARY_DEPTH * tooth(within.fract(), teeth.sharpness);
            }
            // Teeth are smaller where the blade is narrow.
            height *= teeth.depth * (0.35 + 0.65 * smoothstep(0.0, 5.0 * teeth.depth, at.x));
            let onward = (after - before).normalize_or_zero();
            let point = at + (onward * 0.4 * teeth.sharpness - onward.perp()) * height;
            if phase >= tips.len() as f32 + 0.5.lerp(SAW_RISE, teeth.sharpness) {
                tips.push(point);
            }
            edge.push(point.with_x(point.x.max(0.0)));
        }
        edge.push(Vec2::Y);
        (edge, tips)
    }
}

/// A tooth's height from 0 to 1, at a share of the way along it.
fn tooth(along: f32, sharpness: f32) -> f32 {
    let peak = 0.5.lerp(SAW_RISE, sharpness);
    let saw = (along / peak).min((1.0 - along) / (1.0 - peak));
    smoothstep(0.0, 1.0, saw).lerp(saw, sharpness)
}

fn named(outline: Outline, width: f32) -> Vec<Vec2> {
    let point =
        |k: u32| edge(outline, k as f32 / OUTLINE_POINTS as f32) * Vec2::new(width / 2.0, 1.0);
    [Vec2::ZERO].into_iter().chain((1..OUTLINE_POINTS).map(point)).chain([Vec2::Y]).collect()
}

/// A cubic Hermite curve through the points. Its direction at each is midway between those of the two chords
/// there, so a chord of no length leaves a corner.
fn spline(given: &[[f32; 2]]) -> Vec<Vec2> {
    let mut knots = vec![Vec2::ZERO; 2];
    knots.extend(given.iter().copied().map(Vec2::from));
    knots.extend([Vec2::Y; 2]);
    let mut points = vec![Vec2::ZERO];
    for &[before, from, to, after] in knots.array_windows() {
        let Some(chord) = (to - from).try_normalize() else { continue };
        let handle = |other: Vec2| {
            (chord + other.normalize_or_zero()).normalize_or(chord) * from.distance(to) / 3.0
        };
        let (second, third) = (from + handle(from - before), to - handle(after - to));
        for t in (1..=SPAN_POINTS).map(|k| k as f32 / SPAN_POINTS as f32) {
            let s = 1.0 - t;
            points.push(from * s * s * s + (second * s + third * t) * 3.0 * s * t + to * t * t * t);
        }
    }
    points
}
