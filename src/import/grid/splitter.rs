//! Cuts the lines of a grid in text into cells.

use super::cells;
use crate::error::Source;

/// The separator is looked for in so many of the last lines, since the first may be titles.
const SAMPLED_LINES: usize = 200;

pub struct Splitter {
    /// `None` for blanks.
    separator: Option<char>,
    /// Some programs end every row with a separator.
    has_ending: bool,
}

/// Whether blanks separate a row's cells, so that its commas are decimal marks or are in R's `[1,]`.
fn is_spaced(row: &&str) -> bool {
    let is_number = |word: &str| word.trim_matches(',') == word && cells::number(word).is_some();
    let words = || row.split_whitespace();
    row.trim_start().starts_with('[') || (words().count() > 1 && words().all(is_number))
}

impl Splitter {
    pub fn new(source: &Source, lines: &[&str]) -> Self {
        let is_data = |line: &&str| {
            !line.trim_start_matches([' ', '\t', '"']).starts_with(char::is_alphabetic)
        };
        let mut sample: Vec<&str> =
            lines.iter().rev().take(SAMPLED_LINES).copied().filter(is_data).collect();
        if sample.is_empty() {
            sample.extend(lines.last());
        }
        let separates = |mark: &char| {
            sample.iter().any(|row| row.contains(*mark))
                && (*mark != ',' || !sample.iter().all(is_spaced))
        };
        let separator =
            [';', '\t', ','].into_iter().find(separates).filter(|_| !source.has_extension("asc"));
        let has_ending = separator.is_some_and(|mark| sample.iter().all(|row| row.ends_with(mark)));
        Self { separator, has_ending }
    }

    pub fn cells<'a>(&self, line: &'a str) -> Vec<&'a str> {
        let Some(mark) = self.separator else { return line.split_whitespace().collect() };
        let line = line.strip_suffix(mark).filter(|_| self.has_ending).unwrap_or(line);
        let mut is_quoted = false;
        let is_separator = |letter: char| {
            is_quoted ^= letter == '"';
            letter == mark && !is_quoted
        };
        line.split(is_separator).collect()
    }

    /// Whether a line is numbers, perhaps after a label, rather than a title or the columns' names. `width` is
    /// the number of cells in a row.
    pub fn is_row(&self, line: &str, width: usize) -> bool {
        let found = self.cells(line);
        let numbers: Vec<Option<f64>> = found.iter().map(|cell| cells::number(cell)).collect();
        let has_value = numbers.iter().flatten().any(|number| !number.is_nan());
        let has_words = numbers[1..].contains(&None);
        if numbers[0].is_some() {
            return has_value || !has_words;
        }
        found.len() == width && has_value && !has_words && !cells::bare(found[width - 1]).is_empty()
    }
}
