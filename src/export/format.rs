//! The list of formats. A new one is a file with an [`Exporter`], and a line here.

use std::fmt;
use std::str::FromStr;

use super::exporter::Exporter;
use super::obj::Obj;
use super::ply::Ply;
use super::povray::PovRay;
use super::usd::Usd;
use crate::error::Diagnostic;

macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident($name:literal) => $exporter:expr,)*) => {
        /// A format for mesh sequences.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)*
        }

        impl Format {
            const ALL: &[Self] = &[$(Self::$variant),*];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// `None` for a format that holds the whole animation in one file.
            pub(crate) fn exporter(self) -> Option<&'static dyn Exporter> {
                match self {
                    $(Self::$variant => $exporter,)*
                }
            }
        }
    };
}

formats! {
    /// Binary PLY, with normals, UVs and float colours, and a Mitsuba scene for each frame.
    Ply("ply") => Some(&Ply),
    /// Wavefront OBJ, with groups and a material file.
    Obj("obj") => Some(&Obj),
    /// As [`Self::Usd`], with the frames as text.
    Usda("usda") => Some(&Usd::Text),
    /// A USD stage with one binary file a frame, in which instances stay instances, and a script for Blender.
    Usd("usd") => Some(&Usd::Binary),
    /// The animation as one binary glTF file, simplified to fit a size.
    Glb("glb") => None,
    /// A POV-Ray scene for each frame.
    Povray("povray") => Some(&PovRay),
    /// Plants that have finished growing as a skinned mesh, with one loop of the wind, in glTF and in `UsdSkel`.
    Skin("skin") => None,
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Format {
    type Err = crate::Error;

    fn from_str(name: &str) -> crate::Result<Self> {
        if let Some(&format) =
            Self::ALL.iter().find(|format| format.name().eq_ignore_ascii_case(name))
        {
            return Ok(format);
        }
        let known = Self::ALL.iter().map(|format| format.name());
        Err(Diagnostic::error(format!("unknown format `{name}`")).suggest(name, known).into())
    }
}
