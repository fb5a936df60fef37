//! POV-Ray 3.7: a scene for each frame, with its meshes in it. Paths are from the output folder.

use std::collections::HashMap;
use std::f32::consts::{PI, TAU};
use std::io::{self, Write};
use std::ops::RangeInclusive;

use glam::Vec3;

use super::exporter::{Destination, ExportFrame, Exporter, Shots, stem};
use super::numbers::{exact, integer, rounded, tuple, write_list};
use super::shot::LightKind;
use super::{ExportScene, NamedMaterial, Object, Shot, Space, Submesh, by_name, submeshes};
use crate::error::Result;
use crate::geometry::Vertex;

const SETTINGS_FILE: &str = "povray.ini";
const SEQUENCE_FILE: &str = "povray/sequence.pov";
/// This many faint suns stand in for the sky, which spares the wait for radiosity.
const SKY_LIGHTS: usize = 8;
/// In radians. Turning by it spreads those suns evenly around the sky.
const GOLDEN_ANGLE: f32 = 2.4;
/// Faces share a texture if the square roots of their colours agree to one part in this many.
const COLOUR_STEPS: f32 = 96.0;

pub struct PovRay;

impl Exporter for PovRay {
    fn file(&self, frame: usize) -> String {
        format!("povray/{}.pov", stem(frame))
    }

    fn frames_hold_camera(&self) -> bool {
        true
    }

    fn write_frame(&self, frame: &ExportFrame, to: &Destination) -> Result<()> {
        to.folder.write(&self.file(frame.number), |out| {
            write(to.scene, &frame.flattened(to.scene), Some(&frame.shot), to.space, out)
        })
    }

    fn write_shared(&self, shots: &Shots, to: &Destination) -> Result<()> {
        let size = (shots.of_frame)(*shots.asked.start(), to.space).size;
        to.folder.write(&self.file(0), |out| {
            write(to.scene, &to.scene.static_objects(), None, to.space, out)
        })?;
        to.folder.write(SEQUENCE_FILE, write_sequence)?;
        to.folder.write(SETTINGS_FILE, |out| write_settings(&shots.asked, size, out))
    }
}

fn write_settings(
    frames: &RangeInclusive<usize>,
    [width, height]: [usize; 2],
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(
        out,
        "; Arbora: in this folder, `povray {SETTINGS_FILE}` renders the frames, and `+SF7 +EF7` picks one"
    )?;
    writeln!(
        out,
        "Input_File_Name={SEQUENCE_FILE}\nOutput_File_Name=povray/picture.png\nDisplay=off\nAntialias=on"
    )?;
    writeln!(out, "Width={width}\nHeight={height}\nInitial_Frame=0\nFinal_Frame={}", frames.end())?;
    writeln!(out, "Subset_Start_Frame={}\nSubset_End_Frame={}", frames.start(), frames.end())
}

fn write_sequence(out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "#version 3.7;\n#include concat(\"povray/frame.\", str(frame_number, -4, 0), \".pov\")"
    )
}

/// A frame has a `shot`, and includes the ground and props, which have none.
fn write(
    scene: &ExportScene,
    objects: &[Object],
    shot: Option<&Shot>,
    space: Space,
    out: &mut (impl Write + Send),
) -> io::Result<()> {
    writeln!(out, "// {}\n#version 3.7;", space.comment())?;
    if let Some(shot) = shot {
        write_shot(shot, space, out)?;
        writeln!(out, "#include \"{}\"", PovRay.file(0))?;
    }
    let (unnamed, named) = by_name(objects);
    for material in scene.materials() {
        write_mesh(&submeshes(&unnamed, material), material, space, out)?;
    }
    for (plant, own) in named {
        // The prefix keeps the name from being one of POV-Ray's keywords.
        writeln!(out, "#declare Plant_{} = union {{", plant.name)?;
        for material in &scene.species()[plant.species].materials {
            write_mesh(&submeshes(&own, material), material, space, out)?;
        }
        writeln!(out, "}}\nobject {{ Plant_{} }}", plant.name)?;
    }
    Ok(())
}

fn vector(vector: impl Into<Vec3>) -> String {
    let Vec3 { x, y, z } = vector.into();
    format!("<{x}, {y}, {z}>")
}

fn write_shot(shot: &Shot, space: Space, out: &mut impl Write) -> io::Result<()> {
    let camera = shot.camera;
    let width = 2.0 * shot.slope();
    writeln!(out, "global_settings {{ assumed_gamma 1 max_trace_level 40 }}")?;
    // With all three axes given, it does not matter that POV-Ray is left-handed.
    let [at, right, up, ahead] = [
        camera.translation,
        camera.x_axis * width,
        camera.y_axis * width / shot.aspect(),
        -camera.z_axis,
    ]
    .map(vector);
    write!(out, "camera {{ location {at} right {right} up {up} direction {ahead}")?;
    if shot.aperture > 0.0 {
        let focus = vector(camera.translation - camera.z_axis * shot.focus);
        write!(out, " aperture {} focal_point {focus} blur_samples 24", 2.0 * shot.aperture)?;
    }
    writeln!(out, " }}")?;

    // A light's colour is what a white surface that faces it shows.
    let sun = |toward: Vec3, irradiance: Vec3| {
        let at = vector(toward * 1e5 * space.scale().sqrt());
        let colour = vector(irradiance / PI);
        format!("light_source {{ {at}, rgb {colour} parallel point_at <0, 0, 0> }}")
    };
    let mut sky = Vec3::ZERO;
    for light in shot.lights.iter().filter(|light| light.strength > 0.0) {
        let power = light.colour * light.strength;
        let ahead = vector(light.at() + light.facing());
        let (intensity, shape) = match light.kind {
            LightKind::Sun => {
                writeln!(out, "{}", sun(-light.facing(), power))?;
                continue;
            }
            LightKind::Sky | LightKind::Map(_) => {
                sky += power * if let LightKind::Map(mean) = light.kind { mean } else { 1.0 };
                continue;
            }
            LightKind::Point => (power, String::new()),
            LightKind::Spot(angle) => (
                power,
                format!(
                    "spotlight point_at {ahead} radius {} falloff {}",
                    0.97 * angle.min(89.0),
                    angle.min(89.0)
                ),
            ),
            LightKind::Rectangle([width, height]) => {
                let [across, along] =
                    [light.frame.x_axis * width, light.frame.y_axis * height].map(vector);
                let shape = format!(
                    "spotlight point_at {ahead} radius 0 falloff 90 area_light {across}, {along}, 4, 4 jitter"
                );
                (power * width * height, shape)
            }
        };
        let at = vector(light.at());
        let near = 0.05 * space.scale();
        let colour = vector(intensity / (TAU * near * near));
        writeln!(
            out,
            "light_source {{ {at}, rgb {colour} {shape} fade_distance {near} fade_power 2 }}"
        )?;
    }
    if sky != Vec3::ZERO {
        for k in 0..SKY_LIGHTS {
            let height = (k as f32 + 0.5) / SKY_LIGHTS as f32;
            let (sin, cos) = (GOLDEN_ANGLE * k as f32).sin_cos();
            let toward = (Vec3::new(sin, 0.0, cos) * (1.0 - height * height).sqrt()).with_y(height);
            writeln!(out, "{}", sun(space.direction(toward), sky * TAU / SKY_LIGHTS as f32))?;
        }
    }
    writeln!(out, "background {{ rgb {} }}", vector(sky))
}

fn write_mesh(
    submeshes: &[Submesh],
    material: &NamedMaterial,
    space: Space,
    out: &mut (impl Write + Send),
) -> io::Result<()> {
    let vertices: Vec<Vertex> = submeshes
        .iter()
        .flat_map(|submesh| space.vertices(submesh.vertices()).into_owned())
        .collect();
    if vertices.is_empty() {
        return Ok(());
    }
    let through = material.translucency();
    let finish = if material.is_mirror() {
        "diffuse 0 reflection 0.9".to_owned()
    } else {
        format!("diffuse {}, {through}", 1.0 - through / 2.0)
    };
    writeln!(
        out,
        "#declare Finish = finish {{ ambient 0 {finish} }}\n// {}\nmesh2 {{",
        material.name
    )?;
    type Field = fn(&Vertex, &mut Vec<u8>);
    let fields: [(&str, Field); 3] = [
        ("vertex_vectors", |vertex, text| tuple(&vertex.position, *b"<>", exact, text)),
        ("normal_vectors", |vertex, text| tuple(&vertex.normal, *b"<>", rounded, text)),
        ("uv_vectors", |vertex, text| tuple(&vertex.uv, *b"<>", rounded, text)),
    ];
    for (name, field) in fields {
        write!(out, "{name} {{ {}, ", vertices.len())?;
        write_list(&vertices, out, field)?;
        writeln!(out, " }}")?;
    }

    // POV-Ray has no vertex colours, so each face takes one of a list of textures.
    let (mut numbers, mut colours) = (HashMap::new(), Vec::new());
    let mut face = |corners: [u32; 3]| {
        let mean =
            corners.map(|k| Vec3::from(vertices[k as usize].colour)).iter().sum::<Vec3>() / 3.0;
        let key = (mean.map(f32::sqrt) * COLOUR_STEPS).round().as_u8vec3();
        let number = *numbers.entry(key).or_insert_with(|| {
            colours.push(mean);
            colours.len() - 1
        });
        (corners, number)
    };
    let faces: Vec<_> = Submesh::numbered(submeshes)
        .flat_map(|(submesh, first)| submesh.triangles(first))
        .map(&mut face)
        .collect();
    let texture = material.texture_file();
    if texture.is_none() {
        write!(out, "texture_list {{ {},", colours.len())?;
        for colour in colours {
            writeln!(
                out,
                " texture {{ pigment {{ rgb {} transmit {} }} finish {{ Finish }} }}",
                vector(colour),
                material.clearness()
            )?;
        }
        writeln!(out, "}}")?;
    }
    write!(out, "face_indices {{ {}, ", faces.len())?;
    write_list(&faces, out, |&(corners, colour), text| {
        for (corner, before) in corners.into_iter().zip(*b"<,,") {
            text.push(before);
            integer(corner, text);
        }
        text.push(b'>');
        if texture.is_none() {
            text.push(b',');
            integer(colour, text);
        }
    })?;
    writeln!(out, " }}")?;
    if let Some(file) = texture {
        writeln!(
            out,
            "uv_mapping texture {{ pigment {{ image_map {{ png \"{file}\" interpolate 2 }} }} finish {{ Finish }} }}"
        )?;
    }
    writeln!(out, "}}")
}
