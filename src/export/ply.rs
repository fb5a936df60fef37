//! Binary little-endian PLY: triangles only, with normals, UVs and linear float colours.

use std::io::{self, Write};

use super::format::stem;
use super::{Space, Submesh, Surface};

const PROPERTIES: [&str; 11] = ["x", "y", "z", "nx", "ny", "nz", "s", "t", "red", "green", "blue"];
/// A count of corners, and three indices.
const FACE_BYTES: usize = 13;

/// The file of one material of a frame, from the output folder. PLY has one texture to a file.
pub fn part_file(frame: usize, surface: &Surface) -> String {
    format!("parts/{}.{}.ply", stem(frame), surface.name)
}

/// `surface` is given for a part.
pub fn write(
    pieces: &[Submesh],
    surface: Option<&Surface>,
    space: Space,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(
        out,
        "ply\nformat binary_little_endian 1.0\ncomment {}, linear colours",
        space.comment()
    )?;
    if let Some(file) = surface.and_then(Surface::texture_file) {
        writeln!(out, "comment TextureFile ../{file}")?;
    }
    writeln!(out, "element vertex {}", Submesh::count_vertices(pieces))?;
    PROPERTIES.iter().try_for_each(|name| writeln!(out, "property float {name}"))?;
    writeln!(out, "element face {}", Submesh::count_triangles(pieces))?;
    writeln!(out, "property list uchar int vertex_indices\nend_header")?;

    // A batch is hashed and then written while it is still in the cache.
    for batch in pieces.iter().flat_map(|piece| piece.vertices().chunks(1 << 13)) {
        out.write_all(&little_endian(&space.vertices(batch)))?;
    }
    let mut faces = Vec::new();
    for (piece, first) in Submesh::numbered(pieces) {
        let mut triangles = piece.triangles(first);
        while triangles.len() > 0 {
            faces.clear();
            faces.extend(triangles.by_ref().take(1 << 15).map(|triangle| {
                let mut face = [3; FACE_BYTES];
                face[1..].copy_from_slice(triangle.map(u32::to_le_bytes).as_flattened());
                face
            }));
            out.write_all(faces.as_flattened())?;
        }
    }
    Ok(())
}

/// The bytes of values that are made of 32-bit words.
pub(super) fn little_endian<T: bytemuck::Pod>(values: &[T]) -> std::borrow::Cow<'_, [u8]> {
    let bytes: &[u8] = bytemuck::cast_slice(values);
    if cfg!(target_endian = "little") {
        bytes.into()
    } else {
        bytes.chunks(4).flat_map(|word| word.iter().rev().copied()).collect()
    }
}
