//! A stand's figures, as a forester takes them.

use std::f64::consts::FRAC_PI_4;

use glam::{Vec2, Vec4};
use serde::{Deserialize, Serialize};

const HECTARE: f64 = 10_000.0;
/// The top height is the mean height of so many of the thickest stems on a hectare.
const TOP_STEMS: f64 = 100.0;
/// Stems are sorted into so many classes of diameter, from this many metres up, with so many to a doubling.
const CLASSES: usize = 256;
const THINNEST: f32 = 0.001;
const CLASSES_TO_A_DOUBLING: f32 = 20.0;
/// A plot is not told from the places of fewer plants than this.
const MIN_PLANTS: usize = 10;

/// The living plants of one species. A stem is a plant that has reached breast height.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Stand {
    pub stems_a_hectare: f64,
    /// In metres. The mean diameter is that of the stem of mean basal area.
    pub top_height: Option<f64>,
    pub mean_diameter: Option<f64>,
    /// In square metres a hectare.
    pub basal_area: f64,
    pub leaf_area_index: f64,
}

/// What a [`Stand`] is worked out from.
#[derive(Clone, Default)]
pub struct Inventory {
    /// For each class of diameter: how many stems it has, and the sum of their heights. It is empty without stems.
    classes: Vec<[f64; 2]>,
    squared_diameters: f64,
    leaf_area: f64,
}

impl Inventory {
    pub fn add_plant(&mut self, dbh: f32, height: f32, leaf_area: f32) {
        self.leaf_area += f64::from(leaf_area);
        if dbh > 0.0 {
            self.classes.resize(CLASSES, [0.0; 2]);
            let class = &mut self.classes
                [(((dbh / THINNEST).log2() * CLASSES_TO_A_DOUBLING) as usize).min(CLASSES - 1)];
            *class = [class[0] + 1.0, class[1] + f64::from(height)];
            self.squared_diameters += f64::from(dbh).powi(2);
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.classes.resize(self.classes.len().max(other.classes.len()), [0.0; 2]);
        for (own, other) in self.classes.iter_mut().zip(&other.classes) {
            *own = [own[0] + other[0], own[1] + other[1]];
        }
        self.squared_diameters += other.squared_diameters;
        self.leaf_area += other.leaf_area;
    }

    /// On a plot of so many square metres.
    pub fn stand(&self, area: f64) -> Stand {
        let stems: f64 = self.classes.iter().fold(0.0, |sum, class| sum + class[0]);
        let wanted = (TOP_STEMS * area / HECTARE).round().max(1.0).min(stems);
        let (mut left, mut heights) = (wanted, 0.0);
        for &[count, sum] in self.classes.iter().rev().filter(|class| class[0] > 0.0) {
            heights += sum * count.min(left) / count;
            left -= count.min(left);
        }
        Stand {
            stems_a_hectare: stems * HECTARE / area,
            top_height: (stems > 0.0).then(|| heights / wanted),
            mean_diameter: (stems > 0.0).then(|| (self.squared_diameters / stems).sqrt()),
            basal_area: FRAC_PI_4 * self.squared_diameters * HECTARE / area,
            leaf_area_index: self.leaf_area / area,
        }
    }
}

/// The octagon around some places, which is the plot that they stand on.
#[derive(Clone, Copy)]
pub struct Plot {
    /// The least and the most of x, z and the two diagonals.
    least: Vec4,
    most: Vec4,
    count: usize,
}

impl Plot {
    pub const EMPTY: Self = Self { least: Vec4::INFINITY, most: Vec4::NEG_INFINITY, count: 0 };

    pub fn include(&mut self, at: Vec2) {
        let along = Vec4::new(at.x, at.y, at.x + at.y, at.x - at.y);
        *self = Self {
            least: self.least.min(along),
            most: self.most.max(along),
            count: self.count + 1,
        };
    }

    /// In square metres, unless the places are too few or in a line.
    pub fn area(&self) -> Option<f64> {
        let [least, most] = [self.least, self.most].map(|it| it.as_dvec4());
        // The legs of the triangles that the diagonals cut off the rectangle's corners.
        let legs = [
            most.x + most.y - most.z,
            least.z - least.x - least.y,
            most.x - least.y - most.w,
            least.w - least.x + most.y,
        ];
        let size = most - least;
        let area = size.x * size.y - legs.iter().map(|leg| leg * leg / 2.0).sum::<f64>();
        (self.count >= MIN_PLANTS && area > 1e-6 * size.x * size.y && area > 0.0).then_some(area)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_figures_of_a_small_plot_are_those_worked_by_hand() {
        let mut inventory = Inventory::default();
        for (dbh, height) in [(0.1, 10.0), (0.2, 15.0), (0.3, 21.0), (0.4, 20.0), (0.0, 1.0)] {
            inventory.add_plant(dbh, height, 40.0);
        }
        let stand = inventory.stand(200.0);
        assert_eq!(
            [stand.stems_a_hectare, stand.top_height.unwrap(), stand.leaf_area_index],
            [200.0, 20.5, 1.0]
        );
        assert!(
            (stand.mean_diameter.unwrap() - 0.27386).abs() < 1e-5
                && (stand.basal_area - 11.781).abs() < 1e-3
        );
    }
}
