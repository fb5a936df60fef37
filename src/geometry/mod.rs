//! Meshes, their materials and instances, and the ground.

mod armature;
mod bounds;
mod cells;
mod frame_geometry;
mod ground;
mod heightfield;
mod instance;
mod material;
mod noise;
mod patch;
mod period;
mod polygon;
pub mod primitives;
mod ray;
mod shells;
mod strata;
mod terrain;
mod thinning;
mod triangle_mesh;

pub use armature::{Armature, Influences, Joint};
pub use bounds::Bounds;
pub use cells::Cells;
#[cfg(test)]
pub use frame_geometry::samples;
pub use frame_geometry::{FrameGeometry, PlantMesh, Prototype};
pub use ground::{Ground, mottle};
pub use heightfield::Heightfield;
pub use instance::{Instance, Instances, Placement, spin};
pub use material::{Finish, Material, MaterialKind, Optics};
pub use noise::noise;
pub use patch::bezier_patch;
pub use period::Period;
pub use polygon::{barycentric, triangulate};
pub use ray::{Ray, cosine_direction, sphere_direction};
pub use terrain::Terrain;
pub use thinning::Thinning;
pub use triangle_mesh::{Group, Mesh, Vertex};

/// In radians: the turn from one organ of a spiral to the next.
pub const GOLDEN_ANGLE: f32 = 2.399_963;
