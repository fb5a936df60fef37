//! The shape that a guide or a cut has.

use super::props::{Scale, Up};
use crate::schema::{POSITIVE, choice};

choice! {
    /// A shape that needs no mesh file. A sphere is centred on `at`, and the others stand on it.
    #[derive(Clone, Copy)]
    pub enum Primitive {
        /// A box.
        Box {
            /// Its size in x, y and z.
            #[field(range = POSITIVE, unit = "m")]
            size: [f32; 3],
        },
        /// A sphere.
        Sphere {
            /// Its radius.
            #[field(range = POSITIVE, unit = "m")]
            radius: f32,
        },
        /// A cone, with its point up.
        Cone {
            /// The radius of its base.
            #[field(range = POSITIVE, unit = "m")]
            radius: f32,
            /// Its height.
            #[field(range = POSITIVE, unit = "m")]
            height: f32,
        },
        /// An upright cylinder.
        Cylinder {
            /// Its radius.
            #[field(range = POSITIVE, unit = "m")]
            radius: f32,
            /// Its height.
            #[field(range = POSITIVE, unit = "m")]
            height: f32,
        },
    }
}

/// The fields that give a shape and say which plants it is for.
pub struct ShapeFields<'a> {
    pub mesh: Option<&'a str>,
    pub shape: Option<Primitive>,
    pub at: [f32; 3],
    pub turn: f32,
    pub tilt: [f32; 2],
    pub scale: Scale,
    pub up: Up,
    pub species: &'a [String],
    pub plants: &'a [String],
}

/// Declares a record that has those fields before its own.
macro_rules! shaped_record {
    ($(#[doc = $help:literal])+ pub struct $name:ident { $($own:tt)* }) => {
        $crate::schema::record! {
            $(#[doc = $help])+
            pub struct $name {
                /// A closed mesh, in any format that a prop may have.
                #[field(left_out = "It has a `shape`")]
                pub mesh: Option<String>,
                /// A shape in place of a mesh.
                #[field(left_out = "It has a `mesh`")]
                pub shape: Option<$crate::scene::schema::shapes::Primitive>,
                /// Where it is moved to. Its y is not measured from the ground.
                #[field(default = "(0, 0, 0)", unit = "m")]
                pub at: [f32; 3],
                /// Its turn about +Y, anticlockwise from above.
                #[field(default = "0", unit = "degrees")]
                pub turn: f32,
                /// Its tilt about +X and about +Z.
                #[field(default = "(0, 0)", unit = "degrees")]
                pub tilt: [f32; 2],
                /// Its scale, for all axes or for each.
                #[field(default = "1", range = $crate::schema::POSITIVE)]
                pub scale: $crate::scene::schema::props::Scale,
                /// The file's up axis.
                #[field(default = "Y")]
                pub up: $crate::scene::schema::props::Up,
                /// The species that it is for, or all if there are none.
                #[field(default = "[]")]
                pub species: Vec<String>,
                /// The names of the plants that it is for, or [those that it suits](direction.md#whom-a-guide-is-for) if there are none.
                #[field(default = "[]")]
                pub plants: Vec<String>,
                $($own)*
            }
        }

        impl $name {
            pub fn shape_fields(&self) -> $crate::scene::schema::shapes::ShapeFields<'_> {
                $crate::scene::schema::shapes::ShapeFields {
                    mesh: self.mesh.as_deref(),
                    shape: self.shape,
                    at: self.at,
                    turn: self.turn,
                    tilt: self.tilt,
                    scale: self.scale,
                    up: self.up,
                    species: &self.species,
                    plants: &self.plants,
                }
            }
        }
    };
}

pub(super) use shaped_record;
