//! The ground's moisture, from 0 for dry to 1 for wet.
//!
//! From the terrain it is the rank of the topographic wetness index, ln(a / tan b), where a is the area that
//! drains through a metre of contour and b is the slope (Beven and Kirkby). Water goes to all of a point's
//! lower neighbours, in proportion to the slopes toward them, and stays in a hollow.

use glam::{USizeVec2, Vec2};
use rayon::prelude::*;

use crate::geometry::{Heightfield, Terrain};

/// The flow is worked out on a grid of about so many points.
const POINTS: f32 = 400.0 * 400.0;
/// Level ground is taken to have this gradient, so that its index is finite.
const MIN_GRADIENT: f32 = 0.01;
/// The index is blurred so many times, which spreads a stream's moisture over its banks.
const BLURS: usize = 3;

pub struct Moisture {
    /// The x and z of the middle of the grid.
    centre: Vec2,
    grid: Heightfield,
}

impl Moisture {
    /// That of a place about which nothing is known.
    pub const MIDDLING: f32 = 0.5;

    pub fn from_map(centre: Vec2, grid: Heightfield) -> Self {
        Self { centre, grid }
    }

    /// The moisture of a place is the share of the terrain that is drier.
    pub fn from_flow(terrain: &Terrain) -> Self {
        let Terrain { centre, size, .. } = *terrain;
        let spacing = (size.x / POINTS * size.y).sqrt();
        let points =
            (size / spacing).clamp(Vec2::splat(2.0), Vec2::splat(POINTS / 2.0)).as_usizevec2();
        let lattice = Lattice { points, cell: size / (points - 1).as_vec2() };
        let height = |index: usize| {
            terrain.plane(centre - size / 2.0 + lattice.place(index).as_vec2() * lattice.cell).0
        };
        let heights: Vec<f32> = (0..points.element_product()).into_par_iter().map(height).collect();
        let mut wetness = lattice.wetness(&heights);
        for _ in 0..BLURS {
            wetness = lattice.blurred(&wetness);
        }
        let grid =
            Heightfield { size, columns: points.x, heights: ranks(&wetness), unknown: Vec::new() };
        Self { centre, grid }
    }

    pub fn at(&self, place: Vec2) -> f32 {
        self.grid.plane(place - self.centre).0
    }
}

struct Lattice {
    points: USizeVec2,
    /// In metres.
    cell: Vec2,
}

impl Lattice {
    fn place(&self, index: usize) -> USizeVec2 {
        USizeVec2::new(index % self.points.x, index / self.points.x)
    }

    /// The index of each point around this one, and its distance.
    fn neighbours(&self, index: usize) -> impl Iterator<Item = (usize, f32)> + Clone {
        const AROUND: [[isize; 2]; 8] =
            [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];
        let here = self.place(index);
        AROUND.into_iter().filter_map(move |[east, south]| {
            let column = here.x.checked_add_signed(east).filter(|&it| it < self.points.x)?;
            let row = here.y.checked_add_signed(south).filter(|&it| it < self.points.y)?;
            Some((
                row * self.points.x + column,
                (Vec2::new(east as f32, south as f32) * self.cell).length(),
            ))
        })
    }

    /// The wetness index of each point, less a constant for the size of the cells.
    fn wetness(&self, heights: &[f32]) -> Vec<f32> {
        let mut downhill: Vec<usize> = (0..heights.len()).collect();
        downhill.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]));
        let mut drained = vec![1f32; heights.len()];
        let mut wetness = vec![0.0; heights.len()];
        for index in downhill {
            let gradients = self
                .neighbours(index)
                .map(|(next, distance)| (next, (heights[index] - heights[next]) / distance));
            let lower = gradients.clone().filter(|(_, gradient)| *gradient > 0.0);
            let total: f32 = lower.clone().map(|(_, gradient)| gradient).sum();
            // At the edge water leaves the grid, rather than running along it.
            let here = self.place(index);
            let is_inner = here.min_element() > 0 && (here + 1).cmplt(self.points).all();
            for (next, gradient) in lower.filter(|_| is_inner) {
                drained[next] += drained[index] * gradient / total;
            }
            // Where water leaves the grid, or a terrace ends, the slope may show only uphill.
            let steepest = gradients
                .fold(MIN_GRADIENT, |steepest, (_, gradient)| steepest.max(gradient.abs()));
            wetness[index] = (drained[index] / steepest).ln();
        }
        wetness
    }

    fn blurred(&self, values: &[f32]) -> Vec<f32> {
        let mean = |index: usize| {
            let around = self.neighbours(index).map(|(next, _)| values[next] - values[index]);
            values[index] + around.clone().sum::<f32>() / (around.count() + 1) as f32
        };
        (0..values.len()).into_par_iter().map(mean).collect()
    }
}

/// For each value, the share of all that are less, with half of those that are equal.
fn ranks(values: &[f32]) -> Vec<f32> {
    let mut sorted = values.to_vec();
    sorted.par_sort_unstable_by(f32::total_cmp);
    let rank = |value: &f32| {
        let ends =
            sorted.partition_point(|it| it < value) + sorted.partition_point(|it| it <= value);
        ends as f32 / (2 * values.len()) as f32
    };
    values.par_iter().map(rank).collect()
}
