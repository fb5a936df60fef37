//! Reads an OBJ file, with the colours and textures of its materials.

use std::sync::Arc;

use glam::DVec3;
use tobj::LoadError;

use super::faces::Faces;
use super::picture;
use super::reader::Reader;
use crate::colour::Colour;
use crate::error::{Diagnostic, Place, Result, Source};
use crate::limits;

/// A material file or a texture that cannot be read only gets a warning.
pub fn parse(source: &Arc<Source>, reader: &mut Reader) -> Result<Vec<Faces>> {
    let mut unread = source.text.as_bytes();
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
    let (models, materials) =
        loaded.map_err(|error| explain(source, error, source.text.len() - unread.len()))?;
    let is_out_of_range = |word: &str| {
        word.parse::<f64>().is_ok_and(|number| number.is_nan() || number.abs() > limits::EXTENT)
    };
    let numbers = models
        .iter()
        .flat_map(|model| [&model.mesh.positions, &model.mesh.normals, &model.mesh.texcoords])
        .flatten();
    if numbers.into_iter().any(|&number| number.is_nan() || number.abs() > limits::EXTENT) {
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
        (
            material.diffuse.map(|it| DVec3::from(it).as_vec3()).filter(|_| texture.is_none()),
            texture,
        )
    };
    let looks: Vec<_> = materials.unwrap_or_default().iter().map(look).collect();
    let part = |tobj::Model { mesh, .. }| {
        let (colour, texture) =
            mesh.material_id.and_then(|id| looks.get(id).cloned()).unwrap_or_default();
        Faces { colour, texture, ..faces(mesh) }
    };
    Ok(models.into_iter().map(part).collect())
}

fn faces(model: tobj::Mesh) -> Faces {
    let vectors = |list: &[f64]| {
        list.as_chunks().0.iter().copied().map(DVec3::from_array).collect::<Vec<_>>()
    };
    let normals = vectors(&model.normals);
    let uvs = model.texcoords.as_chunks().0;
    Faces {
        positions: vectors(&model.positions),
        colours: vectors(&model.vertex_color)
            .into_iter()
            .map(|srgb| Colour::from_srgb(srgb.as_vec3()).0)
            .collect(),
        normals: model
            .normal_indices
            .iter()
            .filter_map(|&k| Some(normals.get(k as usize)?.as_vec3()))
            .collect(),
        uvs: model
            .texcoord_indices
            .iter()
            .filter_map(|&k| Some(uvs.get(k as usize)?.map(|it| it as f32)))
            .collect(),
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

/// Finds the line of one of the loader's errors. `read` is the number of bytes that it had read.
fn explain(source: &Arc<Source>, error: LoadError, read: usize) -> Diagnostic {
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
    let before = source.text[..source.text.floor_char_boundary(read)].trim_end();
    let place = Place::new(source, before.rfind('\n').map_or(0, |end| end + 1)..before.len());
    place
        .error(format!("cannot read this line: {error}"))
        .help("a vertex is `v 0 1.5 0` and a face is `f 1 2 3`")
}
