//! Checks every value of a file against its field's range, size and rule.

use std::ops;

use super::typed::Typed;
use crate::limits::grouped;
use crate::schema::{Range, Rule, Type};

/// A value that the schema does not allow.
pub struct Violation {
    pub bytes: ops::Range<usize>,
    pub message: String,
    pub help: String,
    /// A number that could stand there, if the value is a number.
    pub stand_in: Option<f64>,
}

/// The violations within a value. The search ends once it has found `max` or more.
pub fn violations(root: &Typed, max: usize) -> Vec<Violation> {
    let mut checker = Checker { found: Vec::new(), max };
    checker.value(root);
    checker.found
}

struct Checker {
    found: Vec<Violation>,
    max: usize,
}

impl Checker {
    fn value(&mut self, value: &Typed) {
        let children = value.children();
        let found_before = self.found.len();
        for child in &children {
            if self.found.len() < self.max && !is_unused(child, value, &children) {
                self.value(child);
            }
        }
        if let Some(range) = value.range() {
            self.number(value, range);
        }
        let are_numbers_valid = self.found.len() == found_before;
        match value.ty {
            Type::List(_) | Type::Map(_) => self.item_count(value, children.len()),
            Type::Keys(_) => self.key_order(value, &children),
            _ if are_numbers_valid => self.rule(value, &children),
            _ => {}
        }
    }

    fn refuse(&mut self, value: &Typed, message: impl Into<String>, help: impl Into<String>) {
        self.found.push(Violation {
            bytes: value.node.bytes(),
            message: message.into(),
            help: help.into(),
            stand_in: None,
        });
    }

    fn number(&mut self, value: &Typed, range: Range) {
        // Rounding to 32 bits may take the very end of a range just outside it. An end of 0 stays exact.
        let is_end = |end: f64| end as f32 != 0.0 && value.number() == Some(f64::from(end as f32));
        if is_end(range.min) || is_end(range.max) {
            return;
        }
        if let Some(fault) = value.number().and_then(|number| range.fault(value.name, number)) {
            self.found.push(Violation {
                bytes: value.node.bytes(),
                message: fault.message,
                help: fault.help,
                stand_in: Some(range.stand_in()),
            });
        }
    }

    fn item_count(&mut self, list: &Typed, count: usize) {
        let field = list.field;
        if count > field.max_items {
            let limit = grouped(field.max_items);
            self.refuse(
                list,
                format!("`{}` is past its limit of {limit} items", field.name),
                "use fewer",
            );
        } else if count < field.min_items {
            let message = match count {
                0 => "this list is empty".to_owned(),
                _ => format!("this list has only {count} of the items that `{}` needs", field.name),
            };
            let example =
                field.default.map(|text| format!(", such as `{text}`")).unwrap_or_default();
            self.refuse(
                list,
                message,
                format!("give `{}` {} or more{example}", field.name, field.min_items),
            );
        }
    }

    fn key_order(&mut self, list: &Typed, keys: &[Typed]) {
        let times: Vec<f64> =
            keys.iter().filter_map(|key| key.children().first()?.number()).collect();
        if keys.is_empty() {
            self.refuse(list, "there are no keys", "write `[(time, value), ..]`, or a plain value");
        } else if let Some(before) = times.windows(2).position(|pair| pair[1] <= pair[0]) {
            let message = format!("key {} is not later than the one before", before + 2);
            self.refuse(
                &keys[before + 1],
                message,
                "put the keys in order of time, or of frame if they go by frames",
            );
        }
    }

    fn rule(&mut self, value: &Typed, children: &[Typed]) {
        match (value.field.rule, children) {
            (Some(Rule::Ascending), [low, high]) => {
                if let (Some(min), Some(range)) = (low.number(), high.range()) {
                    self.number(high, Range { min, ..range });
                }
            }
            (Some(Rule::Direction), [_, ..])
                if children.iter().all(|axis| axis.number() == Some(0.0)) =>
            {
                let help = "give one such as `(1, 0, 0)`, which is east";
                self.refuse(value, "this direction points nowhere", help);
            }
            (Some(Rule::Odd), _) if value.number().is_some_and(|number| number % 2.0 == 0.0) => {
                let message = format!(
                    "`{}` cannot be even: they come in pairs, with one at the tip",
                    value.name
                );
                self.refuse(value, message, "give an odd number");
            }
            _ => {}
        }
    }
}

/// Whether a struct's field is switched off by a sibling that is 0.
fn is_unused(value: &Typed, parent: &Typed, siblings: &[Typed]) -> bool {
    let Type::Record(record) = parent.ty else { return false };
    let Some(switch) = record.field(value.name).unused_if_zero else { return false };
    siblings.iter().any(|sibling| sibling.name == switch && sibling.number() == Some(0.0))
}
