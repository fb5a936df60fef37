//! Measures of lines that are lists of points.

use glam::Vec2;

pub fn length(points: &[Vec2]) -> f32 {
    points.array_windows().map(|[from, to]| from.distance(*to)).sum()
}

/// The area within a closed line that runs anticlockwise.
pub fn area(points: &[Vec2]) -> f32 {
    points.array_windows().map(|[from, to]| from.perp_dot(*to)).sum::<f32>() / 2.0
}

/// The distance to a segment, and the share of the way along it.
#[inline]
pub fn from_segment(at: Vec2, [from, to]: [Vec2; 2]) -> (f32, f32) {
    let along = ((at - from).dot(to - from) / from.distance_squared(to).max(1e-12)).clamp(0.0, 1.0);
    (at.distance(from.lerp(to, along)), along)
}

/// The distance to the line, and its direction where it is nearest.
pub fn nearest(points: &[Vec2], at: Vec2) -> (f32, Vec2) {
    let mut best = (f32::MAX, Vec2::Y);
    for &[from, to] in points.array_windows() {
        let (distance, _) = from_segment(at, [from, to]);
        if distance < best.0 {
            best = (distance, to - from);
        }
    }
    (best.0, best.1.normalize_or(Vec2::Y))
}

/// Each `x` at which the line crosses the level `y`.
pub fn crossings(points: &[Vec2], y: f32) -> impl Iterator<Item = f32> {
    let crossing = points.array_windows().filter(move |[from, to]| (from.y > y) != (to.y > y));
    crossing.map(move |[from, to]| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y))
}

/// The same line with further points, so that none are more than `step` apart.
pub fn divided(points: &[Vec2], step: f32) -> Vec<Vec2> {
    let mut divided = vec![points[0]];
    for &[from, to] in points.array_windows() {
        let count = (from.distance(to) / step).ceil();
        divided.extend((1..=count as u32).map(|k| from.lerp(to, k as f32 / count)));
    }
    divided
}
