//! The ground, as a grid whose vertex colours mottle it.

use glam::{Vec2, Vec3};

use super::{Heightfield, MaterialKind, Mesh, Optics, Vertex, noise};
use crate::colour::{Colour, gradient};

/// Flat ground of several colours has this many vertices along each side.
const MOTTLED_POINTS: usize = 129;
/// Flat ground up to this many metres wide has even cells.
const EVEN_WIDTH: f32 = 24.0;
/// The size of the smaller patches of colour on flat ground, in metres.
const PATCH_SIZE: f32 = 0.55;

#[derive(Clone, Debug)]
pub struct Ground {
    pub terrain: Heightfield,
    pub reflectance: f32,
    pub colours: Vec<Colour>,
}

impl Ground {
    pub fn mesh(&self) -> Mesh {
        let (terrain, size) = (&self.terrain, self.terrain.size);
        let flat_points = if self.colours.len() > 1 { MOTTLED_POINTS } else { 2 };
        let (columns, rows) = if terrain.is_flat() {
            (flat_points, flat_points)
        } else {
            (terrain.columns, terrain.rows())
        };
        // On flat ground cells widen away from the middle, where the plants and the camera usually are.
        let spread = |k: usize, size: f32| {
            let t = 2.0 * k as f32 / (flat_points - 1) as f32 - 1.0;
            let even = (EVEN_WIDTH / size).min(1.0);
            size / 2.0 * (even * t + (1.0 - even) * t.powi(7))
        };
        let patch = if terrain.is_flat() { PATCH_SIZE } else { self.patch_size() };
        let mut mesh = Mesh::default();
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            let point = if terrain.is_flat() {
                Vec3::new(spread(column, size.x), 0.0, spread(row, size.y))
            } else {
                terrain.point(column, row)
            };
            mesh.vertices.push(self.vertex(point, patch));
            if row + 1 < rows && column + 1 < columns {
                let here = (row * columns + column) as u32;
                let below = here + columns as u32;
                mesh.push_quad([here, below, below + 1, here + 1]);
            }
        }
        self.finished(mesh)
    }

    /// The mesh of only these triangles, whose corners are indices into the terrain's heights.
    pub fn mesh_of(&self, mut triangles: Vec<[u32; 3]>) -> Mesh {
        let terrain = &self.terrain;
        let patch = self.patch_size();
        let mut mesh = Mesh::default();
        let mut numbers = vec![u32::MAX; terrain.heights.len()];
        for corner in triangles.as_flattened_mut() {
            let index = *corner as usize;
            if numbers[index] == u32::MAX {
                numbers[index] = mesh.vertices.len() as u32;
                let point = terrain.point(index % terrain.columns, index / terrain.columns);
                mesh.vertices.push(self.vertex(point, patch));
            }
            *corner = numbers[index];
        }
        self.finished(Mesh { triangles, ..mesh })
    }

    /// Two cells, unless the ground is so long and narrow that the noise would run out of numbers.
    fn patch_size(&self) -> f32 {
        let size = self.terrain.size;
        (2.0 * size.x / self.terrain.columns as f32).max(size.y * 1e-6)
    }

    fn vertex(&self, point: Vec3, patch: f32) -> Vertex {
        let at = Vec2::new(point.x, point.z);
        let uv = at / self.terrain.size + 0.5;
        Vertex::new(point, Vec3::Y, uv.into(), mottle(&self.colours, at, patch))
    }

    fn finished(&self, mut mesh: Mesh) -> Mesh {
        mesh.smooth_normals(0);
        mesh.close_group(MaterialKind::Ground, Optics::matte(self.reflectance, 0.0));
        mesh
    }
}

/// The colour at a place of a ground whose smaller patches are `patch` metres across.
pub fn mottle(colours: &[Colour], at: Vec2, patch: f32) -> Vec3 {
    let tone = 0.6 * noise(at / (4.2 * patch)) + 0.4 * noise(at / patch);
    gradient(colours, 1.8 * tone - 0.4)
}
