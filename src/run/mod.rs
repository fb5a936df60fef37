//! The jobs that the commands do: growing a scene into files, deriving a word, checking a file.

mod check;
mod derive;
mod detail;
mod grow;
mod output;
mod previews;
mod report;
mod slice;
mod survey;

pub use check::{Checked, check};
pub use derive::{DeriveOptions, Word, derive};
pub use grow::{GrowOptions, Progress, Stage, grow};
pub use report::Report;
pub use slice::{Axis, SliceOptions, light_slice};
