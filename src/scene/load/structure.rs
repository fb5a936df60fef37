//! The `orders` of a preformed plant: written in place, or measured and kept in a CSV file.

use std::sync::Arc;

use crate::error::{Place, Result, Source};
use crate::growth::preformed::plan::Along;
use crate::import::Reader;
use crate::limits;
use crate::scene::ron::value::Value;

const MAX_ORDERS: usize = 32;

/// One order, and where each of its `branches` is written if they are a table.
pub struct Structure {
    pub internodes: usize,
    pub branches: Along,
    pub lengths: Option<Along>,
    places: Vec<Place>,
}

/// `unit` is the metres that a length of 1 stands for.
pub fn orders(value: &Value, unit: f64, reader: &mut Reader) -> Result<Vec<Structure>> {
    let mut orders = if value.text().starts_with('"') {
        let path = value.document.source.sibling(&value.parse::<String>()?);
        measured(&reader.text(&path, Some(&value.place()))?)?
    } else {
        value.list()?.iter().map(|order| written(order, reader)).collect::<Result<_>>()?
    };
    if !(1..=MAX_ORDERS).contains(&orders.len()) {
        return Err(value.error(
            format!("there are {} orders", orders.len()),
            format!("give 1 or more, up to the limit of {MAX_ORDERS}"),
        ));
    }
    for (number, order) in orders.iter().enumerate() {
        let longest = orders.get(number + 1).map_or(0, |next| next.internodes);
        let given: &[f64] = match &order.branches {
            Along::Table(rows) => rows,
            Along::Constant(all) => std::slice::from_ref(all),
            _ => &[],
        };
        if let Some(row) = given
            .iter()
            .position(|&count| count.fract() != 0.0 || !(0.0..=longest as f64).contains(&count))
        {
            let message = format!(
                "row {row} of order {number} has branches of {} internodes, but order {} has {longest}",
                given[row],
                number + 1
            );
            return Err(order.places[row]
                .error(message)
                .help("a branch has a whole number of internodes, at most its order's")
                .into());
        }
    }
    for lengths in orders.iter_mut().filter_map(|order| order.lengths.as_mut()) {
        if let Along::Table(rows) = lengths {
            *rows = rows.iter().map(|length| length * unit).collect();
        }
    }
    Ok(orders)
}

fn written(value: &Value, reader: &mut Reader) -> Result<Structure> {
    let fields = value.fields(&["internodes", "branches", "lengths"])?;
    let table = ["lengths", "branches"]
        .into_iter()
        .find_map(|name| fields.get(name)?.list().ok().filter(|rows| !rows.is_empty()));
    let internodes = match (fields.get("internodes"), table) {
        (Some(count), _) => count.whole_number(1, limits::PREFORMED_ORGANS)?,
        (None, Some(rows)) => rows.len(),
        (None, None) => {
            return Err(value.error(
                "the field `internodes` is missing",
                "add `internodes: 10`, or a table of `lengths`",
            ));
        }
    };
    let mut order = Structure {
        internodes,
        branches: Along::Constant(0.0),
        lengths: None,
        places: vec![value.place()],
    };
    if let Some(branches) = fields.get("branches") {
        order.branches = branches.along(Some(internodes), reader)?;
        order.places = branches
            .list()
            .map_or(vec![branches.place()], |rows| rows.iter().map(Value::place).collect());
    }
    if let Some(lengths) = fields.get("lengths") {
        if let Some(negative) =
            lengths.list()?.iter().find(|length| length.number().is_ok_and(|length| length < 0.0))
        {
            return Err(negative.error("a length cannot be negative", "make it 0 or more"));
        }
        order.lengths = Some(lengths.along(Some(internodes), reader)?);
    }
    Ok(order)
}

/// A row for each internode of the longest branch of each order: `order,index,branches,length`.
fn measured(source: &Arc<Source>) -> Result<Vec<Structure>> {
    let table = crate::import::Table::parse(source, &["order", "index", "length"])?;
    let mut rows: Vec<Vec<(f64, f64, Place)>> = Vec::new();
    for row in table.rows() {
        let (order, index, length) =
            (row.number("order")?, row.number("index")?, row.number("length")?);
        if order == rows.len() as f64 {
            rows.push(Vec::new());
        }
        let (number, next) = (rows.len().saturating_sub(1), rows.last().map_or(0, Vec::len));
        if rows.is_empty() || (order, index) != (number as f64, next as f64) {
            let error = row.place().error(format!("this row is index {index} of order {order}, but index {next} of order {number} comes next"));
            return Err(error
                .help("list each order's internodes from 0, with none left out")
                .into());
        } else if length < 0.0 {
            return Err(row
                .place()
                .error("a length cannot be negative")
                .help("make it 0 or more")
                .into());
        }
        rows[number].push((row.optional("branches")?.unwrap_or(0.0), length, row.place()));
    }
    let order = |rows: Vec<(f64, f64, Place)>| Structure {
        internodes: rows.len(),
        branches: Along::Table(rows.iter().map(|row| row.0).collect()),
        lengths: Some(Along::Table(rows.iter().map(|row| row.1).collect())),
        places: rows.into_iter().map(|row| row.2).collect(),
    };
    Ok(rows.into_iter().map(order).collect())
}
