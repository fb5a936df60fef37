//! A year's new wood. Each tip grows on until it meets the crown's envelope, a solid or another branch, the lowest orders first.

mod buds;
mod extension;
mod state;
mod steering;
mod training;

pub use state::Shoots;
