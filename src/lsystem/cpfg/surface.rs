//! `.s` files: surfaces of bicubic Bezier patches.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DVec3, Mat3, Vec3};

use super::data::{DataLine, lines, numbers, value};
use crate::error::{Diagnostic, Place, Source};
use crate::geometry::{MaterialKind, Mesh, Vertex, bezier_patch};
use crate::lsystem::style::{PatchSurface, patch_spans};
use crate::skeleton::{MeshLook, OrganKind};

const MAX_PATCHES: usize = 1000;
/// A `SIZE` below this counts as not given.
const MIN_SIZE: f64 = 1e-9;
/// Vertices count as one when they are this close, as a share of the surface's size.
const WELD_DISTANCE: f32 = 1e-4;
/// A normal is smoothed only if the cosine of its turn is above this, so that creases stay sharp.
const MIN_SMOOTHING_COSINE: f32 = 0.7;

/// Reads the surface that `~letter` draws. `settings` are the numbers on the view file's line: the
/// size, and perhaps the spans each way.
pub fn parse(
    source: &Arc<Source>,
    letter: char,
    settings: &[f64],
    palette: &[Option<Vec3>],
) -> Result<PatchSurface, Diagnostic> {
    let lines = lines(source);
    let numbers_after = |key: &str| numbers(value(&lines, key).unwrap_or(""));
    let vector =
        |key: &str| numbers_after(key).first_chunk().map(|&xyz| DVec3::from(xyz).as_vec3());
    let axis =
        |key: &str, default: Vec3| vector(key).and_then(Vec3::try_normalize).unwrap_or(default);
    let heading = axis("HEADING", Vec3::Y);
    let up = axis("UP", Vec3::NEG_Z);
    let own_size =
        numbers_after("SIZE").first().copied().filter(|size| size.abs() > MIN_SIZE).unwrap_or(1.0);
    // The file's axes give weights for the turtle's left, heading and up, which are its -X, +Y and -Z.
    let to_turtle = Mat3::from_diagonal(Vec3::new(-1.0, 1.0, -1.0))
        * Mat3::from_cols(heading.cross(up), heading, up);
    let contact = vector("CONTACT POINT").unwrap_or_default();
    let scale = (settings.first().unwrap_or(&1.0) / own_size) as f32;
    let place = |point: Vec3| to_turtle * (point - contact) * scale;

    let precision = settings.get(1..3).map_or_else(|| numbers_after("PRECISION"), <[f64]>::to_vec);
    let rows = patch_spans(precision.first());
    let columns = patch_spans(precision.get(1));
    let mut mesh = Mesh::default();
    // The surface keeps its own colours only if every patch has one.
    let mut is_painted = true;
    for patch in
        lines.chunk_by(|_, next| next.after("TOP COLOR").is_none()).skip(1).take(MAX_PATCHES)
    {
        let index = numbers(patch[0].text).first().map_or(0, |&index| index as usize);
        let colour = palette.get(index).copied().flatten().filter(|_| index > 0);
        is_painted &= colour.is_some();
        let first = mesh.vertices.len() as u32;
        for (index, position) in
            bezier_patch(control_points(patch)?.map(place), rows, columns).enumerate()
        {
            let u = (index % (columns + 1)) as f32 / columns as f32;
            let v = (index / (columns + 1)) as f32 / rows as f32;
            mesh.vertices.push(Vertex::new(position, Vec3::Y, [u, v], colour.unwrap_or(Vec3::ONE)));
        }
        mesh.push_grid(first, columns as u32 + 1);
    }
    if mesh.triangles.is_empty() {
        let error = Place::new(source, 0..0).error("this surface has no patches");
        return Err(error.help(
            "a patch is a name, a `TOP COLOR:` line, three lines of neighbours and 16 points",
        ));
    }
    if !is_painted {
        for vertex in &mut mesh.vertices {
            vertex.colour = [1.0; 3];
        }
    }
    mesh.drop_slivers(0);
    mesh.smooth_normals(0);
    join_normals(&mut mesh);
    let look =
        MeshLook::new(mesh, OrganKind::Other, MaterialKind::Leaf, is_painted.then_some(Vec3::ONE));
    Ok(PatchSurface { letter, look, end: place(vector("END POINT").unwrap_or(contact)) })
}

fn control_points(patch: &[DataLine]) -> Result<[Vec3; 16], Diagnostic> {
    let numbers: Vec<f64> = patch.iter().filter_map(DataLine::only_numbers).flatten().collect();
    let short = || {
        patch[0]
            .place
            .error(format!("this patch has {} coordinates", numbers.len()))
            .help("it needs 16 points of three")
    };
    let points: &[[f64; 3]; 16] = numbers.as_chunks().0.first_chunk().ok_or_else(short)?;
    Ok(points.map(|point| DVec3::from(point).as_vec3()))
}

/// Averages the normals where patches meet.
fn join_normals(mesh: &mut Mesh) {
    let cell_size = mesh.bounds().size().max_element() * WELD_DISTANCE;
    let cell = |vertex: &Vertex| (Vec3::from(vertex.position) / cell_size).round().as_ivec3();
    let mut sums = HashMap::<_, Vec3>::new();
    for vertex in &mesh.vertices {
        *sums.entry(cell(vertex)).or_default() += Vec3::from(vertex.normal);
    }
    for vertex in &mut mesh.vertices {
        let joined = sums[&cell(vertex)].normalize_or_zero();
        if joined.dot(vertex.normal.into()) > MIN_SMOOTHING_COSINE {
            vertex.normal = joined.into();
        }
    }
}
