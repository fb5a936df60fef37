//! The room that a followed plant takes up, as a smooth function of time.

use glam::Vec3;

use crate::curve::Curve;
use crate::geometry::Bounds;

/// Before it comes up, a plant is taken to have this share of the size that it has after its first step.
const SEED_SHARE: f32 = 0.4;

/// The coordinates of the box's two corners. It never shrinks, so that shedding does not shake the camera.
pub struct Subject([[Curve; 3]; 2]);

impl Subject {
    /// From its box after each step. `None` if it never has one.
    pub fn new(boxes: impl Iterator<Item = (f64, Bounds)> + Clone) -> Option<Self> {
        let is_up =
            |(time, bounds): &(f64, Bounds)| *time > 0.0 && bounds.size().max_element() > 0.0;
        let (_, first) =
            boxes.clone().find(is_up).or(boxes.clone().find(|(_, it)| !it.is_empty()))?;
        let foot = first.centre().with_y(first.min.y);
        let seed = [first.min, first.max].map(|corner| foot.lerp(corner, SEED_SHARE));
        let mut room = Bounds::of(seed);
        let mut rooms = Vec::new();
        for (time, bounds) in boxes {
            room = room.union(bounds);
            rooms.push((time, [room.min, room.max]));
        }
        let curve = |corner: usize, axis: usize| {
            let mut points: Vec<(f64, f64)> =
                rooms.iter().map(|(time, corners)| (*time, corners[corner][axis].into())).collect();
            // A plant does not ease into its growth, so the curve is under way before the first step.
            if let [first, second, ..] = points[..] {
                points.insert(0, (2.0 * first.0 - second.0, 2.0 * first.1 - second.1));
            }
            Curve::eased(&points)
        };
        Some(Self([0, 1].map(|corner| [0, 1, 2].map(|axis| curve(corner, axis)))))
    }

    pub fn at(&self, time: f64) -> Bounds {
        let [min, max] =
            self.0.each_ref().map(|axes| Vec3::from(axes.each_ref().map(|it| it.at(time) as f32)));
        Bounds { min, max }
    }
}
