//! Wavefront OBJ: an object for each plant, a group for each of its materials, and sRGB vertex colours.

use std::io::{self, Write};

use glam::Vec3;
use rayon::prelude::*;

use super::Item;
use crate::colour::Colour;
use crate::geometry::{Material, Vertex};

pub const MATERIALS_FILE: &str = "materials.mtl";
/// Lines are formatted on all threads, in runs of at most this many vertices or triangles.
const RUN: usize = 1 << 13;

enum Run<'a> {
    Text(String),
    Vertices(&'a [Vertex]),
    /// With the number of the mesh's first vertex.
    Triangles(&'a [[u32; 3]], u32),
}

/// OBJ names end at a blank, and `#` starts a comment.
fn plain(name: &str) -> String {
    name.chars().map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect()
}

pub fn write(items: &[Item], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "# Arbora: metres, Y up\nmtllib {MATERIALS_FILE}")?;
    let (mut runs, mut first) = (Vec::new(), 1);
    for Item { family, number, mesh } in items.iter().filter(|item| !item.mesh.triangles.is_empty())
    {
        let family = plain(family);
        runs.push(Run::Text(format!("o {family}_{number}\n")));
        runs.extend(mesh.vertices.chunks(RUN).map(Run::Vertices));
        for group in &mesh.groups {
            let material = group.material.name();
            runs.push(Run::Text(format!(
                "g {family}_{number}_{material}\nusemtl {family}_{material}\n"
            )));
            runs.extend(
                mesh.triangles[group.triangles.clone()]
                    .chunks(RUN)
                    .map(|run| Run::Triangles(run, first)),
            );
        }
        first += mesh.vertices.len() as u32;
    }
    for wave in runs.chunks(64) {
        let texts: Vec<Vec<u8>> = wave.par_iter().map(Run::format).collect();
        texts.iter().try_for_each(|text| out.write_all(text))?;
    }
    Ok(())
}

impl Run<'_> {
    fn format(&self) -> Vec<u8> {
        let mut text = Vec::new();
        match *self {
            Self::Text(ref line) => text.extend_from_slice(line.as_bytes()),
            Self::Vertices(vertices) => {
                vertices.iter().for_each(|vertex| push_vertex(vertex, &mut text))
            }
            Self::Triangles(triangles, first) => {
                let mut digits = itoa::Buffer::new();
                for triangle in triangles {
                    text.push(b'f');
                    for corner in triangle {
                        let index = digits.format(first + corner).as_bytes();
                        for separator in *b" //" {
                            text.push(separator);
                            text.extend_from_slice(index);
                        }
                    }
                    text.push(b'\n');
                }
            }
        }
        text
    }
}

fn push_vertex(vertex: &Vertex, text: &mut Vec<u8>) {
    let mut digits = ryu::Buffer::new();
    let mut push = |start: &[u8], numbers: &[f32]| {
        text.extend_from_slice(start);
        for number in numbers {
            text.push(b' ');
            text.extend_from_slice(digits.format(*number).as_bytes());
        }
    };
    let short = |vector: Vec3| ((vector * 1e4).round() / 1e4).to_array();
    push(b"v", &vertex.position);
    push(b"", &short(Colour(vertex.colour.into()).to_srgb()));
    push(b"\nvt", &vertex.uv);
    push(b"\nvn", &short(vertex.normal.into()));
    push(b"\n", &[]);
}

/// Each material is a family, the part of it, and its linear colour.
pub fn write_materials(
    materials: &[(&str, Material, Vec3)],
    out: &mut impl Write,
) -> io::Result<()> {
    materials.iter().try_for_each(|(family, material, Vec3 { x, y, z })| {
        writeln!(
            out,
            "newmtl {}_{}\nKd {x:.4} {y:.4} {z:.4}\nKs 0.04 0.04 0.04\nNs 30\nillum 2\n",
            plain(family),
            material.name()
        )
    })
}
