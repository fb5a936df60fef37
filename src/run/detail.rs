//! Procedural detail: geometry only for what the camera sees, and only as finely as it can tell.

use rayon::prelude::*;

use crate::error::{Diagnostic, Result};
use crate::limits::grouped;
use crate::mesh::Detail;
use crate::preview::Camera;
use crate::scene::Scene;
use crate::sim::{Frame, Plant, Scenery};

/// While a frame is over its budget, all of it is made coarser by this factor, so many times at most.
const COARSER: f32 = 1.25;
const TRIES: i32 = 60;
/// A plant that is out of view is there for its shadow, and may be this much coarser.
const UNSEEN: f32 = 4.0;

/// Instances take from the budget only if they are to be copied out.
pub fn scenery(
    frame: &Frame,
    scene: &Scene,
    camera: &Camera,
    counts_instances: bool,
) -> Result<Scenery> {
    let Some(economy) = scene.economy else { return frame.scenery(|_| Some(Detail::FULL)) };
    let pixel_at_a_metre = 2.0 * (camera.fov / 2.0).to_radians().tan() / scene.preview.width as f32;
    let detail = |plant: &Plant, coarseness: f32| {
        let (centre, radius) = (plant.bounds.centre(), plant.bounds.size().length() / 2.0);
        let is_within = |margin: f32| camera.sees(centre, radius + margin, scene.preview.aspect());
        let distance = (centre.distance(camera.at) - radius / 2.0).max(radius / 4.0);
        let pixel = economy.pixels
            * coarseness
            * pixel_at_a_metre
            * distance
            * if economy.cull && !is_within(0.0) { UNSEEN } else { 1.0 };
        // A speck is dropped, so that any budget can be met.
        let is_wanted = 4.0 * radius > pixel && (!economy.cull || is_within(economy.margin));
        is_wanted.then_some(Detail { pixel, is_shade: false })
    };
    let mut tries = 0;
    while tries <= TRIES {
        let counted =
            frame.plants().par_iter().filter(|plant| counts_instances || !plant.is_instanced());
        let count: usize = counted
            .filter_map(|plant| {
                Some(frame.count_triangles(plant, detail(plant, COARSER.powi(tries))?))
            })
            .sum();
        let excess = count as f64 / economy.triangles;
        if excess <= 1.0 {
            return frame.scenery(|plant| detail(plant, COARSER.powi(tries)));
        }
        // Triangles fall off no faster than the square of the coarseness.
        tries += ((excess.sqrt().log(COARSER.into())) as i32).max(1);
    }
    let message =
        format!("the frame does not fit into {} triangles", grouped(economy.triangles as usize));
    Err(Diagnostic::error(message).help("raise `detail.triangles`").into())
}
