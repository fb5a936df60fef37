//! Ground that has one height for each place.

use std::collections::VecDeque;

use glam::{FloatExt, Vec2, Vec3};

use super::noise;

/// The frequency and the amplitude of each octave of the noise that makes hills.
const HILL_OCTAVES: [(f32, f32); 4] = [(1.0, 0.64), (2.1, 0.24), (4.3, 0.09), (9.1, 0.03)];
const POINTS_PER_WAVELENGTH: f32 = 40.0;

/// A grid of heights centred on the origin. Its first row is the northern edge.
#[derive(Clone, Debug)]
pub struct Heightfield {
    pub size: Vec2,
    pub columns: usize,
    pub heights: Vec<f32>,
    /// Marks the points whose heights were missing and filled in. It is empty if there are none.
    pub unknown: Vec<bool>,
}

impl Heightfield {
    pub fn flat(size: Vec2) -> Self {
        Self { size, columns: 2, heights: vec![0.0; 4], unknown: Vec::new() }
    }

    /// Hills up to about `height`, about `wavelength` apart. `shift` picks another stretch of them.
    pub fn hills(size: Vec2, height: f32, wavelength: f32, shift: Vec2) -> Self {
        let cells = (size.max_element() / wavelength * POINTS_PER_WAVELENGTH) as usize;
        let columns = cells.clamp(64, 512) + 1;
        let point = |k: usize| {
            let in_grid = Vec2::new((k % columns) as f32, (k / columns) as f32);
            let at = (in_grid / (columns - 1) as f32 - 0.5) * size / wavelength + shift;
            let octave = |(frequency, amplitude): (f32, f32)| {
                amplitude * noise(Vec2::from_angle(frequency).rotate(at) * frequency)
            };
            height * HILL_OCTAVES.map(octave).iter().sum::<f32>()
        };
        Self {
            size,
            columns,
            heights: (0..columns * columns).map(point).collect(),
            unknown: Vec::new(),
        }
    }

    /// NaN marks a missing height, which is taken from the nearest known one. `None` if all are missing.
    pub fn surveyed(size: Vec2, columns: usize, mut heights: Vec<f32>) -> Option<Self> {
        let unknown: Vec<bool> = heights.iter().map(|height| height.is_nan()).collect();
        if !unknown.contains(&false) {
            return None;
        }
        let borders_void = |k: usize| {
            let beside = [k.wrapping_sub(1), k + 1, k.wrapping_sub(columns), k + columns];
            !unknown[k] && beside.iter().any(|&next| unknown.get(next) == Some(&true))
        };
        let mut front: VecDeque<usize> = (0..heights.len()).filter(|&k| borders_void(k)).collect();
        while let Some(k) = front.pop_front() {
            let beside = [
                (k % columns > 0).then(|| k - 1),
                (k % columns + 1 < columns).then_some(k + 1),
                k.checked_sub(columns),
                Some(k + columns),
            ];
            for next in beside.into_iter().flatten() {
                if heights.get(next).is_some_and(|height| height.is_nan()) {
                    heights[next] = heights[k];
                    front.push_back(next);
                }
            }
        }
        Some(Self {
            size,
            columns,
            heights,
            unknown: if unknown.contains(&true) { unknown } else { Vec::new() },
        })
    }

    pub fn rows(&self) -> usize {
        self.heights.len() / self.columns
    }

    pub fn is_flat(&self) -> bool {
        self.heights == [0.0; 4]
    }

    /// The first point of the cell that holds `at`, or of the nearest cell, and the place within it.
    fn cell(&self, at: Vec2) -> (usize, Vec2) {
        let last = Vec2::new((self.columns - 1) as f32, (self.rows() - 1) as f32);
        let grid = (at / self.size + 0.5).clamp(Vec2::ZERO, Vec2::ONE) * last;
        let corner = grid.floor().min(last - 1.0);
        (corner.y as usize * self.columns + corner.x as usize, grid - corner)
    }

    /// Whether `at` is within the terrain, at a place whose height is known.
    pub fn holds(&self, at: Vec2) -> bool {
        let is_known = || {
            let (first, within) = self.cell(at);
            !self.unknown
                [first + within.x.round() as usize + within.y.round() as usize * self.columns]
        };
        at.abs().cmple(self.size / 2.0 * 1.000_001).all() && (self.unknown.is_empty() || is_known())
    }

    /// The height of its mesh, and the slope in degrees.
    pub fn surface(&self, at: Vec2) -> (f32, f32) {
        let (height, gradient) = self.height_and_gradient(at);
        (height, gradient.length().atan().to_degrees())
    }

    /// The height and the normal of its mesh.
    pub fn plane(&self, at: Vec2) -> (f32, Vec3) {
        if self.is_flat() {
            return (0.0, Vec3::Y);
        }
        let (height, gradient) = self.height_and_gradient(at);
        (height, Vec3::new(-gradient.x, 1.0, -gradient.y).normalize_or(Vec3::Y))
    }

    fn height_and_gradient(&self, at: Vec2) -> (f32, Vec2) {
        let (first, within) = self.cell(at);
        let [near, right, below, far] =
            [0, 1, self.columns, self.columns + 1].map(|offset| self.heights[first + offset]);
        let rise = if within.x > within.y {
            Vec2::new(right - near, far - right)
        } else {
            Vec2::new(far - below, below - near)
        };
        let cell = self.size / Vec2::new((self.columns - 1) as f32, (self.rows() - 1) as f32);
        (near + rise.dot(within), rise / cell)
    }

    pub fn point(&self, column: usize, row: usize) -> Vec3 {
        let along = |k: usize, count: usize, size: f32| {
            (-size / 2.0).lerp(size / 2.0, k as f32 / (count - 1) as f32)
        };
        Vec3::new(
            along(column, self.columns, self.size.x),
            self.heights[row * self.columns + column],
            along(row, self.rows(), self.size.y),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::colour::Colour;
    use crate::geometry::{Ground, Ray};
    use crate::random::Key;
    use crate::raytrace::{Blas, RayScene};

    #[test]
    fn its_height_and_slope_are_those_of_its_mesh() {
        let terrain = Heightfield::hills(Vec2::new(90.0, 50.0), 20.0, 30.0, Vec2::ZERO);
        let blas = Blas::new(vec![
            Ground { terrain: terrain.clone(), reflectance: 0.0, colours: vec![Colour(Vec3::ONE)] }
                .mesh(),
        ]);
        let mut random = Key(1).stream();
        for at in (0..500).map(|_| (Vec2::new(random.unit(), random.unit()) - 0.5) * terrain.size) {
            let hit = RayScene::new([&blas])
                .hit(&Ray { origin: Vec3::new(at.x, 99.0, at.y), direction: -Vec3::Y })
                .unwrap();
            let (height, slope) = terrain.surface(at);
            assert!(
                (hit.point.y - height).abs() < 1e-3
                    && (hit.facing.y.acos().to_degrees() - slope).abs() < 0.1
            );
        }
    }
}
