//! Moving and aiming the turtle, and the tropisms that bend its path.

use glam::{DQuat, DVec3};

use super::state::Turtle;

/// Two unit vectors count as perpendicular when their dot product is smaller than this.
const MAX_PERPENDICULAR_DOT: f64 = 1e-9;

impl Turtle<'_> {
    /// `@R(heading)` or `@R(heading, up)`. An up vector is used only if it is across the heading.
    pub(super) fn aim(&mut self, values: &[f64]) {
        let Some(heading) = DVec3::from_slice(values).try_normalize() else { return };
        let transform = &mut self.pen.transform;
        let up = values.get(3..6).and_then(|up| DVec3::from_slice(up).try_normalize());
        match up {
            Some(up) if up.dot(heading).abs() < MAX_PERPENDICULAR_DOT => {
                transform.face(heading, heading.cross(up))
            }
            _ => {
                transform.frame =
                    DQuat::from_rotation_arc(transform.heading(), heading) * transform.frame
            }
        }
    }

    /// Moves forward. cpfg applies its tropisms before the move, and the native dialect after it.
    pub(super) fn advance(&mut self, distance: f64, draws: bool, marks: bool) {
        if self.is_cpfg() {
            self.apply_tropisms();
        }
        let length = distance * self.pen.scale;
        if draws && !self.pen.moves_shape_tube() {
            self.segment(length);
            self.pen.recorded = self.pen.transform.frame;
        } else if length != 0.0 {
            self.pen.continues = false;
        }
        self.pen.transform.position += self.pen.transform.heading() * length;
        if !self.is_cpfg() {
            self.apply_tropisms();
        } else if self.pen.old_elasticity != 0.0 {
            self.pen.transform.lean(self.style.old_tropism.direction * self.pen.old_elasticity);
        }
        if marks {
            self.mark_point();
        }
    }

    fn apply_tropisms(&mut self) {
        let discards_rolls = self.is_cpfg();
        let pen = &mut self.pen;
        let mut bending = DVec3::ZERO;
        let mut twisting = DVec3::ZERO;
        for (tropism, &elasticity) in self.style.tropisms.iter().zip(&pen.elasticities) {
            if elasticity == 0.0 {
                continue;
            }
            let pull = tropism.pull(pen.transform.heading(), elasticity);
            if tropism.is_torque {
                twisting += pull;
            } else {
                bending += pull;
            }
        }
        if bending != DVec3::ZERO {
            let has_bent = pen.transform.bend(bending);
            if has_bent && discards_rolls {
                pen.transform.untwist(pen.recorded);
            }
        }
        if twisting != DVec3::ZERO {
            pen.transform.twist(twisting);
        }
    }

    /// Adds the turtle's position to the open polygon, or else to the open tube.
    pub(super) fn mark_point(&mut self) {
        if self.shapes.has_open_polygon() {
            self.add_corner();
        } else if self.pen.moves_shape_tube() {
            self.add_control_point(None);
        }
    }
}
