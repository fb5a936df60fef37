//! The stems, leaves, flowers and solids that the turtle adds to its skeleton.

use glam::{DVec3, Quat, Vec3};

use super::interpreter::Solid;
use super::state::Turtle;
use crate::random::Key;
use crate::skeleton::{Form, Organ, OrganKind, OrganLook, Profile};

/// A stem without a width is this many times as long as it is wide.
pub(super) const DEFAULT_SLENDERNESS: f64 = 10.0;
/// Keys an organ's random tone apart from other uses of its module's id.
const TONE_KEY: u64 = 9;

impl Turtle<'_> {
    /// An organ of no size at the turtle. Its id mixes the module's id with its form, so that a module
    /// that draws something else in a later step makes a new organ.
    pub(super) fn new_organ(&self, kind: OrganKind, form: Form) -> Organ {
        let tag = match form {
            Form::Tube(_) => 0,
            Form::Sheet(_) | Form::Needles(_) => 1,
            Form::Look(look) | Form::Hinged(look, _) | Form::Copied { look, .. } => {
                2 + u64::from(look)
            }
        };
        let base = self.pen.transform.position.as_vec3();
        let rotation = self.pen.transform.frame.as_quat();
        let id = Key(self.id).with(tag).0;
        Organ { kind, form, ..Organ::stub(id, self.pen.parent, base, rotation, self.stem_colour()) }
    }

    /// Adds `organ` to the skeleton and returns its index, unless nothing is being drawn.
    pub(super) fn push(&mut self, organ: Organ) -> Option<u32> {
        let extent =
            organ.length + organ.radii[0] + organ.radii[1] + organ.base.abs().element_sum();
        self.record_extent(extent.into());
        if !self.makes_organs || self.pen.is_hidden {
            return None;
        }
        self.skeleton.organs.push(organ);
        Some(self.skeleton.organs.len() as u32 - 1)
    }

    pub(super) fn stem_colour(&self) -> Vec3 {
        self.pen.colour.unwrap_or(self.interpreter.looks.stems.colour.0)
    }

    pub(super) fn radius(&self) -> f32 {
        (self.pen.width.unwrap_or(0.0).max(0.0) / 2.0) as f32
    }

    /// Draws a stem segment from the turtle, without moving it. A negative `length` draws backward.
    pub(super) fn segment(&mut self, length: f64) {
        if self.pen.width.is_none() && length != 0.0 {
            self.pen.width = Some(length.abs() / DEFAULT_SLENDERNESS * self.pen.thinning);
        }
        let profile =
            Profile { contours: [self.pen.contour; 2], mix: [0; 2], sides: self.pen.sides };
        let mut stem = self.new_organ(OrganKind::Stem, Form::Tube(profile));
        stem.length = length.abs() as f32;
        stem.radii = [self.radius(); 2];
        stem.continues = self.pen.continues;
        if length < 0.0 {
            stem.rotation *= Quat::from_rotation_x(std::f32::consts::PI);
        }
        let Some(index) = self.push(stem) else { return };
        // A native axis tapers smoothly even where a branch comes between two widths.
        if stem.continues
            && !self.is_cpfg()
            && let Some(parent) = stem.parent()
        {
            self.skeleton.organs[parent].radii[1] = stem.radii[0];
        }
        self.unfinished = self.style.tapers.then_some(index as usize);
        self.pen.parent = Some(index);
        self.pen.continues = true;
    }

    /// Gives the last segment's tip the present width. This waits until the turtle does more than turn
    /// or change its width or colour.
    pub(super) fn finish_segment(&mut self) {
        if let Some(index) = self.unfinished.take() {
            self.skeleton.organs[index].radii[1] = self.radius();
            self.record_extent(self.radius().into());
        }
    }

    /// `Leaf(length, tone)`, `Flower(diameter, opening, tone)` or a mesh with one or three scales.
    pub(super) fn organ(&mut self, index: u16, values: &[f64]) {
        let interpreter = self.interpreter;
        let value = |at: usize| values.get(at).map(|&value| value as f32);
        let tone =
            |at: usize| value(at).unwrap_or_else(|| Key(self.id).with(TONE_KEY).unit() as f32);
        let (size, opening, tone) = match interpreter.looks.organ(index) {
            OrganLook::Leaf(look) => (look.size, 1.0, tone(1)),
            OrganLook::Flower(look) => (look.size, value(1).unwrap_or(1.0), tone(2)),
            OrganLook::Mesh(_) => return self.surface(index, values),
        };
        let mut organ = self.new_organ(OrganKind::Other, Form::Look(index));
        let size = value(0).unwrap_or(size) * self.pen.scale as f32;
        interpreter.looks.dress(&mut organ, index, size, opening, tone);
        self.push(organ);
    }

    /// Draws a mesh with one or three scales, and moves the turtle to its end point if it has one.
    fn surface(&mut self, index: u16, values: &[f64]) {
        let own_scale = match *values {
            [left, heading, up, ..] => DVec3::new(left, heading, up),
            _ => DVec3::splat(values.first().copied().unwrap_or(1.0)),
        };
        let scale = own_scale * self.pen.scale;
        self.mesh_organ(index, scale.as_vec3());
        if let Some(end) = self.interpreter.ends.get(&index) {
            self.pen.transform.position += self.pen.transform.frame * (end.as_dvec3() * scale);
            self.pen.continues &= *end == Vec3::ZERO;
        }
    }

    /// Draws a sphere, disc or ring, as wide as the stem unless `diameter` is given.
    pub(super) fn solid(&mut self, solid: Solid, diameter: Option<f64>) {
        let radius =
            diameter.map_or(self.radius(), |diameter| (diameter * self.pen.scale / 2.0) as f32);
        self.mesh_organ(self.interpreter.solids + solid as u16, Vec3::splat(radius.abs()));
    }

    fn mesh_organ(&mut self, index: u16, scale: Vec3) {
        let OrganLook::Mesh(look) = self.interpreter.looks.organ(index) else {
            return;
        };
        let mut organ = self.new_organ(look.kind, Form::Look(index));
        organ.colour = look.colour.or(self.pen.colour).unwrap_or(self.interpreter.looks.foliage());
        look.fit(&mut organ, scale);
        self.push(organ);
    }
}
