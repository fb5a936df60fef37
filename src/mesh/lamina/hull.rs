//! A flat grid that holds a blade's outlines, with little room to spare.

use glam::{FloatExt, Vec2};

use super::polyline;

/// The clear room round the outline, so that filtering never meets the mesh's edge.
const CLEARANCE: f32 = 0.008;
/// How often each row is widened for the point that is farthest outside it.
const ROUNDS: usize = 30;
/// Each half gets a further column for every so many segments.
const SEGMENTS_PER_COLUMN: u32 = 5;

pub struct Hull {
    pub points: Vec<Vec2>,
    pub triangles: Vec<[u32; 3]>,
}

impl Hull {
    pub fn new(outlines: &[Vec2], segments: u32) -> Self {
        let outlines = polyline::divided(outlines, CLEARANCE);
        let low = outlines.iter().fold(0.0, |least, point| point.y.min(least)) - CLEARANCE;
        let high = outlines.iter().fold(1.0, |most, point| point.y.max(most)) + CLEARANCE;
        let in_rows = |point: &Vec2| {
            Vec2::new(point.x.abs() + CLEARANCE, (point.y - low) / (high - low) * segments as f32)
        };
        let half_widths = half_widths(&outlines.iter().map(in_rows).collect::<Vec<_>>(), segments);

        let half = 1 + (segments - 1) / SEGMENTS_PER_COLUMN;
        let columns = 2 * half + 1;
        let mut points = Vec::new();
        for (row, half_width) in half_widths.into_iter().enumerate() {
            let along = low.lerp(high, row as f32 / segments as f32);
            let across = |column: u32| half_width * (column as f32 / half as f32 - 1.0);
            points.extend((0..columns).map(|column| Vec2::new(across(column), along)));
        }
        let mut triangles = Vec::new();
        for row in 0..segments {
            for column in 0..columns - 1 {
                let first = row * columns + column;
                let [a, b, c, d] = [first, first + 1, first + columns + 1, first + columns];
                // The diagonals run out and forward as the veins do, so that creases follow those.
                triangles.extend(if column < half {
                    [[a, b, d], [b, c, d]]
                } else {
                    [[a, b, c], [a, c, d]]
                });
            }
        }
        Self { points, triangles }
    }

    /// Its lowest left corner and its highest right one.
    pub fn corners(&self) -> [Vec2; 2] {
        let grown = |[low, high]: [Vec2; 2], point: &Vec2| [low.min(*point), high.max(*point)];
        self.points.iter().fold([Vec2::ZERO; 2], grown)
    }

    pub fn area(&self) -> f32 {
        let area =
            |&[a, b, c]: &[u32; 3]| polyline::area(&[a, b, c, a].map(|k| self.points[k as usize]));
        self.triangles.iter().map(area).sum()
    }
}

/// The half-width at each row, such that straight lines between them pass outside all the points, whose `y`
/// counts rows.
fn half_widths(points: &[Vec2], segments: u32) -> Vec<f32> {
    let mut bands = vec![Vec::new(); segments as usize];
    for point in points {
        let band = (point.y as usize).min(bands.len() - 1);
        bands[band].push(point.with_y(point.y - band as f32));
    }
    let mut widths = vec![CLEARANCE; bands.len() + 1];
    for round in 1..=ROUNDS {
        for (band, points) in bands.iter().enumerate() {
            let excess = |point: &Vec2| point.x - widths[band].lerp(widths[band + 1], point.y);
            let Some(worst) = points.iter().max_by(|a, b| excess(a).total_cmp(&excess(b))) else {
                continue;
            };
            let excess = excess(worst).max(0.0);
            // Small steps let neighbouring bands share the widening. The last one takes in all that is left.
            let shares =
                if round < ROUNDS { [0.4 * (1.0 - worst.y), 0.4 * worst.y] } else { [1.0; 2] };
            widths[band] += excess * shares[0];
            widths[band + 1] += excess * shares[1];
        }
    }
    widths
}
