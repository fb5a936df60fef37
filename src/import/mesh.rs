//! Reads a mesh in whichever format its name says.

use std::path::Path;

use super::faces::Faces;
use super::reader::Reader;
use super::{gltf, obj, ply};
use crate::error::{Diagnostic, Place, Result};
use crate::limits::{self, grouped};

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn is_mesh(path: &Path) -> bool {
    ["obj", "ply", "gltf", "glb"].contains(&&*extension(path))
}

/// `place` is where the file is named. A text file with an unknown extension is taken for OBJ.
pub fn load(path: &Path, place: Option<&Place>, reader: &mut Reader) -> Result<Vec<Faces>> {
    let refuse = |why: &str| {
        Diagnostic::at(place, format!("cannot use {}: {why}", path.display()))
            .help("export the mesh again, as OBJ, PLY or uncompressed glTF")
    };
    let parts = match &*extension(path) {
        "ply" => ply::parse(&reader.bytes(path, place)?).map(|faces| vec![faces]),
        "gltf" | "glb" => gltf::parse(&reader.bytes(path, place)?, path, place, reader),
        "obj" => Ok(obj::parse(&reader.text(path, place)?, reader)?),
        _ if reader.bytes(path, place)?.contains(&0) => {
            Err("it is in no mesh format that Arbora reads".to_owned())
        }
        _ => Ok(obj::parse(&reader.text(path, place)?, reader)?),
    };
    let parts = parts.map_err(|why| refuse(&why))?;
    let triangles: usize = parts
        .iter()
        .flat_map(|faces| &faces.sizes)
        .map(|&size| size.saturating_sub(2) as usize)
        .sum();
    match parts.iter().find_map(Faces::fault) {
        Some(fault) => Err(refuse(fault).into()),
        None if triangles == 0 => Err(refuse("it has no faces").into()),
        None if triangles > limits::TRIANGLES => Err(refuse(&format!(
            "it is past the limit of {} triangles",
            grouped(limits::TRIANGLES)
        ))
        .into()),
        None => Ok(parts),
    }
}
