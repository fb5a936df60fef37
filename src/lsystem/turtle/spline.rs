//! The control points of a generalized cylinder, and the cubic curves through them.

use glam::{DQuat, DVec3, FloatExt, Vec3};
use serde::{Deserialize, Serialize};

use super::transform::TurtleTransform;

/// The length of a tangent, as a multiple of the chord, until `@Gt` sets it.
const DEFAULT_TANGENT: f64 = 1.2;

/// What `@Gt` and `@Gr` set.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct TubeStyle {
    /// The lengths of the tangents into and out of a control point, as multiples of the chord.
    pub tangents: [f64; 2],
    /// The radius's rate of change into and out of a control point.
    pub slopes: [Option<f64>; 2],
    pub slopes_scale_with_span: bool,
}

impl Default for TubeStyle {
    fn default() -> Self {
        Self { tangents: [DEFAULT_TANGENT; 2], slopes: [None; 2], slopes_scale_with_span: false }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ControlPoint {
    pub transform: TurtleTransform,
    pub radius: f32,
    pub colour: Vec3,
    pub contour: u8,
    pub style: TubeStyle,
}

/// A generalized cylinder that is being drawn.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tube {
    /// Whether `F`, `f` and `.` add control points, as between `{(t)` and `}(t)`.
    pub follows_moves: bool,
    /// Whether the next segment continues the axis of the last.
    pub continues: bool,
    is_b_spline: bool,
    is_closed: bool,
    /// The number of segments in each span.
    pub strips: usize,
    /// The first three control points, which a closed tube ends with.
    first: Vec<ControlPoint>,
    /// The latest four control points.
    latest: Vec<ControlPoint>,
    /// The index of the last segment, and its frame.
    pub end: Option<(Option<u32>, DQuat)>,
}

impl Tube {
    /// `kind` is the parameter of `{`: 1 and 2 are open and closed Hermite splines, and 3 and 4 open
    /// and closed B-splines. 0 is the Hermite spline of `@Gs`.
    pub fn new(kind: u8, strips: usize) -> Self {
        Self {
            follows_moves: kind > 0,
            continues: false,
            is_b_spline: kind >= 3,
            is_closed: kind == 2 || kind == 4,
            strips,
            first: Vec::new(),
            latest: Vec::new(),
            end: None,
        }
    }

    /// Adds a control point. Returns the span that it completes, if there are enough points for one.
    pub fn add(&mut self, point: ControlPoint) -> Option<TubeSpan> {
        if self.first.len() < 3 {
            self.first.push(point);
        }
        self.latest.drain(..self.latest.len().saturating_sub(3));
        self.latest.push(point);
        match self.latest[..] {
            [a, b, c, d] if self.is_b_spline => Some(TubeSpan::b_spline([a, b, c, d])),
            [.., from, to] if !self.is_b_spline => Some(TubeSpan::hermite(from, to)),
            _ => None,
        }
    }

    /// The control points that are added again to close the tube. An open tube has none.
    pub fn closing_points(&self) -> &[ControlPoint] {
        if !self.is_closed {
            return &[];
        }
        let count = if self.is_b_spline { 3 } else { 1 };
        &self.first[..count.min(self.first.len())]
    }
}

/// The piece of a cylinder between two control points, as cubic Bezier curves.
pub struct TubeSpan {
    pub from: ControlPoint,
    pub to: ControlPoint,
    points: [DVec3; 4],
    radii: [f64; 4],
}

impl TubeSpan {
    /// The point on the axis at `t`, from 0 to 1.
    pub fn position(&self, t: f64) -> DVec3 {
        bezier(self.points, t)
    }

    pub fn radius(&self, t: f64) -> f64 {
        bezier(self.radii, t)
    }

    /// The distance between its ends.
    pub fn chord(&self) -> f64 {
        self.points[0].distance(self.points[3])
    }

    fn hermite(from: ControlPoint, to: ControlPoint) -> Self {
        let (start, end) = (from.transform.position, to.transform.position);
        let chord = start.distance(end);
        let out = from.transform.heading() * chord * from.style.tangents[1] / 3.0;
        let into = to.transform.heading() * chord * to.style.tangents[0] / 3.0;
        let (first, last) = (f64::from(from.radius), f64::from(to.radius));
        let slope = |style: TubeStyle, side: usize| {
            let scale = if style.slopes_scale_with_span { chord } else { 1.0 };
            style.slopes[side].map_or(last - first, |slope| slope * scale) / 3.0
        };
        let radii = [first, first + slope(from.style, 1), last - slope(to.style, 0), last];
        Self { from, to, points: [start, start + out, end - into, end], radii }
    }

    fn b_spline(points: [ControlPoint; 4]) -> Self {
        fn to_bezier<T: Blend>([a, b, c, d]: [T; 4]) -> [T; 4] {
            let (near, far) = (b.blend(c, 1.0 / 3.0), b.blend(c, 2.0 / 3.0));
            [
                a.blend(b, 2.0 / 3.0).blend(near, 0.5),
                near,
                far,
                far.blend(c.blend(d, 1.0 / 3.0), 0.5),
            ]
        }
        let radii = to_bezier(points.map(|point| f64::from(point.radius)));
        Self {
            from: points[1],
            to: points[2],
            points: to_bezier(points.map(|point| point.transform.position)),
            radii,
        }
    }
}

trait Blend: Copy {
    fn blend(self, other: Self, t: f64) -> Self;
}

impl Blend for f64 {
    fn blend(self, other: Self, t: f64) -> Self {
        self.lerp(other, t)
    }
}

impl Blend for DVec3 {
    fn blend(self, other: Self, t: f64) -> Self {
        self.lerp(other, t)
    }
}

/// Evaluates a cubic Bezier curve by de Casteljau's algorithm.
fn bezier<T: Blend>([a, b, c, d]: [T; 4], t: f64) -> T {
    let middle = b.blend(c, t);
    a.blend(b, t).blend(middle, t).blend(middle.blend(c.blend(d, t), t), t)
}
