//! File writers. Every file appears whole or not at all.

mod blender;
mod exporter;
mod folder;
mod format;
mod glb;
mod mitsuba;
mod motion;
mod names;
mod numbers;
mod obj;
mod ply;
mod population;
mod povray;
mod scene;
mod shot;
mod space;
mod submesh;
mod usd;

pub(crate) use exporter::{Destination, ExportFrame, Exporter, Shots};
pub(crate) use folder::{AtomicFile, Origin, OutputFolder, write_whole};
pub use format::Format;
pub(crate) use glb::Glb;
pub(crate) use motion::{Held, Motion};
pub(crate) use names::NamedPlant;
pub(crate) use population::PopulationTable;
pub use population::spreadsheet_text;
pub(crate) use scene::{ExportScene, Map, NamedMaterial, Object, by_name, submeshes};
pub(crate) use shot::{SKY_FILE, Shot};
pub(crate) use space::Space;
pub use space::{Unit, UpAxis};
pub(crate) use submesh::Submesh;
pub(crate) use usd::write_usd_skin;

#[cfg(test)]
mod tests;
