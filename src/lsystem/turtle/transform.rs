//! Where the turtle is and which way it faces, and how tropisms turn it.

use glam::{DQuat, DVec3};
use serde::{Deserialize, Serialize};

/// Two unit vectors count as parallel when their cross product is shorter than this.
const MIN_CROSS_LENGTH: f64 = 1e-9;
/// A tropism whose squared torque is below this does not bend the turtle.
const MIN_TORQUE_SQUARED: f64 = 1e-18;

/// The turtle heads along its frame's +Y, with its left on -X and its up on -Z.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct TurtleTransform {
    pub position: DVec3,
    pub frame: DQuat,
}

impl TurtleTransform {
    pub fn heading(&self) -> DVec3 {
        self.frame * DVec3::Y
    }

    pub fn left(&self) -> DVec3 {
        self.frame * DVec3::NEG_X
    }

    pub fn up(&self) -> DVec3 {
        self.frame * DVec3::NEG_Z
    }

    /// Turns about `axis`, which is given in the turtle's own frame.
    pub fn turn(&mut self, axis: DVec3, radians: f64) {
        self.frame = (self.frame * DQuat::from_axis_angle(axis, radians)).normalize();
    }

    /// Sets the frame from a heading and a left vector, which are of unit length and at right angles.
    pub fn face(&mut self, heading: DVec3, left: DVec3) {
        self.frame = DQuat::from_rotation_axes(-left, heading, heading.cross(left)).normalize();
    }

    /// Rolls until the left vector is level.
    pub fn level(&mut self) {
        let left = DVec3::Y.cross(self.heading());
        if left.length() > MIN_CROSS_LENGTH {
            self.face(self.heading(), left.normalize());
        }
    }

    /// Removes any roll since the frame `from`, by carrying that frame to the present heading with the
    /// smallest rotation.
    pub fn untwist(&mut self, from: DQuat) {
        self.frame = (DQuat::from_rotation_arc(from * DVec3::Y, self.heading()) * from).normalize();
    }

    /// Turns toward `pull` by the part of it that is across the heading, in radians, up to one.
    /// Returns whether it turned.
    pub fn bend(&mut self, pull: DVec3) -> bool {
        let torque = self.heading().cross(pull);
        let bends = torque.length_squared() > MIN_TORQUE_SQUARED;
        if bends {
            self.frame =
                (DQuat::from_scaled_axis(torque.clamp_length_max(1.0)) * self.frame).normalize();
        }
        bends
    }

    /// Rolls the up vector away from `pull`.
    pub fn twist(&mut self, pull: DVec3) {
        let torque = pull.reject_from_normalized(self.heading()).cross(self.up());
        self.frame =
            (DQuat::from_scaled_axis(torque.clamp_length_max(1.0)) * self.frame).normalize();
    }

    /// cpfg's older tropism: a pitch and then a turn toward `pull`.
    pub fn lean(&mut self, pull: DVec3) {
        self.turn(DVec3::NEG_X, pull.dot(self.up()).clamp(-1.0, 1.0).asin());
        self.turn(DVec3::Z, pull.dot(self.left()).clamp(-1.0, 1.0).asin());
    }
}
