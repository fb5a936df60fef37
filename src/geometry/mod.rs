//! Triangles, rays through them, and how near they are.

mod bounds;
mod bvh;
mod bvh_build;
mod crowd;
mod ground;
mod noise;
mod packet;
mod patch;
mod polygon;
pub mod proximity;
mod quads;
mod ray;
mod supports;
mod terrain;
mod triangles;
mod trunks;
mod world;

pub use bounds::Bounds;
pub use bvh::Boxes;
pub use crowd::{Crowd, Instance};
pub use ground::Ground;
pub use noise::noise;
pub use patch::bezier_patch;
pub use polygon::triangulate;
pub use ray::{Ray, cosine_direction, sphere_direction};
pub use supports::{Contact, Hint, Supports};
pub use terrain::Terrain;
pub use triangles::{Group, Material, Mesh, Optics, Vertex};
pub use trunks::{Capsule, Trunks};
pub use world::{Body, Hit, World};
