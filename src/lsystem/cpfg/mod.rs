//! The files that go with a cpfg model: its view file, and the data files that the view names.

mod contour;
mod data;
mod function;
mod palette;
mod surface;
mod view;

pub use function::{function_file, parse as named_functions};
pub use palette::{colour_map, materials};
pub use view::View;
