//! Keeps a plant out of the solids that wind, weight or its own thickening would press it into.

use super::inputs::{Collision, Pose, PoseInputs};
use crate::direction::{Deflection, Room, deflect};

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let has_wind = inputs.weather.is_some_and(|weather| weather.air.is_some());
    let has_moved =
        has_wind || pose.sag.is_some() || !inputs.offcuts.is_empty() || inputs.life.is_snag;
    let solids = match inputs.collision {
        // A climber holds on where it is near anything.
        Collision::Off | Collision::Climbing => None,
        Collision::Posed => inputs.room.solids.filter(|_| has_moved),
        Collision::Steering if has_moved => inputs.room.solids,
        Collision::Steering => inputs.room.solids.map(|solids| solids.without_level_ground()),
    };
    let room = Room { solids, ..Room::default() };
    if inputs.sags {
        let how = Deflection {
            room: &room,
            spray_shapes: pose.spray_shapes,
            root: inputs.root,
            is_shaping: false,
        };
        deflect(&mut pose.skeleton, &how);
    }
}
