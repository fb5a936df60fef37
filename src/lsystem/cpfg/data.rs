//! What cpfg's data files have in common: lines of `key: value`, and lines of numbers.

use std::sync::Arc;

use crate::error::{Place, Source};
use crate::limits;

/// A cubic B-spline gains nothing from more copies of a control point than this.
const MAX_REPEATS: usize = 4;

/// A line that is not blank.
pub struct DataLine<'a> {
    pub text: &'a str,
    pub place: Place,
}

/// The trimmed lines of `source` that are not blank.
pub fn lines(source: &Arc<Source>) -> Vec<DataLine<'_>> {
    let line = |text: &'_ str| {
        let start = text.as_ptr().addr() - source.text.as_ptr().addr();
        DataLine {
            text: &source.text[start..start + text.len()],
            place: Place::new(source, start..start + text.len()),
        }
    };
    source.text.lines().map(str::trim).filter(|text| !text.is_empty()).map(line).collect()
}

/// The numbers among the words of `text`, which blanks, commas and colons separate.
pub fn numbers(text: &str) -> Vec<f64> {
    words(text).filter_map(number).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || ",:;()".contains(c)).filter(|word| !word.is_empty())
}

fn number(word: &str) -> Option<f64> {
    word.parse().ok().filter(|number: &f64| number.abs() <= limits::EXTENT)
}

impl DataLine<'_> {
    /// What follows `key`, in either case, at the start of the line.
    pub fn after(&self, key: &str) -> Option<&str> {
        let (start, rest) = self.text.split_at_checked(key.len())?;
        start.eq_ignore_ascii_case(key).then(|| rest.trim())
    }

    /// Its numbers, if it holds nothing else.
    pub fn only_numbers(&self) -> Option<Vec<f64>> {
        words(self.text).map(number).collect()
    }
}

/// What follows the first `key` among the lines.
pub fn value<'a>(lines: &'a [DataLine], key: &str) -> Option<&'a str> {
    lines.iter().find_map(|line| line.after(key))
}

/// How many times a control point is repeated, where the file asks for `count`.
pub fn repeats(count: Option<&f64>) -> usize {
    count.map_or(1, |&count| (count as usize).clamp(1, MAX_REPEATS))
}
