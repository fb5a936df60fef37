use std::fmt;
use std::str::FromStr;

use crate::error::Diagnostic;

/// A format for mesh sequences.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Binary PLY, with normals, UVs and float colours, and a Mitsuba scene for each frame.
    Ply,
    /// Wavefront OBJ, with groups and a material file.
    Obj,
    /// As [`Self::Usd`], with the frames as text.
    Usda,
    /// A USD stage with one binary file a frame, in which instances stay instances, and a script for Blender.
    Usd,
    /// The animation as one binary glTF file, simplified to fit a size.
    Glb,
    /// A POV-Ray scene for each frame.
    Povray,
}

impl Format {
    const ALL: [Self; 6] = [Self::Usd, Self::Usda, Self::Ply, Self::Obj, Self::Glb, Self::Povray];

    /// Whether its frames need a copy of every instance's triangles.
    pub(crate) fn is_flat(self) -> bool {
        matches!(self, Self::Ply | Self::Obj | Self::Povray)
    }

    pub(crate) fn is_usd(self) -> bool {
        matches!(self, Self::Usd | Self::Usda)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Ply => "ply",
            Self::Obj => "obj",
            Self::Usda => "usda",
            Self::Usd => "usd",
            Self::Glb => "glb",
            Self::Povray => "povray",
        }
    }

    /// The file of a frame, or with 0 of the ground and props, from the output folder.
    pub(crate) fn file(self, frame: usize) -> String {
        let (folder, extension) = match self {
            Self::Usd => ("usd", "usdc"),
            Self::Usda => ("usd", "usda"),
            Self::Povray => ("povray", "pov"),
            other => (other.name(), other.name()),
        };
        format!("{folder}/{}.{extension}", stem(frame))
    }
}

/// The name of a frame's files, or with 0 of the ground and props.
pub fn stem(frame: usize) -> String {
    if frame == 0 { "static".to_owned() } else { format!("frame.{frame:04}") }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Format {
    type Err = crate::Error;

    fn from_str(name: &str) -> crate::Result<Self> {
        let unknown = || {
            Diagnostic::error(format!("unknown format `{name}`"))
                .suggest(name, Self::ALL.map(Self::name))
        };
        Ok(Self::ALL
            .into_iter()
            .find(|format| format.name().eq_ignore_ascii_case(name))
            .ok_or_else(unknown)?)
    }
}
