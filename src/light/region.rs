//! The part of the scene that distant light is emitted into.

use glam::Vec3;

use crate::geometry::Bounds;

/// How much room is left to grow into, as a share of the content's size.
const HEADROOM: f32 = 0.12;
/// The ground is lit this far around the content, as a share of the content's height.
const SHADOW_LENGTH: f32 = 0.3;

/// The box that distant light shines into. It holds the content and the ground that most of its
/// shadows fall on. Every photon depends on it, so it is kept as `held` until the content outgrows
/// it, and is then enlarged in one jump.
pub fn lit_region(content: Bounds, ground: Bounds, held: Bounds) -> Bounds {
    let mut needed = content;
    if !ground.is_empty() {
        let foot = ground.max.y.min(content.min.y).max(ground.min.y);
        let shadow = Vec3::new(SHADOW_LENGTH, 0.0, SHADOW_LENGTH) * (content.max.y - foot).max(0.0);
        let low = (content.min - shadow).with_y(ground.min.y);
        let high = (content.max + shadow).with_y(ground.max.y);
        let shaded = Bounds { min: low.max(ground.min), max: high.min(ground.max) };
        if !shaded.is_empty() {
            needed = needed.union(shaded);
        }
    }
    if held.union(needed) == held {
        return held;
    }
    let margin =
        HEADROOM * needed.size().max(Vec3::splat(0.3 * needed.size().max_element())) + 1e-3;
    let floor = if ground.is_empty() { margin } else { margin.with_y(1e-3) };
    held.union(Bounds { min: needed.min - floor, max: needed.max + margin })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_region_holds_a_growing_plant_and_seldom_changes() {
        let (mut region, mut jumps) = (Bounds::EMPTY, 0);
        for step in 0..100 {
            let plant = Bounds::around(Vec3::ZERO, 1.0 + step as f32 / 100.0);
            let next = lit_region(plant, Bounds::EMPTY, region);
            assert!(next.union(plant) == next && next.size().x < 1.3 * plant.size().x);
            jumps += usize::from(std::mem::replace(&mut region, next) != next);
        }
        assert!(jumps <= 4);
    }
}
