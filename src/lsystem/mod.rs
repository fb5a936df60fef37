//! The L-system language: one parser for both dialects, the rewriting, and the turtle.
//!
//! Text is parsed into a [`Grammar`]. A [`Derivation`] is one of its words: it gives the next, and
//! an [`Interpreter`] draws it as a skeleton.

mod context;
mod derivation;
mod dialect;
mod expr;
mod functions;
mod grammar;
mod machine;
mod parse;
mod pass;
mod rewrite;
mod streams;
mod turtle;
mod word;

pub use derivation::{Derivation, Drawing};
pub use parse::{Files, Setting, parse};
pub use turtle::Interpreter;

#[cfg(test)]
mod tests;
