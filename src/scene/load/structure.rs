//! The `orders` of a preformed plant: written in place, or measured and kept in a CSV file.

use std::sync::Arc;

use super::varying::varying;
use crate::error::{Place, Result, Source};
use crate::growth::preformed::plan::Along;
use crate::growth::preformed::schema::{MAX_ORDERS, ORDER};
use crate::import::{Reader, Table};
use crate::scene::ron::Value;

/// One order, and where each of its `branches` is written if they are a table.
pub struct Structure {
    pub internodes: usize,
    pub branches: Along,
    pub lengths: Option<Along>,
    places: Vec<Place>,
}

/// `unit` is the metres that a length of 1 stands for.
pub fn orders(value: &Value, unit: f64, reader: &mut Reader) -> Result<Vec<Structure>> {
    let mut orders = match value.file()? {
        Some(path) => measured(&reader.text(&path, Some(&value.place()))?)?,
        None => value.list()?.iter().map(|order| written(order, reader)).collect::<Result<_>>()?,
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
    let fields = value.fields(&ORDER)?;
    let table = ["lengths", "branches"]
        .into_iter()
        .find_map(|name| fields.get(name)?.list().ok().filter(|rows| !rows.is_empty()));
    let internodes = match (fields.get("internodes"), table) {
        (Some(count), _) => count.parse::<f64>()? as usize,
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
        branches: Along::Constant(ORDER.field("branches").constant()),
        lengths: None,
        places: vec![value.place()],
    };
    if let Some(branches) = fields.get("branches") {
        order.branches = varying(branches, Some(internodes), reader)?;
        order.places = branches
            .list()
            .map_or(vec![branches.place()], |rows| rows.iter().map(Value::place).collect());
    }
    if let Some(lengths) = fields.get("lengths") {
        // Lengths are a plain list, never a curve.
        lengths.list()?;
        order.lengths = Some(varying(lengths, Some(internodes), reader)?);
    }
    Ok(order)
}

/// A row for each internode of the longest branch of each order: `order,index,branches,length`.
fn measured(source: &Arc<Source>) -> Result<Vec<Structure>> {
    let table = Table::parse(source, &["order", "index", "length"])?;
    let mut orders: Vec<Vec<Internode>> = Vec::new();
    for row in table.rows() {
        let order = row.number("order")?;
        let index = row.number("index")?;
        let length = row.number("length")?;
        if order == orders.len() as f64 {
            orders.push(Vec::new());
        }
        let next_order = orders.len().saturating_sub(1);
        let next_index = orders.last().map_or(0, Vec::len);
        if orders.is_empty() || order != next_order as f64 || index != next_index as f64 {
            let error = row.place().error(format!(
                "this row is index {index} of order {order}, but index {next_index} of order {next_order} comes next"
            ));
            return Err(error
                .help("list each order's internodes from 0, with none left out")
                .into());
        }
        if length < 0.0 {
            let error = row.place().error("a length cannot be negative");
            return Err(error.help("make it 0 or more").into());
        }
        let branches = row.optional("branches")?.unwrap_or(0.0);
        orders[next_order].push(Internode { branches, length, place: row.place() });
    }
    let structure = |rows: Vec<Internode>| Structure {
        internodes: rows.len(),
        branches: Along::Table(rows.iter().map(|row| row.branches).collect()),
        lengths: Some(Along::Table(rows.iter().map(|row| row.length).collect())),
        places: rows.into_iter().map(|row| row.place).collect(),
    };
    Ok(orders.into_iter().map(structure).collect())
}

/// One row of a measured plant's table.
struct Internode {
    branches: f64,
    length: f64,
    place: Place,
}
