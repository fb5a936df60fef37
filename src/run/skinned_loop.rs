//! The files in `skin/`: finished plants as a skinned mesh, with one loop of the wind.

use glam::Vec3;

use super::holding;
use super::lod_chain::baked_scene;
use super::mesh_sequences::write_maps;
use super::request::Request;
use crate::bake::{Rig, skinned};
use crate::error::{Diagnostic, Result};
use crate::export::{Glb, OutputFolder, Space, write_usd_skin};
use crate::geometry::PlantMesh;
use crate::limits;
use crate::pose::Instant;
use crate::sim::{Setup, Simulation};

pub const FOLDER: &str = "skin/";
/// The budget of triangles, unless another is given.
const TRIANGLES: usize = 50_000;

/// The seconds of the loop. It fails unless the wind is all that changes, and that repeats.
pub fn period(setup: &Setup) -> Result<f64> {
    let refuse = |message: &str, help: &str| Err(Diagnostic::error(message).help(help).into());
    if !setup.timeline.is_held() {
        let end = setup.timeline.end;
        return refuse(
            "a skin needs plants that have finished growing, and these grow during the shot",
            &format!("hold growth at its end, with `time: (end: {end}, remap: [(1, {end})])`"),
        );
    } else if !holding::has_held_season(setup) {
        return refuse(
            "a skin cannot follow the seasons",
            "give one day, such as `season: Day(200)`, or leave `season` out",
        );
    }
    match setup.climate.wind.as_ref().and_then(|wind| wind.period) {
        None => refuse(
            "a skin needs a wind that repeats",
            "give it a period in seconds, such as `wind: (speed: 6, period: 10)`",
        ),
        Some(period) if !holding::wind_returns(setup, period) => refuse(
            "a skin needs a wind that repeats, and this one's keys do not end as they start",
            "give `wind.speed` and `wind.from` one value each",
        ),
        Some(period) => Ok(period),
    }
}

pub fn write(
    request: &Request,
    simulation: &mut Simulation,
    triangles: Option<usize>,
    space: Space,
    folder: &OutputFolder,
) -> Result<()> {
    let setup = &*request.scene.setup;
    let (seconds, start) = (period(setup)?, setup.timeline.instant_at(1.0));
    let parts = ((seconds * setup.timeline.fps).round() as usize).clamp(2, limits::FRAMES);
    let rig = Rig::fit(seconds, parts, |share| {
        Ok(simulation
            .pose_at(Instant { film_time: share * seconds, ..start })?
            .only(request.only)
            .rods())
    })?;
    let frame = simulation.pose_at(start)?.only(request.only);
    let (shapes, sprays) = frame.shapes()?;
    let triangles = triangles.unwrap_or(TRIANGLES).min(limits::FRAME_TRIANGLES);
    let species = &setup.species;
    let (mut atlas, meshes) = skinned(&shapes, &sprays, species.len(), triangles, &rig);
    // USD's material cannot multiply the atlas by the vertex colours, so its file has their mean in it.
    atlas.tint = mean_colour(meshes.iter().filter(|plant| plant.species == species.len()));

    let scene = baked_scene(setup, &atlas);
    let plants = scene.plants(&meshes);
    folder.write(&format!("{FOLDER}plants.glb"), |out| {
        let mut glb = Glb::default();
        glb.add_skinned("plants", &plants, &rig.armature)?;
        glb.write(0.0, out)
    })?;
    write_usd_skin(FOLDER, &plants, &rig.armature, space, folder)?;
    let used = plants.iter().flat_map(|plant| plant.submeshes()).map(|(material, _)| material);
    write_maps(FOLDER, used, folder)
}

fn mean_colour<'a>(plants: impl Iterator<Item = &'a PlantMesh>) -> Vec3 {
    let colours: Vec<Vec3> =
        plants.flat_map(|plant| &plant.mesh.vertices).map(|it| it.colour.into()).collect();
    colours.iter().sum::<Vec3>() / colours.len().max(1) as f32
}
