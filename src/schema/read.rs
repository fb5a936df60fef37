//! What the `Deserialize` of every [`record!`](super::record) shares.

use std::fmt;

use ron::extensions::Extensions;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Visitor};

use super::types::{Field, Type};
use crate::limits;

/// The dialect of RON that every file is read in.
pub fn options() -> ron::Options {
    ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES)
        .with_recursion_limit(limits::NESTING)
}

/// A struct with every field at its default. It must have no required field.
pub fn defaults<T: DeserializeOwned>() -> T {
    declared("()")
}

/// Parses text that the program itself declares.
fn declared<T: DeserializeOwned>(text: &str) -> T {
    options().from_str(text).unwrap_or_else(|error| panic!("the default `{text}`: {error}"))
}

impl Field {
    /// Its value when it is left out, or `None` if it is required.
    pub fn default_value<T: DeserializeOwned>(&self) -> Option<T> {
        match (self.default, self.ty) {
            (Some(text), _) => Some(declared(text)),
            (None, Type::Optional(_)) => Some(declared("None")),
            (None, _) => None,
        }
    }

    /// The default of a field that the program knows to have one.
    pub fn constant<T: DeserializeOwned>(&self) -> T {
        self.default_value().unwrap_or_else(|| panic!("`{}` declares no default", self.name))
    }
}

/// Reads the name of a field, which must be one of these.
#[derive(Clone, Copy)]
pub struct FieldName(pub &'static [&'static str]);

impl<'de> DeserializeSeed<'de> for FieldName {
    type Value = &'static str;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for FieldName {
    type Value = &'static str;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("the name of a field")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Self::Value, E> {
        let known = self.0.iter().copied().find(|&known| known == name);
        known.ok_or_else(|| E::unknown_field(name, self.0))
    }
}
