//! What stays the same all through a shot: its growth, its season, its topology, or its wind from loop to loop.

use crate::geometry::Bounds;
use crate::pose::{Calendar, UNFOLDING_DISTANCE};
use crate::sim::{Frame, Plant, Setup};

/// Sprays unfold within a few metres of the camera. It must keep this far from a crown, and as far again as the
/// crown may sway, which is this share of its size.
const CLEARANCE: f32 = UNFOLDING_DISTANCE + 0.5;
const SWAY: f32 = 0.5;
/// In frames, and in metres a second.
const TOLERANCE: f64 = 1e-3;

pub fn has_held_season(setup: &Setup) -> bool {
    setup.climate.calendar.as_ref().is_none_or(Calendar::is_held)
}

/// Whether the wind's mean is after so many seconds what it was at the start.
pub fn wind_returns(setup: &Setup, seconds: f64) -> bool {
    setup.climate.wind.as_ref().is_some_and(|wind| {
        f64::from(wind.velocity(seconds).distance(wind.velocity(0.0))) < TOLERANCE
    })
}

/// Whether the plants of the frame after the last would be those of the first.
pub fn loops(setup: &Setup) -> bool {
    let timeline = &setup.timeline;
    let Some(period) = setup.climate.wind.as_ref().and_then(|wind| wind.period) else {
        return false;
    };
    let seconds = timeline.frames as f64 / timeline.fps;
    let is_whole = (seconds - (seconds / period).round() * period).abs() * timeline.fps < TOLERANCE;
    is_whole && timeline.is_held() && has_held_season(setup) && wind_returns(setup, seconds)
}

/// Whether every frame of a shot whose growth is held has the topology of this one.
pub fn keeps_topology(frame: &Frame) -> bool {
    let setup = &frame.setup;
    let cameras: Vec<Bounds> = (setup.camera_place.iter())
        .flat_map(|place| setup.timeline.spread(setup.timeline.frames - 1).map(place))
        .map(|at| Bounds::around(at, CLEARANCE))
        .collect();
    let may_unfold = |plant: &Plant| {
        if plant.is_instanced() || plant.mesher().spray_shapes().is_empty() {
            return false;
        }
        let reach = plant.bounds().widened(SWAY * plant.bounds().size().max_element());
        cameras.iter().any(|camera| camera.meets(&reach))
    };
    // A fork of subdivided wood is bridged by the way that its stems point, and the wind turns those.
    let is_subdivided = setup.species.iter().any(|it| it.mesher.looks().close_up.is_some());
    has_held_season(setup) && !is_subdivided && !frame.plants().iter().any(may_unfold)
}
