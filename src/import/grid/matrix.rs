//! Rows of numbers without a header of keys: a plain matrix, one with the labels that R and pandas
//! write, or a list of points.

use std::sync::Arc;

use glam::DVec2;
use rayon::prelude::*;

use super::options::{Reading, TextLayout};
use super::raster::Grid;
use super::{cells, voids, xyz};
use crate::error::{Place, Result, Source};
use crate::import::headings::Heading;

/// The separator is looked for in so many of the last lines.
const SAMPLED_LINES: usize = 200;
/// An edge that differs from its neighbour this many times as much as that does from the next is not terrain.
const LABEL_JUMP: f64 = 4.0;
/// Heights may well count up over fewer points than this.
const MIN_DOUBTFUL_COUNT: usize = 5;
/// What the column of row labels is called, in lower case and without punctuation.
const INDEX_NAMES: [&str; 6] = ["", "index", "id", "row", "rownames", "unnamed0"];

/// The numbers of a text, row by row.
struct Matrix {
    /// One for each column, if a row of words stands above the numbers.
    headings: Vec<Heading>,
    columns: usize,
    numbers: Vec<f64>,
    /// Whether the first cell is empty or a word, as it is between two sets of labels.
    has_blank_corner: bool,
    /// Whether the first column is known to hold labels.
    has_index: bool,
}

pub fn parse(source: &Arc<Source>, reading: &mut Reading) -> Result<Grid> {
    let matrix = Matrix::read(source)?;
    let points = xyz::Points {
        headings: &matrix.headings,
        columns: matrix.columns,
        first_column: matrix.has_index.into(),
        numbers: &matrix.numbers,
    };
    if let Some(grid) = points.grid(source.has_extension("xyz"), reading)? {
        return Ok(grid);
    }
    let (has_header, has_index) = match reading.options.layout {
        None => matrix.labels(reading),
        Some(layout) => (
            matches!(layout, TextLayout::Header | TextLayout::HeaderAndIndex)
                && matrix.headings.is_empty(),
            matches!(layout, TextLayout::Index | TextLayout::HeaderAndIndex),
        ),
    };
    let rows = matrix.numbers.chunks(matrix.columns).skip(has_header.into());
    let values = rows.flat_map(|row| &row[has_index.into()..]).map(|&it| it as f32).collect();
    let mut grid = Grid::plain(matrix.columns - usize::from(has_index), values);
    if grid.values.is_empty() {
        return Err(reading.refuse("it has nothing but labels", "check its `layout`").into());
    }
    voids::mark(&mut grid.values, None, reading);
    if has_header && has_index {
        place_by_labels(&mut grid, &matrix.row(0)[1..], &matrix.column(0)[1..]);
    }
    Ok(grid)
}

/// Labels that are evenly spaced, and do not just count, are eastings and northings.
fn place_by_labels(grid: &mut Grid, east: &[f64], north: &[f64]) {
    let Some(step) = even_step(east).zip(even_step(north)).map(DVec2::from) else { return };
    if counts(east) && counts(north) {
        return;
    }
    grid.layout.spacing = Some(step.abs());
    grid.layout.middle = Some(DVec2::new(east[0], north[0]) + step * grid.layout.cells() / 2.0);
    if step.x < 0.0 {
        grid.swap_east_and_west();
    }
    if step.y > 0.0 {
        grid.swap_north_and_south();
    }
}

fn even_step(labels: &[f64]) -> Option<f64> {
    let step = (labels.last()? - labels[0]) / (labels.len() - 1) as f64;
    let is_even = |pair: &[f64]| (pair[1] - pair[0] - step).abs() < 0.1 * step.abs();
    (step.is_normal() && labels.windows(2).all(is_even)).then_some(step)
}

/// Whether they count up from 0 or from 1.
fn counts(labels: &[f64]) -> bool {
    matches!(labels.first(), Some(0.0 | 1.0))
        && labels.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

/// Whether the first of up to three lines stands apart from the two within it.
fn stands_apart(lines: &[Vec<f64>]) -> bool {
    let mean_gap = |a: &[f64], b: &[f64]| {
        let gaps: Vec<f64> =
            a.iter().zip(b).map(|(a, b)| (a - b).abs()).filter(|it| it.is_finite()).collect();
        gaps.iter().sum::<f64>() / gaps.len() as f64
    };
    let [edge, next, third] = lines else { return false };
    mean_gap(edge, next) > LABEL_JUMP * mean_gap(next, third)
}

impl Matrix {
    fn read(source: &Arc<Source>) -> Result<Self> {
        let mut lines = cells::lines(source);
        lines.retain(|line| !line.trim_start().starts_with('#'));
        let splitter = Splitter::new(source, &lines);
        let width = lines.last().map_or(0, |last| splitter.cells(last).len());
        let start =
            lines.iter().position(|line| splitter.is_row(line, width)).unwrap_or(lines.len());
        let (above, rows) = lines.split_at(start);
        let Some(first_row) = rows.first().map(|row| splitter.cells(row)) else {
            let error = Place::new(source, 0..0).error("the grid has 0 values");
            return Err(error.help("is the file empty, or cut short?").into());
        };
        let columns = first_row.len();
        let mut headings: Vec<Heading> = above.last().map_or(Vec::new(), |line| {
            splitter.cells(line).into_iter().map(Heading::new).collect()
        });
        // R's `write.table` gives its row names no heading, and puts them in quotes.
        let is_quoted = |cell: &&str| cell.trim_start().starts_with('"');
        let has_row_names = is_quoted(&first_row[0]) && !first_row[1..].iter().any(is_quoted);
        let starts_with_word = |row: &&str| cells::number(splitter.cells(row)[0]).is_none();
        let has_words = rows.len() > 1 && rows.iter().all(starts_with_word);
        if headings.len() + 1 == columns && (has_row_names || has_words) {
            headings.insert(0, Heading::new(""));
        } else if headings.len() != columns {
            headings.clear();
        }
        let is_named = headings.len() > 1
            && INDEX_NAMES.contains(&&*headings[0].name)
            && !headings[1].name.is_empty();
        let has_index = columns > 1 && (has_row_names || has_words || is_named);
        let has_blank_corner = cells::bare(first_row[0]).is_empty() || starts_with_word(&rows[0]);

        let mut numbers = vec![f64::NAN; rows.len() * columns];
        let parse_row = |(index, (row, numbers)): (usize, (&&str, &mut [f64]))| {
            let found = splitter.cells(row);
            if found.len() != columns {
                let message =
                    format!("this row has {} cells, and the first has {columns}", found.len());
                return Some(
                    cells::place(source, row).error(message).help("make all rows equally long"),
                );
            }
            for (column, cell) in found.into_iter().enumerate() {
                match cells::number(cell) {
                    Some(number) => numbers[column] = number,
                    None if column == 0 && (has_index || index == 0) => {}
                    None => return Some(cells::not_a_number(source, cell)),
                }
            }
            None
        };
        let each = rows.par_iter().zip(numbers.par_chunks_mut(columns)).enumerate();
        if let Some(error) = each.find_map_first(parse_row) {
            return Err(error.into());
        }
        let matrix = Self { headings, columns, numbers, has_blank_corner, has_index };
        let is_label = has_index || even_step(&matrix.row(0)[1..]).is_some();
        if starts_with_word(&rows[0]) && !is_label {
            return Err(cells::not_a_number(source, first_row[0]).into());
        }
        Ok(Self { has_index: has_index || starts_with_word(&rows[0]), ..matrix })
    }

    fn row(&self, index: usize) -> Vec<f64> {
        self.numbers[index * self.columns..][..self.columns].to_vec()
    }

    fn column(&self, index: usize) -> Vec<f64> {
        self.numbers[index..].iter().step_by(self.columns).copied().collect()
    }

    /// Whether the first row of numbers, and the first column, are labels.
    fn labels(&self, reading: &mut Reading) -> (bool, bool) {
        let rows: Vec<_> =
            (0..3.min(self.numbers.len() / self.columns)).map(|it| self.row(it)).collect();
        let columns: Vec<_> = (0..3.min(self.columns)).map(|it| self.column(it)).collect();
        if self.has_blank_corner && self.headings.is_empty() {
            let (header, index) = (&rows[0][1..], &columns[0][1..]);
            let are_even =
                even_step(header).is_some() && (self.has_index || even_step(index).is_some());
            let are_apart = self.has_index || (stands_apart(&rows) && stands_apart(&columns));
            if (counts(header) && counts(index)) || (are_even && are_apart) {
                return (true, true);
            }
        }
        let mut is_label = |lines: &[Vec<f64>], line: &str, layout: &str| {
            if lines[0].len() < 3 || !counts(&lines[0]) {
                return false;
            }
            let is_apart = stands_apart(lines);
            if is_apart || lines[0].len() >= MIN_DOUBTFUL_COUNT {
                let taken = if is_apart { "labels" } else { "heights" };
                let what = format!(
                    "the first {line} counts up from {}, and is taken for {taken}",
                    lines[0][0]
                );
                reading.doubt(
                    what,
                    format!("give `layout: {layout}` if it holds labels, or else `layout: Matrix`"),
                );
            }
            is_apart
        };
        let has_header = self.headings.is_empty() && is_label(&rows, "row", "Header");
        (has_header, self.has_index || is_label(&columns, "column", "Index"))
    }
}

/// Cuts a text's lines into cells.
struct Splitter {
    /// `None` for blanks.
    separator: Option<char>,
    /// Some programs end every row with a separator.
    has_ending: bool,
}

impl Splitter {
    fn new(source: &Source, lines: &[&str]) -> Self {
        // The first lines may be titles, and R prints each row's number as `[1,]`.
        let is_data = |line: &&&str| {
            !line.trim_start_matches([' ', '\t', '"']).starts_with(char::is_alphabetic)
        };
        let mut sample: Vec<&str> =
            lines.iter().rev().take(SAMPLED_LINES).filter(is_data).copied().collect();
        if sample.is_empty() {
            sample.extend(lines.last());
        }
        let is_spaced = |row: &&str| {
            let mut words = row.split_whitespace();
            row.trim_start().starts_with('[')
                || (words.clone().count() > 1
                    && words.all(|it| {
                        !it.ends_with(',')
                            && !it.starts_with(',')
                            && it.matches(',').count() < 2
                            && cells::number(it).is_some()
                    }))
        };
        let separates = |mark: &char| {
            sample.iter().any(|row| row.contains(*mark))
                && (*mark != ',' || !sample.iter().all(is_spaced))
        };
        let separator =
            [';', '\t', ','].into_iter().find(separates).filter(|_| !source.has_extension("asc"));
        let has_ending = separator.is_some_and(|mark| sample.iter().all(|row| row.ends_with(mark)));
        Self { separator, has_ending }
    }

    fn cells<'a>(&self, line: &'a str) -> Vec<&'a str> {
        let Some(mark) = self.separator else { return line.split_whitespace().collect() };
        let line = line.strip_suffix(mark).filter(|_| self.has_ending).unwrap_or(line);
        let mut is_quoted = false;
        let is_separator = |letter: char| {
            is_quoted ^= letter == '"';
            letter == mark && !is_quoted
        };
        line.split(is_separator).collect()
    }

    /// Whether a line is numbers, perhaps after a label, rather than a title or the columns' names.
    fn is_row(&self, line: &str, width: usize) -> bool {
        let found = self.cells(line);
        let is_word = |cell: &&str| cells::number(cell).is_none();
        let has_value = found.iter().any(|cell| cells::number(cell).is_some_and(|it| !it.is_nan()));
        if is_word(&found[0]) {
            found.len() == width
                && !found[1..].iter().any(is_word)
                && has_value
                && !cells::bare(found[width - 1]).is_empty()
        } else {
            has_value || !found.iter().any(is_word)
        }
    }
}
