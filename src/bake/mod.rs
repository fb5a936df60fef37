//! Levels of detail for game engines. Thick wood stays tubes. Leaves, sprays and twigs are gathered into
//! clusters, and each cluster becomes crossed cards. A few clusters are drawn on an atlas, and every other
//! borrows the pictures of the one most like it. A billboard is a cluster of a whole plant. A rig
//! binds any of that to joints.

mod alpha;
mod atlas;
mod budget;
mod canvas;
mod cards;
mod chain;
mod cloud;
mod cluster;
mod cover;
mod exemplars;
mod moments;
mod picture;
mod plan;
mod rig;
mod skinned;
mod source;
mod wood;

pub use chain::bake;
pub use rig::{Rig, Rod};
pub use skinned::skinned;
pub use source::Shape;
