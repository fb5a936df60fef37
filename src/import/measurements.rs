//! Tables of the sizes of real plants. A plain one has a row for each plant and a column for each
//! figure. A long one has a row for each figure and class, with a value or with percentiles.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::figure::{Figure, Heading};
use super::reader::Reader;
use super::table::{Row, Table};
use crate::error::{Diagnostic, Place, Result};

/// What spreadsheets and statistics programs write for a missing value, in lower case.
const GAPS: [&str; 11] = ["", "na", "n/a", "#n/a", "n.a.", "nan", "null", "-", "–", "—", "?"];
/// Few trunks are thicker than this many metres, and few tables have none of as many centimetres.
const THICKEST_IN_METRES: f64 = 3.0;
const MEDIAN: f64 = 50.0;

/// What a measurement is set against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Predictor {
    /// The plant's age.
    Age,
    /// The plant's diameter at breast height, in centimetres.
    Dbh,
}

/// How a figure varies among plants.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// The low end.
    pub low: f64,
    /// The middle.
    pub median: f64,
    /// The high end.
    pub high: f64,
    /// How many plants there were, if that is known.
    pub count: Option<usize>,
}

/// One figure of one plant, or of a class of plants.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub figure: Figure,
    pub by: Predictor,
    /// The age or the diameter.
    pub at: f64,
    pub spread: Spread,
    pub is_single: bool,
}

/// Reads the rows that have the values of `only`, in those of its columns that their table has.
pub fn read(
    paths: &[PathBuf],
    only: &[(String, String)],
    reader: &mut Reader,
) -> Result<Vec<Observation>> {
    let mut tables = Vec::new();
    for path in paths {
        let source = reader.text(path, None)?;
        let Some(table) = Table::with_header(&source, is_header) else {
            let error = Place::new(&source, 0..source.text.len())
                .error("this table has no header that names measurements")
                .help(
                    "it needs `age` or `dbh`, and one of `height`, `dbh`, `crown_radius`, \
                     `crown_base`, `leaf_area` and `figure`, with commas, semicolons or tabs between",
                );
            return Err(error.into());
        };
        tables.push(table);
    }
    let only: Vec<(String, &str)> =
        only.iter().map(|(column, value)| (column.trim().to_lowercase(), value.trim())).collect();
    for (column, _) in &only {
        if !tables.iter().any(|table| table.has(column)) {
            let known: BTreeSet<&String> = tables.iter().flat_map(Table::columns).collect();
            let error = Diagnostic::error(format!("no table has a column `{column}` to select by"));
            return Err(error.suggest(column, known).into());
        }
    }
    let mut observations = Vec::new();
    for table in &tables {
        let mut selection = Selection::new(table, &only)?;
        observations.extend(selection.observations()?);
        reader.warn(selection.warnings);
    }
    Ok(observations)
}

fn is_header(columns: &[String]) -> bool {
    let is_known = |name: &&String| *name == "figure" || Heading::of(name) != Heading::Other;
    let is_predictor = |name: &String| match Heading::of(name) {
        Heading::Figure { figure, .. } => figure == Figure::Dbh,
        heading => heading != Heading::Other,
    };
    columns.iter().filter(is_known).count() >= 2 && columns.iter().any(is_predictor)
}

fn is_gap(cell: &str) -> bool {
    GAPS.contains(&cell.to_lowercase().as_str())
}

/// A size, or `None` for a gap.
fn size(row: &Row, column: &str) -> Result<Option<f64>> {
    row.check_length()?;
    if is_gap(row.text(column)) {
        return Ok(None);
    }
    let value = row.number(column)?;
    if value < 0.0 {
        let error = row.place().error(format!("`{column}` cannot be {value}"));
        return Err(error.help("leave a missing value empty, or write NA").into());
    }
    Ok(Some(value))
}

/// The percentile that a column of a long table holds.
fn percentile(column: &str) -> Option<f64> {
    match column {
        "min" | "low" => Some(0.0),
        "median" | "value" => Some(MEDIAN),
        "max" | "high" => Some(100.0),
        _ => column.strip_prefix('p')?.parse().ok().filter(|rank| (0.0..=100.0).contains(rank)),
    }
}

fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    format!("`{}`", names.into_iter().collect::<Vec<_>>().join("`, `"))
}

/// A column that holds one figure.
#[derive(Clone, Copy)]
struct Column<'a> {
    name: &'a str,
    figure: Figure,
    factor: f64,
}

/// The chosen rows of one table.
struct Selection<'a> {
    table: &'a Table,
    rows: Vec<Row<'a>>,
    age: Option<&'a str>,
    figures: Vec<Column<'a>>,
    /// The columns that have been put to some use.
    used: BTreeSet<&'a str>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Selection<'a> {
    fn new(table: &'a Table, only: &'a [(String, &str)]) -> Result<Self> {
        let mut rows: Vec<Row> = table.rows().collect();
        let mut used = BTreeSet::from(["species"]);
        for (column, _) in only.iter().filter(|(column, _)| table.has(column)) {
            // Several values for one column are alternatives.
            let values: BTreeSet<String> = rows.iter().map(|row| row.text(column).into()).collect();
            let wanted = || only.iter().filter(|pair| pair.0 == *column).map(|pair| pair.1);
            let is_same = |a: &str, b: &str| a.to_lowercase() == b.to_lowercase();
            if let Some(absent) = wanted().find(|a| !values.iter().any(|b| is_same(a, b))) {
                let rest = if rows.len() < table.rows().count() { "selected " } else { "" };
                let message = format!("no {rest}row has `{absent}` for its `{column}`");
                return Err(table.header().error(message).suggest(absent, values).into());
            }
            rows.retain(|row| wanted().any(|value| is_same(value, row.text(column))));
            used.insert(column);
        }
        let mut selection =
            Self { table, rows, age: None, figures: Vec::new(), used, warnings: Vec::new() };
        if !only.iter().any(|(column, _)| column == "species") {
            selection.check_one_species()?;
        }
        selection.read_header()?;
        Ok(selection)
    }

    fn values_of(&self, column: &str) -> BTreeSet<&'a str> {
        self.rows.iter().map(|row| row.text(column)).filter(|cell| !is_gap(cell)).collect()
    }

    fn check_one_species(&self) -> Result<()> {
        let species = self.values_of("species");
        if species.iter().map(|name| name.to_lowercase()).collect::<BTreeSet<_>>().len() <= 1 {
            return Ok(());
        }
        let error = self.table.header().error(format!("this table has {} species", species.len()));
        let help = format!("choose with `--only \"species=NAME\"`, from {}", listed(species));
        Err(error.help(help).into())
    }

    fn read_header(&mut self) -> Result<()> {
        let header = self.table.header();
        for name in self.table.columns() {
            let earlier = match Heading::of(name) {
                Heading::Age => self.age.replace(name),
                Heading::Figure { figure, factor, has_unit } => {
                    if figure == Figure::Dbh && !has_unit {
                        let mut values = Vec::new();
                        for row in &self.rows {
                            values.extend(size(row, name)?);
                        }
                        self.assume_centimetres(name, &values)?;
                    }
                    let earlier = self.figures.iter().find(|column| column.figure == figure);
                    let earlier = earlier.map(|column| column.name);
                    self.figures.push(Column { name, figure, factor });
                    earlier
                }
                Heading::UnknownUnit | Heading::Other => continue,
            };
            if let Some(earlier) = earlier {
                let error = header.error(format!("`{earlier}` and `{name}` give the same figure"));
                return Err(error.help("keep one of the two columns").into());
            }
            self.used.insert(name);
        }
        Ok(())
    }

    /// Foresters write diameters in centimetres, but `inspect` prints them in metres.
    fn assume_centimetres(&mut self, name: &str, values: &[f64]) -> Result<()> {
        let help = format!("call it `{name}_cm`, `{name}_m`, `{name}_mm` or `{name}_in`");
        let header = self.table.header();
        if !values.is_empty() && values.iter().all(|&value| value < THICKEST_IN_METRES) {
            let error = header.error(format!("`{name}` could be in metres or in centimetres"));
            return Err(error.help(help).into());
        }
        let message = format!("`{name}` names no unit, so it is read as centimetres");
        self.warnings.push(header.warning(message).help(help));
        Ok(())
    }

    fn observations(&mut self) -> Result<Vec<Observation>> {
        let observations = if self.table.has("figure") { self.long()? } else { self.plain()? };
        self.check_decimal_marks()?;
        let unread = self.unread_columns();
        if observations.is_empty() {
            let error = self.table.header().error("this table has no measurements to compare");
            let help = "a row needs an age or a dbh, and another figure";
            return Err(unread.unwrap_or(error.help(help)).into());
        }
        self.warnings.extend(unread.map(Diagnostic::into_warning));
        Ok(observations)
    }

    /// Names the columns that were not read, but for those that give every row the same label.
    fn unread_columns(&self) -> Option<Diagnostic> {
        let is_label = |name: &str| {
            let values = self.values_of(name);
            values.len() <= 1 && !values.iter().any(|cell| cell.starts_with(char::is_numeric))
        };
        let mut unread = Vec::new();
        for (index, name) in self.table.columns().iter().enumerate() {
            if name.is_empty() {
                if self.rows.iter().any(|row| !row.cell(index).is_empty()) {
                    unread.push(format!("column {}", index + 1));
                }
            } else if !self.used.contains(name.as_str()) && !is_label(name) {
                unread.push(format!("`{name}`"));
            }
        }
        if unread.is_empty() {
            return None;
        }
        let error = self.table.header().error(format!("cannot use {}", unread.join(", ")));
        Some(error.help(
            "the known columns are `age` in years; `height`, `dbh`, `girth`, `crown_radius`, \
             `crown_width` and `crown_base` in m, cm, mm, ft or in; and `leaf_area` in m2, cm2 or ft2",
        ))
    }

    /// In a table that has both marks, one of them groups thousands.
    fn check_decimal_marks(&self) -> Result<()> {
        let is_number = |cell: &str| cell.replace(',', ".").parse::<f64>().is_ok();
        let mut first: Option<&str> = None;
        for row in &self.rows {
            let cells = self.used.iter().map(|column| row.text(column));
            for cell in cells.filter(|cell| cell.contains(['.', ',']) && is_number(cell)) {
                let first = *first.get_or_insert(cell);
                if first.contains(',') != cell.contains(',') {
                    let message = format!("`{first}` and `{cell}` have different decimal marks");
                    let help = "use one decimal mark, and no mark for thousands";
                    return Err(row.place().error(message).help(help).into());
                }
            }
        }
        Ok(())
    }

    /// A row's age, or without one its diameter.
    fn predictor(&self, row: &Row) -> Result<Option<(Predictor, f64)>> {
        if let Some(column) = self.age
            && let Some(age) = size(row, column)?
        {
            return Ok(Some((Predictor::Age, age)));
        }
        match self.figures.iter().find(|column| column.figure == Figure::Dbh) {
            Some(dbh) => Ok(size(row, dbh.name)?.map(|size| (Predictor::Dbh, size * dbh.factor))),
            None => Ok(None),
        }
    }

    fn warn_of_empty_rows(&mut self, places: &[Place]) {
        if let Some(first) = places.first() {
            let message = match places.len() {
                1 => "this row is left out".to_owned(),
                count => format!("this row and {} more are left out", count - 1),
            };
            let help = "a row needs an age or a dbh, and another figure";
            self.warnings.push(first.warning(message).help(help));
        }
    }

    fn plain(&mut self) -> Result<Vec<Observation>> {
        if let Some(name) = ["unit", "units"].into_iter().find(|name| self.table.has(name)) {
            let error = self.table.header().error(format!("`{name}` does not say of which column"));
            return Err(error.help("put each unit in its heading, as in `height_ft`").into());
        }
        let mut observations = Vec::new();
        let mut empty = Vec::new();
        for row in &self.rows {
            let before = observations.len();
            let predictor = self.predictor(row)?;
            for &Column { name, figure, factor } in &self.figures {
                if let (Some(value), Some((by, at))) = (size(row, name)?, predictor)
                    && (figure, by) != (Figure::Dbh, Predictor::Dbh)
                {
                    let value = value * factor;
                    let spread = Spread { low: value, median: value, high: value, count: Some(1) };
                    observations.push(Observation { figure, by, at, spread, is_single: true });
                }
            }
            if observations.len() == before {
                empty.push(row.place());
            }
        }
        self.warn_of_empty_rows(&empty);
        Ok(observations)
    }

    /// The columns of a long table's values, in rising order, each with its percentile.
    fn percentiles(&self) -> Result<Vec<(f64, &'a str)>> {
        let columns = self.table.columns().iter();
        let mut ranks: Vec<(f64, &str)> =
            columns.filter_map(|name| Some((percentile(name)?, name.as_str()))).collect();
        ranks.sort_by(|a, b| a.0.total_cmp(&b.0));
        if ranks.iter().filter(|rank| rank.0 == MEDIAN).count() != 1 {
            let message = "a table with `figure` needs one of `value`, `median` and `p50`";
            let help =
                "it may also have other percentiles, such as `p5` and `p95`, or `min` and `max`";
            return Err(self.table.header().error(message).help(help).into());
        }
        Ok(ranks)
    }

    fn long(&mut self) -> Result<Vec<Observation>> {
        let percentiles = self.percentiles()?;
        for column in self.figures.iter().filter(|column| column.figure != Figure::Dbh) {
            self.used.remove(column.name);
        }
        self.used.extend(percentiles.iter().map(|rank| rank.1).chain(["figure", "unit", "n"]));
        let is_single = matches!(percentiles[..], [(_, "value")]);

        let mut found: Vec<(Observation, &Row)> = Vec::new();
        let mut empty = Vec::new();
        let mut unknown = BTreeSet::new();
        let mut bare_diameters = Vec::new();
        for row in &self.rows {
            let heading = format!("{} {}", row.text("figure"), row.text("unit"));
            let Heading::Figure { figure, factor, has_unit } = Heading::of(&heading) else {
                unknown.insert(heading.trim().to_owned());
                continue;
            };
            let (Some((by, at)), Some(spread)) =
                (self.predictor(row)?, spread(row, &percentiles, factor)?)
            else {
                empty.push(row.place());
                continue;
            };
            if figure == Figure::Dbh && !has_unit {
                bare_diameters.push(spread.high);
            }
            let is_same =
                |other: &Observation| (other.figure, other.by, other.at) == (figure, by, at);
            if !is_single && let Some((_, twin)) = found.iter().find(|(other, _)| is_same(other)) {
                return Err(self.two_series(twin, row).into());
            }
            found.push((Observation { figure, by, at, spread, is_single }, row));
        }
        let observations = found.into_iter().map(|(observation, _)| observation).collect();
        if !bare_diameters.is_empty() {
            self.assume_centimetres("dbh", &bare_diameters)?;
        }
        if !unknown.is_empty() {
            let message =
                format!("cannot use the rows of {}", listed(unknown.iter().map(|it| &**it)));
            let known = Figure::ALL.map(|figure| figure.to_string());
            let help = format!("the known figures are {}", listed(known.iter().map(|it| &**it)));
            self.warnings.push(self.table.header().warning(message).help(help));
        }
        self.warn_of_empty_rows(&empty);
        Ok(observations)
    }

    /// The error for two rows of one class, with the column that tells them apart.
    fn two_series(&self, first: &Row, second: &Row) -> Diagnostic {
        let differs = |name: &&String| {
            percentile(name).is_none() && *name != "n" && first.text(name) != second.text(name)
        };
        let help = match self.table.columns().iter().find(differs) {
            Some(name) => format!(
                "choose with `--only \"{name}={}\"` or `--only \"{name}={}\"`",
                first.text(name),
                second.text(name)
            ),
            None => "keep one of the two".to_owned(),
        };
        second.place().error("an earlier row gives the same figure for the same class").help(help)
    }
}

/// A row's median and its outermost percentiles, or `None` if it has none of them.
fn spread(row: &Row, percentiles: &[(f64, &str)], factor: f64) -> Result<Option<Spread>> {
    let mut values: Vec<f64> = Vec::new();
    let mut median = None;
    for &(rank, column) in percentiles {
        let Some(value) = size(row, column)?.map(|value| value * factor) else { continue };
        if values.last().is_some_and(|&lower| lower > value) {
            let error = row.place().error(format!("`{column}` is less than a lower percentile"));
            return Err(error.help("check that the row's cells are under their headings").into());
        }
        values.push(value);
        if rank == MEDIAN {
            median = Some(value);
        }
    }
    let (Some(&low), Some(&high)) = (values.first(), values.last()) else { return Ok(None) };
    // Without an outermost percentile, the range would be narrower than the table means.
    let (first, last) = (percentiles[0].1, percentiles[percentiles.len() - 1].1);
    let Some(median) = median.filter(|_| !is_gap(row.text(first)) && !is_gap(row.text(last)))
    else {
        let error = row.place().error(format!("this row lacks `{first}`, `{last}` or its median"));
        return Err(error.help("fill that in, or leave all its values out").into());
    };
    let count = size(row, "n")?.map(|count| count as usize);
    Ok(Some(Spread { low, median, high, count }))
}
