//! Opens the scene that a command names, and finds its output folder.

use std::path::{Path, PathBuf};

use arbora::{GrowOptions, Result, Scene};

use super::args::Arguments;
use super::console::warn;

/// Loads a scene and prints its warnings.
pub fn load(path: &Path, arguments: &Arguments) -> Result<Scene> {
    let scene = Scene::load(path, &arguments.load_options())?;
    warn(scene.warnings());
    Ok(scene)
}

/// The folder that `--out` gives, or else the scene's default one.
pub fn out_folder(out: Option<&Path>, scene: &Scene) -> PathBuf {
    out.map_or_else(|| GrowOptions::default().folder(scene), Path::to_owned)
}
