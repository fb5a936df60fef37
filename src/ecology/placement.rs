//! Where plants take root: at random, by a density image, or by kernels (Lane and Prusinkiewicz,
//! "Generating Spatial Distributions for Multilevel Models of Plant Communities").

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};
use serde::{Deserialize, Serialize};

use crate::random::{Key, Stream};

/// Floyd and Steinberg's weights: columns ahead, rows down, and the share of the error.
const DIFFUSION_WEIGHTS: [(isize, usize, f32); 4] =
    [(1, 0, 7.0), (-1, 1, 3.0), (0, 1, 5.0), (1, 1, 1.0)];
/// How many points a sparse cell must be owed, beyond its own share, before it gets one.
const SPARSE_THRESHOLD: f32 = 0.05;
/// Clustering multiplies a cell's density by at most this, or all plants would end in one clump.
const MAX_CLUSTERING: f32 = 200.0;

/// Where one plant stands.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Site {
    pub root: Vec3,
    /// The plant's rotation about the vertical, in radians.
    pub turn: f32,
    pub key: Key,
}

/// A patch of the ground, as seen from above.
#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub centre: Vec2,
    pub size: Vec2,
    /// Whether it is the ellipse inside the rectangle.
    pub is_round: bool,
}

impl Area {
    pub fn random_point(&self, random: &mut Stream) -> Vec2 {
        let u = random.unit();
        let v = random.unit();
        let offset = if self.is_round {
            Vec2::from_angle(TAU * u) * v.sqrt() / 2.0
        } else {
            Vec2::new(u, v) - 0.5
        };
        self.centre + self.size * offset
    }

    pub fn contains(&self, at: Vec2) -> bool {
        let offset = (at - self.centre) / self.size;
        let distance = if self.is_round { offset.length() } else { offset.abs().max_element() };
        distance <= 0.5
    }

    /// Where `at` lies in the area, from (0, 0) at the north-west corner to (1, 1).
    pub fn share_of(&self, at: Vec2) -> Vec2 {
        (at - self.centre) / self.size + 0.5
    }
}

/// The relative density of plants in each cell of a grid over an area.
#[derive(Clone)]
pub struct Density {
    area: Area,
    columns: usize,
    cells: Vec<f32>,
}

impl Density {
    /// A grid of about `cells` square cells, each with the `value` at its middle.
    pub fn new(area: Area, cells: usize, value: impl Fn(Vec2) -> f32) -> Self {
        let columns = ((cells as f32 * area.size.x / area.size.y).sqrt() as usize).clamp(1, cells);
        let mut density =
            Self { area, columns, cells: vec![0.0; columns * cells.div_ceil(columns)] };
        density.cells = (0..density.cells.len())
            .map(|k| density.point(k, Vec2::splat(0.5)))
            .map(|at| if area.contains(at) { value(at) } else { 0.0 })
            .collect();
        density
    }

    fn cell_size(&self) -> Vec2 {
        self.area.size / Vec2::new(self.columns as f32, (self.cells.len() / self.columns) as f32)
    }

    /// A point in `cell`. `within` runs from (0, 0) to (1, 1) across the cell.
    fn point(&self, cell: usize, within: Vec2) -> Vec2 {
        self.area.centre - self.area.size / 2.0
            + (Vec2::new((cell % self.columns) as f32, (cell / self.columns) as f32) + within)
                * self.cell_size()
    }

    fn random_point(&self, cell: usize, random: &mut Stream) -> Vec2 {
        self.point(cell, Vec2::new(random.unit(), random.unit()))
    }

    pub fn total(&self) -> f64 {
        self.cells.iter().map(|&cell| f64::from(cell)).sum()
    }

    /// Very nearly `count` points, by Floyd and Steinberg's error diffusion along alternating rows,
    /// each moved at random within its cell. The total must be above 0.
    pub fn diffuse(&self, count: usize, key: Key) -> Vec<Vec2> {
        let columns = self.columns;
        let scale = (count as f64 / self.total()) as f32;
        let mut random = key.stream();
        // The number of points that each cell is due, with the error that its neighbours pass on.
        let mut owed: Vec<f32> = self.cells.iter().map(|cell| cell * scale).collect();
        let mut points = Vec::with_capacity(count);
        for row in 0..owed.len() / columns {
            let step = if row % 2 == 0 { 1 } else { -1 };
            for column in (0..columns).map(|k| if step == 1 { k } else { columns - 1 - k }) {
                let cell = row * columns + column;
                if self.cells[cell] == 0.0 {
                    continue;
                }
                // With a threshold of a half, a sparse region would start bare and end in a crowded row.
                let threshold = (self.cells[cell] * scale + SPARSE_THRESHOLD).min(0.5);
                let placed = (owed[cell] + 1.0 - threshold).floor().max(0.0);
                for _ in 0..placed as usize {
                    points.push(self.random_point(cell, &mut random));
                }
                // At an edge, or beside empty cells, the remaining neighbours take all the error.
                let neighbours = DIFFUSION_WEIGHTS.map(|(ahead, down, share)| {
                    let column = column.checked_add_signed(ahead * step)?;
                    Some((self.occupied_cell(row + down, column)?, share))
                });
                let total_share: f32 = neighbours.iter().flatten().map(|&(_, share)| share).sum();
                let error = (owed[cell] - placed) / total_share;
                for (neighbour, share) in neighbours.into_iter().flatten() {
                    owed[neighbour] += error * share;
                }
            }
        }
        // The low threshold places points early, which can leave a few too many at the end.
        while points.len() > count {
            points.swap_remove((random.unit() * (points.len() - 1) as f32) as usize);
        }
        points
    }

    /// The index of the cell at `row` and `column`, if there is one and its density is above 0.
    fn occupied_cell(&self, row: usize, column: usize) -> Option<usize> {
        let cell = row * self.columns + column;
        let is_occupied =
            column < self.columns && self.cells.get(cell).is_some_and(|&density| density > 0.0);
        is_occupied.then_some(cell)
    }
}

/// How a plant changes the density of later plants around it.
#[derive(Clone, Copy, Debug)]
pub struct Kernel {
    pub radius: f32,
    /// The factor close by, which fades to 1 at the radius: below 1 inhibits, above 1 clusters.
    pub strength: f32,
}

/// Draws points from a density one by one, while kernels change it.
pub struct DensitySampler {
    density: Density,
    /// The sum of each row's cells.
    rows: Vec<f64>,
    /// The highest density that each cell may reach.
    ceilings: Vec<f32>,
}

impl DensitySampler {
    pub fn new(density: Density) -> Self {
        let rows = density
            .cells
            .chunks(density.columns)
            .map(|row| row.iter().map(|&cell| f64::from(cell)).sum())
            .collect();
        let ceilings = density.cells.iter().map(|cell| cell * MAX_CLUSTERING).collect();
        Self { density, rows, ceilings }
    }

    /// Draws a point, or `None` once the density is 0 everywhere.
    pub fn draw(&mut self, random: &mut Stream) -> Option<Vec2> {
        let columns = self.density.columns;
        loop {
            let row = weighted_index(self.rows.iter().copied(), random)?;
            let cells = &self.density.cells[row * columns..][..columns];
            match weighted_index(cells.iter().map(|&cell| cell.into()), random) {
                Some(column) => {
                    return Some(self.density.random_point(row * columns + column, random));
                }
                // The row is empty, and its sum held only rounding error.
                None => self.rows[row] = 0.0,
            }
        }
    }

    /// Multiplies the density around `at` by `kernel`.
    pub fn apply(&mut self, kernel: Kernel, at: Vec2) {
        if kernel.strength == 1.0 {
            return;
        }
        let density = &mut self.density;
        let columns = density.columns;
        let last = Vec2::new((columns - 1) as f32, (self.rows.len() - 1) as f32);
        let cell_of = |at: Vec2| {
            let from_corner = at - density.area.centre + density.area.size / 2.0;
            (from_corner / density.cell_size()).clamp(Vec2::ZERO, last).as_usizevec2()
        };
        let low = cell_of(at - kernel.radius);
        let high = cell_of(at + kernel.radius);
        for row in low.y..=high.y {
            for column in low.x..=high.x {
                let cell = row * columns + column;
                let distance = density.point(cell, Vec2::splat(0.5)).distance(at);
                // The kernel has its full strength out to half its radius.
                let nearness = (2.0 - 2.0 * distance / kernel.radius).clamp(0.0, 1.0);
                let old = density.cells[cell];
                let new =
                    (old * (1.0 + (kernel.strength - 1.0) * nearness)).min(self.ceilings[cell]);
                density.cells[cell] = new;
                self.rows[row] = (self.rows[row] + f64::from(new) - f64::from(old)).max(0.0);
            }
        }
    }
}

/// Picks an index with a chance in proportion to its weight, or `None` if all weights are 0.
fn weighted_index(
    weights: impl Iterator<Item = f64> + Clone,
    random: &mut Stream,
) -> Option<usize> {
    let mut remaining = weights.clone().sum::<f64>() * f64::from(random.unit());
    for (index, weight) in weights.enumerate() {
        remaining -= weight;
        if remaining < 0.0 {
            return Some(index);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_points_fill_their_area_evenly() {
        for (is_round, inner_share) in [(false, std::f32::consts::PI / 16.0), (true, 0.25)] {
            let area = Area { centre: Vec2::new(5.0, -3.0), size: Vec2::new(8.0, 2.0), is_round };
            let points: Vec<Vec2> =
                (0..20_000).map(|k| area.random_point(&mut Key(1).with(k).stream())).collect();
            assert!(points.iter().all(|&at| Area { size: area.size * 1.001, ..area }.contains(at)));
            let inner =
                points.iter().filter(|&&at| (area.share_of(at) - 0.5).length() < 0.25).count()
                    as f32
                    / 20_000.0;
            assert!((inner - inner_share).abs() < 0.01, "{inner}");
        }
    }

    #[test]
    fn error_diffusion_gives_each_strip_of_a_ramp_its_due() {
        let area = Area { centre: Vec2::splat(5.0), size: Vec2::splat(10.0), is_round: false };
        let points = Density::new(area, 40_000, |at| at.x).diffuse(5000, Key(1));
        assert!(points.len().abs_diff(5000) <= 2);
        for strip in 0..10 {
            let found = points.iter().filter(|at| at.x as usize == strip).count();
            assert!(found.abs_diff(50 * (2 * strip + 1)) < 20, "{strip}: {found}");
            let across = points.iter().filter(|at| at.y as usize == strip).count();
            assert!(across.abs_diff(500) < 25, "{strip}: {across}");
        }
    }
}
