//! What covers stems: a pattern that stretches with each, or bark of one scale in metres.

mod classes;
mod covering;
mod grain;
mod metric;
mod stretched;
mod weathering;

pub use covering::Bark;
pub use metric::{arc, u_scale};
