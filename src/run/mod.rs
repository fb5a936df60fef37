//! The jobs that the commands do: growing a scene into files, rendering it, deriving a word, checking a file.

mod check;
mod checkpoints;
mod derive;
mod fit;
mod flip_book;
mod grow;
mod holding;
mod jobs;
pub(crate) mod lod;
mod lod_chain;
mod mesh_sequences;
mod plots;
mod previews;
mod progress;
mod render;
mod report;
mod request;

mod sequence;
mod skinned_loop;
mod slice;
mod stand_chart;
mod subject;
mod summary;

pub use check::{Checked, check};
pub use derive::{DeriveOptions, Word, derive};
pub use fit::{FitOptions, FitReport, FitRow, fit};
pub use grow::{GrowOptions, grow};
pub use jobs::{Engine, JobOptions, write_jobs};
pub(crate) use mesh_sequences::export_scene;
pub use progress::{Progress, Stage};
pub use render::{RenderOptions, render};
pub use report::Report;
pub use request::Role;
pub(crate) use sequence::exposure;
pub use slice::{Axis, SliceOptions, light_slice};
