//! Climbers (Knutzen, "Generating Climbing Plants Using L-Systems"): tips that lay down a segment a
//! step, turn by tropisms, and cling to what they meet.

mod cover;
mod foliage;
mod model;
mod organs;
mod schema;
mod species;
mod tip;
mod vine;

pub use model::{Climber, Climbing};
pub use schema::Habit;
