//! From a skeleton to triangles.

mod axes;
mod bark;
mod blade;
mod cage;
mod detail;
mod flower;
mod leaf;
mod limbs;
mod mesher;
mod motion;
mod outline;
mod paint;
mod shade_proxy;
mod sheet;
mod skin;
mod stamp;
mod station;
mod subdivide;
mod sweep;
mod tube;

pub use detail::Detail;
pub use mesher::Mesher;
pub use motion::velocities;

#[cfg(test)]
mod tests;
