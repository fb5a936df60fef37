//! Fits joints and weights to plants that move. It sees only rods and how they are posed, so it serves every growth
//! model, and a meadow as well as a tree.
//!
//! The rods make one tree. That is cut into regions that each move nearly as one body, and each region is a joint.
//! Every rod's tip then takes the blend of the joints around it that follows it best.

mod body;
mod fitting;
mod regions;
mod rod;
mod weights;

pub use fitting::Rig;
pub use rod::Rod;
