//! A layer as text.

use std::io::{self, Write};

use glam::Vec3;

use super::layer::{Array, Layer, Over, degrees};
use crate::export::numbers::{exact, integer, rounded, tuple, write_list};
use crate::export::{Space, Submesh};

pub fn header(space: Space) -> String {
    format!("#usda 1.0\n# {}, linear colours\n", space.comment())
}

/// Without `has_values`, it only declares the attributes.
pub fn write(
    layer: &Layer,
    has_values: bool,
    space: Space,
    out: &mut (impl Write + Send),
) -> io::Result<()> {
    out.write_all(header(space).as_bytes())?;
    write_over(&layer.world, layer.frame, has_values, out)
}

fn write_over(
    over: &Over,
    frame: Option<usize>,
    has_values: bool,
    out: &mut (impl Write + Send),
) -> io::Result<()> {
    writeln!(out, "over \"{}\" {{", over.name)?;
    for attribute in &over.attributes {
        let name = attribute.declaration;
        match frame {
            _ if !has_values => {
                writeln!(out, "{name}")?;
                continue;
            }
            Some(frame) => write!(out, "{name}.timeSamples = {{{frame}: [")?,
            None => write!(out, "{name} = [")?,
        }
        let number = if name.contains("primvars:") { rounded } else { exact };
        let mut triples = |all: &[Vec3]| {
            write_list(all, out, |it, text| tuple(it.as_ref(), *b"()", number, text))
        };
        match &attribute.array {
            Array::Ints(numbers) => write_list(numbers, out, |&it, text| integer(it, text)),
            Array::Packed(..) => Err(io::Error::other("packed integers cannot be written as text")),
            Array::Points(submeshes) => triples(
                &submeshes
                    .iter()
                    .flat_map(Submesh::vertices)
                    .map(|it| it.position.into())
                    .collect::<Vec<_>>(),
            ),
            Array::Velocities(submeshes) => triples(
                &submeshes
                    .iter()
                    .flat_map(|submesh| submesh.velocities().into_owned())
                    .collect::<Vec<_>>(),
            ),
            Array::Triples(all) => triples(all),
            Array::Shared(all) => triples(all),
            Array::Spins(all) => triples(&degrees(all)),
            Array::Longs(numbers) => write_list(numbers, out, |&it, text| integer(it, text)),
            Array::Floats(numbers) => write_list(numbers, out, |&it, text| exact(it, text)),
            Array::Pairs(pairs) => {
                write_list(pairs, out, |it, text| tuple(it.as_ref(), *b"()", number, text))
            }
            Array::Rotations(rotations) => write_list(rotations, out, |it, text| {
                tuple(&[it.w, it.x, it.y, it.z], *b"()", rounded, text)
            }),
        }?;
        writeln!(out, "]{}", if frame.is_some() { "}" } else { "" })?;
    }
    over.children.iter().try_for_each(|child| write_over(child, frame, has_values, out))?;
    writeln!(out, "}}")
}
