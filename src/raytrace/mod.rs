//! Bounding volume hierarchies: where a ray meets a surface, and how near a point is to one.

mod blas;
mod bvh;
mod bvh_build;
mod cliffs;
mod contact;
mod instance_bvh;
pub mod proximity;
mod quads;
mod scene;
mod solids;
mod supports;
mod triangle8;
mod trunks;
mod volume;

pub use blas::{Blas, PrototypeBlases};
pub use bvh::Boxes;
pub use contact::Contact;
pub use scene::{RayScene, Shading, SurfaceHit};
pub use solids::{ROOT_LIFT, Solids};
pub use supports::{Hint, Supports};
pub use trunks::{Capsule, Trunks};
pub use volume::{OpenEdges, Volume};
