//! File writers. Every file appears whole or not at all.

mod atomic;
mod ledger;
mod obj;
mod ply;
mod population;

use std::fmt;
use std::io::{self, Write};
use std::str::FromStr;

pub(crate) use atomic::{AtomicFile, write_whole};
pub(crate) use ledger::Ledger;
pub(crate) use obj::{MATERIALS_FILE, write_materials};
pub(crate) use population::PopulationTable;

use crate::error::Diagnostic;
use crate::geometry::Mesh;

/// A format for mesh sequences.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Binary PLY, with normals, UVs and float colours.
    Ply,
    /// Wavefront OBJ, with groups and a material file.
    Obj,
}

/// One plant, prop or the ground, as the writers see it.
pub(crate) struct Item<'a> {
    /// The species, or what kind of fixture it is.
    pub family: &'a str,
    pub number: usize,
    pub mesh: &'a Mesh,
}

impl Format {
    pub(crate) const ALL: [Self; 2] = [Self::Ply, Self::Obj];

    /// Its folder's name, and its files' extension.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ply => "ply",
            Self::Obj => "obj",
        }
    }

    pub(crate) fn write(self, items: &[Item], out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Ply => ply::write(items, out),
            Self::Obj => obj::write(items, out),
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
