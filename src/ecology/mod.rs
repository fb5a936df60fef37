//! Plants as discs on the ground: where they stand and which dominate which (Deussen and others,
//! "Realistic Modeling and Rendering of Plant Ecosystems").

mod domination;
mod habitat;
mod moisture;
mod placement;
mod schema;

pub use domination::{Disc, dominated, dominated_in};
pub use habitat::Conditions;
pub use moisture::Moisture;
pub use placement::{Area, Density, DensitySampler, Kernel, Site};
pub use schema::Ecology;
