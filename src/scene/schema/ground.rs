//! The fields of a scene's `ground`.

use super::props::{Scale, Up};
use crate::colour::Colour;
use crate::schema::{NOT_NEGATIVE, POSITIVE, SHARE, choice, record};

const REFLECTANCE: &str = "0.15";
const COLOURS: &str = r##"["#4a4234", "#48492f"]"##;

choice! {
    /// A scene's [ground](forests.md#terrain).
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
        /// A PNG of 8 or 16 bits, an EXR, a CSV grid or an ESRI ASCII grid, with north at the top.
        pub file: String,
        /// Its size in x and z, from the first point to the last.
        #[field(left_out = "Points are `cellsize` or 1 m apart", range = POSITIVE, unit = "m")]
        pub size: Option<[f32; 2]>,
        /// Multiplies the grid's values.
        #[field(left_out = "1, or a tenth of the size for a PNG's white", range = -1e5..=1e5)]
        pub height: Option<f32>,
        /// The share that it reflects of the light that plants grow by.
        #[field(default = REFLECTANCE, range = SHARE)]
        pub reflectance: f32 | None,
        /// Its colours. Several mottle it.
        #[field(default = COLOURS)]
        pub colours: Vec<Colour> | None,
    }

    /// A ground from a mesh, which is stood up, then scaled, tilted, turned and moved. Plants root on its top.
    pub struct MeshGround {
        /// A mesh in any format that a prop may have, with its colours and textures.
        pub file: String,
        /// Where it is moved to.
        #[field(default = "(0, 0, 0)", unit = "m")]
        pub at: [f32; 3],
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
