//! Binary little-endian PLY: triangles only, with normals, UVs and linear float colours.

use std::io::{self, Write};

use super::Item;

const PROPERTIES: [&str; 11] = ["x", "y", "z", "nx", "ny", "nz", "s", "t", "red", "green", "blue"];
/// A count of corners, and three indices.
const FACE_BYTES: usize = 13;

pub fn write(items: &[Item], out: &mut impl Write) -> io::Result<()> {
    let meshes = || items.iter().map(|item| item.mesh);
    writeln!(
        out,
        "ply\nformat binary_little_endian 1.0\ncomment Arbora: metres, Y up, linear colours"
    )?;
    writeln!(out, "element vertex {}", meshes().map(|mesh| mesh.vertices.len()).sum::<usize>())?;
    PROPERTIES.iter().try_for_each(|name| writeln!(out, "property float {name}"))?;
    writeln!(out, "element face {}", meshes().map(|mesh| mesh.triangles.len()).sum::<usize>())?;
    writeln!(out, "property list uchar int vertex_indices\nend_header")?;

    for mesh in meshes() {
        if cfg!(target_endian = "little") {
            out.write_all(bytemuck::cast_slice(&mesh.vertices))?;
        } else {
            let floats: &[f32] = bytemuck::cast_slice(&mesh.vertices);
            floats.iter().try_for_each(|float| out.write_all(&float.to_le_bytes()))?;
        }
    }
    let (mut first, mut faces) = (0, Vec::new());
    for mesh in meshes() {
        for batch in mesh.triangles.chunks(1 << 14) {
            faces.clear();
            faces.extend(batch.iter().map(|triangle| {
                let mut face = [3; FACE_BYTES];
                face[1..].copy_from_slice(
                    triangle.map(|corner| (first + corner).to_le_bytes()).as_flattened(),
                );
                face
            }));
            out.write_all(faces.as_flattened())?;
        }
        first += mesh.vertices.len() as u32;
    }
    Ok(())
}
