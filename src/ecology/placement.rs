//! Where plants take root.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use crate::random::Key;

/// Where one plant stands.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub root: Vec3,
    /// About the vertical, in radians.
    pub turn: f32,
    pub key: Key,
}

/// A patch of level ground.
#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub centre: Vec2,
    pub size: Vec2,
    /// Whether it is the ellipse inside the rectangle.
    pub is_round: bool,
}

impl Area {
    /// Sites at random. Each has a stream of its own, so asking for more keeps the first ones.
    pub fn scatter(self, count: usize, key: Key) -> impl Iterator<Item = Site> {
        (0..count as u64).map(move |index| {
            let key = key.with(index);
            let mut random = key.named("site").stream();
            let (u, v) = (random.unit(), random.unit());
            let within = if self.is_round {
                Vec2::from_angle(TAU * u) * v.sqrt() / 2.0
            } else {
                Vec2::new(u, v) - 0.5
            };
            let at = self.centre + within * self.size;
            Site { root: Vec3::new(at.x, 0.0, at.y), turn: TAU * random.unit(), key }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scatter_fills_its_area_evenly() {
        for (is_round, inner_share) in [(false, std::f32::consts::PI / 16.0), (true, 0.25)] {
            let area = Area { centre: Vec2::new(5.0, -3.0), size: Vec2::new(8.0, 2.0), is_round };
            let offsets: Vec<Vec2> = area
                .scatter(20_000, Key(1))
                .map(|site| (Vec2::new(site.root.x, site.root.z) - area.centre) / area.size)
                .collect();
            assert!(offsets.iter().all(|at| if is_round {
                at.length()
            } else {
                at.abs().max_element()
            } <= 0.5001));
            let inner = offsets.iter().filter(|at| at.length() < 0.25).count() as f32 / 20_000.0;
            assert!((inner - inner_share).abs() < 0.01, "{inner}");
        }
    }
}
