//! A Mitsuba 3 scene for one frame, over its PLY files.

use std::io::{self, Write};

use glam::{Affine3A, Mat4, Vec3};

use super::exporter::stem;
use super::shot::LightKind;
use super::{Map, NamedMaterial, SKY_FILE, Shot};

/// A file that holds both leaves and bark gets a material between the two.
const MIXED_TRANSLUCENCY: f32 = 0.25;
const MIXED_ROUGHNESS: f32 = 0.6;
/// Marks a bitmap whose bytes are not sRGB colours.
const RAW: &str = r#"<boolean name="raw" value="true"/>"#;

pub fn file(frame: usize) -> String {
    format!("mitsuba/{}.xml", stem(frame))
}

/// Each shape is a path from the output folder, with its material. A file that holds all the plants
/// has none, and is shaded by its vertex colours.
pub fn write(
    shot: &Shot,
    shapes: &[(String, Option<&NamedMaterial>)],
    out: &mut impl Write,
) -> io::Result<()> {
    // Mitsuba's cameras and lamps face their +Z, so each is turned about.
    let about = Affine3A::from_scale(Vec3::new(-1.0, 1.0, -1.0));
    let [width, height] = shot.size;
    let is_sharp = shot.aperture == 0.0;
    let lens = float("aperture_radius", shot.aperture / 2.0) + &float("focus_distance", shot.focus);
    // The integrator is `volpath`, because `path` sends no shadow rays through cut-outs.
    writeln!(
        out,
        r#"<!-- Arbora: render with `mitsuba -m scalar_rgb -D spp=64 THIS_FILE` -->
<scene version="3.0.0">
<default name="spp" value="64"/><default name="width" value="{width}"/><default name="height" value="{height}"/>
<integrator type="volpath"><integer name="max_depth" value="24"/></integrator>
<sensor type="{}">{}{}{}{}{}
  <sampler type="independent"><integer name="sample_count" value="$spp"/></sampler>
  <film type="hdrfilm"><integer name="width" value="$width"/><integer name="height" value="$height"/></film>
</sensor>"#,
        if is_sharp { "perspective" } else { "thinlens" },
        if is_sharp { "" } else { &lens },
        float("fov", shot.fov),
        float("near_clip", shot.focus * 1e-3),
        float("far_clip", shot.focus * 1e5),
        placed(shot.camera * about)
    )?;

    // Mitsuba allows only one sky, so uniform skies are summed, and a map takes their place.
    let skies = shot.lights.iter().filter(|light| light.kind == LightKind::Sky);
    let mut sky = format!(
        r#"<emitter type="constant">{}</emitter>"#,
        rgb("radiance", skies.map(|it| it.colour * it.strength).sum())
    );
    for light in shot.lights.iter().filter(|light| light.strength > 0.0) {
        let power = light.colour * light.strength;
        let frame = placed(light.frame * about);
        let (kind, fields) = match light.kind {
            LightKind::Sky => continue,
            LightKind::Map(_) => {
                let scale = float("scale", light.strength);
                let frame = placed(light.frame);
                sky = format!(
                    r#"<emitter type="envmap">{}{scale}{frame}</emitter>"#,
                    named(SKY_FILE)
                );
                continue;
            }
            LightKind::Rectangle([width, height]) => {
                let frame = placed(
                    light.frame * about * Affine3A::from_scale(Vec3::new(width, height, 2.0) / 2.0),
                );
                writeln!(
                    out,
                    r#"<shape type="rectangle">{frame}<emitter type="area">{}</emitter></shape>"#,
                    rgb("radiance", power)
                )?;
                continue;
            }
            LightKind::Sun => ("directional", rgb("irradiance", power)),
            LightKind::Point => ("point", rgb("intensity", power)),
            LightKind::Spot(angle) => (
                "spot",
                rgb("intensity", power)
                    + &float("cutoff_angle", angle)
                    + &float("beam_width", 0.97 * angle),
            ),
        };
        writeln!(out, r#"<emitter type="{kind}">{fields}{frame}</emitter>"#)?;
    }
    writeln!(out, "{sky}")?;
    for (file, material) in shapes {
        let flip = r#"<boolean name="flip_tex_coords" value="true"/>"#;
        writeln!(
            out,
            "<shape type=\"ply\">{}{flip}\n  {}\n</shape>",
            named(file),
            bsdf(*material)
        )?;
    }
    writeln!(out, "</scene>")
}

fn bsdf(material: Option<&NamedMaterial>) -> String {
    let texture = material.and_then(NamedMaterial::texture_file);
    let colour = |name: &str| match &texture {
        Some(file) => bitmap(name, file, ""),
        None => format!(
            r#"<texture name="{name}" type="mesh_attribute"><string name="name" value="vertex_color"/></texture>"#
        ),
    };
    let through = material.map_or(MIXED_TRANSLUCENCY, |it| it.translucency());
    let roughness = material.map_or(MIXED_ROUGHNESS, |it| it.roughness());
    let solid = match material {
        Some(material) if material.is_mirror() => {
            r#"<bsdf type="twosided"><bsdf type="conductor"/></bsdf>"#.to_owned()
        }
        Some(material) if material.clearness() > 0.0 => {
            r#"<bsdf type="thindielectric"/>"#.to_owned()
        }
        Some(material) if let Some(leaf) = two_faced_leaf(material) => leaf,
        _ if through == 0.0 => format!(
            r#"<bsdf type="twosided"><bsdf type="diffuse">{}</bsdf></bsdf>"#,
            colour("reflectance")
        ),
        _ => {
            let fields = colour("base_color")
                + &float("diff_trans", 2.0 * through)
                + &float("roughness", roughness);
            format!(r#"<bsdf type="principledthin">{fields}</bsdf>"#)
        }
    };
    let solid = match material.and_then(|it| it.map_file(Map::Normals)) {
        Some(file) => {
            format!(r#"<bsdf type="normalmap">{}{solid}</bsdf>"#, bitmap("normalmap", &file, RAW))
        }
        None => solid,
    };
    match material.and_then(mask_file) {
        Some(file) => {
            format!(r#"<bsdf type="mask">{}{solid}</bsdf>"#, bitmap("opacity", &file, RAW))
        }
        None => solid,
    }
}

/// A glossy upper side and a dull lower one, blended with a sheet that only lets light through.
fn two_faced_leaf(material: &NamedMaterial) -> Option<String> {
    let upper = bitmap("base_color", &material.texture_file()?, "")
        + &float("roughness", material.roughness());
    let lower = bitmap("reflectance", &material.map_file(Map::Underside)?, "");
    let through = bitmap("base_color", &material.map_file(Map::Translucency)?, "")
        + &float("diff_trans", 2.0);
    let sides =
        format!(r#"<bsdf type="principled">{upper}</bsdf><bsdf type="diffuse">{lower}</bsdf>"#);
    Some(format!(
        r#"<bsdf type="blendbsdf">{}<bsdf type="twosided">{sides}</bsdf><bsdf type="principledthin">{through}</bsdf></bsdf>"#,
        float("weight", material.translucency())
    ))
}

fn bitmap(name: &str, file: &str, options: &str) -> String {
    format!(r#"<texture name="{name}" type="bitmap">{}{options}</texture>"#, named(file))
}

/// Mitsuba reads no alpha, so a cut-out needs a grey picture of it.
pub fn mask_file(material: &NamedMaterial) -> Option<String> {
    material
        .texture_file()
        .filter(|_| material.is_cutout())
        .map(|file| file.replace(".png", ".alpha.png"))
}

fn named(file: &str) -> String {
    format!(r#"<string name="filename" value="../{file}"/>"#)
}

fn float(name: &str, value: f32) -> String {
    format!(r#"<float name="{name}" value="{value}"/>"#)
}

fn rgb(name: &str, Vec3 { x, y, z }: Vec3) -> String {
    format!(r#"<rgb name="{name}" value="{x}, {y}, {z}"/>"#)
}

fn placed(frame: Affine3A) -> String {
    let rows = Mat4::from(frame).transpose().to_cols_array().map(|number| number.to_string());
    format!(r#"<transform name="to_world"><matrix value="{}"/></transform>"#, rows.join(" "))
}
