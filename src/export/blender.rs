//! The script that sets a stage up in Blender, and the settings that it reads. The script is the same
//! for every scene, so no name that a user chose is ever part of a program.

use std::f32::consts::PI;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::shot::{LightKind, ShotLight};
use super::{Destination, Map, NamedMaterial, SKY_FILE, Shot};

pub const SCRIPT_FILE: &str = "blender.py";
pub const SETTINGS_FILE: &str = "blender.json";
pub const SCRIPT: &str = include_str!("blender.py");

/// `shots` has one entry for each frame on disk, in metres with Y up.
pub fn write_settings(
    to: &Destination,
    shots: &[(usize, Shot)],
    fps: f64,
    loops: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    let entry = |material: &NamedMaterial| {
        let fields = json!({
            "texture": material.texture_file(),
            "normal_map": material.map_file(Map::Normals),
            "underside_map": material.map_file(Map::Underside),
            "translucency_map": material.map_file(Map::Translucency),
            "cutout": material.is_cutout(),
            "tint": material.tint,
            "takes_tint": material.kind.takes_tint(),
            "roughness": material.roughness(),
            "translucency": material.translucency(),
            "scattered": material.scattered_shares(),
            "clearness": material.clearness(),
            "mirror": material.is_mirror(),
        });
        (material.name.clone(), fields)
    };
    let materials: serde_json::Map<String, Value> = to.scene.materials().map(entry).collect();
    let (first, shot) = &shots[0];
    let last = shots[shots.len() - 1].0;
    let light = |(index, light): (usize, &ShotLight)| {
        // Blender's lamps are in watts.
        let (kind, factor) = match light.kind {
            LightKind::Sun => ("sun", 1.0),
            LightKind::Sky => ("sky", 1.0),
            LightKind::Map(_) => (SKY_FILE, 1.0),
            LightKind::Point | LightKind::Spot(_) => ("lamp", 4.0 * PI),
            LightKind::Rectangle([width, height]) => ("lamp", PI * width * height),
        };
        let key = |(frame, shot): &(usize, Shot)| {
            let light = shot.lights[index];
            let facing = light.facing();
            (*frame, light.strength * factor, facing.x.atan2(-facing.z))
        };
        json!({"kind": kind, "colour": light.colour, "keys": shots.iter().map(key).collect::<Vec<_>>()})
    };
    let lights: Vec<Value> = shot.lights.iter().enumerate().map(light).collect();
    let settings = json!({
        "frames": [first, last],
        "fps": fps,
        "loops": loops,
        "velocities": to.motion.has_velocities,
        "steady": to.motion.is_steady(),
        "still_instances": to.motion.has_still_instances,
        "size": shot.size,
        "materials": materials,
        "lights": lights,
    });
    Ok(serde_json::to_writer(out, &settings)?)
}
