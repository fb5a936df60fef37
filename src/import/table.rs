//! CSV tables as spreadsheets save them: with commas, semicolons, tabs or blanks, a title above the header,
//! empty rows, and headers in any case.

use std::sync::Arc;

use super::aligned;
use crate::error::{Place, Result, Source};
use crate::limits;

/// The header must come within so many lines.
const MAX_TITLE_LINES: usize = 50;
/// Fewer rows than this may start with their own numbers by chance.
const MIN_COUNTED_ROWS: usize = 3;

/// The ways in which R, pandas, GRASS, databases and spreadsheets write a missing value.
pub fn is_missing(cell: &str) -> bool {
    const MARKS: [&str; 12] =
        ["", "na", "nan", "n/a", "#n/a", "<na>", "null", "none", "*", ".", "-", "?"];
    MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

pub struct Table {
    source: Arc<Source>,
    header: csv::StringRecord,
    /// The header's cells, in lower case.
    columns: Vec<String>,
    records: Vec<csv::StringRecord>,
    /// Where commas do not separate cells, they are decimal marks.
    has_decimal_commas: bool,
    /// Whether blanks separate the cells, so that an empty one would shift those after it.
    is_spaced: bool,
}

pub struct Row<'a> {
    table: &'a Table,
    record: &'a csv::StringRecord,
}

impl Table {
    /// The header is the first row that has all the `required` columns.
    pub fn parse(source: &Arc<Source>, required: &[&str]) -> Result<Self> {
        let is_header = |columns: &[String]| {
            required.iter().all(|name| columns.iter().any(|column| column == name))
        };
        Self::with_header(source, is_header).ok_or_else(|| {
            let error = Place::new(source, 0..source.text.len()).error("this table lacks a column");
            error.help(format!("its header needs `{}`", required.join("`, `"))).into()
        })
    }

    /// The header is the first row whose cells, in lower case, pass the test.
    pub fn with_header(
        source: &Arc<Source>,
        is_header: impl Fn(&[String]) -> bool,
    ) -> Option<Self> {
        let names =
            |record: &csv::StringRecord| record.iter().map(str::to_lowercase).collect::<Vec<_>>();
        for delimiter in *b",;\t" {
            let mut format = csv::ReaderBuilder::new();
            format.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
            let mut records = format.from_reader(source.text.as_bytes()).into_records().flatten();
            if let Some(header) =
                records.by_ref().take(MAX_TITLE_LINES).find(|record| is_header(&names(record)))
            {
                let records =
                    records.filter(|record| record.iter().any(|cell| !cell.is_empty())).collect();
                return Some(Self::new(source, header, records, delimiter));
            }
        }
        let (header, records) =
            aligned::records(&source.text, MAX_TITLE_LINES, |record| is_header(&names(record)))?;
        Some(Self::new(source, header, records, b' '))
    }

    fn new(
        source: &Arc<Source>,
        header: csv::StringRecord,
        records: Vec<csv::StringRecord>,
        delimiter: u8,
    ) -> Self {
        let mut columns: Vec<String> = header.iter().map(str::to_lowercase).collect();
        // R's `write.table` gives its row names no heading. They are in quotes, or count the rows.
        let is_named = |(record, number): (&csv::StringRecord, usize)| {
            let start = record.position().map_or(0, |position| position.byte() as usize);
            let is_quoted = source.text[start..].trim_start().starts_with('"');
            let is_counted = records.len() >= MIN_COUNTED_ROWS && record[0].parse() == Ok(number);
            record.len() == columns.len() + 1
                && !record[columns.len()].is_empty()
                && (is_quoted || is_counted)
        };
        if records.iter().zip(1..).all(is_named) && !records.is_empty() {
            columns.insert(0, String::new());
        }
        Self {
            source: source.clone(),
            columns,
            header,
            records,
            has_decimal_commas: delimiter != b',',
            is_spaced: delimiter == b' ',
        }
    }

    pub fn header(&self) -> Place {
        Row { table: self, record: &self.header }.place()
    }

    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    pub fn has(&self, column: &str) -> bool {
        self.columns.iter().any(|name| name == column)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.records.iter().map(|record| Row { table: self, record })
    }
}

impl<'a> Row<'a> {
    pub fn place(&self) -> Place {
        let text = &self.table.source.text;
        let start = self.record.position().map_or(0, |position| position.byte() as usize);
        let start = text.len() - text[start..].trim_start_matches('\n').len();
        Place::new(
            &self.table.source,
            start..text[start..].find('\n').map_or(text.len(), |end| start + end),
        )
    }

    pub fn cell(&self, index: usize) -> &'a str {
        self.record.get(index).unwrap_or("")
    }

    /// Empty if the table has no such column.
    pub fn text(&self, column: &str) -> &'a str {
        let index = self.table.columns.iter().position(|name| name == column);
        index.map_or("", |index| self.cell(index))
    }

    pub fn check_length(&self) -> Result<()> {
        if self.table.is_spaced && self.record.len() != self.table.columns.len() {
            let error = self.place().error("this row has more or fewer cells than the header");
            let help =
                "where blanks separate cells, write `NA` for an empty one, and put words in quotes";
            return Err(error.help(help).into());
        }
        if self.record.iter().skip(self.table.columns.len()).any(|cell| !cell.is_empty()) {
            let error = self.place().error("this row has more cells than the header");
            return Err(error
                .help("where commas separate cells, write decimals with a point")
                .into());
        }
        Ok(())
    }

    /// `None` if the table has no such column, or the cell is empty.
    pub fn optional(&self, column: &str) -> Result<Option<f64>> {
        self.check_length()?;
        let cell = self.text(column);
        if cell.is_empty() {
            return Ok(None);
        }
        self.parse(column, cell).map(Some)
    }

    /// The number in a column, by its index. `None` if it is empty or marked as missing.
    pub fn measured(&self, index: usize) -> Result<Option<f64>> {
        self.check_length()?;
        let cell = self.cell(index);
        if is_missing(cell) {
            Ok(None)
        } else {
            self.parse(&self.table.columns[index], cell).map(Some)
        }
    }

    fn parse(&self, column: &str, cell: &str) -> Result<f64> {
        let plain =
            if self.table.has_decimal_commas { cell.replace(',', ".") } else { cell.to_owned() };
        let number = plain
            .replace(['−', '–'], "-")
            .parse()
            .ok()
            .filter(|number: &f64| number.abs() <= limits::EXTENT);
        let wrong = || {
            self.place()
                .error(format!("`{column}` is `{cell}`"))
                .help("write a plain number, without a unit or thousands marks")
        };
        Ok(number.ok_or_else(wrong)?)
    }

    pub fn number(&self, column: &str) -> Result<f64> {
        Ok(self.optional(column)?.ok_or_else(|| {
            self.place().error(format!("this row has no `{column}`")).help("fill it in")
        })?)
    }
}
