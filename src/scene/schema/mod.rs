//! The fields of scene, species and curve files. Growth models, looks and ecology declare their own.

pub mod camera;
pub mod climate;
pub mod curve;
pub mod events;
pub mod ground;
pub mod guides;
pub mod keyed;
pub mod lights;
pub mod plants;
pub mod props;
#[cfg(test)]
mod reference;
pub mod scene;
pub mod shapes;
pub mod species;
