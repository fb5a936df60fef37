//! USD: a root stage in text, whose value clips are the frames, over a layer with all that stands still.
//!
//! The root defines every prim and declares its attributes without values, since a default there would
//! hide the clips. The other layers hold nothing but arrays, and are written as text or as crate files.

mod arrays;
mod binary;
mod exporter;
mod held;
mod layer;
mod materials;
mod packing;
mod root;
mod shots;
mod skin;
mod stage;
mod text;

pub use exporter::Usd;
pub use skin::write_usd_skin;
