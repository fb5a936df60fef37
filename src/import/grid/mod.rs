//! Grids of numbers, for heights, masks and densities, in the formats that terrain is downloaded in.

mod cells;
mod geotiff;
mod headed;
mod layout;
mod load;
mod matrix;
mod numbers;
mod options;
mod pictures;
mod raster;
mod raw;
mod splitter;
mod units;
mod voids;
mod xyz;

pub use self::options::{Encoding, FirstRow, GridOptions, TextLayout, Window};
pub use self::raster::Grid;
