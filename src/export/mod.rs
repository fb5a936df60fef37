//! File writers. Every file appears whole or not at all.

mod atomic;
pub(crate) mod blender;
mod cast;
mod format;
mod glb;
mod manifest;
pub(crate) mod mitsuba;
mod numbers;
pub(crate) mod obj;
pub(crate) mod ply;
mod population;
pub(crate) mod povray;
mod shot;
mod space;
pub(crate) mod usd;

pub(crate) use atomic::{AtomicFile, write_whole};
pub(crate) use cast::{Cast, Item, Submesh, Surface, pieces};
pub use format::Format;
pub(crate) use glb::Glb;
pub(crate) use manifest::Manifest;
pub(crate) use population::PopulationTable;
pub use population::spreadsheet_text;
pub(crate) use shot::{SKY_FILE, Shot};
pub(crate) use space::Space;
pub use space::{Unit, UpAxis};
