//! The L-system language: one parser for both dialects, the rewriting, and the turtle.
//!
//! Text is parsed into a [`Grammar`]. A [`Derivation`] is one of its words: it gives the next, and
//! an [`Interpreter`] draws it as a skeleton.

mod context;
mod cpfg;
mod derivation;
mod detach;
mod dialect;
mod expr;
mod fixed;
mod functions;
mod grammar;
mod lint;
mod machine;
mod parse;
mod pass;
mod rewrite;
mod streams;
mod subsystem;
mod turtle;
mod word;

pub use cpfg::{colour_map, function_file, materials, named_functions};
pub use derivation::{Derivation, Drawing};
pub use lint::lint;
pub use parse::{Files, Setting, is_cpfg, parse};
pub use turtle::Interpreter;

#[cfg(test)]
mod tests;
