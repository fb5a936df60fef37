//! Plots each figure by age, and by diameter where it is measured so.

use glam::DVec2;

use super::comparison::{self, FitRow};
use super::history::History;
use crate::import::{Figure, Observation, Predictor};
use crate::render::{Mark, Panel, Picture, panels};

const SEED: [u8; 3] = [70, 120, 80];
const MEDIAN: [u8; 3] = [130, 220, 130];
const SINGLE: [u8; 3] = [150, 150, 150];
const WITHIN: [u8; 3] = [110, 170, 240];
const OUTSIDE: [u8; 3] = [250, 130, 70];

pub fn draw(
    name: &str,
    histories: &[History],
    observations: &[Observation],
    rows: &[FitRow],
) -> Picture {
    let mut all = Vec::new();
    for by in [Predictor::Age, Predictor::Dbh] {
        for figure in Figure::ALL {
            if rows.iter().any(|row| (row.figure, row.by) == (figure, by)) {
                all.push(panel(figure, by, histories, observations, rows));
            }
        }
    }
    let mut legend = vec![(SEED, "Each seed"), (MEDIAN, "Median of the seeds")];
    if observations.iter().any(|observation| observation.is_single) {
        legend.push((SINGLE, "A measured plant"));
    }
    if !observations.is_empty() {
        legend.extend([(WITHIN, "Measured range, met"), (OUTSIDE, "Measured range, missed")]);
    }
    panels(name, &legend, &all)
}

fn panel(
    figure: Figure,
    by: Predictor,
    histories: &[History],
    observations: &[Observation],
    rows: &[FitRow],
) -> Panel {
    let mut marks = Vec::new();
    let mut reach: f64 = 0.0;
    for History(records) in histories {
        let points =
            records.iter().filter_map(|it| Some(DVec2::new(it.along(by), it.get(figure)?)));
        marks.push((SEED, Mark::ThinLine(points.collect())));
        reach = records.iter().map(|sizes| sizes.along(by)).fold(reach, f64::max);
    }
    let median_at = |age: f64| {
        let row = comparison::row(histories, figure, Predictor::Age, age)?;
        Some(DVec2::new(FitRow { by, ..row }.at(), row.grown.median))
    };
    let medians = histories[0].0.iter().filter_map(|sizes| median_at(sizes.age));
    marks.push((MEDIAN, Mark::Line(medians.collect())));

    for plant in observations {
        if plant.is_single && (plant.figure, plant.by) == (figure, by) && plant.at <= reach {
            marks.push((SINGLE, Mark::Dot(DVec2::new(plant.at, plant.spread.median))));
        }
    }
    for row in rows.iter().filter(|row| (row.figure, row.by) == (figure, by)) {
        if let Some(measured) = row.measured {
            let colour = if row.outside() == Some(0.0) { WITHIN } else { OUTSIDE };
            let middle = DVec2::new(row.at(), measured.median);
            marks.push((colour, Mark::ErrorBar { middle, low: measured.low, high: measured.high }));
        }
    }
    let title = match figure {
        Figure::Height => "Height, m",
        Figure::Dbh => "Diameter at 1.3 m, cm",
        Figure::CrownRadius => "Crown radius, m",
        Figure::CrownBase => "Crown base, m",
        Figure::LeafArea => "Leaf area, m²",
    };
    let across = match by {
        Predictor::Age => "Age",
        Predictor::Dbh => "Diameter, cm",
    };
    Panel { title, across, marks }
}
