//! The values of a file, each with what the schema says of it.

use std::collections::HashSet;

use super::syntax::{Entry, Node};
use crate::schema::{Field, Precision, Range, Schema, Type};

/// A file's outermost value is in no field.
const NO_FIELD: &Field = &Field::new("", "", &Type::Unit);
/// A colour's red, green and blue, where it is written as three numbers.
const CHANNELS: Type = <[f32; 3]>::TYPE;
const CHANNEL_RANGE: Range = Range { min: 0.0, max: 1.0, is_whole: false };

#[derive(Clone, Copy)]
pub struct Typed<'a> {
    pub node: Node<'a>,
    /// The type of the form that is written. A value that has none of its forms is a `Unit`.
    pub ty: &'static Type,
    /// The nearest field or variant around the value.
    pub field: &'static Field,
    /// The nearest field's name or map's key, for messages.
    pub name: &'a str,
    /// Whether it is in a part of the field that the range is not for, such as the time of a key.
    pub is_unranged: bool,
    declared_range: Option<Range>,
}

impl<'a> Typed<'a> {
    pub fn root(text: &'a str, ty: &'static Type) -> Self {
        Self {
            node: Node::root(text),
            ty,
            field: NO_FIELD,
            name: "this",
            is_unranged: false,
            declared_range: None,
        }
    }

    /// The value of one field.
    pub fn of_field(node: Node<'a>, field: &'static Field) -> Self {
        Self {
            node,
            ty: field.ty,
            field,
            name: field.name,
            is_unranged: false,
            declared_range: field.range,
        }
        .narrowed()
    }

    fn part(&self, node: Node<'a>, ty: &'static Type) -> Self {
        Self { node, ty, ..*self }.narrowed()
    }

    /// Narrows a type that has several forms to the one that is written.
    fn narrowed(self) -> Self {
        let node = self.node;
        match self.ty {
            Type::Optional(_) if node.text() == "None" => self.part(node, &Type::Unit),
            Type::Optional(ty) => self.part(node.without_some(), ty),
            Type::Alias(alias) => self.part(node, alias.ty),
            Type::Unranged(ty) => {
                Self { is_unranged: true, declared_range: None, ..self }.part(node, ty)
            }
            Type::Colour => {
                Self { declared_range: Some(CHANNEL_RANGE), ..self }.part(node, &CHANNELS)
            }
            Type::Either(forms) => {
                self.part(node, forms.iter().find(|ty| has_form(node, ty)).unwrap_or(&Type::Unit))
            }
            Type::Choice(variants) => match variants.find(node.name()) {
                Some(variant) => Self { name: self.name, ..Self::of_field(node, variant) },
                None => self.part(node, &Type::Unit),
            },
            _ => self,
        }
    }

    /// The values within it, but for unknown fields.
    pub fn children(&self) -> Vec<Self> {
        let entries = self.node.entries();
        match self.ty {
            Type::Tuple(types) => {
                entries.iter().zip(*types).map(|(entry, ty)| self.part(entry.value, ty)).collect()
            }
            Type::List(ty) | Type::Keys(ty) => {
                entries.iter().map(|entry| self.part(entry.value, ty)).collect()
            }
            Type::Map(ty) => self.map_values(&entries, ty),
            Type::Record(record) => {
                let typed = |entry: &Entry<'a>| {
                    Some(Self::of_field(entry.value, record.find(&entry.name()?)?))
                };
                entries.iter().filter_map(typed).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Where a map repeats a key, only the last value counts.
    fn map_values(&self, entries: &[Entry<'a>], ty: &'static Type) -> Vec<Self> {
        let mut later_keys = HashSet::new();
        let mut values = Vec::new();
        for entry in entries.iter().rev() {
            if let Some(key) = entry.key
                && later_keys.insert(entry.name())
            {
                let name = key.text().trim_matches('"');
                values.push(Self { name, ..*self }.part(entry.value, ty));
            }
        }
        values.reverse();
        values
    }

    /// The number as it will be stored, if it is one.
    pub fn number(&self) -> Option<f64> {
        let Type::Number(precision) = self.ty else { return None };
        let text = self.node.text();
        let float = match precision {
            Precision::Single => ron::from_str::<f32>(text).map(f64::from),
            _ => ron::from_str::<f64>(text),
        };
        // An integer may be written as `0x10`, which is no float.
        float.ok().or_else(|| any_number(self.node))
    }

    /// The range of a number. An integer that declares none, such as a seed, may be any.
    pub fn range(&self) -> Option<Range> {
        match self.ty {
            Type::Number(Precision::Integer) => self.declared_range,
            Type::Number(_) => Some(self.declared_range.unwrap_or(Range::FINITE)),
            _ => None,
        }
    }
}

/// A number in any of RON's notations.
fn any_number(node: Node) -> Option<f64> {
    if node.brackets().is_some() {
        return None;
    }
    match ron::from_str(node.text()) {
        Ok(ron::Value::Number(number)) => Some(number.into_f64()),
        _ => None,
    }
}

/// Whether a value is written as this alternative of an `Either` is.
fn has_form(node: Node, ty: &Type) -> bool {
    let text = node.text();
    match ty {
        Type::Text => text.starts_with('"'),
        Type::Number(_) => any_number(node).is_some(),
        Type::List(_) => text.starts_with('['),
        Type::Record(_) => text.starts_with('('),
        // `serde` takes either kind of bracket where it has to guess a value's type.
        Type::Keys(_) => text.starts_with(['[', '(']),
        Type::Tuple(types) => {
            let entries = node.entries();
            entries.len() == types.len()
                && entries.iter().zip(*types).all(|(entry, ty)| has_form(entry.value, ty))
        }
        Type::Choice(variants) => variants.find(node.name()).is_some(),
        Type::Either(forms) => forms.iter().any(|ty| has_form(node, ty)),
        Type::Alias(alias) => has_form(node, alias.ty),
        Type::Optional(ty) | Type::Unranged(ty) => has_form(node, ty),
        Type::Unit | Type::Bool | Type::Colour | Type::Map(_) => true,
    }
}
