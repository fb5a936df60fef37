//! The stems, leaves, flowers and solids that the turtle adds to its skeleton.

use glam::{DVec3, Quat, Vec3};

use super::pen::Turtle;
use crate::random::Key;
use crate::skeleton::{Form, Organ, OrganKind, OrganLook, Profile};

impl Turtle<'_> {
    /// An organ of no size at the turtle. A module that draws something else later draws a new organ.
    pub(super) fn new_organ(&self, kind: OrganKind, form: Form) -> Organ {
        let tag = match form {
            Form::Tube(_) => 0,
            Form::Sheet(_) => 1,
            Form::Look(look) | Form::Hinged(look, _) => 2 + u64::from(look),
        };
        let (base, rotation) = (self.pen.pose.position.as_vec3(), self.pen.pose.frame.as_quat());
        let id = Key(self.id).with(tag).0;
        Organ { kind, form, ..Organ::stub(id, self.pen.parent, base, rotation, self.stem_colour()) }
    }

    /// Gives the organ's index, unless nothing is being drawn.
    pub(super) fn push(&mut self, organ: Organ) -> Option<u32> {
        self.reach(f64::from(
            organ.length + organ.radii[0] + organ.radii[1] + organ.base.abs().element_sum(),
        ));
        (self.makes_organs && !self.pen.is_hidden).then(|| {
            self.skeleton.organs.push(organ);
            self.skeleton.organs.len() as u32 - 1
        })
    }

    pub(super) fn stem_colour(&self) -> Vec3 {
        self.pen.colour.unwrap_or(self.interpreter.looks.stems.colour.0)
    }

    pub(super) fn radius(&self) -> f32 {
        (self.pen.width.unwrap_or(0.0).max(0.0) / 2.0) as f32
    }

    pub(super) fn segment(&mut self, length: f64) {
        if self.pen.width.is_none() && length != 0.0 {
            self.pen.width = Some(length.abs() / 10.0 * self.pen.thinning);
        }
        let profile =
            Profile { contours: [self.pen.contour; 2], mix: [0; 2], sides: self.pen.sides };
        let mut stem = self.new_organ(OrganKind::Stem, Form::Tube(profile));
        (stem.length, stem.radii, stem.continues) =
            (length.abs() as f32, [self.radius(); 2], self.pen.continues);
        if length < 0.0 {
            stem.rotation *= Quat::from_rotation_x(std::f32::consts::PI);
        }
        let Some(index) = self.push(stem) else { return };
        // A native axis tapers smoothly even where a branch comes between two widths.
        if let Some(parent) = stem.parent().filter(|_| stem.continues && !self.is_cpfg()) {
            self.skeleton.organs[parent].radii[1] = stem.radii[0];
        }
        self.unfinished = Some(index as usize).filter(|_| self.style.tapers);
        (self.pen.parent, self.pen.continues) = (Some(index), true);
    }

    /// A segment ends as wide as the turtle is when it next does more than turn.
    pub(super) fn finish_segment(&mut self) {
        if let Some(index) = self.unfinished.take() {
            self.skeleton.organs[index].radii[1] = self.radius();
            self.reach(self.radius().into());
        }
    }

    /// `Leaf(length, tone)`, `Flower(diameter, opening, tone)` or a mesh with one or three scales.
    pub(super) fn organ(&mut self, index: u16, values: &[f64]) {
        let interpreter = self.interpreter;
        let value = |at: usize| values.get(at).map(|&value| value as f32);
        let tone = |at: usize| value(at).unwrap_or_else(|| Key(self.id).with(9).unit() as f32);
        let (size, opening, tone) = match interpreter.looks.organ(index) {
            OrganLook::Leaf(look) => (look.size, 1.0, tone(1)),
            OrganLook::Flower(look) => (look.size, value(1).unwrap_or(1.0), tone(2)),
            OrganLook::Mesh(_) => {
                let scale = match *values {
                    [left, heading, up, ..] => DVec3::new(left, heading, up),
                    _ => DVec3::splat(values.first().copied().unwrap_or(1.0)),
                } * self.pen.scale;
                self.mesh_organ(index, scale.as_vec3());
                if let Some(end) = interpreter.ends.get(&index) {
                    self.pen.pose.position += self.pen.pose.frame * (end.as_dvec3() * scale);
                    self.pen.continues &= *end == Vec3::ZERO;
                }
                return;
            }
        };
        let mut organ = self.new_organ(OrganKind::Other, Form::Look(index));
        interpreter.looks.dress(
            &mut organ,
            index,
            value(0).unwrap_or(size) * self.pen.scale as f32,
            opening,
            tone,
        );
        self.push(organ);
    }

    /// A sphere, disc or ring, as wide as the stem unless `diameter` is given.
    pub(super) fn solid(&mut self, which: u16, diameter: Option<f64>) {
        let radius =
            diameter.map_or(self.radius(), |diameter| (diameter * self.pen.scale / 2.0) as f32);
        self.mesh_organ(self.interpreter.solids + which, Vec3::splat(radius.abs()));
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
