//! Triangles, and rays through them.

mod bounds;
mod bvh;
mod bvh_build;
mod crowd;
mod ground;
mod packet;
mod patch;
mod polygon;
mod ray;
mod terrain;
mod triangles;
mod world;

pub use bounds::Bounds;
pub use bvh::Boxes;
pub use crowd::{Crowd, Instance};
pub use ground::{Ground, noise};
pub use patch::bezier_patch;
pub use polygon::triangulate;
pub use ray::{Ray, cosine_direction, sphere_direction};
pub use terrain::Terrain;
pub use triangles::{Material, Mesh, Optics, Vertex};
pub use world::{Body, Hit, World};
