//! What a scene may say about a grid that the file leaves open.

use crate::error::{Diagnostic, Place};
use crate::import::map::MapUnit;
use crate::schema::{POSITIVE, choice};

choice! {
    /// The part of a grid that is taken. It is centred on the scene's origin.
    #[derive(Clone, Copy)]
    pub enum Window {
        /// A rectangle about a place.
        Around {
            /// In the file's map coordinates: east and north, or longitude and latitude.
            centre: [f64; 2],
            /// Its size eastward and northward.
            #[field(range = POSITIVE, unit = "m")]
            size: [f64; 2],
        },
        /// A rectangle between two corners.
        Between {
            /// In the file's map coordinates.
            south_west: [f64; 2],
            /// Likewise.
            north_east: [f64; 2],
        },
        /// Columns and rows, for a file that has no map coordinates too.
        Points {
            /// The column and the row of its north-western point, counted from 0.
            first: [u32; 2],
            /// How many columns and rows it has.
            #[field(count = 2..=1_000_000)]
            count: [u32; 2],
        },
    }

    /// How a text file without a header of ESRI's or GRASS's is laid out.
    #[derive(Clone, Copy, PartialEq)]
    pub enum TextLayout {
        /// Every cell is a height.
        Matrix,
        /// The first row labels the columns.
        Header,
        /// The first column labels the rows.
        Index,
        /// It has both kinds of label.
        HeaderAndIndex,
        /// Each row is a point: east, north and height.
        Xyz,
    }

    /// The numbers of a raw file. Those without a sign run from 0 for black to 1 for white.
    #[derive(Clone, Copy, PartialEq)]
    pub enum Encoding {
        /// Bytes.
        U8,
        /// 16 bits without a sign, low byte first.
        U16,
        /// The same, high byte first.
        U16BigEndian,
        /// 16 bits with a sign, low byte first.
        I16,
        /// The same, high byte first.
        I16BigEndian,
        /// 32-bit floats, low byte first.
        F32,
    }

    /// The edge that a grid's first row lies on.
    #[derive(Clone, Copy, PartialEq)]
    pub enum FirstRow {
        /// As in pictures and on maps.
        North,
        /// As in Unity's raw files and in spatstat's matrices.
        South,
    }
}

#[derive(Default)]
pub struct GridOptions {
    /// Whether the values are heights. Only then are the unit and the voids looked into.
    pub is_terrain: bool,
    pub window: Option<Window>,
    pub unit: Option<MapUnit>,
    pub no_data: Option<f32>,
    pub layout: Option<TextLayout>,
    pub encoding: Option<Encoding>,
    pub columns: Option<usize>,
    pub is_south_first: bool,
    /// Whether the scene gives the ground's size, and what it multiplies the values by.
    pub has_size: bool,
    pub height: Option<f32>,
}

/// A grid that is being read, and what has come up so far.
pub struct Reading<'a> {
    pub options: &'a GridOptions,
    /// The file's path, and where it is named.
    pub name: String,
    pub place: &'a Place,
    pub warnings: Vec<Diagnostic>,
}

impl Reading<'_> {
    pub fn refuse(&self, why: impl std::fmt::Display, help: impl Into<String>) -> Diagnostic {
        self.place.error(format!("cannot use {}: {why}", self.name)).help(help)
    }

    /// Only a `Heightmap` has the fields that settle a doubt.
    pub fn doubt(&mut self, what: impl std::fmt::Display, help: impl Into<String>) {
        if self.options.is_terrain {
            self.warnings.push(self.place.warning(format!("in {}, {what}", self.name)).help(help));
        }
    }
}
