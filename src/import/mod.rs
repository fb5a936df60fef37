//! Readers of meshes, terrain, tables, skies and pictures. Every input file goes through [`Reader`].

mod aligned;
mod faces;
mod figure;
mod gltf;
mod grid;
mod headings;
pub mod map;
pub mod measurements;
pub mod mesh;
mod obj;
pub mod picture;
mod ply;
mod reader;
pub mod sky;
mod survey;
mod table;

pub use self::faces::Faces;
pub use self::figure::Figure;
pub use self::grid::{Encoding, FirstRow, Grid, GridOptions, TextLayout, Window};
pub use self::measurements::{Observation, Predictor, Spread};
pub use self::reader::{Reader, Stamp, encoding_of, names_beside, plain_form, stamp};
pub use self::survey::{Axes, SurveyTable, is_same};
pub use self::table::{Row, Table};
