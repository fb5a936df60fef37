//! Turns the description of a scene or a species into what a simulation starts from, and reads the
//! files that it names.

mod climber;
mod close_up;
pub mod curve;
mod ground;
mod keyed;
mod lights;
mod model;
mod organs;
mod planting;
mod preformed;
mod props;
mod scatter;
pub mod scene;
pub mod species;
mod stems;
mod structure;
mod tree;
pub mod view;
