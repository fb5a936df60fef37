//! One round, capped tube along an axis.
//!
//! A ring's tilt comes from the axis's course over a radius's length to either side, not from the
//! two segments that meet there. A segment of no length then changes nothing, and none pops in.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec3A};

use super::bark::Wrap;
use super::station::Station;
use crate::geometry::{Mesh, Vertex};

/// The most that a ring is stretched to keep a tube's thickness round a corner.
const MAX_MITRE: f32 = 1.6;
/// A ring's tilt depends on fewer than this many stations to either side. Without a limit, a thick stem
/// of very many tiny segments would take quadratic time.
const MAX_COURSE_STATIONS: usize = 32;
/// A dome has one more ring, at about 45 degrees. This is that angle's sine and cosine.
const DOME_RING: f32 = 0.7;

/// A ring of some number of sides. The first point comes again at the end, for the texture's seam.
pub struct Circle {
    points: Vec<Vec2>,
    /// The texture's `u` at each point, in girths.
    pub us: Vec<f32>,
    /// Gives the ring a true circle's girth, so a stem keeps its look when its sides change.
    swell: f32,
}

pub struct Circles {
    by_sides: Vec<Circle>,
    wrap: Wrap,
}

impl Circles {
    pub fn new(wrap: Wrap) -> Self {
        Self { by_sides: Vec::new(), wrap }
    }

    pub fn of(&mut self, sides: u32) -> &Circle {
        for count in self.by_sides.len() as u32..=sides {
            let point = |k: u32| {
                Vec2::from_angle(TAU * (k % count.max(1)) as f32 / count as f32)
                    * self.wrap.seam().z
            };
            // Bark can only turn back at a corner. Rings of 3 or 5 sides are too thin for a seam to show.
            let wrap = match self.wrap {
                Wrap::Mirrored if count % 2 == 1 => Wrap::Butted,
                wrap => wrap,
            };
            let turns = (0..=count).map(|k| k as f32 / count as f32);
            let half_step = PI / count as f32;
            self.by_sides.push(Circle {
                points: (0..=count).map(point).collect(),
                us: turns.map(|turn| wrap.girths(turn)).collect(),
                swell: half_step / half_step.sin(),
            });
        }
        &self.by_sides[sides as usize]
    }
}

/// Whether a tube is thick enough to end in a dome rather than a point.
pub fn is_domed(sides: u32) -> bool {
    sides > 5
}

/// The vector from station `from` to the point `reach` further along the axis, or back if negative.
fn course(stations: &[Station], from: usize, reach: f32) -> Vec3A {
    let start = &stations[from];
    let mut last = start;
    for step in 1..MAX_COURSE_STATIONS {
        let index = if reach > 0.0 { from + step } else { from.wrapping_sub(step) };
        let Some(next) = stations.get(index) else { break };
        if (next.distance - start.distance).abs() >= reach.abs() {
            let share = (start.distance + reach - last.distance) / (next.distance - last.distance);
            return (Vec3A::from(last.at) - Vec3A::from(start.at))
                + (Vec3A::from(next.at) - Vec3A::from(last.at)) * share;
        }
        last = next;
    }
    Vec3A::from(last.at) - Vec3A::from(start.at)
}

/// A ring's plane and how the surface leans there.
#[derive(Clone, Copy)]
pub struct Ring {
    centre: Vec3A,
    along: Vec3A,
    /// Its two unit axes, and the same as stretched round a corner.
    axes: [Vec3A; 2],
    stretched: [Vec3A; 2],
    radius: f32,
    /// The sine of the angle by which normals tip toward `along`.
    lean: f32,
    u_scale: f32,
    v: f32,
    colour: [f32; 3],
    /// The index of the stem that it moves with.
    organ: u32,
}

impl Ring {
    #[inline]
    fn push(&self, circle: &Circle, mesh: &mut Mesh) {
        let radius = self.radius * circle.swell;
        let upright = (1.0 - self.lean * self.lean).max(0.0).sqrt();
        let tipped = self.along * self.lean;
        mesh.vertices.extend(circle.points.iter().zip(&circle.us).map(|(point, u)| {
            Vertex {
                position: (self.centre
                    + (self.stretched[0] * point.x + self.stretched[1] * point.y) * radius)
                    .into(),
                normal: ((self.axes[0] * point.x + self.axes[1] * point.y) * upright + tipped)
                    .into(),
                uv: [u * self.u_scale, self.v],
                colour: self.colour,
            }
        }));
    }

    /// The vertex that closes the tube `height` beyond this ring, on the side of `sign`.
    fn pole(&self, sign: f32, height: f32, u: f32) -> Vertex {
        let position = (self.centre + self.along * sign * height).into();
        let normal = (self.along * sign).into();
        Vertex {
            position,
            normal,
            uv: [u * self.u_scale, self.v + sign * height],
            colour: self.colour,
        }
    }
}

/// Replaces `rings` with one for each station, and gives the height of the cap beyond the last.
pub fn find_rings(stations: &[Station], is_blunt: bool, rings: &mut Vec<Ring>) -> f32 {
    rings.clear();
    let length = stations[stations.len() - 1].distance;
    let frame = stations[0].stem.rotation;
    let (mut along, mut side) = (Vec3A::from(frame * Vec3::Y), Vec3A::from(frame * Vec3::Z));
    for (index, station) in stations.iter().enumerate() {
        let reach = station.radius.max(length * 1e-4);
        let (back, ahead) = (-course(stations, index, -reach), course(stations, index, reach));
        along = (back + ahead).normalize_or(along);
        // The last ring's side is projected into this ring's plane, so that the tube never twists.
        side = side
            .reject_from_normalized(along)
            .try_normalize()
            .unwrap_or_else(|| along.any_orthonormal_vector());
        let axes = [side, along.cross(side)];

        // At a bend the ring is stretched like a mitre joint, to keep the tube's thickness.
        let mut stretched = axes;
        let cosine = along.dot(back.normalize_or(along)).min(along.dot(ahead.normalize_or(along)));
        if cosine < 0.999 {
            let inward = (ahead - back).reject_from_normalized(along).normalize_or_zero();
            let fullness = (back.length().min(ahead.length()) / reach).min(1.0);
            let extra = (cosine.max(1.0 / MAX_MITRE).recip() - 1.0) * fullness;
            stretched = axes.map(|axis| axis + inward * inward.dot(axis) * extra);
        }
        let before = &stations[index.saturating_sub(1)];
        let after = &stations[(index + 1).min(stations.len() - 1)];
        let taper =
            Vec2::new(before.radius - after.radius, (after.distance - before.distance).max(reach));
        let centre = station.at.into();
        let colour = station.colour.into();
        let lean = taper.normalize_or_zero().x;
        let ring = Ring {
            centre,
            along,
            axes,
            stretched,
            radius: station.radius,
            lean,
            u_scale: station.u_scale,
            v: station.v,
            colour,
            organ: station.index,
        };
        rings.push(ring);
    }
    // A cap is never taller than its tube is long, so it too grows from nothing.
    stations[stations.len() - 1].radius.min(length) * if is_blunt { 0.02 } else { 1.0 }
}

/// Which ends of a run of rings are closed.
#[derive(Clone, Copy)]
pub struct Caps {
    pub has_base: bool,
    pub tip_height: Option<f32>,
}

pub fn mesh(rings: &[Ring], circle: &Circle, caps: Caps, mesh: &mut Mesh) {
    let first = mesh.vertices.len() as u32;
    let columns = circle.points.len() as u32;
    for ring in rings {
        mesh.start_run(ring.organ);
        ring.push(circle, mesh);
    }
    let (base, tip) = (&rings[0], &rings[rings.len() - 1]);
    if let Some(height) = caps.tip_height.filter(|_| is_domed(columns - 1)) {
        let rise = DOME_RING * height;
        Ring {
            centre: tip.centre + tip.along * rise,
            radius: DOME_RING * tip.radius,
            lean: DOME_RING,
            v: tip.v + rise,
            ..*tip
        }
        .push(circle, mesh);
    }
    mesh.push_grid(first, columns);

    let last = mesh.vertices.len() as u32 - columns;
    let middle = circle.us[0].midpoint(circle.us[circle.us.len() - 1]);
    let mut add_pole = |ring: &Ring, sign: f32, height: f32| {
        mesh.start_run(ring.organ);
        mesh.vertices.push(ring.pole(sign, height, middle));
        mesh.vertices.len() as u32 - 1
    };
    let base_pole = caps.has_base.then(|| add_pole(base, -1.0, 0.0));
    let tip_pole = caps.tip_height.map(|height| add_pole(tip, 1.0, height));
    for k in 0..columns - 1 {
        if let Some(pole) = base_pole {
            mesh.triangles.push([pole, first + k + 1, first + k]);
        }
        if let Some(pole) = tip_pole {
            mesh.triangles.push([pole, last + k, last + k + 1]);
        }
    }
}
