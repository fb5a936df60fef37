//! Generalized cylinders: splines through the turtle's poses, cut into short stem segments.

use std::sync::Arc;

use glam::{DQuat, DVec3, FloatExt, Vec3};
use serde::{Deserialize, Serialize};

use super::command::Command;
use super::pen::Turtle;
use super::pose::Pose;
use crate::random::Key;
use crate::skeleton::{Form, OrganKind, Profile};

const DEFAULT_STRIPS: usize = 4;
const MAX_STRIPS: usize = 200;

/// What `@Gt` and `@Gr` set.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct TubeStyle {
    /// Into and out of a control point, as multiples of the chord.
    tangents: [f64; 2],
    /// The radius's rate of change into and out of a control point.
    slopes: [Option<f64>; 2],
    slopes_scale_with_span: bool,
}

impl Default for TubeStyle {
    fn default() -> Self {
        Self { tangents: [1.2; 2], slopes: [None; 2], slopes_scale_with_span: false }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct ControlPoint {
    pose: Pose,
    radius: f32,
    colour: Vec3,
    contour: u8,
    style: TubeStyle,
}

/// A cylinder that is being drawn.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tube {
    /// Whether `F`, `f` and `.` add control points, as between `{(t)` and `}(t)`.
    pub follows_moves: bool,
    pub continues: bool,
    is_b_spline: bool,
    is_closed: bool,
    strips: usize,
    /// The first three control points, to close with, and the latest four.
    first: Vec<ControlPoint>,
    latest: Vec<ControlPoint>,
    /// The last segment, and its frame.
    end: Option<(Option<u32>, DQuat)>,
}

impl Turtle<'_> {
    fn start_tube(&mut self, kind: u8, strips: Option<f64>) {
        self.pen.tube = Some(Arc::new(Tube {
            follows_moves: kind > 0,
            continues: false,
            is_b_spline: kind >= 3,
            is_closed: kind == 2 || kind == 4,
            strips: strips.map_or(DEFAULT_STRIPS, |strips| strips as usize),
            first: Vec::new(),
            latest: Vec::new(),
            end: None,
        }));
    }

    /// `{(kind, strips)`.
    pub(super) fn open_tube(&mut self, values: &[f64]) {
        self.start_tube(values[0] as u8, values.get(1).copied());
    }

    pub(super) fn close_tube(&mut self) {
        if let Some(tube) = self.pen.tube.clone().filter(|tube| tube.is_closed) {
            for point in tube.first.iter().take(if tube.is_b_spline { 3 } else { 1 }) {
                self.id = Key(self.id).with(1).0;
                self.extend_tube(*point, None);
            }
        }
        self.pen.tube = None;
    }

    pub(super) fn tube_command(&mut self, command: Command, values: &[f64]) {
        let style = &mut self.pen.tube_style;
        let slope =
            |angle: f64, length: f64| (length != 0.0).then(|| length * angle.to_radians().sin());
        match (command, values) {
            (Command::Tangents, _) => style.tangents = [values[0], values[1]],
            (Command::Slopes, &[a, b, c, d, ..]) => style.slopes = [slope(a, b), slope(c, d)],
            (Command::Slopes, &[angle, length, ..]) => style.slopes = [slope(angle, length); 2],
            (Command::Slopes, &[flag]) => style.slopes_scale_with_span = flag != 0.0,
            (Command::Slopes, _) => style.slopes = [None; 2],
            _ => {
                if command == Command::StartTube || self.pen.tube.is_none() {
                    self.start_tube(0, None);
                }
                self.add_control_point(values.first().copied());
                if command == Command::EndTube {
                    self.pen.tube = None;
                }
            }
        }
    }

    pub(super) fn add_control_point(&mut self, strips: Option<f64>) {
        let pen = &self.pen;
        let point = ControlPoint {
            pose: pen.pose,
            radius: self.radius(),
            colour: self.stem_colour(),
            contour: pen.contour,
            style: pen.tube_style,
        };
        self.extend_tube(point, strips);
    }

    fn extend_tube(&mut self, point: ControlPoint, strips: Option<f64>) {
        let Some(mut shared) = self.pen.tube.take() else { return };
        let tube = Arc::make_mut(&mut shared);
        if tube.first.len() < 3 {
            tube.first.push(point);
        }
        tube.latest.drain(..tube.latest.len().saturating_sub(3));
        tube.latest.push(point);
        let span = match (tube.is_b_spline, &tube.latest[..]) {
            (true, &[a, b, c, d]) => Some(Span::b_spline([a, b, c, d])),
            (false, &[.., from, to]) => Some(Span::hermite(from, to)),
            _ => None,
        };
        if let Some(span) = span.filter(|_| self.makes_organs) {
            self.draw_span(
                tube,
                &span,
                strips.map_or(tube.strips, |strips| strips as usize).clamp(1, MAX_STRIPS),
            );
        }
        self.pen.tube = Some(shared);
    }

    fn draw_span(&mut self, tube: &mut Tube, span: &Span, strips: usize) {
        // A native tube without a width is as thin as a stem without one.
        let fallback = if self.pen.width.is_none() {
            span.points[0].distance(span.points[3]) as f32 / 20.0
        } else {
            0.0
        };
        let (mut parent, mut frame) = tube.end.unwrap_or((self.pen.parent, span.from.pose.frame));
        for strip in 0..strips {
            let [start, end] = [strip, strip + 1].map(|k| k as f64 / strips as f64);
            let (base, tip) = (bezier(span.points, start), bezier(span.points, end));
            if self.style.twists {
                frame = span.from.pose.frame.slerp(span.to.pose.frame, (start + end) / 2.0);
            }
            if let Some(direction) = (tip - base).try_normalize() {
                frame = (DQuat::from_rotation_arc(frame * DVec3::Y, direction) * frame).normalize();
            }
            let mix = [start, end].map(|t| (t * 255.0).round() as u8);
            let profile = Profile {
                contours: [span.from.contour, span.to.contour],
                mix,
                sides: self.pen.sides,
            };
            let mut stem = self.new_organ(OrganKind::Stem, Form::Tube(profile));
            stem.id = Key(stem.id).with(strip as u64).0;
            (stem.parent, stem.continues) = (parent, std::mem::replace(&mut tube.continues, true));
            (stem.base, stem.rotation, stem.length) =
                (base.as_vec3(), frame.as_quat(), base.distance(tip) as f32);
            stem.radii = [start, end].map(|t| (bezier(span.radii, t) as f32).max(fallback));
            stem.colour = span.from.colour.lerp(span.to.colour, end as f32);
            parent = self.push(stem).or(parent);
        }
        tube.end = Some((parent, frame));
        (self.pen.parent, self.pen.continues) = (parent, false);
    }
}

/// One piece of a cylinder, as cubic Bezier curves.
struct Span {
    from: ControlPoint,
    to: ControlPoint,
    points: [DVec3; 4],
    radii: [f64; 4],
}

impl Span {
    fn hermite(from: ControlPoint, to: ControlPoint) -> Self {
        let (start, end) = (from.pose.position, to.pose.position);
        let chord = start.distance(end);
        let out = from.pose.heading() * chord * from.style.tangents[1] / 3.0;
        let into = to.pose.heading() * chord * to.style.tangents[0] / 3.0;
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
            points: to_bezier(points.map(|point| point.pose.position)),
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

fn bezier<T: Blend>([a, b, c, d]: [T; 4], t: f64) -> T {
    let middle = b.blend(c, t);
    a.blend(b, t).blend(middle, t).blend(middle.blend(c.blend(d, t), t), t)
}
