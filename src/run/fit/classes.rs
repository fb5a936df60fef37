//! Pools single plants into classes of age or diameter, so that each class has a range.

use crate::import::{Observation, Spread};

/// Plants of more ages than this are pooled with their neighbours, into at most this many classes.
const MAX_CLASSES: usize = 12;
/// The share of a class that lies outside its range at each end.
const TAIL: f64 = 0.05;

/// Classes that are given as such stay as they are.
pub fn pool(observations: &[Observation]) -> Vec<Observation> {
    let (mut singles, mut classes): (Vec<Observation>, Vec<Observation>) =
        observations.iter().partition(|observation| observation.is_single);
    singles.sort_by(|a, b| (a.figure, a.by).cmp(&(b.figure, b.by)).then(a.at.total_cmp(&b.at)));
    for mut rest in singles.chunk_by(|a, b| (a.figure, a.by) == (b.figure, b.by)) {
        let distinct = rest.chunk_by(|a, b| a.at == b.at).count();
        let wanted = rest.len().isqrt().min(MAX_CLASSES);
        let least = if distinct <= MAX_CLASSES { 1 } else { rest.len() / wanted };
        while !rest.is_empty() {
            // Plants of one age stay together, and the last few join the class before them.
            let mut count = rest.partition_point(|plant| plant.at <= rest[least - 1].at);
            if rest.len() - count < least {
                count = rest.len();
            }
            classes.push(class_of(&rest[..count]));
            rest = &rest[count..];
        }
    }
    classes
}

/// `plants` are in the order of their ages or diameters.
fn class_of(plants: &[Observation]) -> Observation {
    let mut values: Vec<f64> = plants.iter().map(|plant| plant.spread.median).collect();
    values.sort_by(f64::total_cmp);
    let tail = (TAIL * values.len() as f64) as usize;
    let spread = Spread {
        low: values[tail],
        median: median(&values),
        high: values[values.len() - 1 - tail],
        count: Some(values.len()),
    };
    let places: Vec<f64> = plants.iter().map(|plant| plant.at).collect();
    Observation { at: median(&places), spread, is_single: false, ..plants[0] }
}

pub fn median(sorted: &[f64]) -> f64 {
    sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2])
}
