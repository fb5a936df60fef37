//! The levels of detail in `lod/`, for game engines.

use std::sync::Arc;

use super::mesh_sequences::named_plants;
use crate::bake::bake;
use crate::error::Result;
use crate::export::{ExportScene, Glb, OutputFolder};
use crate::geometry::Material;
use crate::limits;
use crate::sim::{Frame, Setup};

/// Baked plants have the species' materials, and after those the atlas of their cards.
pub fn baked_scene(setup: &Setup, atlas: &Material) -> ExportScene {
    let assets = setup.species.iter().map(|it| (it.name.as_str(), &it.mesher.materials[..]));
    let assets = assets.chain([("atlas", std::slice::from_ref(atlas))]);
    ExportScene::new(assets, std::iter::empty(), Arc::default(), 0).with_named(named_plants(setup))
}

/// The frame's plants, once for each budget of triangles and then as billboards.
pub fn write(frame: &Frame, budgets: &[usize], folder: &OutputFolder) -> Result<()> {
    if budgets.is_empty() {
        return Ok(());
    }
    let budgets: Vec<usize> = budgets.iter().map(|&it| it.min(limits::FRAME_TRIANGLES)).collect();
    let species = &frame.setup.species;
    let (shapes, sprays) = frame.shapes()?;
    let chain = bake(&shapes, &sprays, species.len(), &budgets);

    let scene = baked_scene(&frame.setup, &chain.atlas);
    for (level, meshes) in chain.levels.iter().enumerate() {
        folder.write(&format!("lod/lod{level}.glb"), |out| {
            let mut glb = Glb::default();
            glb.always_has_uvs = true;
            glb.is_single_sided = level == budgets.len() && chain.are_billboards_backed;
            glb.add(&format!("plants_LOD{level}"), &scene.plants(meshes))?;
            glb.write(0.0, out)
        })?;
    }
    match &chain.atlas.texture {
        Some(texture) => folder.write("lod/atlas.png", |out| texture.write_png(out)),
        None => Ok(()),
    }
}
