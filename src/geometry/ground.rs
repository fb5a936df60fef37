//! Flat ground, as a grid whose vertex colours mottle it.

use glam::{FloatExt, Vec2, Vec3};

use super::{Material, Mesh, Optics, Vertex};
use crate::colour::{Colour, gradient};
use crate::random::Key;

/// A level rectangle centred on the origin.
#[derive(Clone, Debug)]
pub struct Ground {
    pub size: Vec2,
    pub reflectance: f32,
    pub colours: Vec<Colour>,
}

impl Ground {
    pub fn mesh(&self) -> Mesh {
        let cells: u32 = if self.colours.len() > 1 { 128 } else { 1 };
        // Cells widen away from the middle, where the plants and the camera usually are.
        let spread = |k: u32, size: f32| {
            let t = 2.0 * k as f32 / cells as f32 - 1.0;
            let even = (24.0 / size).min(1.0);
            size / 2.0 * (even * t + (1.0 - even) * t.powi(7))
        };
        let mut mesh = Mesh::default();
        for (row, column) in (0..=cells).flat_map(|row| (0..=cells).map(move |k| (row, k))) {
            let at = Vec2::new(spread(column, self.size.x), spread(row, self.size.y));
            let tone = 0.6 * noise(at / 2.3) + 0.4 * noise(at / 0.55);
            let colour = gradient(&self.colours, 1.8 * tone - 0.4);
            let uv = (at / self.size + 0.5).into();
            mesh.vertices.push(Vertex::new(Vec3::new(at.x, 0.0, at.y), Vec3::Y, uv, colour));
            if row < cells && column < cells {
                let (here, below) = (row * (cells + 1) + column, (row + 1) * (cells + 1) + column);
                mesh.push_quad([here, below, below + 1, here + 1]);
            }
        }
        mesh.close_group(Material::Ground, Optics::matte(self.reflectance, 0.0));
        mesh
    }
}

/// Value noise from 0 to 1.
pub fn noise(at: Vec2) -> f32 {
    let (cell, within) = (at.floor().as_i64vec2(), at - at.floor());
    let ease = within * within * (3.0 - 2.0 * within);
    let value = |x: i64, y: i64| Key(0).with(x as u64).with(y as u64).unit() as f32;
    let row = |y: i64| value(cell.x, y).lerp(value(cell.x + 1, y), ease.x);
    row(cell.y).lerp(row(cell.y + 1), ease.y)
}
