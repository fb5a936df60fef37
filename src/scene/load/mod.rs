//! Turns the description of a scene or a species into what a simulation starts from, and reads the
//! files that it names. Single fields have been checked by then; rules that join several are here.

mod audience;
mod camera;
mod climate;
pub mod curve;
mod events;
mod flower;
mod ground;
mod guides;
mod heightmap;
mod land;
mod life_size;
mod lights;
mod looks;
mod model;
mod moisture;
mod optics;
mod placed_mesh;
mod planting;
mod preformed;
mod props;
mod scatter;
pub mod scene;
mod shapes;
mod shot;
pub mod species;
mod static_geometry;
mod stems;
mod structure;
mod survey;
mod survey_map;
mod varying;
