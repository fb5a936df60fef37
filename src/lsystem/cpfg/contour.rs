//! `.con` files: the cross-sections of stems, and the paths that `curveX`, `curveY` and `curveZ` follow.

use std::sync::Arc;

use glam::{DVec3, Vec2};

use super::data::{lines, repeats, value};
use crate::curve::Path;
use crate::error::{Diagnostic, Place, Source};
use crate::skeleton::Contour;

/// Reads the path, and whether it is closed.
pub fn parse(source: &Arc<Source>) -> Result<(Path, bool), Diagnostic> {
    let lines = lines(source);
    let has_repeats = value(&lines, "cver").is_some();
    // The oldest files start with `count dimensions open|closed`.
    let kind = value(&lines, "type:").or_else(|| lines.first()?.text.split_whitespace().nth(2));
    let is_closed = kind.is_some_and(|kind| kind.starts_with(['c', 'C']));
    let mut points = Vec::new();
    for numbers in
        lines.iter().filter_map(|line| line.only_numbers()).filter(|numbers| numbers.len() >= 2)
    {
        let point = DVec3::new(numbers[0], numbers[1], numbers.get(2).copied().unwrap_or(0.0));
        points.extend(std::iter::repeat_n(point, repeats(numbers.get(3).filter(|_| has_repeats))));
    }
    let [first, _, .., last] = points[..] else {
        let error =
            Place::new(source, 0..0).error(format!("this contour has {} points", points.len()));
        return Err(error.help("it needs three or more lines of `x y z`"));
    };
    if is_closed {
        points.extend_from_within(..3);
    } else if !has_repeats || points.len() < 4 {
        // Repeating the end points makes the spline reach them. A file with repeats does so itself.
        points = [&[first; 2], &points[..], &[last; 2]].concat();
    }
    Ok((Path::b_spline(&points), is_closed))
}

/// The path as a stem's cross-section. A closed contour is turned to start on +x. Its x lies along
/// the turtle's up, and its y along the turtle's right.
pub fn cross_section(path: &Path, is_closed: bool) -> Contour {
    let start = path.at(0.0).truncate().as_vec2();
    let turn =
        Vec2::new(start.x, -start.y).try_normalize().filter(|_| is_closed).unwrap_or(Vec2::X);
    let in_stem_frame = |point: &DVec3| -turn.rotate(point.truncate().as_vec2()).perp();
    Contour { points: path.points().iter().map(in_stem_frame).collect() }
}
