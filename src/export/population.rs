//! `population.csv`: a row for each step and species.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

const COLUMNS: [&str; 13] = [
    "time",
    "species",
    "alive",
    "stunted",
    "born",
    "died",
    "mean_radius",
    "mean_volume",
    "stems_ha",
    "top_height",
    "mean_dbh",
    "basal_area",
    "lai",
];

/// A name as a cell of a CSV file. One that a spreadsheet would run as a formula gets an apostrophe first.
pub fn spreadsheet_text(name: &str) -> String {
    let is_formula = name.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{name}", if is_formula { "'" } else { "" })
}

/// The rows are held until the simulation has succeeded.
#[derive(Serialize, Deserialize)]
pub struct PopulationTable(Vec<Vec<String>>);

impl PopulationTable {
    pub fn new() -> Self {
        Self(vec![COLUMNS.map(str::to_owned).into()])
    }

    /// `counts` and `figures` are in the order of the columns.
    pub fn add(&mut self, time: f64, species: &str, counts: [usize; 4], figures: [Option<f64>; 7]) {
        let cell = |number: f64| (number as f32).to_string();
        let mut row = vec![cell(time), spreadsheet_text(species)];
        row.extend(counts.map(|count| count.to_string()));
        row.extend(figures.map(|figure| figure.map(cell).unwrap_or_default()));
        self.0.push(row);
    }

    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(out);
        for row in &self.0 {
            table.write_record(row)?;
        }
        table.flush()
    }
}
