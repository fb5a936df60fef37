//! `population.csv`: a row for each step and species.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

const COLUMNS: [&str; 8] =
    ["time", "species", "alive", "stunted", "born", "died", "mean_radius", "mean_volume"];

/// A name as a cell of a CSV file. One that a spreadsheet would run as a formula gets an apostrophe first.
pub fn spreadsheet_text(name: &str) -> String {
    let is_formula = name.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{name}", if is_formula { "'" } else { "" })
}

/// The rows are held until the simulation has succeeded.
#[derive(Serialize, Deserialize)]
pub struct PopulationTable(Vec<[String; 8]>);

impl PopulationTable {
    pub fn new() -> Self {
        Self(vec![COLUMNS.map(str::to_owned)])
    }

    /// `counts` and `means` are in the order of the columns.
    pub fn add(&mut self, time: f64, species: &str, counts: [usize; 4], means: [f64; 2]) {
        let [alive, stunted, born, died] = counts.map(|count| count.to_string());
        let [time, radius, volume] =
            [time, means[0], means[1]].map(|number| (number as f32).to_string());
        self.0.push([time, spreadsheet_text(species), alive, stunted, born, died, radius, volume]);
    }

    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(out);
        for row in &self.0 {
            table.write_record(row)?;
        }
        table.flush()
    }
}
