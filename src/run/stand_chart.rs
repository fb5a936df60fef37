//! `stand.png`: a stand's figures by its top height, beside its species' yield table.

use std::f64::consts::FRAC_PI_4;

use glam::DVec2;

use crate::render::{Mark, Panel, Picture, panels, species_colour};
use crate::sim::{Setup, Stand};

/// A figure's title, its value in a stand, and that in a row of top height, stems a hectare and centimetres of diameter.
struct Figure(&'static str, fn(&Stand) -> f64, fn([f64; 3]) -> Option<f64>);

const FIGURES: [Figure; 4] = [
    Figure("Stems a hectare", |stand| stand.stems_a_hectare, |[_, stems, _]| Some(stems)),
    Figure(
        "Mean diameter, cm",
        |stand| 100.0 * stand.mean_diameter.unwrap_or(0.0),
        |[.., dbh]| Some(dbh),
    ),
    Figure(
        "Basal area, m2 a hectare",
        |stand| stand.basal_area,
        |[_, stems, dbh]| Some(stems * FRAC_PI_4 * (dbh / 100.0).powi(2)),
    ),
    Figure("Leaf area index", |stand| stand.leaf_area_index, |_| None),
];

/// `stands` has that of each species after each step. There is a chart if a life-size species, or one with a yield table, has had stems.
pub fn draw(setup: &Setup, stands: &[Vec<Stand>]) -> Option<Picture> {
    let history = |species: usize| {
        stands.iter().filter_map(move |step| Some((step.get(species)?.top_height?, step[species])))
    };
    let drawn: Vec<usize> = (0..setup.species.len())
        .filter(|&species| {
            setup.species[species].is_life_size() || !setup.species[species].yield_table.is_empty()
        })
        .filter(|&species| history(species).next().is_some())
        .collect();
    let panel = |&Figure(title, of_stand, of_row): &Figure| {
        let mut marks = Vec::new();
        for &species in &drawn {
            let line = history(species).map(|(height, stand)| DVec2::new(height, of_stand(&stand)));
            marks.push((species_colour(species), Mark::Line(line.collect())));
            let rows = setup.species[species].yield_table.iter();
            marks.extend(rows.filter_map(|&row| {
                Some((species_colour(species), Mark::Dot(DVec2::new(row[0], of_row(row)?))))
            }));
        }
        Panel { title, across: "Top height, m", marks }
    };
    let legend: Vec<_> = drawn
        .iter()
        .map(|&species| (species_colour(species), &*setup.species[species].name))
        .collect();
    let title = "The stand in lines, and its yield table in dots";
    (!drawn.is_empty()).then(|| panels(title, &legend, &FIGURES.each_ref().map(panel)))
}
