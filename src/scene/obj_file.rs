//! Reads an OBJ file into one mesh. Its materials are not used.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;
use tobj::LoadError;

use crate::error::{Diagnostic, Place, Result, Source};
use crate::geometry::{Mesh, Vertex, triangulate};
use crate::limits;

/// Where a file has no normals, faces that meet at less than 40 degrees are shaded as one.
const SMOOTH_COSINE: f32 = 0.766;

/// Vertices are white unless the file colours them.
pub fn parse(source: &Arc<Source>) -> Result<Mesh> {
    let mut unread = source.text.as_bytes();
    let options =
        tobj::LoadOptions { ignore_points: true, ignore_lines: true, ..Default::default() };
    let loaded = tobj::load_obj_buf(&mut unread, &options, |_| Ok(Default::default()));
    let (models, _) =
        loaded.map_err(|error| explain(source, error, source.text.len() - unread.len()))?;
    let is_wild = |word: &str| {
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
            words[0].starts_with('v') && words.iter().any(|word| is_wild(word))
        });
        return Err(place
            .error("this vertex is not finite, or is past the limit of 1e9")
            .help("export the mesh again")
            .into());
    }
    let mut mesh = Mesh::default();
    models.iter().for_each(|model| append(&model.mesh, &mut mesh));
    if mesh.triangles.is_empty() {
        let error = Place::new(source, 0..0).error("this OBJ file has no faces");
        return Err(error.help("export the mesh with its faces, as `f 1 2 3` lines").into());
    }
    Ok(mesh)
}

fn append(model: &tobj::Mesh, mesh: &mut Mesh) {
    let vector = |list: &[f32], index: u32| {
        list.get(3 * index as usize..).and_then(|rest| rest.get(..3)).map(Vec3::from_slice)
    };
    let position =
        |corner: usize| vector(&model.positions, model.indices[corner]).unwrap_or_default();
    let all_triangles = std::iter::repeat_n(
        3,
        if model.face_arities.is_empty() { model.indices.len() / 3 } else { 0 },
    );
    let (mut triangles, mut first) = (Vec::new(), 0);
    for arity in model.face_arities.iter().map(|&arity| arity as usize).chain(all_triangles) {
        let outline: Vec<Vec3> = (first..first + arity).map(position).collect();
        triangles.extend(
            triangulate(&outline).into_iter().map(|triangle| triangle.map(|k| first + k as usize)),
        );
        first += arity;
    }
    let area = |[a, b, c]: [usize; 3]| (position(b) - position(a)).cross(position(c) - position(a));
    let mut around = vec![Vec::new(); model.positions.len() / 3];
    for triangle in &triangles {
        triangle
            .iter()
            .for_each(|&corner| around[model.indices[corner] as usize].push(area(*triangle)));
    }

    let mut known = HashMap::new();
    for &triangle in &triangles {
        let own = area(triangle).normalize_or(Vec3::Y);
        let corners = triangle.map(|corner| {
            let index = model.indices[corner];
            let is_smooth = |other: &&Vec3| other.normalize_or_zero().dot(own) > SMOOTH_COSINE;
            let smoothed = || around[index as usize].iter().take(64).filter(is_smooth).sum();
            let given = model
                .normal_indices
                .get(corner)
                .filter(|_| model.normal_indices.len() == model.indices.len());
            let normal = given
                .and_then(|&k| vector(&model.normals, k))
                .unwrap_or_else(smoothed)
                .normalize_or(own);
            let uv = model
                .texcoord_indices
                .get(corner)
                .and_then(|&k| model.texcoords.as_chunks().0.get(k as usize));
            let colour = vector(&model.vertex_color, index)
                .filter(|c| c.is_finite())
                .map_or(Vec3::ONE, |srgb| crate::colour::Colour::from_srgb(srgb).0);
            let vertex =
                Vertex::new(position(corner), normal, uv.copied().unwrap_or_default(), colour);
            *known.entry(bytemuck::cast::<Vertex, [u32; 11]>(vertex)).or_insert_with(|| {
                mesh.vertices.push(vertex);
                mesh.vertices.len() as u32 - 1
            })
        });
        mesh.triangles.push(corners);
    }
}

/// The first line, given as its words, for which `is_it` holds.
fn find_line(source: &Arc<Source>, mut is_it: impl FnMut(&[&str]) -> bool) -> Place {
    let mut start = 0;
    for line in source.text.split_inclusive('\n') {
        let words: Vec<&str> = line.split_whitespace().collect();
        if !words.is_empty() && is_it(&words) {
            return Place::new(source, start..start + line.trim_end().len());
        }
        start += line.len();
    }
    Place::new(source, 0..0)
}

/// `read` is how far the loader had got.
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
