//! A curve that a shoot is trained along.

use glam::Vec3;
use serde::{Deserialize, Serialize};

/// A smooth path has this many pieces between two of its points.
const SMOOTH_PIECES: usize = 12;
/// A shoot that is more than this many of its segments from the path first makes for it.
const CATCHING_UP: f32 = 1.5;
/// A limb starts as soon as the plant has a joint within so many metres of the path's first point.
const STARTING_GAP: f32 = 0.08;

pub struct Path {
    points: Vec<Vec3>,
    /// The metres from the first point to each.
    distances: Vec<f32>,
    /// Whether the plant's leading shoot takes it. Otherwise a new limb does.
    pub leads: bool,
    /// If it is set, side shoots stay so many metres short, and the shoot stops at the end.
    pub spurs: Option<f32>,
}

/// How far a shoot has come along the path of one of the scene's guides.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Training {
    pub guide: u32,
    pub along: f32,
}

impl Path {
    /// `points` has two or more, and no two neighbours are the same.
    pub fn new(points: &[Vec3], is_smooth: bool, leads: bool, spurs: Option<f32>) -> Self {
        let points = if is_smooth { rounded(points) } else { points.to_vec() };
        let mut distances = vec![0.0];
        for pair in points.windows(2) {
            distances.push(distances[distances.len() - 1] + pair[0].distance(pair[1]));
        }
        Self { points, distances, leads, spurs }
    }

    pub fn start(&self) -> Vec3 {
        self.points[0]
    }

    /// The y of its highest point.
    pub fn top(&self) -> f32 {
        self.points.iter().map(|point| point.y).fold(f32::MIN, f32::max)
    }

    pub fn length(&self) -> f32 {
        self.distances[self.distances.len() - 1]
    }

    /// The point so many metres along it, or its end.
    pub fn at(&self, along: f32) -> Vec3 {
        let next =
            self.distances.partition_point(|&it| it <= along).clamp(1, self.points.len() - 1);
        let [from, to] = [self.distances[next - 1], self.distances[next]];
        let share = ((along - from) / (to - from).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
        self.points[next - 1].lerp(self.points[next], share)
    }

    /// The unit heading of a segment of this `length`, for a shoot that is at `from` and has come so far `along`
    /// the path. It moves `along` on, and gives `None` at the end.
    pub fn follow(&self, from: Vec3, along: &mut f32, length: f32) -> Option<Vec3> {
        // The target is the first point that the segment cannot overshoot, so that a shoot never turns back.
        let mut ahead = *along;
        while self.at(ahead).distance(from) < length {
            if ahead >= self.length() {
                return None;
            }
            ahead += (length / 8.0).max(1e-4 * self.length());
        }
        let (heading, gap) = (self.at(ahead) - from).normalize_and_length();
        if gap < CATCHING_UP * length {
            *along = ahead;
        }
        Some(heading)
    }

    /// The index of the joint that a limb should start from, once the plant has grown as far as the path's start.
    pub fn starting_joint(
        &self,
        root: Vec3,
        joints: impl Iterator<Item = (usize, Vec3)>,
    ) -> Option<usize> {
        let (mut nearest, mut gap) = (None, f32::MAX);
        let (mut top, mut reach) = (root.y, 0f32);
        for (index, joint) in joints {
            if joint.distance(self.start()) < gap {
                (nearest, gap) = (Some(index), joint.distance(self.start()));
            }
            top = top.max(joint.y);
            reach = reach.max(joint.distance(root));
        }
        nearest.filter(|_| {
            gap < STARTING_GAP || top >= self.start().y && reach >= self.start().distance(root)
        })
    }
}

/// A cubic through the points. Its tangents are no longer than the shorter side, so that it makes no loops.
fn rounded(points: &[Vec3]) -> Vec<Vec3> {
    let tangent = |index: usize| {
        let [before, after] = [index.saturating_sub(1), (index + 1).min(points.len() - 1)];
        let [back, on] = [points[index] - points[before], points[after] - points[index]];
        if before == index || after == index {
            return back + on;
        }
        (back.normalize() + on.normalize()).normalize_or_zero() * back.length().min(on.length())
    };
    let mut curve = vec![points[0]];
    for (index, pair) in points.windows(2).enumerate() {
        let handles = [pair[0] + tangent(index) / 3.0, pair[1] - tangent(index + 1) / 3.0];
        for piece in 1..=SMOOTH_PIECES {
            let t = piece as f32 / SMOOTH_PIECES as f32;
            let middle = handles[0].lerp(handles[1], t);
            let [first, second] = [
                pair[0].lerp(handles[0], t).lerp(middle, t),
                middle.lerp(handles[1].lerp(pair[1], t), t),
            ];
            curve.push(first.lerp(second, t));
        }
    }
    curve
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shoot_follows_a_circle_to_its_end() {
        let on_circle = |k: u8| (0.5 * f32::from(k)).sin_cos();
        let points: Vec<Vec3> =
            (0..10).map(on_circle).map(|(y, x)| Vec3::new(x, y, 0.0) * 2.0).collect();
        let path = Path::new(&points, true, true, None);
        assert!((path.length() - 9.0).abs() < 0.05);
        let (mut at, mut along, mut segments) = (points[0], 0.0, 0);
        while let Some(heading) = path.follow(at, &mut along, 0.1) {
            at += heading * 0.1;
            segments += 1;
            assert!((at.length() - 2.0).abs() < 0.05);
        }
        assert!((88..=90).contains(&segments) && at.distance(points[9]) < 0.1, "{segments}");
    }
}
