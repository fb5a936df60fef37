//! Meshes, their materials and instances, and the ground.

mod bounds;
mod ground;
mod noise;
mod patch;
mod polygon;
mod ray;
mod terrain;
mod triangles;

pub use bounds::Bounds;
pub use ground::Ground;
pub use noise::noise;
pub use patch::bezier_patch;
pub use polygon::triangulate;
pub use ray::{Ray, cosine_direction, sphere_direction};
pub use terrain::Terrain;
pub use triangles::{Group, MaterialKind, Mesh, Optics, Vertex};
