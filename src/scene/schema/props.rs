//! The fields of a scene's `props`.

use serde::Deserialize;

use crate::colour::Colour;
use crate::geometry::Optics;
use crate::schema::{POSITIVE, SHARE, Schema, Type, choice, record};

record! {
    /// A [prop](scenes.md#props). Its mesh is stood up, then scaled, tilted, turned and moved.
    pub struct PropField {
        /// An OBJ, PLY, glTF or GLB file, with its vertex colours, material colours and colour
        /// textures.
        pub mesh: String,
        /// Its name in exported files, and for a `Scatter` that is `on` it. Props may share one.
        #[field(left_out = "That of its file, without the extension")]
        pub name: Option<String>,
        /// Where it is moved to. Unlike a plant's, its y is not measured from the ground.
        #[field(default = "(0, 0, 0)", unit = "m")]
        pub at: [f64; 3],
        /// Whether it then lies in [map coordinates](terrain.md#map-coordinates), with x east and -z north.
        #[field(left_out = "If it lies more than 10 km out, and on the scene's map")]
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
        /// How it scatters light.
        #[field(default = "Matte")]
        pub surface: Finish,
        /// The share that it reflects of the light that plants grow by.
        #[field(left_out = "0.4; mirror 0.9; glass 0.08", range = SHARE)]
        pub reflectance: Option<f32>,
        /// The share that it lets through. The two shares may not add up to more than 1, and one
        /// that is left out gives way to the other.
        #[field(left_out = "0; glass 0.9", range = SHARE)]
        pub transmittance: Option<f32>,
        /// A colour that replaces the file's materials.
        #[field(left_out = "The file's, else a grey of its reflectance")]
        pub colour: Option<Colour>,
        /// A PNG or JPEG file that replaces the file's materials. Light passes where its alpha is
        /// under a half.
        #[field(left_out = "The file's")]
        pub texture: Option<String>,
    }
}

choice! {
    /// The axis of a mesh file that points up.
    #[derive(Clone, Copy)]
    pub enum Up {
        /// +X is up.
        X,
        /// +Y is up, as in a scene.
        Y,
        /// +Z is up, as in Blender's PLY files.
        Z,
    }

    /// How a prop scatters light.
    #[derive(Clone, Copy)]
    pub enum Finish {
        /// It is two-sided and Lambertian.
        Matte,
        /// It is a mirror, and keeps rays straight.
        Mirror,
        /// It is a thin pane, and keeps rays straight.
        Glass,
    }
}

impl Finish {
    /// The optics of a prop that gives neither `reflectance` nor `transmittance`.
    pub fn optics(self) -> Optics {
        match self {
            Self::Matte => Optics::matte(0.4, 0.0),
            Self::Mirror => Optics { is_smooth: true, ..Optics::matte(0.9, 0.0) },
            Self::Glass => Optics { is_smooth: true, ..Optics::matte(0.08, 0.9) },
        }
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "expected a number, or one for each axis: `(x, y, z)`")]
pub enum Scale {
    Even(f32),
    Axes(f32, f32, f32),
}

impl Schema for Scale {
    const TYPE: Type = Type::Either(&[f32::TYPE, <[f32; 3]>::TYPE]);
}
