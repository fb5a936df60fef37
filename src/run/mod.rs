//! The jobs that the commands do: growing a scene into files, rendering it, deriving a word, checking a file.

mod check;
mod checkpoints;
mod derive;
mod detail;
mod flip_book;
mod grow;
mod jobs;
mod output;
mod plots;
mod previews;
mod progress;
mod render;
mod report;
mod request;
mod roster;
mod sequence;
mod slice;
mod survey;

pub use check::{Checked, check};
pub use derive::{DeriveOptions, Word, derive};
pub(crate) use detail::{Budget, scenery, within};
pub use grow::{GrowOptions, grow};
pub use jobs::{Engine, JobOptions, write_jobs};
pub use progress::{Progress, Stage};
pub use render::{RenderOptions, render};
pub use report::Report;
pub use request::Role;
pub(crate) use roster::Roster;
pub(crate) use sequence::exposure;
pub use slice::{Axis, SliceOptions, light_slice};
