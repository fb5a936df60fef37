//! The simulation: a world of plants, stepped in time and posed at any instant.

mod cohorts;
mod components;
mod frame;
mod frame_geometry;
mod frame_prototypes;
mod frame_rods;
mod frame_shapes;
mod light_sampler;
mod lighting;
mod measure;
mod parallel;
mod plant;
mod plants;
mod poser;
mod probes;
mod prototypes;
mod rooms;
mod saving;
mod setting;
mod setup;
mod shade;
mod simulation;
mod species;
mod specimens;
mod stand;
mod starting_size;
mod static_geometry;
mod statistics;
mod systems;
mod timeline;
mod vigour;

pub use frame::Frame;
pub(crate) use frame_geometry::GeometryPlan;
pub use measure::Measurement;
pub use plant::{Plant, PlantState};
pub(crate) use prototypes::Specimens;
pub(crate) use setup::{
    Clearing, Competition, FullLight, InstanceGrowth, KeyedLight, PrototypeForms, Seedling, Setup,
};
pub use simulation::Simulation;
pub(crate) use species::Species;
pub(crate) use stand::Stand;
pub(crate) use starting_size::StartingSize;
pub(crate) use static_geometry::StaticGeometry;
pub(crate) use statistics::Population;
pub(crate) use timeline::Timeline;
