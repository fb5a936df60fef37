//! Reads RON text, and finds the place of each value in it.

pub mod document;
pub mod locate;
pub mod value;
