//! The fields of a scene's `ground` and `moisture`.

use super::props::{Scale, Up};
use crate::colour::Colour;
use crate::import::map::UnitField;
use crate::import::{Encoding, FirstRow, TextLayout, Window};
use crate::schema::{NOT_NEGATIVE, POSITIVE, SHARE, choice, record};

const REFLECTANCE: &str = "0.15";
const COLOURS: &str = r##"["#4a4234", "#48492f"]"##;

choice! {
    /// A scene's [ground](terrain.md).
    pub enum GroundField {
        /// A level rectangle.
        Flat(FlatGround),
        /// Random hills.
        Noise(NoiseGround),
        /// Terrain from a grid of heights.
        Heightmap(HeightmapGround),
        /// Any mesh, with its overhangs and holes.
        Mesh(MeshGround),
    }

    /// Where the ground's [moisture](terrain.md#moisture) comes from.
    pub enum MoistureField {
        /// It gathers where water would run, and where the ground is level.
        Flow,
        /// A picture or a grid gives it.
        Map(MoistureMap),
    }
}

record! {
    /// A level ground.
    pub struct FlatGround {
        /// Its size in x and z.
        #[field(default = "(40, 40)", range = POSITIVE, unit = "m")]
        pub size: [f32; 2] | None,
        /// The share that it reflects of the light that plants grow by.
        #[field(default = REFLECTANCE, range = SHARE)]
        pub reflectance: f32 | None,
        /// Its colours. Several mottle it.
        #[field(default = COLOURS)]
        pub colours: Vec<Colour> | None,
    }

    /// A ground of random hills.
    pub struct NoiseGround {
        /// Its size in x and z.
        #[field(default = "(100, 100)", range = POSITIVE, unit = "m")]
        pub size: [f32; 2] | None,
        /// The height of the hills.
        #[field(left_out = "A fifth of `wavelength`", range = NOT_NEGATIVE, unit = "m")]
        pub height: Option<f32>,
        /// The distance between hills.
        #[field(left_out = "Half the size", range = 1e-3..=1e9, unit = "m")]
        pub wavelength: Option<f32>,
        /// The seed of the hills.
        #[field(left_out = "From the scene's")]
        pub seed: Option<u64>,
        /// The share that it reflects of the light that plants grow by.
        #[field(default = REFLECTANCE, range = SHARE)]
        pub reflectance: f32 | None,
        /// Its colours. Several mottle it.
        #[field(default = COLOURS)]
        pub colours: Vec<Colour> | None,
    }

    /// A ground from a grid of heights.
    pub struct HeightmapGround {
        /// A GeoTIFF, SRTM, raw, PNG, EXR or text grid, in one of [these formats](terrain.md#heightmaps).
        pub file: String,
        /// Its size in x and z, from the first point to the last.
        #[field(left_out = "The file's, else points are 1 m apart", range = POSITIVE, unit = "m")]
        pub size: Option<[f32; 2]>,
        /// Multiplies the grid's values.
        #[field(left_out = "1, or a tenth of the size for a picture's white", range = -1e5..=1e5)]
        pub height: Option<f32>,
        /// The part of the file to take.
        #[field(left_out = "All")]
        pub window: Option<Window>,
        /// The unit of the file's map coordinates.
        #[field(left_out = "What the file or its numbers tell")]
        pub unit: Option<UnitField>,
        /// A value that marks a void, beside those that the file and custom give.
        #[field(left_out = "None")]
        pub no_data: Option<f32>,
        /// The edge that the file's first row lies on.
        #[field(default = "North")]
        pub first_row: FirstRow,
        /// What the rows and columns of a text file are.
        #[field(left_out = "What they look like")]
        pub layout: Option<TextLayout>,
        /// The numbers of a raw file.
        #[field(left_out = "By its extension and its length")]
        pub encoding: Option<Encoding>,
        /// The points in each row of a raw file.
        #[field(left_out = "It is square", count = 2..=1_000_000)]
        pub columns: Option<u32>,
        /// Away from the plants and the props, only [every so many points](terrain.md#large-grids) are drawn.
        #[field(left_out = "1 up to 2,049 by 2,049 points, else what leaves under a million", count = 1..=64)]
        pub stride: Option<u32>,
        /// The share that it reflects of the light that plants grow by.
        #[field(default = REFLECTANCE, range = SHARE)]
        pub reflectance: f32 | None,
        /// Its colours. Several mottle it.
        #[field(default = COLOURS)]
        pub colours: Vec<Colour> | None,
    }

    /// A map of moisture. It lies where its map coordinates put it, or else over the whole ground.
    pub struct MoistureMap {
        /// A picture or a grid, in any format that a heightmap may have.
        pub file: String,
        /// The values that stand for dry and for wet.
        #[field(left_out = "0 and 1, or black and white")]
        pub range: Option<[f32; 2]>,
    }

    /// A ground from a mesh, which is stood up, then scaled, tilted, turned and moved. Plants root on its top.
    pub struct MeshGround {
        /// A mesh in any format that a prop may have, with its colours and textures.
        pub file: String,
        /// Where it is moved to.
        #[field(default = "(0, 0, 0)", unit = "m")]
        pub at: [f64; 3],
        /// Whether it then lies in [map coordinates](terrain.md#map-coordinates), with x east and -z north.
        #[field(left_out = "If it lies more than 10 km out")]
        pub on_map: Option<bool>,
        /// Its turn about +Y, anticlockwise from above.
        #[field(default = "0", unit = "degrees")]
        pub turn: f32,
        /// Its tilt about +X and about +Z.
        #[field(default = "(0, 0)", unit = "degrees")]
        pub tilt: [f32; 2],
        /// Its scale, for all axes or for each.
        #[field(default = "1", range = POSITIVE)]
        pub scale: Scale | None,
        /// The file's up axis.
        #[field(default = "Y")]
        pub up: Up,
        /// The share that it reflects of the light that plants grow by.
        #[field(default = REFLECTANCE, range = SHARE)]
        pub reflectance: f32 | None,
        /// A colour that replaces the file's materials.
        #[field(left_out = "The file's, else those of a `Flat` ground")]
        pub colour: Option<Colour>,
        /// A PNG or JPEG file that replaces the file's materials.
        #[field(left_out = "The file's")]
        pub texture: Option<String>,
    }
}
