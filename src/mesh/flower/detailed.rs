//! A flower for a close-up. Its parts are built round +Y, with the centre's rim at height 0, in units of
//! the open flower's radius.

use std::ops::Range;

use glam::{FloatExt, Vec3};

use super::perianth::Perianth;
use super::stage::{Stage, smoothstep};
use super::warp::warp;
use super::{florets, receptacle, stamens};
use crate::geometry::{Mesh, Vertex};
use crate::random::Key;
use crate::skeleton::{FlowerLook, Organ};

/// The share of its radius that the centre has in bud.
const BUD_CENTRE: f32 = 0.6;
/// The openings between which the centre widens.
const CENTRE_GROWS: Range<f32> = 0.0..1.0;

#[derive(Debug)]
pub struct DetailedFlower {
    look: FlowerLook,
    perianth: Perianth,
    size: (usize, usize),
}

impl DetailedFlower {
    pub fn new(look: &FlowerLook) -> Self {
        let mut flower = Self { look: look.clone(), perianth: Perianth::new(look), size: (0, 0) };
        let sample = flower.unit(flower.stage(0, 1.0, Vec3::ONE));
        flower.size = (sample.vertices.len(), sample.triangles.len());
        flower
    }

    pub fn size(&self) -> (usize, usize) {
        self.size
    }

    pub fn mesh(&self, organ: &Organ, mesh: &mut Mesh) {
        let unit = self.unit(self.stage(organ.id, organ.opening, organ.colour));
        let radius = organ.length / (1.0 + self.look.tube);
        let first = mesh.vertices.len() as u32;
        for vertex in unit.vertices {
            let offset = (Vec3::from(vertex.position) + Vec3::Y * self.look.tube) * radius;
            mesh.vertices.push(Vertex::new(
                organ.base + organ.rotation * offset,
                organ.rotation * Vec3::from(vertex.normal),
                vertex.uv,
                Vec3::from(vertex.colour).min(Vec3::ONE),
            ));
        }
        mesh.triangles.extend(unit.triangles.iter().map(|corners| corners.map(|k| first + k)));
    }

    fn stage(&self, id: u64, opening: f32, colour: Vec3) -> Stage {
        let centre = self.look.centre * BUD_CENTRE.lerp(1.0, smoothstep(CENTRE_GROWS, opening));
        Stage { opening, centre, colour, key: Key(id).named("flower") }
    }

    fn unit(&self, stage: Stage) -> Mesh {
        let look = &self.look;
        let mut mesh = Mesh::default();
        let innermost = self.perianth.mesh(stage, core_height(look, stage), &mut mesh);
        receptacle::mesh(look, stage, &mut mesh);
        if let Some(stamens) = &look.stamens {
            stamens::mesh(stamens, look, stage, &innermost, &mut mesh);
        }
        warp(&mut mesh.vertices, self.perianth.corolla.ruffle, stage);
        if let Some(florets) = &look.florets {
            florets::mesh(florets, look, stage, &innermost.0, &mut mesh);
        }
        mesh.smooth_normals(0);
        mesh
    }
}

/// The height of what the petals close over.
fn core_height(look: &FlowerLook, stage: Stage) -> f32 {
    let florets = look.florets.as_ref().map_or(0.0, |florets| florets::height(florets, stage));
    receptacle::dome(look, stage, 0.0).y + florets
}
