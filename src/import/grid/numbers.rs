//! The rows of numbers in a text, with any title above them and any words that label them.

use std::sync::Arc;

use rayon::prelude::*;

use super::cells;
use super::splitter::Splitter;
use crate::error::{Diagnostic, Place, Result, Source};
use crate::import::headings::{self, Coordinates, Heading};
use crate::import::map::MapUnit;

/// What the column of row labels is called, in lower case and without punctuation.
const INDEX_NAMES: [&str; 6] = ["", "index", "id", "row", "rownames", "unnamed0"];
const HEIGHT_NAMES: [&str; 9] =
    ["z", "elevation", "elev", "altitude", "alt", "height", "h", "dem", "value"];

pub struct Numbers {
    /// One for each column, if a row of words stands above the numbers.
    pub headings: Vec<Heading>,
    pub columns: usize,
    /// Row by row. A word is NaN.
    pub values: Vec<f64>,
    /// Whether the first cell is empty or a word, as it is between two sets of labels.
    pub has_blank_corner: bool,
    /// Whether the first column is known to hold labels.
    pub has_index: bool,
}

/// The step from each label to the next, if that is even.
pub fn even_step(labels: &[f64]) -> Option<f64> {
    let step = (labels.last()? - labels[0]) / (labels.len() - 1) as f64;
    let is_even = |pair: &[f64]| (pair[1] - pair[0] - step).abs() < 0.1 * step.abs();
    (step.is_normal() && labels.windows(2).all(is_even)).then_some(step)
}

fn coordinates(headings: &[Heading]) -> Option<Coordinates> {
    Coordinates::planar(headings).first().copied().or(Coordinates::in_degrees(headings))
}

impl Numbers {
    pub fn read(source: &Arc<Source>) -> Result<Self> {
        let lines = cells::lines(source);
        let is_comment = |line: &&&str| line.starts_with('#') && !line.starts_with("#N/A");
        let lines = &lines[lines.iter().take_while(is_comment).count()..];
        let splitter = Splitter::new(source, lines);
        let width = lines.last().map_or(0, |last| splitter.cells(last).len());
        let Some(start) = lines.iter().position(|line| splitter.is_row(line, width)) else {
            let error = Place::new(source, 0..0).error("the grid has 0 values");
            return Err(error
                .help("is the file empty or cut short, or has it thousands marks?")
                .into());
        };
        let (above, rows) = lines.split_at(start);
        let headings: Vec<Heading> = above.last().map_or(Vec::new(), |line| {
            splitter.cells(line).into_iter().map(Heading::new).collect()
        });
        if width < 3 && coordinates(&headings).is_some() {
            let error =
                cells::place(source, above[start - 1]).error("this list of points has no heights");
            return Err(error.help("each row needs an easting, a northing and a height").into());
        }
        let mut numbers = Self::labelled(headings, rows, &splitter);
        numbers.fill(source, rows, &splitter)?;

        // A word in the corner names the labels of the rows, if those of the columns follow it.
        let corner = splitter.cells(rows[0])[0];
        if !numbers.has_index && cells::number(corner).is_none() {
            if numbers.columns < 4 || even_step(&numbers.row(0)[1..]).is_none() {
                return Err(cells::not_a_number(source, corner).into());
            }
            numbers.has_index = true;
        }
        Ok(numbers)
    }

    /// Without its values yet. `headings` are the cells of the line above the rows, which may be a title.
    fn labelled(mut headings: Vec<Heading>, rows: &[&str], splitter: &Splitter) -> Self {
        let first_row = splitter.cells(rows[0]);
        let columns = first_row.len();
        // R's `write.table` puts its row names in quotes, and gives them no heading.
        let is_quoted = |cell: &&str| cell.trim_start().starts_with('"');
        let starts_with_word = |row: &&str| cells::number(splitter.cells(row)[0]).is_none();
        let has_row_names = (is_quoted(&first_row[0]) && !first_row[1..].iter().any(is_quoted))
            || (rows.len() > 1 && rows.iter().all(starts_with_word));
        if has_row_names && headings.len() + 1 == columns {
            headings.insert(0, Heading::new(""));
        }
        if headings.len() != columns || headings.get(1).is_none_or(|it| it.name.is_empty()) {
            headings.clear();
        }
        let is_named = headings.first().is_some_and(|it| INDEX_NAMES.contains(&&*it.name));
        let has_blank_corner = headings.is_empty()
            && (cells::bare(first_row[0]).is_empty() || starts_with_word(&rows[0]));
        let has_index = columns > 1 && (has_row_names || is_named);
        Self { headings, columns, values: Vec::new(), has_blank_corner, has_index }
    }

    fn fill(&mut self, source: &Arc<Source>, rows: &[&str], splitter: &Splitter) -> Result<()> {
        let Self { columns, has_index, .. } = *self;
        let used = self.point_columns().map(|(used, _)| used);
        let parse_row = |index: usize, values: &mut [f64]| -> Result<(), Diagnostic> {
            let found = splitter.cells(rows[index]);
            if found.len() != columns {
                let message =
                    format!("this row has {} cells, and the first has {columns}", found.len());
                return Err(cells::place(source, rows[index])
                    .error(message)
                    .help("make all rows equally long"));
            }
            for (column, cell) in found.into_iter().enumerate() {
                match cells::number(cell) {
                    Some(number) => values[column] = number,
                    None if column == 0 && (has_index || index == 0) => {}
                    None if used.is_some_and(|used| !used.contains(&column)) => {}
                    None => return Err(cells::not_a_number(source, cell)),
                }
            }
            Ok(())
        };
        // Rows that are shorter than the first are refused before they can ask for too much memory.
        let whole =
            rows.iter().position(|row| row.len() + 1 < columns).map_or(rows.len(), |it| it + 1);
        self.values = vec![f64::NAN; whole * columns];
        let each = self.values.par_chunks_mut(columns).enumerate();
        match each.find_map_first(|(index, values)| parse_row(index, values).err()) {
            Some(error) => Err(error.into()),
            None => Ok(()),
        }
    }

    /// The columns of the eastings, the northings and the heights, if the headings name the first two.
    pub fn point_columns(&self) -> Option<([usize; 3], Option<MapUnit>)> {
        let Coordinates { columns: [east, north], unit } = coordinates(&self.headings)?;
        let other =
            (self.has_index.into()..self.columns).find(|column| ![east, north].contains(column));
        Some(([east, north, headings::find(&self.headings, &HEIGHT_NAMES).or(other)?], unit))
    }

    pub fn row(&self, index: usize) -> Vec<f64> {
        self.values[index * self.columns..][..self.columns].to_vec()
    }

    pub fn column(&self, index: usize) -> Vec<f64> {
        self.values[index..].iter().step_by(self.columns).copied().collect()
    }
}
