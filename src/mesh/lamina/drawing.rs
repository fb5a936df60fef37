//! One variant of a blade, as lines.

use glam::Vec2;

use super::margin::Margin;
use super::veins::{self, Vein};
use crate::mesh::lattice::Lattice;
use crate::random::Key;
use crate::skeleton::Lamina;

/// How far the lines stray from the described shape, over the blade's width.
const WAVER: f32 = 0.022;
/// The cells of that noise along a blade.
const WAVER_CELLS: f32 = 4.0;

pub struct Drawing {
    /// Closed, and anticlockwise from the stalk.
    pub outline: Vec<Vec2>,
    pub veins: Vec<Vein>,
}

impl Drawing {
    pub fn new(look: &Lamina, margin: &Margin, width: f32, key: Key) -> Self {
        let mut drawing = Self { outline: Vec::new(), veins: vec![Vein::midrib(&look.veins)] };
        for (side, name) in [(1.0, "right"), (-1.0, "left")] {
            let key = key.named(name);
            let (mut edge, teeth) = match &look.teeth {
                Some(teeth) => margin.toothed(teeth, key.named("teeth")),
                None => (margin.points.clone(), Vec::new()),
            };
            let mut veins = veins::of_half(&look.veins, margin, &teeth, key);

            // Edge and veins waver together, so that a vein still ends in its tooth. The midrib stays straight.
            let noises =
                [0, 1].map(|axis| Lattice::new(Vec2::splat(2.0 * WAVER_CELLS), key.with(axis)));
            let in_veins = veins.iter_mut().flat_map(|vein| &mut vein.points);
            for point in edge.iter_mut().chain(in_veins) {
                let waver = Vec2::from(noises.each_ref().map(|noise| noise.noise(*point / 2.0)));
                *point += waver * WAVER * width.min(1.0).min(6.0 * point.x.abs());
                point.x *= side;
            }
            if side < 0.0 {
                edge.reverse();
            }
            drawing.outline.extend(edge);
            drawing.veins.extend(veins);
        }
        drawing
    }
}
