//! Smooth pseudo-random values over the plane.

use glam::{FloatExt, Vec2};

use crate::random::Key;

/// Value noise from 0 to 1.
pub fn noise(at: Vec2) -> f32 {
    let (cell, within) = (at.floor().as_i64vec2(), at - at.floor());
    let ease = within * within * (3.0 - 2.0 * within);
    let value = |x: i64, y: i64| Key(0).with(x as u64).with(y as u64).unit() as f32;
    let row = |y: i64| value(cell.x, y).lerp(value(cell.x + 1, y), ease.x);
    row(cell.y).lerp(row(cell.y + 1), ease.y)
}
