//! Tells what a text file describes.

use super::ron::locate;
use crate::error::Source;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileKind {
    Scene,
    Species,
    Curve,
    Mesh,
    Model,
}

impl FileKind {
    pub fn of(source: &Source) -> Self {
        let has = |extension: &str| source.has_extension(extension);
        let name = if has("l") || has("obj") { "" } else { locate::root_name(&source.text) };
        match name {
            "Scene" => Self::Scene,
            "Species" => Self::Species,
            "Curve" => Self::Curve,
            _ if has("obj") => Self::Mesh,
            _ if has("ron") && source.text.contains("growth:") => Self::Species,
            _ if has("ron") => Self::Scene,
            _ => Self::Model,
        }
    }
}
