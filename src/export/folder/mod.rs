//! The folder that a run writes in: whole files, a record of them, and staging.

mod atomic;
mod manifest;
mod output;
mod staging;

pub use atomic::{AtomicFile, write_whole};
pub use manifest::Origin;
pub use output::OutputFolder;
