//! Declares the fields of input files, each with its default, range, unit and help.
//!
//! [`record!`] declares a struct and [`choice!`] an enum. Each gives the Rust type, its
//! `Deserialize` and its [`Type`], which checking, the reference page and the editor all read.

mod declare;
mod range;
pub mod read;
mod types;

pub(crate) use self::declare::{choice, fields, record};
pub use self::range::{NOT_NEGATIVE, POSITIVE, Range, SHARE};
pub use self::read::defaults;
pub use self::types::{Field, Precision, Record, Rule, Schema, Type};
