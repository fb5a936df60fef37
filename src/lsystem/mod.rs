//! The L-system language: one parser for all dialects, the rewriting, and the turtle.
//!
//! Text is parsed into a `Grammar`. A [`Derivation`] holds one word of that grammar. It derives the
//! next word, and draws its own as a skeleton with the help of an [`Interpreter`].

mod context;
mod cpfg;
mod derivation;
mod detach;
mod dialect;
mod expr;
mod files;
mod fixed;
mod functions;
mod grammar;
mod lint;
mod machine;
mod parse;
mod pass;
mod printf;
mod rewrite;
mod scan;
mod size_limit;
mod state;
mod streams;
mod style;
mod subsystem;
mod turtle;
mod word;

pub use cpfg::{colour_map, function_file, materials, named_functions};
pub use derivation::Derivation;
pub use files::Files;
pub use lint::lint;
pub use parse::{ParseOptions, is_cpfg, parse};
pub use turtle::{Drawing, Interpreter, ProbeRequest};

#[cfg(test)]
mod tests;
