//! Growth models, behind one pair of traits. They see their surroundings only through what
//! they are handed.

pub mod climber;
pub mod custom;
pub mod life_size;
mod lsystem;
mod model;
pub mod preformed;
mod sagging;
mod stepped;
pub mod tree;

pub use lsystem::LSystem;
pub use model::{AGE_TOLERANCE, Bud, Growth, Measures, Model, Size, Surroundings};
pub use sagging::Sagging;
