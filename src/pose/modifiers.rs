//! The order of the modifiers. A new one is a file, and a line here.

use super::inputs::{Pose, PoseInputs};
use super::{
    attach, cut, emerge, fall, foliate, in_between, keep_clear, keep_offsets, place, ride, root,
    rot, sag, season, steer, unfold, wind, wither,
};

/// A modifier is a pure function of the pose and the inputs, so frames can be made in any order. It leaves
/// a plant that it does not apply to alone, which then need not be copied.
type Modifier = fn(&mut Pose, &PoseInputs);

/// Those before `place` work in the plant's own space, and the rest in the scene's.
const MODIFIERS: &[Modifier] = &[
    in_between::apply,
    foliate::apply,
    sag::apply,
    keep_offsets::apply,
    emerge::apply,
    wither::apply,
    place::apply,
    ride::apply,
    attach::apply,
    steer::apply,
    cut::apply,
    rot::apply,
    season::apply,
    wind::apply,
    keep_clear::apply,
    fall::apply,
    root::apply,
    unfold::apply,
];

/// Poses a plant, for every caller.
pub fn pose<'a>(mut pose: Pose<'a>, inputs: &PoseInputs) -> Pose<'a> {
    for modifier in MODIFIERS {
        modifier(&mut pose, inputs);
    }
    pose
}
