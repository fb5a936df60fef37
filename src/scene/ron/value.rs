//! Values of a RON file whose form decides their meaning, and so cannot be left to serde alone: a
//! number that may also be a curve, a table or the name of a file.

use std::ops::Range;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::document::{Document, Field, parse_part};
use super::locate::{items, root_name};
use crate::curve::Curve;
use crate::error::{Error, Place, Result};
use crate::growth::preformed::plan::Along;
use crate::import::Reader;
use crate::limits;
use crate::scene::load::curve;

/// A value that is there, and that serde has found to be well-formed RON.
#[derive(Clone)]
pub struct Value<'a> {
    pub document: &'a Document,
    pub(super) bytes: Range<usize>,
}

impl<'a> Value<'a> {
    pub fn text(&self) -> &'a str {
        &self.document.source.text[self.bytes.clone()]
    }

    pub fn place(&self) -> Place {
        Place::new(&self.document.source, self.bytes.clone())
    }

    pub fn field(&self) -> Field<'a> {
        Field::within(self.document, self.bytes.start)
    }

    pub fn error(&self, message: impl Into<String>, help: impl Into<String>) -> Error {
        self.place().error(message).help(help).into()
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        parse_part(&self.document.source, self.bytes.clone())
    }

    fn part(&self, bytes: Range<usize>) -> Self {
        Self { document: self.document, bytes }
    }

    pub fn list(&self) -> Result<Vec<Self>> {
        if !self.text().starts_with('[') {
            return Err(self.error("expected a list", "write it as `[a, b]`"));
        }
        Ok(items(&self.document.source.text, self.bytes.start)
            .into_iter()
            .map(|(_, bytes)| self.part(bytes))
            .collect())
    }

    /// Its fields, each of which must be `known`.
    pub fn fields(&self, known: &[&str]) -> Result<Fields<'a>> {
        let (mut fields, text) = (Vec::new(), &self.document.source.text);
        let unnamed =
            |value: &Self| value.error("expected fields", format!("write `({}: ..)`", known[0]));
        if !self.text().ends_with(')') {
            return Err(unnamed(self));
        }
        for (name, bytes) in items(text, self.bytes.start) {
            let name = self.part(name.ok_or_else(|| unnamed(&self.part(bytes.clone())))?);
            if !known.contains(&name.text()) {
                return Err(name
                    .place()
                    .error(format!("unknown field `{}`", name.text()))
                    .suggest(name.text(), known)
                    .into());
            } else if fields.iter().any(|(earlier, _)| *earlier == name.text()) {
                return Err(name.error(format!("`{}` is given twice", name.text()), "remove one"));
            }
            fields.push((name.text(), self.part(bytes)));
        }
        Ok(Fields(fields))
    }

    pub fn number(&self) -> Result<f64> {
        let number: f64 = self.parse()?;
        let wild = || {
            self.error("this number is not finite, or is past the limit of 1e9", "make it smaller")
        };
        Some(number).filter(|number| number.abs() <= limits::EXTENT).ok_or_else(wild)
    }

    pub fn whole_number(&self, least: usize, most: usize) -> Result<usize> {
        let number = Some(self.number()?).filter(|number| {
            number.fract() == 0.0 && (least as f64..=most as f64).contains(number)
        });
        let help = format!(
            "give a whole number from {least} up to the limit of {}",
            limits::grouped(most)
        );
        number
            .map(|number| number as usize)
            .ok_or_else(|| self.error(format!("this cannot be {}", self.text()), help))
    }

    /// A curve written in place, or the name of its file.
    pub fn curve(&self, reader: &mut Reader) -> Result<Curve> {
        if !self.text().starts_with('"') {
            return curve::from_shape(self.parse()?, &self.field());
        }
        reader.curve_file(&self.document.source.sibling(&self.parse::<String>()?), &self.place())
    }

    /// A constant, a curve, a curve file, a table of `rows` numbers, or any of them in `Vary(..)`.
    pub fn along(&self, rows: Option<usize>, reader: &mut Reader) -> Result<Along> {
        match self.text().chars().next() {
            Some('[') => {
                let table =
                    self.list()?.iter().map(Self::number).collect::<Result<Arc<[f64]>>>()?;
                match rows {
                    Some(rows) if rows == table.len() => Ok(Along::Table(table)),
                    Some(rows) => Err(self.error(
                        format!(
                            "this table has {} rows, but its order has {rows} internodes",
                            table.len()
                        ),
                        "give one number for each",
                    )),
                    None => Err(self.error(
                        "a table belongs to one order",
                        "put it in an override with an `order` or an `at`",
                    )),
                }
            }
            Some('0'..='9' | '-' | '+' | '.') => self.number().map(Along::Constant),
            _ if root_name(self.text()) == "Vary" => {
                let fields = self.fields(&["value", "by", "share"])?;
                let value = fields
                    .get("value")
                    .map_or(Ok(Along::Constant(0.0)), |value| value.along(rows, reader))?;
                let [by, share] =
                    ["by", "share"].map(|name| fields.get(name).map_or(Ok(0.0), Self::number));
                Ok(Along::Varied {
                    value: Box::new(value),
                    by: by?.abs(),
                    share: share?.abs().min(1e3),
                })
            }
            _ => Ok(Along::Curve(Arc::new(self.curve(reader)?))),
        }
    }
}

pub struct Fields<'a>(Vec<(&'a str, Value<'a>)>);

impl<'a> Fields<'a> {
    pub fn get(&self, name: &str) -> Option<&Value<'a>> {
        self.0.iter().find(|field| field.0 == name).map(|field| &field.1)
    }

    /// Sets `target` if the field is there.
    pub fn update<T>(
        &self,
        name: &str,
        target: &mut T,
        read: impl FnOnce(&Value<'a>) -> Result<T>,
    ) -> Result<()> {
        self.get(name).map_or(Ok(()), |value| read(value).map(|found| *target = found))
    }
}
