//! Small round solids: rings of points that end in an apex.

use std::f32::consts::TAU;

use glam::{Affine3A, Vec2, Vec3};

use super::shell::revolve;
use crate::geometry::{Mesh, Vertex};

/// A radius and a height, with the colour there.
type Ring = (Vec2, Vec3);

/// Adds a solid round the +Y of `place`. `ring` is given a ring and a side. The last ring is the apex.
pub fn lathe(
    mesh: &mut Mesh,
    place: Affine3A,
    sides: u32,
    rings: usize,
    ring: impl Fn(usize, u32) -> Ring,
) {
    loft(mesh, sides, rings, |index, side| {
        let (section, colour) = ring(index, side);
        (place.transform_point3(revolve(section, TAU * side as f32 / sides as f32)), colour)
    });
}

/// A point on a strand's centre line.
pub struct Knot {
    pub at: Vec3,
    pub radius: f32,
    pub colour: Vec3,
}

/// Adds a thin tube through knots that lie in a plane with this normal. It comes to a point at the last.
pub fn strand(mesh: &mut Mesh, sides: u32, normal: Vec3, knots: &[Knot]) {
    let last = knots.len() - 1;
    loft(mesh, sides, knots.len(), |index, side| {
        let knot = &knots[index];
        let heading = knots[(index + 1).min(last)].at - knots[index.saturating_sub(1)].at;
        let (sin, cos) = (TAU * side as f32 / sides as f32).sin_cos();
        let outward = normal * sin + normal.cross(heading).normalize_or_zero() * cos;
        (knot.at + outward * if index == last { 0.0 } else { knot.radius }, knot.colour)
    });
}

/// `point` gives a position and a colour for a ring and a side.
fn loft(mesh: &mut Mesh, sides: u32, rings: usize, point: impl Fn(usize, u32) -> (Vec3, Vec3)) {
    let apex_ring = rings - 1;
    let first = mesh.vertices.len() as u32;
    for ring in 0..rings {
        for side in 0..if ring == apex_ring { 1 } else { sides } {
            let (position, colour) = point(ring, side);
            let uv = [side as f32 / sides as f32, ring as f32 / apex_ring as f32];
            mesh.vertices.push(Vertex::new(position, Vec3::Y, uv, colour));
        }
    }
    let apex = mesh.vertices.len() as u32 - 1;
    for start in (first..apex).step_by(sides as usize) {
        for side in 0..sides {
            let [here, next] = [start + side, start + (side + 1) % sides];
            if start + sides == apex {
                mesh.triangles.push([here, next, apex]);
            } else {
                mesh.push_quad([here, next, next + sides, here + sides]);
            }
        }
    }
}
