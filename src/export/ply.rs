//! Binary little-endian PLY: triangles only, with normals, UVs and linear float colours.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use super::exporter::{Destination, ExportFrame, Exporter, Shots, stem};
use super::numbers::little_endian;
use super::{ExportScene, NamedMaterial, Object, Space, Submesh, by_name, mitsuba, submeshes};
use crate::error::{Error, Result};

const PROPERTIES: [&str; 11] = ["x", "y", "z", "nx", "ny", "nz", "s", "t", "red", "green", "blue"];
/// A count of corners, and three indices.
const FACE_BYTES: usize = 13;

pub struct Ply;

impl Exporter for Ply {
    fn file(&self, frame: usize) -> String {
        format!("ply/{}.ply", stem(frame))
    }

    fn companion_files(&self) -> &[&str] {
        &["mitsuba", "parts", "plants"]
    }

    fn write_frame(&self, frame: &ExportFrame, to: &Destination) -> Result<()> {
        self.write_objects(
            frame.number,
            &frame.flattened(to.scene),
            plants_have_textures(to.scene),
            to,
        )
    }

    /// Writes the frame's Mitsuba scene. It looks at the files on disk, since an earlier run may have
    /// written them.
    fn write_shot(&self, frame: usize, shots: &Shots, to: &Destination) -> Result<()> {
        let mut shapes = Vec::new();
        if plants_have_textures(to.scene) {
            for material in to.scene.species().iter().flat_map(|species| &species.materials) {
                let file = part_file(frame, material);
                if to.folder.find(&file).is_some() {
                    shapes.push((file, Some(material)));
                }
            }
        } else if let Some(path) = to.folder.find(&self.file(frame))
            && has_faces(&path).map_err(Error::output(&path))?
        {
            shapes.push((self.file(frame), None));
        }
        for object in to.scene.static_objects() {
            shapes.extend(
                object.submeshes().map(|(material, _)| (part_file(0, material), Some(material))),
            );
        }
        let shot = (shots.of_frame)(frame, to.space);
        to.folder.write(&mitsuba::file(frame), |out| mitsuba::write(&shot, &shapes, out))
    }

    fn write_shared(&self, _: &Shots, to: &Destination) -> Result<()> {
        for material in to.scene.materials() {
            if let (Some(file), Some(texture)) = (mitsuba::mask_file(material), material.cutout()) {
                to.folder.write(&file, |out| texture.write_alpha_png(out))?;
            }
        }
        self.write_objects(0, &to.scene.static_objects(), true, to)
    }
}

impl Ply {
    /// Writes the objects as one file, and with `in_parts` also as one file for each material. PLY has no
    /// objects, so a named plant gets a file of its own too.
    fn write_objects(
        &self,
        frame: usize,
        objects: &[Object],
        in_parts: bool,
        to: &Destination,
    ) -> Result<()> {
        if in_parts {
            for material in to.scene.materials() {
                let part = submeshes(objects, material);
                if !part.is_empty() {
                    to.folder.write(&part_file(frame, material), |out| {
                        write(&part, Some(material), to.space, out)
                    })?;
                }
            }
        }
        let write_joined = |file: &str, objects: &[Object]| {
            let all: Vec<Submesh> =
                objects.iter().flat_map(Object::submeshes).map(|(_, submesh)| submesh).collect();
            to.folder.write(file, |out| write(&all, None, to.space, out))
        };
        for (plant, own) in by_name(objects).1 {
            write_joined(&format!("plants/{}.{}.ply", plant.name, stem(frame)), &own)?;
        }
        write_joined(&self.file(frame), objects)
    }
}

fn plants_have_textures(scene: &ExportScene) -> bool {
    scene
        .species()
        .iter()
        .flat_map(|species| &species.materials)
        .any(|material| material.texture.is_some())
}

/// The file of one material of a frame, from the output folder. PLY has one texture to a file.
fn part_file(frame: usize, material: &NamedMaterial) -> String {
    format!("parts/{}.{}.ply", stem(frame), material.name)
}

/// Reads the header of one of our own files. Mitsuba refuses a mesh without faces.
fn has_faces(path: &Path) -> io::Result<bool> {
    for line in BufReader::new(File::open(path)?).lines() {
        if let Some(count) = line?.strip_prefix("element face ") {
            return Ok(count != "0");
        }
    }
    Ok(false)
}

/// `material` is given when the file holds only that material.
fn write(
    submeshes: &[Submesh],
    material: Option<&NamedMaterial>,
    space: Space,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(
        out,
        "ply\nformat binary_little_endian 1.0\ncomment {}, linear colours",
        space.comment()
    )?;
    if let Some(file) = material.and_then(NamedMaterial::texture_file) {
        writeln!(out, "comment TextureFile ../{file}")?;
    }
    writeln!(out, "element vertex {}", Submesh::count_vertices(submeshes))?;
    PROPERTIES.iter().try_for_each(|name| writeln!(out, "property float {name}"))?;
    writeln!(out, "element face {}", Submesh::count_triangles(submeshes))?;
    writeln!(out, "property list uchar int vertex_indices\nend_header")?;

    // A batch is hashed and then written while it is still in the cache.
    for batch in submeshes.iter().flat_map(|submesh| submesh.vertices().chunks(1 << 13)) {
        out.write_all(&little_endian(&space.vertices(batch)))?;
    }
    let mut faces = Vec::new();
    for (submesh, first) in Submesh::numbered(submeshes) {
        let mut triangles = submesh.triangles(first);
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
