//! One petal or sepal, wrapped on its shell and kept in front of those behind it.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::grid::GridPoint;
use super::shell::{Shell, revolve};
use super::stage::smoothstep;
use crate::geometry::{Mesh, Vertex};

/// A tepal starts this far from the centre's rim, as a share of its length, so that no two share a point.
pub const FOOT: f32 = 0.05;
/// Its margin narrows toward the base over about this share of its length.
const MARGIN_TAPER: f32 = 0.2;
/// Its margin is at least this many times the furthest that the middle of an edge is from its shell.
const SAG_MARGINS: f32 = 1.3;
/// The share of two tepals' margins that the inner never enters.
const KEPT_MARGIN: f32 = 0.85;
/// Two tepals keep less and less margin between them as their edges part by this many radians.
const OVERLAP_FADE: f32 = 0.15;
/// Past another's edge, a tepal may lean further by so many times the square of the way past it.
const RELEASE: f32 = 1.2;

/// Where a tepal stands in its flower.
pub struct Seat {
    pub azimuth: f32,
    pub length: f32,
    /// The least radius that it may be wrapped to.
    pub min_radius: f32,
    /// The least room that it keeps clear on each side of its shell.
    pub margin: f32,
}

pub struct Tepal<'a> {
    pub shell: Shell,
    seat: Seat,
    triangles: &'a [[u32; 3]],
    points: Vec<WrappedPoint>,
    /// The radians of azimuth to each side, and the distance, within which all its points lie.
    half_span: f32,
    reach: f32,
}

struct WrappedPoint {
    distance: f32,
    /// The azimuth from the tepal's own.
    aside: f32,
    /// The lean that it would have beyond its shell's if it were free.
    free_lean: f32,
    uv: [f32; 2],
    colour: Vec3,
}

impl<'a> Tepal<'a> {
    /// Wraps a grid behind the tepals `inside` it, or on the `core` if it is the first. `lean` gives
    /// its shell from each distance and the least lean there.
    pub fn lay(
        seat: Seat,
        (grid, triangles): (&[GridPoint], &'a [[u32; 3]]),
        core: &Shell,
        inside: &[Tepal],
        lean: impl Fn(f32, f32) -> f32,
    ) -> Self {
        let mut floor = inside.last().map_or(core, |last| &last.shell).clone();
        let shell = floor.map(&lean);
        let points: Vec<WrappedPoint> = grid.iter().map(|it| wrap(it, &seat, &shell)).collect();
        let half_span = points.iter().map(|point| point.aside.abs()).fold(0.0, f32::max);
        let reach = points.iter().map(|point| point.distance).fold(0.0, f32::max);
        let mut tepal = Self { shell, seat, triangles, points, half_span, reach };
        tepal.seat.margin = tepal.seat.margin.max(SAG_MARGINS * tepal.sag());

        for other in inside {
            let apart = angle_between(tepal.seat.azimuth, other.seat.azimuth);
            let overlap = 1.0 - smoothstep(0.0..OVERLAP_FADE, apart - half_span - other.half_span);
            if overlap > 0.0 {
                floor = floor.map(|distance, least| {
                    let margins = tepal.margin(distance) + other.margin(distance);
                    least.max(other.shell.lean(distance) + overlap * margins)
                });
            }
        }
        tepal.shell = floor.map(lean);
        tepal
    }

    /// Its margin as a lean. Past its tip, the tepals behind it close in.
    fn margin(&self, distance: f32) -> f32 {
        let presence = 1.0 - smoothstep(1.0..2.0, distance / self.reach);
        presence * self.seat.margin / (distance + MARGIN_TAPER * self.seat.length)
    }

    /// The margin that its flat triangles need, since they cut the corners of its curved shell.
    fn sag(&self) -> f32 {
        let on_shell = |point: &WrappedPoint| {
            let lean = self.shell.lean(point.distance);
            revolve(self.shell.section(point.distance, lean), point.aside)
        };
        let positions: Vec<Vec3> = self.points.iter().map(on_shell).collect();
        let mut sag = 0f32;
        for [from, to] in self.edges() {
            let (distance, lean) = self.shell.locate(positions[from].midpoint(positions[to]));
            let stray = (lean - self.shell.lean(distance)).abs();
            sag = sag.max(stray * (distance + MARGIN_TAPER * self.seat.length));
        }
        sag
    }

    /// Adds its grid. Each point leans back as far as it would if it were free, or as `behind` allow.
    pub fn mesh(&self, behind: &[Tepal], mesh: &mut Mesh) {
        let (mut cell_span, mut cell_reach) = (0f32, 0f32);
        for [from, to] in self.edges().map(|edge| edge.map(|index| &self.points[index])) {
            cell_span = cell_span.max((to.aside - from.aside).abs());
            cell_reach = cell_reach.max((to.distance - from.distance).abs());
        }
        let first = mesh.vertices.len() as u32;
        for point in &self.points {
            let (distance, azimuth) = (point.distance, self.seat.azimuth + point.aside);
            let (lean, margin) = (self.shell.lean(distance), self.margin(distance));
            // The smooth minimum of the limits is the sum of their powers of -4, to the power of -1/4.
            let mut limits = point.free_lean.powi(-4) + (PI - lean).max(0.0).powi(-4);
            for other in behind {
                // The other counts as a cell larger, so that it holds every corner of a triangle over it.
                let beside =
                    angle_between(azimuth, other.seat.azimuth) - other.half_span - cell_span;
                let beyond = (distance - cell_reach) / other.reach - 1.0;
                let release = RELEASE * (beside.max(0.0).powi(2) + beyond.max(0.0).powi(2));
                let kept = KEPT_MARGIN * (margin + other.margin(distance));
                let room = other.shell.lean(distance) - lean - kept + release;
                limits += room.max(0.0).powi(-4);
            }
            let section = self.shell.section(distance, lean + limits.sqrt().sqrt().recip());
            mesh.vertices.push(Vertex::new(
                revolve(section, azimuth),
                Vec3::Y,
                point.uv,
                point.colour,
            ));
        }
        mesh.triangles.extend(self.triangles.iter().map(|corners| corners.map(|k| first + k)));
    }

    fn edges(&self) -> impl Iterator<Item = [usize; 2]> {
        let edges = self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        edges.map(|ends| ends.map(|index| index as usize))
    }
}

fn wrap(point: &GridPoint, seat: &Seat, shell: &Shell) -> WrappedPoint {
    // These are polar coordinates about the flower's axis, were the flower flat.
    let rim = shell.radius(0.0);
    let flat = point.at * seat.length + Vec2::Y * (rim + FOOT * seat.length);
    let distance = flat.length() - rim;
    let arc = flat.x.atan2(flat.y) * flat.length();
    // A tepal narrows rather than wrap too tightly round a thin bud.
    let radius = (shell.radius(distance).powi(4) + seat.min_radius.powi(4)).sqrt().sqrt();
    WrappedPoint {
        distance,
        aside: -arc / radius,
        free_lean: point.depth * seat.length / distance,
        uv: point.uv,
        colour: point.colour,
    }
}

fn angle_between(one: f32, other: f32) -> f32 {
    let turns = (one - other) / TAU;
    (turns - turns.round()).abs() * TAU
}
