//! Procedural detail: geometry only as fine as the camera can tell, or as a budget allows.

use rayon::prelude::*;

use crate::error::{Diagnostic, Result};
use crate::limits::grouped;
use crate::mesh::Detail;
use crate::random::Key;
use crate::render::{Camera, Quality};
use crate::scene::LodSettings;
use crate::sim::{Frame, Plant, Scenery};

/// While a frame is over its budget, all of it is made coarser by this factor, so many times at most.
const COARSER: f32 = 1.25;
const TRIES: i32 = 60;
/// A plant that is out of view is there for its shadow, and may be this much coarser.
const UNSEEN: f32 = 4.0;

#[derive(Clone, Copy, Default)]
pub struct Budget {
    /// Takes the place of the scene's `detail`.
    pub triangles: Option<usize>,
    /// Instances take from a budget only if they are to be copied out.
    pub counts_instances: bool,
}

/// The frame's geometry for a picture of this `quality`.
pub fn scenery(
    frame: &Frame,
    lod: Option<LodSettings>,
    camera: &Camera,
    quality: Quality,
    budget: Budget,
) -> Result<Scenery> {
    let lod = match (budget.triangles, lod) {
        (Some(triangles), _) => return within(frame, triangles, budget.counts_instances),
        (None, None) => return frame.scenery(|_| Some(Detail::FULL)),
        (None, Some(lod)) => lod,
    };
    let pixel_at_a_metre = 2.0 * camera.slope() / quality.width as f32;
    let detail = |plant: &Plant, coarseness: f32| {
        let (centre, radius) = (plant.bounds.centre(), plant.bounds.size().length() / 2.0);
        let is_within = |margin: f32| camera.sees(centre, radius + margin, quality.aspect());
        let distance = (centre.distance(camera.at) - radius / 2.0).max(radius / 4.0);
        let pixel = lod.pixels
            * coarseness
            * pixel_at_a_metre
            * distance
            * if lod.cull && !is_within(0.0) { UNSEEN } else { 1.0 };
        // A speck is dropped, so that any budget can be met.
        let is_wanted = 4.0 * radius > pixel && (!lod.cull || is_within(lod.margin));
        is_wanted.then_some(Detail { pixel, is_shade: false })
    };
    let mut tries = 0;
    while tries <= TRIES {
        let count =
            count(frame, budget.counts_instances, |plant| detail(plant, COARSER.powi(tries)));
        let excess = count as f64 / lod.triangles;
        if excess <= 1.0 {
            return frame.scenery(|plant| detail(plant, COARSER.powi(tries)));
        }
        // Triangles fall off no faster than the square of the coarseness.
        tries += ((excess.sqrt().log(COARSER.into())) as i32).max(1);
    }
    let message =
        format!("the frame does not fit into {} triangles", grouped(lod.triangles as usize));
    Err(Diagnostic::error(message).help("raise `detail.triangles`").into())
}

fn count(
    frame: &Frame,
    counts_instances: bool,
    detail: impl Fn(&Plant) -> Option<Detail> + Sync,
) -> usize {
    let counted =
        frame.plants().par_iter().filter(|plant| counts_instances || !plant.is_instanced());
    counted.filter_map(|plant| Some(frame.count_triangles(plant, detail(plant)?))).sum()
}

/// The finest geometry of at most so many triangles, for no camera in particular. Small plants keep finer detail.
pub fn within(frame: &Frame, triangles: usize, counts_instances: bool) -> Result<Scenery> {
    let detail = |plant: &Plant, exponent: f32| {
        let size = plant.bounds.size().max_element();
        let pixel = exponent.exp2() * size.sqrt();
        // Specks go one by one, so that a crowd of like plants thins rather than vanishes.
        let is_wanted = size * (1.0 + 3.0 * Key(0).with(plant.id() as u64).unit() as f32) > pixel;
        is_wanted.then_some(Detail { pixel, is_shade: false })
    };
    let fits = |exponent: f32| {
        count(frame, counts_instances, |plant| detail(plant, exponent)) <= triangles
    };
    let (mut fine, mut coarse) = (-16.0f32, 20.0);
    if fits(f32::NEG_INFINITY) {
        coarse = f32::NEG_INFINITY;
    }
    while coarse - fine > 0.05 {
        let middle = fine.midpoint(coarse);
        *if fits(middle) { &mut coarse } else { &mut fine } = middle;
    }
    // The counts are close, and not exact.
    loop {
        let scenery = frame.scenery(|plant| detail(plant, coarse))?;
        let own = || scenery.meshes.iter().map(|mesh| mesh.triangles.len()).sum();
        if triangles >= if counts_instances { scenery.count_triangles(&frame.setup) } else { own() }
        {
            return Ok(scenery);
        }
        coarse = coarse.max(-16.0) + 0.2;
    }
}
