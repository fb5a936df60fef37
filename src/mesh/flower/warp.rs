//! A gentle bending of the space that a flower is in, so that its petals are not on perfect circles.
//! All its parts bend alike and no two places meet, so what was apart stays apart.

use std::f32::consts::TAU;

use glam::Vec3;

use super::stage::Stage;
use crate::geometry::Vertex;

/// With a `ruffle` of 1, how far a point moves at most, over its distance from the centre.
const AMPLITUDE: f32 = 0.09;
/// The radians of a wave in one radius of the flower.
const WAVENUMBER: f32 = 5.0;

pub fn warp(vertices: &mut [Vertex], ruffle: f32, stage: Stage) {
    let [x, y, z] = stage.key.named("warp").three_units().map(|unit| unit * TAU);
    for vertex in vertices {
        let at = Vec3::from(vertex.position);
        let phase = at * WAVENUMBER;
        let wave = Vec3::new(
            (1.6 * phase.z + 0.5 * phase.y + x).sin(),
            (phase.x + y).sin() * (phase.z + x).cos(),
            (1.6 * phase.x - 0.5 * phase.y + z).sin(),
        );
        let beyond_centre = (at.length() - stage.centre).max(0.0);
        vertex.position = (at + wave * AMPLITUDE * ruffle * beyond_centre).into();
    }
}
