//! The lines and the cells of a grid in text.

use std::sync::Arc;

use crate::error::{Diagnostic, Place, Source};
use crate::import::table::is_missing;

/// The lines that hold anything. A GRASS row may be all stars.
pub fn lines(source: &Source) -> Vec<&str> {
    let has_content = |line: &&str| line.contains(|it: char| it.is_alphanumeric() || it == '*');
    source.text.lines().filter(has_content).collect()
}

/// The place of a part of the source's own text.
pub fn place(source: &Arc<Source>, part: &str) -> Place {
    let start = part.as_ptr() as usize - source.text.as_ptr() as usize;
    Place::new(source, start..start + part.len())
}

pub fn bare(cell: &str) -> &str {
    cell.trim_matches([' ', '"', '\''])
}

/// NaN for a missing value, and `None` for a word.
pub fn number(cell: &str) -> Option<f64> {
    if let Ok(number) = cell.parse() {
        return Some(number);
    }
    let cell = bare(cell);
    if is_missing(cell) { Some(f64::NAN) } else { cell.replace(',', ".").parse().ok() }
}

pub fn not_a_number(source: &Arc<Source>, cell: &str) -> Diagnostic {
    let error = place(source, cell).error(format!("`{cell}` is not a number"));
    error.help("a grid holds only numbers, with `NA` or nothing for a missing one")
}
