//! Self-organising trees (Palubicki and others, "Self-organizing Tree Models for Image Synthesis"):
//! buds read the light, the tree shares out vigour by it, and branches that earn too little are shed.

mod crown;
mod directing;
mod model;
mod schema;
mod season;
mod wood;

pub use model::Tree;
pub use schema::{Habit, last_order, of_order};
