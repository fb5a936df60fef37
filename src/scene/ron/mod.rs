//! Reads RON text, checks it against the schema, and finds the place of each value in it.

mod check;
mod document;
mod explain;
mod syntax;
mod typed;
mod value;
mod windows_paths;

#[cfg(test)]
pub use self::check::violations;
pub use self::document::{Document, FieldPath};
pub use self::syntax::{Node, Step, skip_blanks};
pub use self::typed::Typed;
pub use self::value::{Fields, Value};
pub use self::windows_paths::mask_backslashes;
