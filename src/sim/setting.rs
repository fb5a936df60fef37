//! Whether an instance stands in the open, at an edge or in a stand, by the plants that are sown around it.

use std::collections::HashMap;

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use crate::geometry::Period;
use crate::random::{Hashed, Key};

/// Neighbours are counted in cells that are so many spacings of a closed stand wide, and so many fill one.
const CELL_SPACINGS: f32 = 2.0;
const FULL_CELL: f32 = 1.5;
/// With less of the cells around it filled than the first share a plant is in the open, and with more than the second in a stand.
const FILLED: [f32; 2] = [0.2, 0.55];
/// It is at an edge all the same if their fillings, each pulling its own way, add up to more than this.
const LOPSIDED: f32 = 1.5;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Setting {
    Open,
    /// Its prototype has the light on its +Z.
    Edge,
    Stand,
}

/// Where the plants are that are tall enough to crowd one species.
pub struct Canopy {
    /// In metres.
    cell: f32,
    counts: HashMap<u64, u32, Hashed>,
    period: Option<Period>,
}

impl Canopy {
    /// `spacing` is that of a closed stand of the species, in metres.
    pub fn new(spacing: f32, roots: impl Iterator<Item = Vec3>, period: Option<Period>) -> Self {
        let mut canopy = Self { cell: CELL_SPACINGS * spacing, counts: HashMap::default(), period };
        for root in roots {
            *canopy.counts.entry(canopy.key(root.xz())).or_default() += 1;
        }
        canopy
    }

    fn key(&self, at: Vec2) -> u64 {
        let at = self.period.map_or(at, |period| period.wrap(at));
        Key::of_cell((at / self.cell).floor().as_ivec2().extend(0)).0
    }

    /// The setting of a plant that is rooted there, and at an edge the radians about +Y that turn it to the light.
    pub fn setting(&self, root: Vec3) -> (Setting, Option<f32>) {
        let (mut filled, mut pull) = (0.0, Vec2::ZERO);
        for step in (0..9).filter(|&step| step != 4) {
            let way = IVec2::new(step % 3 - 1, step / 3 - 1).as_vec2();
            let count =
                self.counts.get(&self.key(root.xz() + way * self.cell)).copied().unwrap_or(0);
            let filling = (count as f32 / FULL_CELL).min(1.0);
            filled += filling / 8.0;
            pull += way.normalize() * filling;
        }
        if filled < FILLED[0] {
            (Setting::Open, None)
        } else if filled > FILLED[1] && pull.length() < LOPSIDED {
            (Setting::Stand, None)
        } else {
            (Setting::Edge, Some((-pull.x).atan2(-pull.y)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_side_of_a_wood_is_an_edge_that_faces_out() {
        let roots = (0..1600)
            .map(|index| Vec3::new((index % 40) as f32 + 0.5, 0.0, (index / 40) as f32 + 0.5));
        let canopy = Canopy::new(1.0, roots, None);
        assert!(canopy.setting(Vec3::new(20.0, 0.0, 20.0)).0 == Setting::Stand);
        assert!(canopy.setting(Vec3::new(60.0, 0.0, 20.0)).0 == Setting::Open);
        let (setting, turn) = canopy.setting(Vec3::new(39.5, 0.0, 20.0));
        assert!(setting == Setting::Edge);
        assert!((glam::Quat::from_rotation_y(turn.unwrap()) * Vec3::Z).abs_diff_eq(Vec3::X, 1e-5));
    }
}
