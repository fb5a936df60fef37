//! Loads a preformed plant's numbers, which may vary along it.

use std::sync::Arc;

use super::curve;
use crate::curve::Curve;
use crate::error::Result;
use crate::growth::preformed::plan::Along;
use crate::growth::preformed::schema::VARY;
use crate::import::Reader;
use crate::scene::ron::Value;

/// A larger `share` of a `Vary` counts as this one.
const MAX_SHARE: f64 = 1e3;

/// A curve written in place, or the name of its file.
pub fn curve(value: &Value, reader: &mut Reader) -> Result<Curve> {
    match value.file()? {
        Some(path) => curve::load(&path, &value.place(), reader),
        None => curve::from_shape(value.parse()?, &value.field()),
    }
}

/// A constant, a curve, a curve file, a table of `rows` numbers, or any of them in `Vary(..)`.
pub fn varying(value: &Value, rows: Option<usize>, reader: &mut Reader) -> Result<Along> {
    match value.text().chars().next() {
        Some('[') => table(value, rows),
        Some('0'..='9' | '-' | '+' | '.') => value.parse().map(Along::Constant),
        _ if value.name() == "Vary" => {
            let fields = value.fields(&VARY)?;
            let varied = match fields.get("value") {
                Some(varied) => varying(varied, rows, reader)?,
                None => Along::Constant(fields.parse("value")?),
            };
            Ok(Along::Varied {
                value: Box::new(varied),
                by: fields.parse::<f64>("by")?.abs(),
                share: fields.parse::<f64>("share")?.abs().min(MAX_SHARE),
            })
        }
        _ => Ok(Along::Curve(Arc::new(curve(value, reader)?))),
    }
}

fn table(value: &Value, rows: Option<usize>) -> Result<Along> {
    let table: Vec<f64> = value.parse()?;
    match rows {
        Some(rows) if rows == table.len() => Ok(Along::Table(table.into())),
        Some(rows) => Err(value.error(
            format!("this table has {} rows, but its order has {rows} internodes", table.len()),
            "give one number for each",
        )),
        None => Err(value.error(
            "a table belongs to one order",
            "put it in an override with an `order` or an `at`",
        )),
    }
}
