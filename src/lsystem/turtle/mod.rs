//! The turtle, which reads a word and builds a skeleton.
//!
//! `state` defines the turtle. `organs`, `shapes` and `tube` give it things to draw, `movement`
//! moves it, and `obey` calls on all of them for each module.

mod command;
mod interpreter;
mod movement;
mod obey;
mod organs;
mod pen;
mod probe;
mod shapes;
mod spline;
mod state;
mod transform;
mod tube;

pub use command::compound_length;
pub use interpreter::Interpreter;
pub use obey::{Drawing, Origin};
pub use pen::Detached;
pub use probe::ProbeRequest;
pub use state::Turtle;
