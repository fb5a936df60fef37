//! From a skeleton to triangles.

mod axes;
mod bark;
mod blade;
mod cage;
mod detail;
mod flower;
mod lamina;
mod lattice;
mod leaf;
mod limbs;
mod mesher;
mod motion;
mod needles;
mod outline;
mod paint;
mod pieces;
mod raster;
mod shade_proxy;
mod sheet;
mod skin;
mod sprays;
mod stamp;
mod station;
mod subdivide;
mod sweep;
mod tube;
mod wood;

pub use detail::{Detail, SprayDetail};
pub use mesher::Mesher;
pub use motion::velocities;

#[cfg(test)]
mod tests;
