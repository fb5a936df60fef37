//! The script that sets a stage up in Blender, and the settings that it reads. The script is the same
//! for every scene, so no name that a user chose is ever part of a program.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::{Cast, Surface};

pub const SCRIPT_FILE: &str = "blender.py";
pub const SETTINGS_FILE: &str = "blender.json";
pub const SCRIPT: &str = include_str!("blender.py");

/// `frames` are the first and the last.
pub fn write_settings(
    cast: &Cast,
    frames: [usize; 2],
    fps: f64,
    size: [usize; 2],
    out: &mut impl Write,
) -> io::Result<()> {
    let material = |surface: &Surface| {
        let fields = json!({
            "texture": surface.texture_file(),
            "cutout": surface.is_cutout(),
            "tint": surface.tint,
            "roughness": surface.roughness(),
            "translucency": surface.translucency(),
            "clearness": surface.clearness(),
            "mirror": surface.is_mirror(),
        });
        (surface.name.clone(), fields)
    };
    let materials: Map<String, Value> = cast.surfaces().map(material).collect();
    let settings = json!({"frames": frames, "fps": fps, "size": size, "materials": materials});
    Ok(serde_json::to_writer_pretty(out, &settings)?)
}
