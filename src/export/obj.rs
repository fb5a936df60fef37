//! Wavefront OBJ: an object for each plant, a group for each of its materials, and sRGB vertex colours.

use std::collections::HashSet;
use std::io::{self, Write};
use std::sync::LazyLock;

use glam::Vec3;

use super::exporter::{Destination, ExportFrame, Exporter, Shots, stem};
use super::numbers::{exact, rounded, write_runs};
use super::scene::obj_name;
use super::{ExportScene, Map, Object, Space};
use crate::colour::Colour;
use crate::error::Result;
use crate::geometry::Vertex;

const MATERIALS_FILE: &str = "obj/materials.mtl";
/// Lines are formatted on all threads, in runs of at most this many.
const RUN: usize = 1 << 12;

const SRGB_STEPS: usize = 8192;

/// sRGB values, indexed by the square root of the linear value. The two are nearly in proportion, so
/// the table is equally fine for dark and light colours.
static SRGB: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let linear = |step: usize| (step as f32 / SRGB_STEPS as f32).powi(2);
    (0..=SRGB_STEPS).map(|step| Colour(Vec3::splat(linear(step))).to_srgb().x).collect()
});

enum Lines<'a> {
    Text(String),
    Vertices(&'a [Vertex]),
    /// With the number of the mesh's first vertex.
    Triangles(&'a [[u32; 3]], u32),
}

pub struct Obj;

impl Exporter for Obj {
    fn file(&self, frame: usize) -> String {
        format!("obj/{}.obj", stem(frame))
    }

    fn write_frame(&self, frame: &ExportFrame, to: &Destination) -> Result<()> {
        to.folder
            .write(&self.file(frame.number), |out| write(&frame.flattened(to.scene), to.space, out))
    }

    fn write_shared(&self, _: &Shots, to: &Destination) -> Result<()> {
        to.folder.write(&self.file(0), |out| write(&to.scene.static_objects(), to.space, out))?;
        to.folder.write(MATERIALS_FILE, |out| write_materials(to.scene, out))
    }
}

fn write(objects: &[Object], space: Space, out: &mut (impl Write + Send)) -> io::Result<()> {
    writeln!(out, "# {}\nmtllib materials.mtl", space.comment())?;
    let mut runs = Vec::new();
    let mut first = 1;
    let taken: HashSet<&str> = objects.iter().filter_map(|it| Some(&*it.named?.name)).collect();
    for Object { asset, number, mesh, named } in
        objects.iter().filter(|object| !object.mesh.triangles.is_empty())
    {
        let name = match named {
            Some(plant) => plant.name.clone(),
            None => {
                let mut name = format!("{}_{number}", obj_name(&asset.title));
                while taken.contains(&*name) {
                    name.push('_');
                }
                name
            }
        };
        runs.push(Lines::Text(format!("o {name}\n")));
        runs.extend(mesh.vertices.chunks(RUN / 3).map(Lines::Vertices));
        for group in &mesh.groups {
            let material = &asset.materials[group.material];
            let (kind, label) = (material.kind.name(), &material.label);
            runs.push(Lines::Text(format!("g {name}_{kind}\nusemtl {label}\n")));
            runs.extend(
                mesh.triangles[group.triangles.clone()]
                    .chunks(RUN)
                    .map(|run| Lines::Triangles(run, first)),
            );
        }
        first += mesh.vertices.len() as u32;
    }
    // Short runs are batched, so that a thread takes several small plants at a time.
    let mut lines = 0;
    let batches: Vec<&[Lines]> = runs
        .split_inclusive(|run| {
            lines = if lines >= RUN { 0 } else { lines } + run.lines();
            lines >= RUN
        })
        .collect();
    write_runs(&batches, out, |batch, text| batch.iter().for_each(|run| run.format(space, text)))
}

impl Lines<'_> {
    fn lines(&self) -> usize {
        match self {
            Self::Text(_) => 1,
            Self::Vertices(vertices) => 3 * vertices.len(),
            Self::Triangles(triangles, _) => triangles.len(),
        }
    }

    fn format(&self, space: Space, text: &mut Vec<u8>) {
        match *self {
            Self::Text(ref line) => text.extend_from_slice(line.as_bytes()),
            Self::Vertices(vertices) => {
                space.vertices(vertices).iter().for_each(|vertex| push_vertex(vertex, text))
            }
            Self::Triangles(triangles, first) => {
                triangles.iter().for_each(|it| push_face(it.map(|k| first + k), text))
            }
        }
    }
}

fn push_vertex(vertex: &Vertex, text: &mut Vec<u8>) {
    fn push(start: &[u8], numbers: &[f32], write: impl Fn(f32, &mut Vec<u8>), text: &mut Vec<u8>) {
        text.extend_from_slice(start);
        for &number in numbers {
            text.push(b' ');
            write(number, text);
        }
    }
    let step = |linear: f32| ((linear.sqrt() * SRGB_STEPS as f32 + 0.5) as usize).min(SRGB_STEPS);
    let srgb = vertex.colour.map(|linear| SRGB[step(linear)]);
    push(b"v", &vertex.position, exact, text);
    push(b"", &srgb, rounded, text);
    push(b"\nvt", &vertex.uv, rounded, text);
    push(b"\nvn", &vertex.normal, rounded, text);
    text.push(b'\n');
}

fn push_face(corners: [u32; 3], text: &mut Vec<u8>) {
    let mut digits = itoa::Buffer::new();
    text.push(b'f');
    for corner in corners {
        // Copying 16 bytes and cutting off the excess is much quicker than a copy of varying length.
        let index = digits.format(corner).as_bytes();
        let mut padded = [0; 16];
        padded[1..][..index.len()].copy_from_slice(index);
        for separator in *b" //" {
            padded[0] = separator;
            text.extend_from_slice(&padded);
            text.truncate(text.len() - 15 + index.len());
        }
    }
    text.push(b'\n');
}

fn write_materials(scene: &ExportScene, out: &mut impl Write) -> io::Result<()> {
    for material in scene.materials() {
        let Vec3 { x, y, z } = if material.texture.is_some() { Vec3::ONE } else { material.tint };
        writeln!(
            out,
            "newmtl {}\nKd {x:.4} {y:.4} {z:.4}\nKs 0.04 0.04 0.04\nNs 30\nillum 2",
            material.label
        )?;
        if material.clearness() > 0.0 {
            writeln!(out, "d {:.4}", 1.0 - material.clearness())?;
        }
        if let Some(file) = material.texture_file() {
            writeln!(out, "map_Kd ../{file}")?;
            if material.is_cutout() {
                writeln!(out, "map_d ../{file}")?;
            }
        }
        if let Some(file) = material.map_file(Map::Normals) {
            // Blender reads a normal map only under the older name, which was for heights.
            writeln!(out, "Pr {}\nnorm ../{file}\nmap_Bump ../{file}", material.roughness())?;
        }
        writeln!(out)?;
    }
    Ok(())
}
