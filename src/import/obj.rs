//! Reads an OBJ file, with the colours and textures of its materials.

use std::sync::Arc;

use glam::{DVec3, Vec3};
use tobj::LoadError;

use super::faces::Faces;
use super::picture;
use super::reader::Reader;
use crate::colour::Colour;
use crate::error::{Diagnostic, Place, Result, Source};
use crate::limits;

/// Beyond this, single precision is coarser than a millimetre.
const FAR: f64 = 8192.0;

/// A material file or a texture that cannot be read only gets a warning.
pub fn parse(source: &Arc<Source>, reader: &mut Reader) -> Result<Vec<Faces>> {
    let shifted = near_origin(&source.text);
    let (origin, text): (DVec3, &str) = match &shifted {
        Some((origin, text)) => (*origin, text),
        None => (DVec3::ZERO, &source.text),
    };
    let mut unread = text.as_bytes();
    let options =
        tobj::LoadOptions { ignore_points: true, ignore_lines: true, ..Default::default() };
    let mtllib_line = find_line(source, |words| words[0] == "mtllib");
    let shared = std::cell::RefCell::new(&mut *reader);
    let loaded = tobj::load_obj_buf(&mut unread, &options, |name| {
        let reader = &mut *shared.borrow_mut();
        let read = reader
            .text(&source.sibling(&name.to_string_lossy()), Some(&mtllib_line))
            .and_then(|file| {
                let materials = tobj::load_mtl_buf(&mut file.text.as_bytes());
                materials.map_err(|error| {
                    mtllib_line.error(format!("cannot read {}: {error}", file.path.display()))
                })
            });
        Ok(read.unwrap_or_else(|error| {
            reader.warn([error.into_warning().help("the mesh is used without its materials")]);
            Default::default()
        }))
    });
    let (models, materials) = loaded.map_err(|error| {
        let read = &text[..text.floor_char_boundary(text.len() - unread.len())];
        explain(source, error, read.trim_end().lines().count())
    })?;
    let is_out_of_range = |word: &str| {
        word.parse::<f64>().is_ok_and(|number| number.is_nan() || number.abs() > limits::EXTENT)
    };
    let numbers = models
        .iter()
        .flat_map(|model| [&model.mesh.positions, &model.mesh.normals, &model.mesh.texcoords])
        .flatten();
    if numbers
        .into_iter()
        .any(|&number| number.is_nan() || f64::from(number.abs()) > limits::EXTENT)
    {
        let place = find_line(source, |words| {
            words[0].starts_with('v') && words.iter().any(|word| is_out_of_range(word))
        });
        return Err(place
            .error("this vertex is not finite, or is past the limit of 1e9")
            .help("export the mesh again")
            .into());
    }
    if models.iter().all(|model| model.mesh.indices.is_empty()) {
        let error = Place::new(source, 0..0).error("this OBJ file has no faces");
        return Err(error.help("export the mesh with its faces, as `f 1 2 3` lines").into());
    }
    let look = |material: &tobj::Material| {
        // Options such as `-s 1 1 1` come before the name.
        let name = material.diffuse_texture.as_deref().and_then(|line| {
            if line.starts_with('-') { line.split_whitespace().last() } else { Some(line) }
        });
        let texture = name.and_then(|name| {
            let texture = picture::load(&source.sibling(name), &mtllib_line, reader);
            texture.map_err(|error| reader.warn([error.into_warning()])).ok()
        });
        // A texture takes the place of the colour, as it does in the programs that write these files.
        (material.diffuse.map(Vec3::from).filter(|_| texture.is_none()), texture)
    };
    let looks: Vec<_> = materials.unwrap_or_default().iter().map(look).collect();
    let part = |tobj::Model { mesh, .. }| {
        let (colour, texture) =
            mesh.material_id.and_then(|id| looks.get(id).cloned()).unwrap_or_default();
        Faces { colour, texture, ..faces(mesh, origin) }
    };
    Ok(models.into_iter().map(part).collect())
}

/// For a mesh in map coordinates: its first vertex, and its text with positions as offsets from that, line for line.
/// That keeps their millimetres. So would the loader's `use_f64` feature, but it changes the types of any program that also uses the loader.
fn near_origin(text: &str) -> Option<(DVec3, String)> {
    let origin = text.lines().find_map(vertex)?.0;
    if !(FAR..=limits::EXTENT).contains(&origin.abs().max_element()) {
        return None;
    }
    let mut shifted = String::with_capacity(text.len());
    for line in text.lines() {
        match vertex(line) {
            Some((position, rest)) => {
                let DVec3 { x, y, z } = position - origin;
                shifted += &format!("v {x} {y} {z} {}", rest.join(" "));
            }
            None => shifted += line,
        }
        shifted.push('\n');
    }
    Some((origin, shifted))
}

/// The position on a `v` line, and the words that follow it.
fn vertex(line: &str) -> Option<(DVec3, Vec<&str>)> {
    let mut words = line.split_whitespace();
    if words.next()? != "v" {
        return None;
    }
    let mut number = || words.next()?.parse().ok();
    Some((DVec3::new(number()?, number()?, number()?), words.collect()))
}

fn vectors(list: &[f32]) -> impl Iterator<Item = Vec3> {
    list.as_chunks().0.iter().copied().map(Vec3::from_array)
}

fn faces(model: tobj::Mesh, origin: DVec3) -> Faces {
    let normals: Vec<Vec3> = vectors(&model.normals).collect();
    let uvs = model.texcoords.as_chunks().0;
    Faces {
        positions: vectors(&model.positions).map(|offset| origin + offset.as_dvec3()).collect(),
        colours: vectors(&model.vertex_color).map(|srgb| Colour::from_srgb(srgb).0).collect(),
        normals: model
            .normal_indices
            .iter()
            .filter_map(|&k| normals.get(k as usize).copied())
            .collect(),
        uvs: model.texcoord_indices.iter().filter_map(|&k| uvs.get(k as usize).copied()).collect(),
        sizes: if model.face_arities.is_empty() {
            vec![3; model.indices.len() / 3]
        } else {
            model.face_arities
        },
        corners: model.indices,
        ..Faces::default()
    }
}

/// The first line, given as its words, for which `matches` holds.
fn find_line(source: &Arc<Source>, mut matches: impl FnMut(&[&str]) -> bool) -> Place {
    let mut start = 0;
    for line in source.text.split_inclusive('\n') {
        let words: Vec<&str> = line.split_whitespace().collect();
        if !words.is_empty() && matches(&words) {
            return Place::new(source, start..start + line.trim_end().len());
        }
        start += line.len();
    }
    Place::new(source, 0..0)
}

/// Finds the line of one of the loader's errors. It had read so many `lines`.
fn explain(source: &Arc<Source>, error: LoadError, lines: usize) -> Diagnostic {
    if let LoadError::FaceVertexOutOfBounds
    | LoadError::FaceTexCoordOutOfBounds
    | LoadError::FaceNormalOutOfBounds = error
    {
        let mut counts = [0; 3];
        let place = find_line(source, |words| {
            if let Some(kind) = ["v", "vt", "vn"].iter().position(|kind| *kind == words[0]) {
                counts[kind] += 1;
            }
            let is_outside = |(index, count): (&str, i64)| {
                index.parse::<i64>().is_ok_and(|k| k == 0 || k.saturating_abs() > count)
            };
            words[0] == "f"
                && words[1..].iter().any(|corner| corner.split('/').zip(counts).any(is_outside))
        });
        return place
            .error("this face uses a vertex that the file does not have")
            .help("vertices count from 1");
    }
    let read: usize = source.text.split_inclusive('\n').take(lines).map(str::len).sum();
    let before = source.text[..read].trim_end();
    let place = Place::new(source, before.rfind('\n').map_or(0, |end| end + 1)..before.len());
    place
        .error(format!("cannot read this line: {error}"))
        .help("a vertex is `v 0 1.5 0` and a face is `f 1 2 3`")
}
