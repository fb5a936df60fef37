//! USD as text: a root stage whose value clips are the frames, over a layer with all that stands still.
//!
//! Each species is one mesh, and all instanced plants are one `PointInstancer`. The root declares
//! their attributes without values, since a default there would hide the clips.

use std::io::{self, Write};

use rayon::prelude::*;

use super::Content;
use crate::geometry::{Mesh, Vertex};

pub const MANIFEST: &str = "manifest.usda";
const HEADER: &str = "#usda 1.0\n# Arbora: metres, Y up, linear colours\n";
const MESH: [&str; 6] = [
    "int[] faceVertexCounts",
    "int[] faceVertexIndices",
    "point3f[] points",
    "normal3f[] normals",
    "texCoord2f[] primvars:st",
    "color3f[] primvars:displayColor",
];
/// The attributes from this one on have a value for each vertex.
const FIRST_PRIMVAR: usize = 3;
const INSTANCER: [&str; 5] = [
    "int64[] ids",
    "int[] protoIndices",
    "point3f[] positions",
    "quath[] orientations",
    "float3[] scales",
];
const SURFACE: &str = "uniform token subdivisionScheme = \"none\"\nuniform bool doubleSided = 1\n";

/// A prim's name. The number keeps apart names that differ only in letters that USD refuses.
fn prim(name: &str, number: usize) -> String {
    let plain: String =
        name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    format!(
        "{}{plain}_{number}",
        if plain.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" }
    )
}

fn interpolation(attribute: usize) -> &'static str {
    if attribute >= FIRST_PRIMVAR { " (interpolation = \"vertex\")" } else { "" }
}

/// `frames` are those that there are, in order.
pub fn write_root(
    species: &[&str],
    prototypes: usize,
    frames: &[usize],
    fps: f64,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(
        out,
        "{HEADER}(\ndefaultPrim = \"World\"\nmetersPerUnit = 1\nupAxis = \"Y\"\nsubLayers = [@./usd/static.usda@]"
    )?;
    let (first, last) = (frames[0], frames[frames.len() - 1]);
    writeln!(
        out,
        "startTimeCode = {first}\nendTimeCode = {last}\nframesPerSecond = {fps}\ntimeCodesPerSecond = {fps}\n)"
    )?;
    let each = |entry: &dyn Fn(usize) -> String| {
        (0..frames.len()).map(entry).collect::<Vec<_>>().join(", ")
    };
    writeln!(
        out,
        "def Xform \"World\" (\nclips = {{\ndictionary default = {{\nstring primPath = \"/World\"\nasset manifestAssetPath = @./usd/{MANIFEST}@"
    )?;
    writeln!(
        out,
        "asset[] assetPaths = [{}]",
        each(&|clip| format!("@./usd/frame.{:04}.usda@", frames[clip]))
    )?;
    writeln!(
        out,
        "double2[] active = [{}]\n}}\n}}\n) {{",
        each(&|clip| format!("({}, {clip})", frames[clip]))
    )?;
    for (name, number) in species.iter().zip(1..) {
        write!(out, "def Mesh \"{}\" {{\n{SURFACE}", prim(name, number))?;
        MESH.iter().enumerate().try_for_each(|(index, attribute)| {
            writeln!(out, "{attribute}{}", interpolation(index))
        })?;
        writeln!(out, "}}")?;
    }
    if prototypes > 0 {
        let paths: Vec<String> = (0..prototypes)
            .map(|index| format!("</World/Instances/Prototypes/{}>", prim("plant", index)))
            .collect();
        writeln!(
            out,
            "def PointInstancer \"Instances\" {{\nrel prototypes = [{}]\n{}\n}}",
            paths.join(", "),
            INSTANCER.join("\n")
        )?;
    }
    writeln!(out, "}}")
}

pub fn write_manifest(species: &[&str], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{HEADER}over \"World\" {{")?;
    for (name, number) in species.iter().zip(1..) {
        writeln!(out, "over \"{}\" {{\n{}\n}}", prim(name, number), MESH.join("\n"))?;
    }
    writeln!(out, "over \"Instances\" {{\n{}\n}}\n}}", INSTANCER.join("\n"))
}

pub fn write_static(content: &Content, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{HEADER}over \"World\" {{\ndef Scope \"Fixtures\" {{")?;
    content
        .items
        .iter()
        .try_for_each(|item| mesh(&prim(item.family, item.number), &[item.mesh], None, out))?;
    writeln!(out, "}}\nover \"Instances\" {{\ndef Scope \"Prototypes\" {{")?;
    content
        .prototypes
        .iter()
        .enumerate()
        .try_for_each(|(index, prototype)| mesh(&prim("plant", index), &[prototype], None, out))?;
    writeln!(out, "}}\n}}\n}}")
}

pub fn write_frame(frame: usize, content: &Content, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{HEADER}over \"World\" {{")?;
    for (name, number) in content.species.iter().zip(1..) {
        let meshes: Vec<&Mesh> = content
            .items
            .iter()
            .filter(|item| item.family == *name)
            .map(|item| item.mesh)
            .collect();
        mesh(&prim(name, number), &meshes, Some(frame), out)?;
    }
    writeln!(out, "over \"Instances\" {{")?;
    for (index, attribute) in INSTANCER.iter().enumerate() {
        write!(out, "{attribute}.timeSamples = {{{frame}: [")?;
        list(content.instances, out, |(id, instance), text| match index {
            0 => integer(*id, text),
            1 => integer(instance.prototype as usize, text),
            2 => tuple(&instance.position.to_array(), text),
            3 => {
                let (sin, cos) = (instance.turn.to_angle() / 2.0).sin_cos();
                tuple(&[cos, 0.0, sin, 0.0].map(rounded), text);
            }
            _ => tuple(&instance.scale.to_array(), text),
        })?;
        writeln!(out, "]}}")?;
    }
    writeln!(out, "}}\n}}")
}

/// The meshes as one: a definition, or with a `frame` the time samples of one.
fn mesh(
    name: &str,
    meshes: &[&Mesh],
    frame: Option<usize>,
    out: &mut impl Write,
) -> io::Result<()> {
    match frame {
        Some(_) => writeln!(out, "over \"{name}\" {{")?,
        None => write!(out, "def Mesh \"{name}\" {{\n{SURFACE}")?,
    }
    for (index, attribute) in MESH.iter().enumerate() {
        match frame {
            Some(frame) => write!(out, "{attribute}.timeSamples = {{{frame}: [")?,
            None => write!(out, "{attribute} = [")?,
        }
        let mut first = 0;
        for mesh in meshes {
            match index {
                0 => list(&mesh.triangles, out, |_, text| integer(3, text))?,
                1 => list(mesh.triangles.as_flattened(), out, |&corner, text| {
                    integer(first + corner as usize, text)
                })?,
                _ => list(&mesh.vertices, out, |vertex: &Vertex, text| match index {
                    2 => tuple(&vertex.position, text),
                    3 => tuple(&vertex.normal.map(rounded), text),
                    4 => tuple(&vertex.uv.map(rounded), text),
                    _ => tuple(&vertex.colour.map(rounded), text),
                })?,
            }
            first += mesh.vertices.len();
        }
        writeln!(out, "]{}", if frame.is_some() { "}" } else { interpolation(index) })?;
    }
    writeln!(out, "}}")
}

/// Each item and a comma, turned into text on all threads.
fn list<T: Sync>(
    items: &[T],
    out: &mut impl Write,
    write: impl Fn(&T, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let text = |items: &[T]| {
        let mut text = Vec::new();
        for item in items {
            write(item, &mut text);
            text.push(b',');
        }
        text
    };
    items.chunks(1 << 17).try_for_each(|batch| {
        batch
            .par_chunks(1 << 12)
            .map(text)
            .collect::<Vec<_>>()
            .iter()
            .try_for_each(|text| out.write_all(text))
    })
}

/// Four decimals are plenty for directions and colours.
fn rounded(number: f32) -> f32 {
    (number * 1e4).round() / 1e4
}

fn integer(number: usize, text: &mut Vec<u8>) {
    text.extend(itoa::Buffer::new().format(number).as_bytes());
}

fn tuple(numbers: &[f32], text: &mut Vec<u8>) {
    for (index, &number) in numbers.iter().enumerate() {
        text.push(if index == 0 { b'(' } else { b',' });
        text.extend(ryu::Buffer::new().format(number).as_bytes());
    }
    text.push(b')');
}
