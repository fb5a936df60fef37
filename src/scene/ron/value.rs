//! Values whose form decides their meaning, and so cannot be left to `serde` alone: a number that
//! may also be a curve, a table or the name of a file.

use std::path::PathBuf;

use serde::de::DeserializeOwned;

use super::document::{Document, FieldPath};
use super::explain::parse_part;
use super::syntax::Node;
use crate::error::{Error, Place, Result};
use crate::schema::Record;

/// A value that is well-formed RON, and whose numbers are within their ranges.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    document: &'a Document,
    node: Node<'a>,
}

impl<'a> Value<'a> {
    /// The value of a field that the file has.
    pub fn of(field: &FieldPath<'a>) -> Self {
        Self {
            document: field.document,
            node: Node::at(&field.document.source.text, field.bytes()),
        }
    }

    pub fn text(&self) -> &'a str {
        self.node.text()
    }

    /// The name before its parentheses, or nothing.
    pub fn name(&self) -> &'a str {
        self.node.name()
    }

    pub fn place(&self) -> Place {
        Place::new(&self.document.source, self.node.bytes())
    }

    pub fn field(&self) -> FieldPath<'a> {
        FieldPath::within(self.document, self.node.bytes())
    }

    pub fn error(&self, message: impl Into<String>, help: impl Into<String>) -> Error {
        self.place().error(message).help(help).into()
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        parse_part(&self.document.source, self.node.bytes())
    }

    /// The file that it names, if it is a string.
    pub fn file(&self) -> Result<Option<PathBuf>> {
        if !self.text().starts_with('"') {
            return Ok(None);
        }
        Ok(Some(self.document.source.sibling(&self.parse::<String>()?)))
    }

    fn part(&self, node: Node<'a>) -> Self {
        Self { document: self.document, node }
    }

    pub fn list(&self) -> Result<Vec<Self>> {
        if !self.text().starts_with('[') {
            return Err(self.error("expected a list", "write it as `[a, b]`"));
        }
        Ok(self.node.entries().iter().map(|entry| self.part(entry.value)).collect())
    }

    /// Its fields. The record must declare each, and those that it requires must be there.
    pub fn fields(&self, record: &'static Record) -> Result<Fields<'a>> {
        let unnamed = |value: Self| {
            value.error("expected fields", format!("write `({}: ..)`", record.fields[0].name))
        };
        if !self.text().ends_with(')') {
            return Err(unnamed(*self));
        }
        let mut fields = Fields { parent: *self, record, given: Vec::new() };
        for entry in self.node.entries() {
            let value = self.part(entry.value);
            let key = self.part(entry.key.ok_or_else(|| unnamed(value))?);
            let name = key.text();
            if record.find(name).is_none() {
                let error = key.place().error(format!("unknown field `{name}`"));
                return Err(error.suggest(name, record.names()).into());
            }
            if fields.get(name).is_some() {
                return Err(key.error(format!("`{name}` is given twice"), "remove one"));
            }
            fields.given.push((name, value));
        }
        for field in record.fields {
            if field.default.is_none() && field.left_out.is_none() {
                fields.required(field.name)?;
            }
        }
        Ok(fields)
    }
}

/// The fields that a file gives one struct.
pub struct Fields<'a> {
    parent: Value<'a>,
    record: &'static Record,
    given: Vec<(&'a str, Value<'a>)>,
}

impl<'a> Fields<'a> {
    pub fn get(&self, name: &str) -> Option<&Value<'a>> {
        self.given.iter().find(|(own, _)| *own == name).map(|(_, value)| value)
    }

    pub fn required(&self, name: &str) -> Result<&Value<'a>> {
        self.get(name).ok_or_else(|| {
            let help = format!("add `{name}: ...`. {}", self.record.field(name).help);
            self.parent.error(format!("the field `{name}` is missing"), help)
        })
    }

    /// The field's value, or else its default.
    pub fn parse<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        if self.get(name).is_none()
            && let Some(default) = self.record.field(name).default_value()
        {
            return Ok(default);
        }
        self.required(name)?.parse()
    }

    /// Sets `target` if the field is there.
    pub fn update<T>(
        &self,
        name: &str,
        target: &mut T,
        read: impl FnOnce(&Value<'a>) -> Result<T>,
    ) -> Result<()> {
        if let Some(value) = self.get(name) {
            *target = read(value)?;
        }
        Ok(())
    }
}
