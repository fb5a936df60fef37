//! Tells what a text file describes.

use super::ron::{Node, Typed, mask_backslashes};
use super::schema::curve::CurveFile;
use super::schema::scene::SceneFile;
use super::schema::species::SpeciesFile;
use crate::error::Source;
use crate::schema::Schema;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileKind {
    Scene,
    Species,
    Curve,
    Mesh,
    Model,
}

impl FileKind {
    /// The name before a file's first parenthesis decides. Without one, its extension and fields do.
    pub fn of(source: &Source) -> Self {
        if source.has_extension("l") {
            return Self::Model;
        }
        if source.has_extension("obj") {
            return Self::Mesh;
        }
        match Self::by_name(Node::root(&source.text)) {
            Some(kind) => kind,
            None if !source.has_extension("ron") => Self::Model,
            None if is_species(Node::root(&mask_backslashes(&source.text))) => Self::Species,
            None => Self::Scene,
        }
    }

    fn by_name(root: Node) -> Option<Self> {
        match root.name() {
            "Scene" => Some(Self::Scene),
            "Species" => Some(Self::Species),
            "Curve" => Some(Self::Curve),
            _ => None,
        }
    }
}

/// Whether an unnamed struct has the fields of a species.
fn is_species(root: Node) -> bool {
    let names: Vec<_> = root.entries().iter().filter_map(|entry| entry.name()).collect();
    if names.iter().any(|name| name == "growth") {
        return true;
    }
    // `growth` may be missing, or come after a mistake. The first field that only one kind has decides.
    for name in names {
        let is_of_species = SpeciesFile::RECORD.find(&name).is_some();
        if is_of_species != SceneFile::RECORD.find(&name).is_some() {
            return is_of_species;
        }
    }
    false
}

/// The outermost value of a RON text, with the schema of whichever kind of file it is.
pub fn typed_root(text: &str) -> Typed<'_> {
    let root = Node::root(text);
    let ty = match FileKind::by_name(root) {
        Some(FileKind::Species) => &SpeciesFile::TYPE,
        Some(FileKind::Curve) => &CurveFile::TYPE,
        None if is_species(root) => &SpeciesFile::TYPE,
        None if root.get("shape").is_some() => &CurveFile::TYPE,
        _ => &SceneFile::TYPE,
    };
    Typed::root(text, ty)
}
