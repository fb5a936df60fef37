//! Draws generalized cylinders, by cutting each span of their spline into short stem segments.

use std::sync::Arc;

use glam::{DQuat, DVec3};

use super::command::Command;
use super::organs::DEFAULT_SLENDERNESS;
use super::spline::{ControlPoint, Tube, TubeSpan};
use super::state::Turtle;
use crate::random::Key;
use crate::skeleton::{Form, OrganKind, Profile};

/// The segments in each span, unless the model gives a number. cpfg calls them strips.
const DEFAULT_STRIPS: usize = 4;
const MAX_STRIPS: usize = 200;

impl Turtle<'_> {
    fn start_tube(&mut self, kind: u8, strips: Option<f64>) {
        let strips = strips.map_or(DEFAULT_STRIPS, |strips| strips as usize);
        self.pen.tube = Some(Arc::new(Tube::new(kind, strips)));
    }

    /// `{(kind, strips)`.
    pub(super) fn open_tube(&mut self, values: &[f64]) {
        self.start_tube(values[0] as u8, values.get(1).copied());
    }

    pub(super) fn close_tube(&mut self) {
        if let Some(tube) = self.pen.tube.clone() {
            for point in tube.closing_points() {
                self.id = Key(self.id).with(1).0;
                self.extend_tube(*point, None);
            }
        }
        self.pen.tube = None;
    }

    /// `@Gs`, `@Gc`, `@Ge`, `@Gt` and `@Gr`.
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
            transform: pen.transform,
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
        if let Some(span) = tube.add(point)
            && self.makes_organs
        {
            let strips = strips.map_or(tube.strips, |strips| strips as usize);
            self.draw_span(tube, &span, strips.clamp(1, MAX_STRIPS));
        }
        self.pen.tube = Some(shared);
    }

    fn draw_span(&mut self, tube: &mut Tube, span: &TubeSpan, strips: usize) {
        // A native tube without a width is as thin as a stem without one.
        let min_radius = if self.pen.width.is_none() {
            span.chord() as f32 / (2.0 * DEFAULT_SLENDERNESS as f32)
        } else {
            0.0
        };
        let (mut parent, mut frame) =
            tube.end.unwrap_or((self.pen.parent, span.from.transform.frame));
        for strip in 0..strips {
            let [start, end] = [strip, strip + 1].map(|k| k as f64 / strips as f64);
            let base = span.position(start);
            let tip = span.position(end);
            if self.style.twists {
                frame =
                    span.from.transform.frame.slerp(span.to.transform.frame, (start + end) / 2.0);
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
            stem.parent = parent;
            stem.continues = tube.continues;
            tube.continues = true;
            stem.base = base.as_vec3();
            stem.rotation = frame.as_quat();
            stem.length = base.distance(tip) as f32;
            stem.radii = [start, end].map(|t| (span.radius(t) as f32).max(min_radius));
            stem.colour = span.from.colour.lerp(span.to.colour, end as f32);
            parent = self.push(stem).or(parent);
        }
        tube.end = Some((parent, frame));
        self.pen.parent = parent;
        self.pen.continues = false;
    }
}
