//! The shape that a petal or sepal takes where nothing is in its way, relative to its shell.

use std::f32::consts::PI;

use glam::{FloatExt, Vec2, Vec3};

use super::stage::smoothstep;
use crate::geometry::noise;
use crate::mesh::outline::{edge, midrib};
use crate::random::Key;
use crate::skeleton::Outline;

/// The grid stops this far short of the tip, where the outline has no width.
const TIP_MARGIN: f32 = 0.006;
/// Rows are this much denser at the base, and as the others from this share of the length on.
const BASE_ROWS: f32 = 1.0;
const BASE_ROWS_REACH: f32 = 0.3;
/// The fewest columns of a grid, and those that one pleat needs.
const MIN_COLUMNS: u32 = 12;
const PLEAT_COLUMNS: u32 = 4;
/// The columns for each segment, in a tepal that is as wide as it is long.
const COLUMNS_A_SEGMENT: f32 = 0.8;
/// The depth of a pleat, over its width.
const PLEAT_DEPTH: f32 = 0.2;
/// The band that rolls back is this wide, as a share of the length.
const ROLL_BAND: f32 = 0.3;
/// The two shoulders roll about lines that slope back from the tip by this many radians, so that the
/// petal comes to a point. The lines meet in a curve of about this radius.
const SHOULDER_SLOPE: f32 = 0.7;
const SHOULDER_ROUNDING: f32 = 0.2;
/// One edge stands out by this share of the width, which winds a bud's petals into a spiral.
const CONVOLUTION: f32 = 0.07;
/// With a `ruffle` of 1, the height of the waves and the most that a tip droops or swings aside, as
/// shares of the length.
const WAVE_HEIGHT: f32 = 0.16;
const DROOP: f32 = 0.3;
const SWING: f32 = 0.15;
/// The waves in one length.
const WAVES: f32 = 4.5;
/// The share of the length over which the colour of the base fades.
const BASE_FADE: f32 = 0.4;
/// How much lighter and darker the streaks along the veins are.
const STREAKS: f32 = 0.16;

/// A petal or sepal of length 1. Its angles are in radians.
#[derive(Clone, Copy, Debug)]
pub struct TepalShape {
    pub outline: Outline,
    pub width: f32,
    /// The share of the outline that is cut off at the base, which leaves a broad foot.
    pub cut: f32,
    pub segments: u32,
    pub fold: f32,
    pub roll: f32,
    pub ruffle: f32,
    pub pleats: u32,
}

#[derive(Debug)]
pub struct TepalGrid {
    pub shape: TepalShape,
    columns: u32,
    pub triangles: Vec<[u32; 3]>,
    /// How far its furthest point is from its base.
    pub reach: f32,
    points: Vec<FlatPoint>,
    /// The [`shoulder`] at which the roll starts.
    roll_line: f32,
}

#[derive(Debug)]
struct FlatPoint {
    /// Its x is across the tepal, and its y along it.
    at: Vec2,
    /// From -1 at one edge to 1 at the other.
    across: f32,
    half_width: f32,
}

/// A point of a grid that has taken its shape.
pub struct GridPoint {
    /// Where it is over the shell, were that laid flat.
    pub at: Vec2,
    /// How far behind the shell it is. It is never in front.
    pub depth: f32,
    pub uv: [f32; 2],
    pub colour: Vec3,
}

impl TepalGrid {
    pub fn new(shape: TepalShape) -> Self {
        let square = (shape.segments as f32 * shape.width.min(1.0) * COLUMNS_A_SEGMENT) as u32;
        let columns = square.max(MIN_COLUMNS).max(PLEAT_COLUMNS * shape.pleats).next_multiple_of(2);

        let mut points = Vec::new();
        for along in rows(&shape) {
            let edge = edge(shape.outline, along);
            let half_width = edge.x.max(TIP_MARGIN) * shape.width / 2.0;
            for column in 0..=columns {
                let across = 2.0 * column as f32 / columns as f32 - 1.0;
                let y = midrib(shape.outline, along).lerp(edge.y, across.abs());

                points.push(FlatPoint {
                    at: Vec2::new(across * half_width, y),
                    across,
                    half_width,
                });
            }
        }
        let foot = points.iter().map(|point| point.at.y).fold(1.0, f32::min);
        for point in &mut points {
            point.at.y = (point.at.y - foot) / (1.0 - foot);
        }
        let furthest = points.iter().map(|point| shoulder(point.at).0).fold(0.0, f32::max);
        let reach = points.iter().map(|point| point.at.length()).fold(0.0, f32::max);
        let triangles = triangulate(&points, columns + 1);
        Self { shape, columns, triangles, reach, points, roll_line: furthest - ROLL_BAND }
    }

    /// Its grid, row by row. `freedom` runs from 0 in bud to 1, and `colours` are the base's and the blade's.
    pub fn posed(&self, freedom: f32, colours: [Vec3; 2], key: Key) -> Vec<GridPoint> {
        let shape = &self.shape;
        let [roll, droop, swing] = key.with(0).three_units();
        let [shift_x, shift_y, twist] = key.with(1).three_units();
        let shift = Vec2::new(shift_x, shift_y) * 100.0;
        let ruffle = shape.ruffle * freedom;
        let posed = |point: &FlatPoint| {
            let along = point.at.y.max(0.0);
            let side = (1.0 + point.across) / 2.0;
            // Each shoulder rolls by an amount of its own.
            let vigour = roll.lerp(twist, smoothstep(-0.3..0.3, point.at.x));
            let turn = shape.roll * freedom * 0.6.lerp(1.2, vigour);
            let (mut at, mut depth) = self.rolled(point.at, turn);
            at.x +=
                ruffle * SWING * (2.0 * swing - 1.0) * along * along * (1.0 - shape.width).max(0.0);

            let raised_side = side.lerp(1.0 - side, twist);
            let waves = WAVE_HEIGHT * noise(point.at * WAVES + shift) * point.at.length_squared();
            depth += ruffle * (waves + DROOP * 2.0 * raised_side * droop * droop * along * along);
            depth += CONVOLUTION * 2.0 * point.half_width * side * side;
            depth += self.fold_depth(point) * freedom + self.pleat_depth(point);

            let streak = noise(Vec2::new(point.across * self.columns as f32 / 2.5, along) + shift);
            let colour = colours[0].lerp(colours[1], smoothstep(0.0..BASE_FADE, along));
            GridPoint {
                at,
                depth,
                uv: [0.5 + point.at.x / shape.width, along.min(1.0)],
                colour: colour * (1.0 + STREAKS * (streak - 0.5)),
            }
        };
        self.points.iter().map(posed).collect()
    }

    /// Where a point goes, and how deep, when the band along the shoulders is rolled back by `turn` radians.
    fn rolled(&self, at: Vec2, turn: f32) -> (Vec2, f32) {
        let (height, outward) = shoulder(at);
        let arc = height - self.roll_line;
        let angle = turn * arc / ROLL_BAND;
        if angle < 1e-4 {
            return (at, 0.0);
        }
        let radius = arc / angle;
        let depth = 2.0 * radius * (angle / 2.0).sin().powi(2);
        (at + outward * (radius * angle.sin() - arc), depth)
    }

    /// The halves cannot rise in front of the shell, so the midrib sinks behind it instead.
    fn fold_depth(&self, point: &FlatPoint) -> f32 {
        let rise = self.shape.fold.tan() * point.half_width;
        rise.max(0.0) - rise * point.across * point.across
    }

    fn pleat_depth(&self, point: &FlatPoint) -> f32 {
        if self.shape.pleats == 0 {
            return 0.0;
        }
        let pleats = self.shape.pleats as f32;
        let wave = (PI * pleats * (point.across + 1.0) / 2.0).cos().powi(2);
        PLEAT_DEPTH * 2.0 * point.half_width / pleats * wave
    }
}

/// How far a point is toward the nearer shoulder, and the direction in which that grows.
fn shoulder(at: Vec2) -> (f32, Vec2) {
    let (sin, cos) = SHOULDER_SLOPE.sin_cos();
    let aside = at.x.hypot(SHOULDER_ROUNDING);
    (aside * sin + at.y * cos, Vec2::new(at.x / aside * sin, cos))
}

/// Where the rows cross the outline. They are evenly spaced along its edge, so that no cell is wide
/// where the edge turns in, and closer near the base, where a shell curves most.
fn rows(shape: &TepalShape) -> Vec<f32> {
    const STEPS: u32 = 1024;
    let along = |step: u32| shape.cut.lerp(1.0 - TIP_MARGIN, step as f32 / STEPS as f32);
    let point = |step: u32| edge(shape.outline, along(step)) * Vec2::new(shape.width / 2.0, 1.0);
    let mut lengths = vec![0.0];
    for step in 1..=STEPS {
        let weight = 1.0 + BASE_ROWS * (1.0 - smoothstep(0.0..BASE_ROWS_REACH, point(step).y));
        lengths.push(lengths[step as usize - 1] + weight * point(step).distance(point(step - 1)));
    }
    let row = |row: u32| {
        let length = lengths[STEPS as usize] * (row as f32 / shape.segments as f32);
        along(lengths.partition_point(|&before| before < length) as u32)
    };
    (0..=shape.segments).map(row).collect()
}

/// Splits each cell along its shorter diagonal.
fn triangulate(points: &[FlatPoint], columns: u32) -> Vec<[u32; 3]> {
    let length = |from: u32, to: u32| points[from as usize].at.distance(points[to as usize].at);
    let mut triangles = Vec::new();
    for a in (0..points.len() as u32 - columns).filter(|a| a % columns != columns - 1) {
        let [b, c, d] = [a + 1, a + columns + 1, a + columns];
        if length(a, c) < length(b, d) {
            triangles.extend([[a, b, c], [a, c, d]]);
        } else {
            triangles.extend([[a, b, d], [b, c, d]]);
        }
    }
    triangles
}
