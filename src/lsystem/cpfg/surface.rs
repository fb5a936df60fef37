//! `.s` files: surfaces of bicubic Bezier patches.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DVec3, Mat3, Vec3};

use super::data::{Line, lines, numbers, value};
use crate::error::{Diagnostic, Place, Source};
use crate::geometry::{MaterialKind, Mesh, Vertex, bezier_patch};
use crate::lsystem::turtle::Surface;
use crate::skeleton::{MeshLook, OrganKind};

const MAX_PATCHES: usize = 1000;

/// `settings` are the view file's: the size, and perhaps the spans each way.
pub fn parse(
    source: &Arc<Source>,
    letter: char,
    settings: &[f64],
    palette: &[Option<Vec3>],
) -> Result<Surface, Diagnostic> {
    let lines = lines(source);
    let numbers_after = |key: &str| numbers(value(&lines, key).unwrap_or(""));
    let vector =
        |key: &str| numbers_after(key).first_chunk().map(|&xyz| DVec3::from(xyz).as_vec3());
    let axis =
        |key: &str, default: Vec3| vector(key).and_then(Vec3::try_normalize).unwrap_or(default);
    let (heading, up) = (axis("HEADING", Vec3::Y), axis("UP", Vec3::NEG_Z));
    let own_size =
        numbers_after("SIZE").first().copied().filter(|size| size.abs() > 1e-9).unwrap_or(1.0);
    // The file's axes give weights for the turtle's left, heading and up, which are its -X, +Y and -Z.
    let to_turtle = Mat3::from_diagonal(Vec3::new(-1.0, 1.0, -1.0))
        * Mat3::from_cols(heading.cross(up), heading, up);
    let (contact, scale) = (
        vector("CONTACT POINT").unwrap_or_default(),
        (settings.first().unwrap_or(&1.0) / own_size) as f32,
    );
    let place = |point: Vec3| to_turtle * (point - contact) * scale;

    let precision = settings.get(1..3).map_or_else(|| numbers_after("PRECISION"), <[f64]>::to_vec);
    let [rows, columns] =
        [0, 1].map(|way| precision.get(way).map_or(5, |&spans| (spans as usize).clamp(1, 32)));
    let (mut mesh, mut is_painted) = (Mesh::default(), true);
    for patch in
        lines.chunk_by(|_, next| next.after("TOP COLOR").is_none()).skip(1).take(MAX_PATCHES)
    {
        let index = numbers(patch[0].text).first().map_or(0, |&index| index as usize);
        let colour = palette.get(index).copied().flatten().filter(|_| index > 0);
        is_painted &= colour.is_some();
        let first = mesh.vertices.len() as u32;
        mesh.vertices.extend(
            bezier_patch(control_points(patch)?.map(place), rows, columns).enumerate().map(
                |(k, at)| {
                    let uv = [
                        (k % (columns + 1)) as f32 / columns as f32,
                        (k / (columns + 1)) as f32 / rows as f32,
                    ];
                    Vertex::new(at, Vec3::Y, uv, colour.unwrap_or(Vec3::ONE))
                },
            ),
        );
        mesh.push_grid(first, columns as u32 + 1);
    }
    if mesh.triangles.is_empty() {
        let error = Place::new(source, 0..0).error("this surface has no patches");
        return Err(error.help(
            "a patch is a name, a `TOP COLOR:` line, three lines of neighbours and 16 points",
        ));
    }
    if !is_painted {
        mesh.vertices.iter_mut().for_each(|vertex| vertex.colour = [1.0; 3]);
    }
    mesh.drop_slivers(0);
    mesh.smooth_normals(0);
    join_normals(&mut mesh);
    let look =
        MeshLook::new(mesh, OrganKind::Other, MaterialKind::Leaf, is_painted.then_some(Vec3::ONE));
    Ok(Surface { letter, look, end: place(vector("END POINT").unwrap_or(contact)) })
}

fn control_points(patch: &[Line]) -> Result<[Vec3; 16], Diagnostic> {
    let numbers: Vec<f64> = patch.iter().filter_map(Line::only_numbers).flatten().collect();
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
    let grain = mesh.bounds().size().max_element() * 1e-4;
    let cell = |vertex: &Vertex| (Vec3::from(vertex.position) / grain).round().as_ivec3();
    let mut sums = HashMap::<_, Vec3>::new();
    mesh.vertices
        .iter()
        .for_each(|vertex| *sums.entry(cell(vertex)).or_default() += Vec3::from(vertex.normal));
    for vertex in &mut mesh.vertices {
        let (own, joined) = (Vec3::from(vertex.normal), sums[&cell(vertex)].normalize_or_zero());
        vertex.normal = if joined.dot(own) > 0.7 { joined } else { own }.into();
    }
}
