//! The state of one flower, and the timing that its parts share.

use std::ops::Range;

use glam::Vec3;

use crate::random::Key;

/// What sets one flower apart from the others of its look.
#[derive(Clone, Copy)]
pub struct Stage {
    /// It is 0 in bud, 1 when open and [`FULL_BLOWN`](crate::skeleton::FULL_BLOWN) at most.
    pub opening: f32,
    /// The radius that the centre has reached, over the open flower's.
    pub centre: f32,
    /// The petals' colour.
    pub colour: Vec3,
    pub key: Key,
}

/// Rises from 0 to 1 over `window`, with no jump in its speed.
pub fn smoothstep(window: Range<f32>, at: f32) -> f32 {
    let share = ((at - window.start) / (window.end - window.start)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
