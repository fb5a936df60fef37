//! Where plants take root: at random, by a density image, or by kernels (Lane and Prusinkiewicz,
//! "Generating Spatial Distributions for Multilevel Models of Plant Communities").

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};
use serde::{Deserialize, Serialize};

use crate::random::{Key, Stream};

/// Where one plant stands.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Site {
    pub root: Vec3,
    /// About the vertical, in radians.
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
        let (u, v) = (random.unit(), random.unit());
        self.centre
            + self.size
                * if self.is_round {
                    Vec2::from_angle(TAU * u) * v.sqrt() / 2.0
                } else {
                    Vec2::new(u, v) - 0.5
                }
    }

    pub fn contains(&self, at: Vec2) -> bool {
        let offset = (at - self.centre) / self.size;
        (if self.is_round { offset.length() } else { offset.abs().max_element() }) <= 0.5
    }

    /// From (0, 0) at the north-west corner to (1, 1).
    pub fn share_of(&self, at: Vec2) -> Vec2 {
        (at - self.centre) / self.size + 0.5
    }
}

/// How much is wanted in each cell of a grid over an area.
#[derive(Clone)]
pub struct Density {
    area: Area,
    columns: usize,
    cells: Vec<f32>,
}

impl Density {
    /// About `cells` square cells, each with the value at its middle.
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

    fn point(&self, cell: usize, within: Vec2) -> Vec2 {
        self.area.centre - self.area.size / 2.0
            + (Vec2::new((cell % self.columns) as f32, (cell / self.columns) as f32) + within)
                * self.cell_size()
    }

    pub fn total(&self) -> f64 {
        self.cells.iter().map(|&cell| f64::from(cell)).sum()
    }

    /// Very nearly `count` points, by Floyd and Steinberg's error diffusion along alternating rows,
    /// each moved at random within its cell. The total must be above 0.
    pub fn diffuse(&self, count: usize, key: Key) -> Vec<Vec2> {
        let (scale, columns, mut random) =
            ((count as f64 / self.total()) as f32, self.columns, key.stream());
        let (mut owed, mut points): (Vec<f32>, _) =
            (self.cells.iter().map(|cell| cell * scale).collect(), Vec::with_capacity(count));
        for row in 0..owed.len() / columns {
            let step = if row % 2 == 0 { 1 } else { -1 };
            for column in (0..columns).map(|k| if step == 1 { k } else { columns - 1 - k }) {
                let cell = row * columns + column;
                if self.cells[cell] == 0.0 {
                    continue;
                }
                // With a threshold of a half, a sparse region would start bare and end in a crowded row.
                let threshold = (self.cells[cell] * scale + 0.05).min(0.5);
                let placed = (owed[cell] + 1.0 - threshold).floor().max(0.0);
                points.extend(
                    (0..placed as usize)
                        .map(|_| self.point(cell, Vec2::new(random.unit(), random.unit()))),
                );
                let target = |(across, down, share): (isize, usize, f32)| {
                    let column = column
                        .checked_add_signed(across * step)
                        .filter(|&column| column < columns)?;
                    Some(((row + down) * columns + column, share)).filter(|target| {
                        self.cells.get(target.0).is_some_and(|&wanted| wanted > 0.0)
                    })
                };
                // At an edge, or beside black, the neighbours that there are take it all.
                let targets = [(1, 0, 7.0), (-1, 1, 3.0), (0, 1, 5.0), (1, 1, 1.0)].map(target);
                let error = (owed[cell] - placed)
                    / targets.iter().flatten().map(|target| target.1).sum::<f32>();
                targets.into_iter().flatten().for_each(|(cell, share)| owed[cell] += error * share);
            }
        }
        // The last row cannot take back what the rows before it placed in advance.
        while points.len() > count {
            points.swap_remove((random.unit() * (points.len() - 1) as f32) as usize);
        }
        points
    }
}

/// What a plant does to the chances around it.
#[derive(Clone, Copy, Debug)]
pub struct Kernel {
    pub radius: f32,
    /// The factor close by, which fades to 1 at the radius: below 1 inhibits, above 1 clusters.
    pub strength: f32,
}

/// A density to draw points from, one by one, while kernels change it.
pub struct Urn {
    density: Density,
    rows: Vec<f64>,
    /// Clustering raises no cell by more than this, or all would end in one clump.
    ceilings: Vec<f32>,
}

impl Urn {
    pub fn new(density: Density) -> Self {
        let rows = density
            .cells
            .chunks(density.columns)
            .map(|row| row.iter().map(|&cell| f64::from(cell)).sum())
            .collect();
        Self { rows, ceilings: density.cells.iter().map(|cell| cell * 200.0).collect(), density }
    }

    /// `None` once there is no room left.
    pub fn draw(&mut self, random: &mut Stream) -> Option<Vec2> {
        fn pick(weights: impl Iterator<Item = f64> + Clone, random: &mut Stream) -> Option<usize> {
            let mut left = weights.clone().sum::<f64>() * f64::from(random.unit());
            weights.into_iter().position(|weight| {
                left -= weight;
                left < 0.0
            })
        }
        loop {
            let (row, columns) = (pick(self.rows.iter().copied(), random)?, self.density.columns);
            match pick(
                self.density.cells[row * columns..][..columns].iter().map(|&cell| cell.into()),
                random,
            ) {
                Some(column) => {
                    return Some(
                        self.density
                            .point(row * columns + column, Vec2::new(random.unit(), random.unit())),
                    );
                }
                // Only rounding was left in that row's sum.
                None => self.rows[row] = 0.0,
            }
        }
    }

    pub fn apply(&mut self, kernel: Kernel, at: Vec2) {
        if kernel.strength == 1.0 {
            return;
        }
        let (density, columns) = (&mut self.density, self.ceilings.len() / self.rows.len());
        let last = Vec2::new((columns - 1) as f32, (self.rows.len() - 1) as f32);
        let cell_of = |at: Vec2| {
            ((at - density.area.centre + density.area.size / 2.0) / density.cell_size())
                .clamp(Vec2::ZERO, last)
                .as_usizevec2()
        };
        let (low, high) = (cell_of(at - kernel.radius), cell_of(at + kernel.radius));
        for row in low.y..=high.y {
            for cell in (low.x..=high.x).map(|column| row * columns + column) {
                let nearness = (2.0
                    - 2.0 * density.point(cell, Vec2::splat(0.5)).distance(at) / kernel.radius)
                    .clamp(0.0, 1.0);
                let value = (density.cells[cell] * (1.0 + (kernel.strength - 1.0) * nearness))
                    .min(self.ceilings[cell]);
                self.rows[row] = (self.rows[row] + f64::from(value)
                    - f64::from(std::mem::replace(&mut density.cells[cell], value)))
                .max(0.0);
            }
        }
    }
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
