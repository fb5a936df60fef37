//! Stem maps as foresters keep them: which column is which, and which rows are taken.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::DVec2;

use super::headings::{self, Coordinates, Heading};
use super::map::{FAR_OUT, MapUnit};
use super::table::{Row, Table, is_missing};
use crate::error::{Diagnostic, Place, Result, Source};
use crate::limits::{self, grouped};

/// What a column may hold, with the headings that say so.
const ROLES: [(&str, &[&str]); 8] = [
    ("x", &[]),
    ("y", &[]),
    ("z", &[]),
    ("species", &["species", "sp", "spp", "spcode", "speciescode", "taxon", "latin", "mnemonic"]),
    ("dbh", &["dbh", "diameter", "diam", "dia", "d13", "bhd", "d"]),
    ("height", &["height", "treeheight", "totalheight", "ht", "hgt", "h"]),
    ("age", &["age"]),
    ("radius", &["radius"]),
];
/// These stand for a size that was not measured.
const NO_DATA: [f64; 3] = [-99.0, -999.0, -9999.0];
/// A message lists no more than so many of a column's values.
const MAX_LISTED: usize = 30;

pub struct SurveyTable {
    table: Table,
    headings: Vec<Heading>,
    /// The column of each of the [`ROLES`] that the scene names one for.
    given: BTreeMap<String, usize>,
}

/// The two columns that place the stems.
#[derive(Clone, Copy)]
pub struct Axes {
    pub columns: [usize; 2],
    pub unit: Option<MapUnit>,
    /// Whether the second runs north, as on a map, or south, as the scene's z does.
    pub is_map: bool,
}

impl SurveyTable {
    pub fn roles() -> impl Iterator<Item = &'static str> + Clone {
        ROLES.iter().map(|role| role.0)
    }

    /// `columns` has a heading for some of the roles. `place` is where the scene gives those.
    pub fn parse(
        source: &Arc<Source>,
        columns: &BTreeMap<String, String>,
        place: &Place,
    ) -> Result<Self> {
        let headings_of =
            |cells: &[String]| cells.iter().map(|it| Heading::new(it)).collect::<Vec<_>>();
        let is_header = |cells: &[String]| {
            let headings = headings_of(cells);
            if let Some(heading) = ["x", "y", "z"].iter().find_map(|axis| columns.get(*axis))
                && cells.len() > 1
                && column_named(cells, heading).is_some()
            {
                return true;
            }
            let has = |name: &str| headings::find(&headings, &[name]).is_some();
            !Coordinates::planar(&headings).is_empty()
                || Coordinates::in_degrees(&headings).is_some()
                || (has("x") && has("z"))
        };
        let is_any_header = |cells: &[String]| cells.iter().filter(|it| !it.is_empty()).count() > 1;
        let table = Table::with_header(source, is_header)
            .or_else(|| Table::with_header(source, is_any_header));
        let Some(table) = table else {
            let error = Place::new(source, 0..source.text.len()).error("this table lacks a column");
            return Err(error
                .help("its header needs `x` and `y`, or other names for east and north")
                .into());
        };
        let mut survey =
            Self { headings: headings_of(table.columns()), table, given: BTreeMap::new() };
        for (role, heading) in columns {
            survey.given.insert(role.clone(), survey.column_named(heading, place)?);
        }
        Ok(survey)
    }

    /// Fails at `place` if no column has this heading.
    pub fn column_named(&self, heading: &str, place: &Place) -> Result<usize> {
        let columns = self.table.columns();
        let absent = || {
            place.error(format!("the table has no column `{heading}`")).suggest(heading, columns)
        };
        Ok(column_named(columns, heading).ok_or_else(absent)?)
    }

    /// The column of one of the roles that are not coordinates.
    pub fn column(&self, role: &str) -> Option<usize> {
        let usual = ROLES.iter().find(|it| it.0 == role).map_or(&[][..], |it| it.1);
        self.given.get(role).copied().or(headings::find(&self.headings, usual))
    }

    /// As [`Self::column`], for a column that the field `needed_by` cannot do without.
    pub fn needed_column(&self, role: &str, needed_by: &str) -> Result<usize> {
        let absent = || {
            let error =
                self.table.header().error(format!("`{needed_by}` needs a column of `{role}`"));
            error.help(format!("say which it is, with `columns: {{\"{role}\": ..}}`"))
        };
        Ok(self.column(role).ok_or_else(absent)?)
    }

    /// The metres in the unit that a column's heading names.
    pub fn unit(&self, column: usize) -> Option<f64> {
        self.headings[column].unit
    }

    pub fn rows(&self) -> Vec<Row<'_>> {
        self.table.rows().collect()
    }

    /// With `prefers_degrees`, longitude and latitude are taken even where there are other coordinates.
    pub fn axes(&self, prefers_degrees: bool, warnings: &mut Vec<Diagnostic>) -> Result<Axes> {
        let axes = |columns: [usize; 2], is_map: bool| Axes {
            columns,
            unit: Coordinates::new(&self.headings, columns).unit,
            is_map,
        };
        let given = ["x", "y", "z"].map(|axis| self.given.get(axis).copied());
        let named = ["x", "y", "z"].map(|axis| headings::find(&self.headings, &[axis]));
        let degrees = Coordinates::in_degrees(&self.headings);
        match (given[0].or(named[0]), given, named) {
            (Some(x), [_, Some(y), _], _) => return Ok(axes([x, y], true)),
            (Some(x), [_, _, Some(z)], _) => return Ok(axes([x, z], false)),
            (_, [None, ..], _) if let Some(it) = degrees.filter(|_| prefers_degrees) => {
                return Ok(axes(it.columns, true));
            }
            (Some(x), _, [_, Some(y), Some(z)]) => {
                let is_map = self.is_y_north(y, z, warnings);
                return Ok(axes([x, if is_map { y } else { z }], is_map));
            }
            (Some(x), _, [_, Some(y), None]) => return Ok(axes([x, y], true)),
            (Some(x), _, [_, None, Some(z)]) => return Ok(axes([x, z], false)),
            _ => {}
        }
        let help =
            "say which run east and north, as in `columns: {\"x\": \"east\", \"y\": \"north\"}`";
        let pairs = Coordinates::planar(&self.headings);
        let message = match (&pairs[..], degrees) {
            _ if given != [None; 3] => "`columns` names only one of the two coordinates".to_owned(),
            (&[only], _) | (&[], Some(only)) => return Ok(axes(only.columns, true)),
            ([], None) => {
                "this table lacks a column: it has no `x` and `y`, nor any other known pair"
                    .to_owned()
            }
            (several, _) => {
                let name = |pair: &Coordinates| {
                    pair.columns.map(|it| &*self.table.columns()[it]).join(",")
                };
                let names: Vec<String> = several.iter().map(name).collect();
                format!("this table has several pairs of coordinates: `{}`", names.join("` and `"))
            }
        };
        Err(self.table.header().error(message).help(help).into())
    }

    /// Of `y` and `z`, the one that varies less is taken for the altitude.
    fn is_y_north(&self, y: usize, z: usize, warnings: &mut Vec<Diagnostic>) -> bool {
        let [y, z] = [y, z].map(|column| {
            let values = self.table.rows().filter_map(|row| row.measured(column).ok().flatten());
            values.fold(DVec2::new(f64::MAX, f64::MIN), |it, value| {
                DVec2::new(it.x.min(value), it.y.max(value))
            })
        });
        let [is_y_far, is_z_far] = [y, z].map(|range| range.abs().max_element() > FAR_OUT);
        if is_y_far != is_z_far {
            return is_y_far;
        }
        let [y, z] = [y, z].map(|range| (range.y - range.x).max(0.0));
        if y > 0.0 && 2.0 * z > y {
            let taken = if y > z { "`y` is taken for north" } else { "`z` is taken for south" };
            let warning = self
                .table
                .header()
                .warning(format!("either `y` or `z` could be a height, and {taken}"));
            warnings.push(warning.help("give `columns: {\"y\": \"y\"}` if y runs north, or `columns: {\"z\": \"z\"}` if z runs south"));
        }
        y > z
    }

    /// Fails unless some row has each of the `wanted` values in this column. It warns of a value that is
    /// nearly one of them.
    pub fn check_values(
        &self,
        column: usize,
        wanted: &[String],
        place: &Place,
    ) -> Result<Option<Diagnostic>> {
        let heading = &self.table.columns()[column];
        let mut values: BTreeSet<&str> = self.table.rows().map(|row| row.cell(column)).collect();
        if let Some(absent) =
            wanted.iter().find(|it| !values.iter().any(|value| is_same(it, value)))
        {
            let error = place.error(format!("no row has `{absent}` for its `{heading}`"));
            return Err(error.suggest(absent, values.into_iter().take(MAX_LISTED)).into());
        }
        values.retain(|value| !wanted.iter().any(|it| is_same(it, value)));
        let is_mistyped = |value: &&str| {
            let name = Heading::new(value).name;
            name.contains(char::is_alphabetic)
                && wanted.iter().any(|it| Heading::new(it).name == name)
        };
        Ok(values.into_iter().find(is_mistyped).map(|value| {
            let warning =
                place.warning(format!("the rows whose `{heading}` is `{value}` are left out"));
            warning.help("if they are wanted too, give `only` a list of values")
        }))
    }

    /// A row's age or size, if it has one.
    pub fn size(&self, row: &Row, column: Option<usize>) -> Result<Option<f64>> {
        let Some(column) = column else { return Ok(None) };
        match row.measured(column)?.filter(|value| !NO_DATA.contains(value)) {
            Some(value) if !(0.0..=limits::STEPS as f64).contains(&value) => {
                let error = row
                    .place()
                    .error(format!("`{}` cannot be {value}", self.table.columns()[column]));
                Err(error
                    .help(format!("give 0 to {}, or leave it empty", grouped(limits::STEPS)))
                    .into())
            }
            value => Ok(value),
        }
    }
}

/// Whether two cells say the same, whatever their case or their way of writing a number or a gap.
pub fn is_same(a: &str, b: &str) -> bool {
    let number = |text: &str| text.replace(',', ".").parse::<f64>().ok();
    a == b
        || a.trim().to_lowercase() == b.trim().to_lowercase()
        || (is_missing(a) && is_missing(b))
        || number(a).is_some_and(|value| Some(value) == number(b))
}

/// `cells` are in lower case. A heading that is not there as it is written may differ in its punctuation.
fn column_named(cells: &[String], heading: &str) -> Option<usize> {
    let (exact, loose) = (heading.trim().to_lowercase(), Heading::new(heading).name);
    let is_like = |cell: &String| !loose.is_empty() && Heading::new(cell).name == loose;
    cells.iter().position(|cell| *cell == exact).or(cells.iter().position(is_like))
}
