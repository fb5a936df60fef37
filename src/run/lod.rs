//! Levels of detail: geometry only as fine as the camera can tell, or as a budget allows.

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use crate::error::{Diagnostic, Result};
use crate::geometry::FrameGeometry;
use crate::limits::{self, grouped};
use crate::mesh::Detail;
use crate::pose::Instant;
use crate::random::Key;
use crate::render::{Camera, Quality};
use crate::scene::LodSettings;
use crate::sim::{Frame, GeometryPlan, InstanceGrowth, Plant};

/// While a frame is over its budget, all of it is made coarser by this factor, so many times at most.
const COARSER: f32 = 1.25;
const MAX_COARSENINGS: f32 = 60.0;
/// With growing instances, the last of those is halved so many times, so that detail does not change in jumps.
const REFINEMENTS: u32 = 5;
/// The camera's path is sampled in so many parts.
const PATH_PARTS: usize = 16;
/// A plant that is out of view is there for its shadow, and may be this much coarser.
const UNSEEN: f32 = 4.0;
/// A budget is met by a pixel of 2 to a power between these, in metres for a plant of one metre.
const FINEST_EXPONENT: f32 = -16.0;
const COARSEST_EXPONENT: f32 = 20.0;
/// With a larger pixel, in metres, a spray shows less than a triangle, and its instance costs a renderer more than that.
const MAX_SPRAY_PIXEL: f32 = 0.2;

/// Instances take from a budget only if they are to be copied out.
#[derive(Clone, Copy, PartialEq)]
pub enum Instancing {
    Kept,
    Flattened,
}

impl Instancing {
    fn detail(self, pixel: f32) -> Detail {
        let detail = Detail::for_pixel(pixel);
        if self == Self::Flattened || pixel > MAX_SPRAY_PIXEL {
            detail.merging_sprays()
        } else {
            detail
        }
    }
}

type DetailOf = Box<dyn Fn(&Plant) -> Option<Detail>>;

/// The detail of each of the frame's plants in a picture of this `quality`, or `None` for one that is left
/// out. Without `settings`, all are in full detail.
pub fn for_camera(
    frame: &Frame,
    settings: Option<LodSettings>,
    camera_at: &dyn Fn(Instant) -> Camera,
    quality: Quality,
    instancing: Instancing,
) -> Result<DetailOf> {
    let Some(settings) = settings else {
        frame.check_full_detail()?;
        return Ok(Box::new(|_| Some(Detail::FULL)));
    };
    let camera = camera_at(frame.instant);
    let pixel_at_a_metre = move |camera: &Camera| 2.0 * camera.slope() / quality.width as f32;
    let path: Arc<[(Vec3, f32)]> = frame
        .setup
        .timeline
        .spread(PATH_PARTS)
        .map(camera_at)
        .map(|it| (it.at, pixel_at_a_metre(&it)))
        .collect();
    let now = pixel_at_a_metre(&camera);
    let detail = move |plant: &Plant, coarsenings: f32| {
        let bounds = plant.bounds();
        let (centre, radius) = (bounds.centre(), bounds.size().length() / 2.0);
        let is_culled =
            |margin: f32| settings.cull && !camera.sees(centre, radius + margin, quality.aspect());
        let distance = |from: Vec3, centre: Vec3, radius: f32| {
            (centre.distance(from) - radius / 2.0).max(radius / 4.0)
        };
        let coarseness = settings.pixels * COARSER.powf(coarsenings);
        let mut pixel = coarseness * now * distance(camera.at, centre, radius);
        if is_culled(0.0) {
            pixel *= UNSEEN;
        }
        // A speck is dropped, so that any budget can be met.
        if 4.0 * radius <= pixel || is_culled(settings.margin) {
            return None;
        }
        // A growing instance keeps the level that suits the camera's nearest approach, so it never swaps its prototype.
        if let Some(size) = plant.final_size() {
            let centre = Vec3::from(plant.position()) + Vec3::Y * size / 2.0;
            let finest = path
                .iter()
                .map(|&(at, pixel)| pixel * distance(at, centre, size))
                .fold(f32::MAX, f32::min);
            pixel =
                finest * if instancing == Instancing::Kept { settings.pixels } else { coarseness };
        }
        Some(instancing.detail(pixel))
    };
    let excess = |coarsenings: f32| {
        count(frame, instancing, |plant| detail(plant, coarsenings)) as f64 / settings.triangles
    };
    let (mut too_few, mut coarsenings) = (0.0, 0.0);
    while coarsenings <= MAX_COARSENINGS {
        let over = excess(coarsenings);
        if over > 1.0 {
            too_few = coarsenings;
            // Triangles fall off no faster than the square of the coarseness.
            coarsenings += (over.sqrt().log(COARSER.into()) as f32).floor().max(1.0);
            continue;
        }
        if frame.setup.instances == InstanceGrowth::Growing && coarsenings > 0.0 {
            for _ in 0..REFINEMENTS {
                let middle = f32::midpoint(too_few, coarsenings);
                if excess(middle) > 1.0 {
                    too_few = middle;
                } else {
                    coarsenings = middle;
                }
            }
        }
        return Ok(Box::new(move |plant| detail(plant, coarsenings)));
    }
    let message =
        format!("the frame does not fit into {} triangles", grouped(settings.triangles as usize));
    Err(Diagnostic::error(message).help("raise `detail.triangles`").into())
}

fn count(
    frame: &Frame,
    instancing: Instancing,
    detail: impl Fn(&Plant) -> Option<Detail> + Sync,
) -> usize {
    let plants = frame.plants().par_iter().with_max_len(64);
    let counted =
        plants.filter(|plant| instancing == Instancing::Flattened || !plant.is_instanced());
    counted.filter_map(|plant| Some(plant.count_triangles(detail(plant)?))).sum()
}

/// The finest geometry of at most so many triangles, for no camera in particular. Small plants keep finer detail.
pub fn within(
    frame: &Frame,
    triangles: usize,
    instancing: Instancing,
    mesh: impl Fn(GeometryPlan) -> Result<FrameGeometry>,
) -> Result<FrameGeometry> {
    let triangles = triangles.min(limits::FRAME_TRIANGLES);
    let detail = |plant: &Plant, exponent: f32| {
        let size = plant.bounds().size().max_element();
        let pixel = exponent.exp2() * size.sqrt();
        // Specks go one by one, so that a crowd of like plants thins rather than vanishes.
        let is_wanted = size * (1.0 + 3.0 * Key(0).with(plant.id() as u64).unit() as f32) > pixel;
        is_wanted.then_some(instancing.detail(pixel))
    };
    let fits =
        |exponent: f32| count(frame, instancing, |plant| detail(plant, exponent)) <= triangles;
    let mut too_fine = FINEST_EXPONENT;
    let mut exponent = if fits(f32::NEG_INFINITY) { f32::NEG_INFINITY } else { COARSEST_EXPONENT };
    while exponent - too_fine > 0.05 {
        let middle = too_fine.midpoint(exponent);
        if fits(middle) {
            exponent = middle;
        } else {
            too_fine = middle;
        }
    }
    // The counts are close, and not exact.
    loop {
        let geometry = mesh(frame.plan(|plant| detail(plant, exponent)))?;
        let made = match instancing {
            Instancing::Kept => geometry.count_own_triangles(),
            Instancing::Flattened => geometry.count_triangles(),
        };
        if made <= triangles {
            return Ok(geometry);
        }
        exponent = exponent.max(FINEST_EXPONENT) + 0.2;
    }
}
