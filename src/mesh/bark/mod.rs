//! What covers stems: a pattern that stretches with each, or bark of one scale in metres.

mod covering;
mod grain;
mod metric;
mod stretched;
mod weathering;
mod wrap;

pub use covering::Bark;
pub use wrap::Wrap;

#[cfg(test)]
mod tests;
