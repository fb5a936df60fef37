//! A tube whose cross-section is a contour, which turns with the stems' own frames.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use super::station::Station;
use super::tube::Circle;
use crate::geometry::{Mesh, Vertex};
use crate::skeleton::{Contour, Form};

/// The point at `u`, from 0 to 1, of contour number `which`. 0 is a circle.
fn point(contours: &[Contour], which: u8, u: f32) -> Vec2 {
    let Some(Contour { points }) = contours.get(usize::from(which).wrapping_sub(1)) else {
        return Vec2::new((TAU * u).sin(), -(TAU * u).cos());
    };
    let at = u * (points.len() - 1) as f32;
    points[at as usize].lerp(points[(at as usize + 1).min(points.len() - 1)], at.fract())
}

pub fn mesh(stations: &[Station], circle: &Circle, contours: &[Contour], mesh: &mut Mesh) {
    let sides = circle.us.len() as u32 - 1;
    let first = mesh.vertices.len();
    let first_triangle = mesh.triangles.len();
    for (index, station) in stations.iter().enumerate() {
        let stem = station.stem;
        let Form::Tube(profile) = stem.form else { continue };
        let onward = stations.get(index + 1).map_or(stem, |next| next.stem);
        let frame = stem.rotation.slerp(onward.rotation, 0.5);
        let mix = f32::from(profile.mix[usize::from(!station.is_base)]) / 255.0;
        mesh.start_run(station.index);
        for (side, u) in circle.us.iter().enumerate() {
            let [from, to] =
                profile.contours.map(|which| point(contours, which, side as f32 / sides as f32));
            let across = from.lerp(to, mix) * station.radius;
            let at = station.at + frame * Vec3::new(across.x, 0.0, across.y);
            mesh.vertices.push(Vertex::new(
                at,
                Vec3::Y,
                [u * station.u_scale, station.v],
                station.colour,
            ));
        }
    }
    mesh.push_grid(first as u32, sides + 1);
    mesh.drop_slivers(first_triangle);
    mesh.smooth_normals(first);
}
