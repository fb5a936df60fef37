//! Reads the table of a `Stems(..)`: each stem's place, species and size.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec2;

use super::survey_map::{SurveyMap, SurveyedPlace};
use crate::error::{Diagnostic, Place, Result};
use crate::import::map::{MapFrame, MapUnit};
use crate::import::{Reader, Row, SurveyTable, is_same};
use crate::limits::grouped;
use crate::scene::ron::FieldPath;
use crate::scene::schema::plants::{Planting, SizedBy, Stems};
use crate::scene::schema::scene::SceneFile;
use crate::sim::StartingSize;

/// Foresters write diameters in centimetres.
const CENTIMETRE: f64 = 0.01;
/// In metres. A stand whose thickest stem is outside these is probably in another unit.
const USUAL_DBH: [f32; 2] = [0.015, 4.0];
const USUAL_HEIGHT: [f32; 2] = [0.0, 120.0];
/// A message lists no more than so many values.
const MAX_LISTED: usize = 8;

pub struct Stem {
    /// Its place among the table's rows, whichever of those are taken.
    pub row: usize,
    pub place: DVec2,
    /// An index into the scene's species.
    pub species: usize,
    pub age: Option<f64>,
    pub radius: Option<f64>,
    pub size: Option<StartingSize>,
}

pub struct Survey {
    pub stems: Vec<Stem>,
    pub map: SurveyMap,
}

/// All the surveys of a scene.
pub struct Surveys {
    /// By the index of their entry in `plants`. One that is at fault has been reported, and is left out.
    pub by_entry: BTreeMap<usize, Survey>,
    /// Where the scene lies: by its ground, or else by the first survey that is on a map.
    pub map: Option<MapFrame>,
}

pub fn read_all(
    root: &FieldPath,
    file: &SceneFile,
    of_ground: Option<MapFrame>,
    reader: &mut Reader,
) -> Surveys {
    let names: Vec<&str> = file.species.keys().map(String::as_str).collect();
    let mut surveys = Surveys { by_entry: BTreeMap::new(), map: of_ground };
    for (index, planting) in file.plants.iter().enumerate() {
        let Planting::Stems(given) = planting else { continue };
        let field = root.at("plants").item(index);
        let mut reading = Reading { field: &field, given, names: &names, warnings: Vec::new() };
        let survey = reading.survey(of_ground, surveys.map, reader);
        reader.warn(reading.warnings);
        if let Some(survey) = root.document.keep(survey) {
            surveys.map = surveys.map.or(survey.map.shared_frame());
            surveys.by_entry.insert(index, survey);
        }
    }
    surveys
}

struct Reading<'a> {
    field: &'a FieldPath<'a>,
    given: &'a Stems,
    /// Those of the scene's species, in order.
    names: &'a [&'a str],
    warnings: Vec<Diagnostic>,
}

impl Reading<'_> {
    fn survey(
        &mut self,
        of_ground: Option<MapFrame>,
        of_scene: Option<MapFrame>,
        reader: &mut Reader,
    ) -> Result<Survey> {
        let Self { field, given, .. } = *self;
        let file_place = field.at("file").place();
        let source = reader.text(&field.file(&given.file), Some(&file_place))?;
        let columns = field.at("columns");
        if let Some(unknown) =
            given.columns.keys().find(|key| !SurveyTable::roles().any(|it| it == *key))
        {
            let error =
                columns.at(unknown).place().error(format!("a stem map has no use for `{unknown}`"));
            let roles: Vec<&str> = SurveyTable::roles().collect();
            let help = format!(
                "write what a column holds, and then its heading. It may hold `{}`",
                roles.join("`, `")
            );
            return Err(error.help(help).into());
        }
        let table = SurveyTable::parse(&source, &given.columns, &columns.place())?;
        let prefers_degrees = of_ground.is_some_and(|map| map.unit == MapUnit::Degrees);
        let axes = table.axes(prefers_degrees && given.origin.is_none(), &mut self.warnings)?;
        let rows = table.rows();
        if rows.is_empty() {
            let error = Place::new(&source, 0..0).error("this stem map has no stems");
            return Err(error.help("give each a row under the header").into());
        }

        let mut stems = self.stems(&table, &rows, axes.columns)?;
        if stems.is_empty() {
            let error = file_place.error("none of this table's rows is left to sow");
            return Err(error
                .help("a row needs both coordinates, a species, and the values of `only`")
                .into());
        }
        let places: Vec<SurveyedPlace> =
            stems.iter().map(|stem| (stem.place, &rows[stem.row])).collect();
        let map =
            SurveyMap::new(field, given, axes, &places, [of_ground, of_scene], &mut self.warnings)?;
        stems.retain(|stem| !map.is_lost(stem.place));
        self.check_sizes(&stems);
        Ok(Survey { stems, map })
    }

    fn stems(
        &mut self,
        table: &SurveyTable,
        rows: &[Row],
        [east, north]: [usize; 2],
    ) -> Result<Vec<Stem>> {
        let given = self.given;
        let mut wanted = Vec::new();
        for (heading, values) in &given.only {
            let place = self.field.at("only").at(heading).place();
            let column = table.column_named(heading, &place)?;
            self.warnings.extend(table.check_values(column, values.as_slice(), &place)?);
            wanted.push((column, values.as_slice()));
        }
        let species_column = match (&given.species, given.names.is_empty()) {
            (Some(_), true) => None,
            (None, true) => Some(table.needed_column("species", "Stems` without `species")?),
            (_, false) => Some(table.needed_column("species", "names")?),
        };
        let sizes = given.sized_by.map(|by| self.size_column(table, by)).transpose()?;
        let [ages, radii] = ["age", "radius"].map(|role| table.column(role));

        let mut species_of = BTreeMap::new();
        let (mut stems, mut unplaced, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
        for (index, row) in rows.iter().enumerate() {
            let has = |&(column, values): &(usize, &[String])| {
                values.iter().any(|it| is_same(it, row.cell(column)))
            };
            if !wanted.iter().all(has) {
                continue;
            }
            let Some(place) = row.measured(east)?.zip(row.measured(north)?) else {
                unplaced.push(row);
                continue;
            };
            let code = species_column.map_or("", |column| row.cell(column));
            if !species_of.contains_key(code) {
                species_of.insert(code, self.species(species_column.map(|_| code))?);
            }
            let Some(species) = species_of[code] else {
                unknown.push(code);
                continue;
            };
            let mut size = None;
            if let Some((by, column, metres)) = sizes {
                let measured = table.size(row, Some(column))?.filter(|&value| value > 0.0);
                size = measured.map(|value| by.of((value * metres) as f32));
            }
            let radius = table
                .size(row, radii)?
                .map(|it| it * radii.and_then(|it| table.unit(it)).unwrap_or(1.0));
            stems.push(Stem {
                row: index,
                place: place.into(),
                species,
                age: table.size(row, ages)?,
                radius,
                size,
            });
        }
        if let Some(first) = unplaced.first() {
            let message = format!(
                "{} of the rows lack a coordinate, starting with this one",
                grouped(unplaced.len())
            );
            self.warnings.push(first.place().warning(message).help("they are left out"));
        }
        if !unknown.is_empty() {
            let codes: Vec<&str> =
                BTreeSet::from_iter(unknown.iter().copied()).into_iter().take(MAX_LISTED).collect();
            let message = format!(
                "{} of the rows are left out, for a species that the scene lacks, such as `{}`",
                grouped(unknown.len()),
                codes.join("`, `")
            );
            let error = self.field.at("names").place().error(message);
            let error = error.help(
                "add those to `names`, give `species` for all the rest, or choose rows with `only`",
            );
            if stems.is_empty() {
                return Err(error.into());
            }
            self.warnings.push(error.into_warning());
        }
        Ok(stems)
    }

    /// The column of the sizes, and the metres in its unit.
    fn size_column(&self, table: &SurveyTable, by: SizedBy) -> Result<(SizedBy, usize, f64)> {
        let (role, usual) = match by {
            SizedBy::Height => ("height", 1.0),
            SizedBy::Dbh => ("dbh", CENTIMETRE),
        };
        let column = table.needed_column(role, "sized_by")?;
        Ok((by, column, self.given.size_unit.or(table.unit(column)).unwrap_or(usual)))
    }

    /// The scene's species for a value of the table's species column, if it has one.
    fn species(&self, code: Option<&str>) -> Result<Option<usize>> {
        let is_code = |name: &str| code.is_some_and(|code| is_same(name, code));
        let exact = code.and_then(|code| self.given.names.get_key_value(code));
        let (field, name) = match exact.or(self.given.names.iter().find(|(key, _)| is_code(key))) {
            Some((key, name)) => (self.field.at("names").at(key), name),
            None => match (self.names.iter().position(|name| is_code(name)), &self.given.species) {
                (None, Some(name)) => (self.field.at("species"), name),
                (own, _) => return Ok(own),
            },
        };
        let unknown = || {
            let error = field.place().error(format!("unknown species `{name}`"));
            error.help("list it under `species: {..}`").suggest(name, self.names)
        };
        Ok(Some(self.names.binary_search(&&**name).map_err(|_| unknown())?))
    }

    fn check_sizes(&mut self, stems: &[Stem]) {
        let Some(by) = self.given.sized_by else { return };
        let place = self.field.at("sized_by").place();
        let sizes: Vec<f32> = stems.iter().filter_map(|stem| Some(stem.size?.metres())).collect();
        if sizes.len() < stems.len() {
            let message =
                format!("{} of the stems have no size", grouped(stems.len() - sizes.len()));
            self.warnings.push(
                place
                    .warning(message)
                    .help("they start at their own `age`, or else at that of the `Stems`"),
            );
        }
        let (what, [low, high]) = match by {
            SizedBy::Height => ("tall", USUAL_HEIGHT),
            SizedBy::Dbh => ("thick", USUAL_DBH),
        };
        if let Some(largest) = sizes.into_iter().reduce(f32::max)
            && !(low..=high).contains(&largest)
            && self.given.size_unit.is_none()
        {
            let message =
                format!("the largest stem is {largest:.4} m {what}, which suggests another unit");
            let help =
                "give the metres in the column's unit, such as `size_unit: 0.001` for millimetres";
            self.warnings.push(place.warning(message).help(help));
        }
    }
}
