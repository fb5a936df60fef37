//! File writers. Every file appears whole or not at all.

mod atomic;
mod ledger;
mod obj;
mod ply;
mod population;
pub(crate) mod usda;

use std::fmt;
use std::io::{self, Write};
use std::str::FromStr;

pub(crate) use atomic::{AtomicFile, write_whole};
pub(crate) use ledger::Ledger;
pub(crate) use obj::{MATERIALS_FILE, write_materials};
pub(crate) use population::PopulationTable;

use crate::error::Diagnostic;
use crate::geometry::{Instance, Mesh};

/// A format for mesh sequences.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Binary PLY, with normals, UVs and float colours.
    Ply,
    /// Wavefront OBJ, with groups and a material file.
    Obj,
    /// USD as text: a stage with one file a frame, in which instances stay instances.
    Usda,
}

/// One plant, prop or the ground, as the writers see it.
pub(crate) struct Item<'a> {
    /// The species, or what kind of fixture it is.
    pub family: &'a str,
    pub number: usize,
    pub mesh: &'a Mesh,
}

/// What goes into one file.
pub(crate) struct Content<'a> {
    pub items: &'a [Item<'a>],
    pub species: &'a [&'a str],
    pub prototypes: &'a [&'a Mesh],
    /// Each with its plant's id.
    pub instances: &'a [(usize, Instance)],
}

impl Format {
    pub(crate) const ALL: [Self; 3] = [Self::Ply, Self::Obj, Self::Usda];

    /// Whether it needs a copy of every instance's triangles.
    pub(crate) fn is_flat(self) -> bool {
        self != Self::Usda
    }

    pub(crate) fn folder(self) -> &'static str {
        if self == Self::Usda { "usd" } else { self.name() }
    }

    /// Its files' extension.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ply => "ply",
            Self::Obj => "obj",
            Self::Usda => "usda",
        }
    }

    pub(crate) fn write(
        self,
        frame: usize,
        content: &Content,
        out: &mut impl Write,
    ) -> io::Result<()> {
        match self {
            Self::Ply => ply::write(content.items, out),
            Self::Obj => obj::write(content.items, out),
            Self::Usda if frame == 0 => usda::write_static(content, out),
            Self::Usda => usda::write_frame(frame, content, out),
        }
    }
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
