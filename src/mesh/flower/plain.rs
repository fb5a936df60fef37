//! A flower of few triangles: whorls of petals round a domed centre, at any stage of opening.

use std::f32::consts::TAU;

use glam::{FloatExt, Mat3A, Vec3, Vec3A};

use crate::geometry::{Mesh, Vertex};
use crate::mesh::blade::FlatBlade;
use crate::skeleton::{FlowerLook, Organ};

/// In bud a petal leans out by this many degrees, and curves back to meet the others.
const BUD_PITCH: f32 = 32.0;
const BUD_CURL: f32 = -72.0;
const TUBE_SIDES: u32 = 4;
const CENTRE_SIDES: u32 = 6;
/// The linear colour of the underside of a flower's centre.
const RECEPTACLE_GREEN: Vec3 = Vec3::new(0.07, 0.16, 0.03);

/// The meshes that all flowers of one look are made from.
#[derive(Debug)]
pub struct PlainFlower {
    look: FlowerLook,
    petal: FlatBlade,
    centre: Mesh,
    /// The corolla's tube, from the base up to the petals. It is white, and takes the organ's colour.
    tube: Mesh,
}

impl PlainFlower {
    pub fn new(look: &FlowerLook) -> Self {
        let mut centre = Mesh::default();
        if look.centre > 0.0 {
            for k in 0..CENTRE_SIDES {
                let (sin, cos) = (TAU * k as f32 / CENTRE_SIDES as f32).sin_cos();
                let at = Vec3::new(sin, 0.25, cos);
                let uv = [0.5 + sin / 2.0, 0.5 + cos / 2.0];
                centre.vertices.push(Vertex::new(
                    at * look.centre,
                    at.with_y(0.6).normalize(),
                    uv,
                    look.centre_colour.0 * 0.75,
                ));
                let next = (k + 1) % CENTRE_SIDES;
                centre.triangles.extend([[CENTRE_SIDES, k, next], [CENTRE_SIDES + 1, next, k]]);
            }
            for (height, colour) in [(0.9, look.centre_colour.0), (-0.5, RECEPTACLE_GREEN)] {
                centre.vertices.push(Vertex::new(
                    Vec3::Y * height * look.centre,
                    Vec3::Y * height.signum(),
                    [0.5; 2],
                    colour,
                ));
            }
        }
        let mut tube = Mesh::default();
        if look.tube > 0.0 {
            for (height, radius, shade) in [(-look.tube, 0.07, 0.55), (0.08, 0.17, 0.85)] {
                let outward =
                    |k: u32| Mat3A::from_rotation_y(TAU * k as f32 / TUBE_SIDES as f32) * Vec3::Z;
                let corner = |k: u32| {
                    Vertex::new(
                        outward(k) * radius + Vec3::Y * height,
                        outward(k),
                        [0.5, 0.0],
                        Vec3::splat(shade),
                    )
                };
                tube.vertices.extend((0..TUBE_SIDES).map(corner));
            }
            for k in 0..TUBE_SIDES {
                let next = (k + 1) % TUBE_SIDES;
                tube.push_quad([k, next, next + TUBE_SIDES, k + TUBE_SIDES]);
            }
        }
        Self { look: look.clone(), petal: FlatBlade::new(look.petal()), centre, tube }
    }

    /// How many vertices and triangles one flower has.
    pub fn size(&self) -> (usize, usize) {
        let petals = (self.look.petals * self.look.whorls) as usize;
        let vertices = petals * self.petal.points().len()
            + self.centre.vertices.len()
            + self.tube.vertices.len();
        let triangles = petals * self.petal.triangles.len()
            + self.centre.triangles.len()
            + self.tube.triangles.len();
        (vertices, triangles)
    }

    pub fn mesh(&self, organ: &Organ, mesh: &mut Mesh) {
        let look = &self.look;
        let frame = Mat3A::from_quat(organ.rotation);
        let radius = organ.length / (1.0 + look.tube);
        let throat = Vec3A::from(organ.base) + frame.y_axis * radius * look.tube;
        let mut place =
            |vertices: &[Vertex], triangles: &[[u32; 3]], turn: Mat3A, size: f32, tint: Vec3| {
                let first = mesh.vertices.len() as u32;
                mesh.vertices.extend(vertices.iter().map(|vertex| Vertex {
                    position: (throat + turn * Vec3A::from(vertex.position) * size).into(),
                    normal: (turn * Vec3A::from(vertex.normal)).into(),
                    uv: vertex.uv,
                    colour: (Vec3A::from(tint) * Vec3A::from(vertex.colour)).min(Vec3A::ONE).into(),
                }));
                mesh.triangles
                    .extend(triangles.iter().map(|&[a, b, c]| [first + a, first + b, first + c]));
            };
        place(
            &self.centre.vertices,
            &self.centre.triangles,
            frame,
            radius * 0.6.lerp(1.0, organ.opening),
            Vec3::ONE,
        );
        place(&self.tube.vertices, &self.tube.triangles, frame, radius, organ.colour);

        let step = Mat3A::from_rotation_y(TAU / look.petals as f32);
        for whorl in 0..look.whorls {
            // Inner whorls are shorter and more upright, and stand between the petals outside them.
            let inward = whorl as f32 / look.whorls as f32;
            let open = organ.opening * (1.0 - 0.55 * inward);
            let (pitch, curl) = (BUD_PITCH.lerp(look.spread, open), BUD_CURL.lerp(look.curl, open));
            let bent = self.petal.bent(
                pitch.to_radians(),
                curl.to_radians(),
                50f32.lerp(look.fold, open).to_radians(),
            );
            let narrowed = Vec3::new(0.7.lerp(1.0, open.min(1.0)), 1.0, 1.0);
            let petal: Vec<Vertex> = bent
                .map(|vertex| Vertex {
                    // One edge is raised, so that neighbours overlap like a fan and never coincide.
                    position: (Vec3::from(vertex.position) * narrowed
                        + Vec3::from(vertex.normal) * vertex.position[0] * 0.1)
                        .into(),
                    ..vertex
                })
                .collect();
            let mut turn =
                frame * Mat3A::from_rotation_y(TAU * 0.5 * whorl as f32 / look.petals as f32);
            for _ in 0..look.petals {
                place(
                    &petal,
                    &self.petal.triangles,
                    turn,
                    radius * (1.0 - 0.3 * inward),
                    organ.colour,
                );
                turn *= step;
            }
        }
    }
}
