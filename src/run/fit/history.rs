//! The sizes of one plant through its life.

use glam::FloatExt;

use crate::import::{Figure, Predictor};
use crate::sim::Plant;

/// A plant's figures at one age, in the order of [`Figure::ALL`].
#[derive(Clone, Copy)]
pub struct Sizes {
    pub age: f64,
    figures: [Option<f64>; Figure::ALL.len()],
}

impl Sizes {
    pub fn get(&self, figure: Figure) -> Option<f64> {
        self.figures[figure as usize]
    }

    pub fn along(&self, by: Predictor) -> f64 {
        match by {
            Predictor::Age => self.age,
            Predictor::Dbh => self.get(Figure::Dbh).unwrap_or(0.0),
        }
    }
}

/// In the order of age.
#[derive(Default)]
pub struct History(pub Vec<Sizes>);

impl History {
    pub fn record(&mut self, age: f64, plant: Option<&Plant>) {
        let measure = |figure: Figure| {
            let plant = plant?;
            let in_metres = match figure {
                Figure::Height => plant.height(),
                Figure::Dbh => plant.dbh().unwrap_or(0.0),
                Figure::CrownRadius => plant.crown_radius(),
                Figure::CrownBase => plant.crown_base()?,
                Figure::LeafArea => plant.leaf_area(),
            };
            Some(f64::from(in_metres) / figure.unit())
        };
        self.0.push(Sizes { age, figures: Figure::ALL.map(measure) });
    }

    /// Its sizes when it first has this age or diameter, if it ever does. They are taken to change
    /// evenly between two records.
    pub fn at(&self, by: Predictor, at: f64) -> Option<Sizes> {
        let index = self.0.iter().position(|sizes| sizes.along(by) >= at)?;
        let after = self.0[index];
        if after.along(by) == at {
            return Some(after);
        }
        let before = self.0[index.checked_sub(1)?];
        let share = f64::inverse_lerp(before.along(by), after.along(by), at);
        let between = |figure| Some(before.get(figure)?.lerp(after.get(figure)?, share));
        Some(Sizes { age: before.age.lerp(after.age, share), figures: Figure::ALL.map(between) })
    }
}
