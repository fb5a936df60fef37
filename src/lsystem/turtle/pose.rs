//! Where the turtle is and which way it faces, and how tropisms turn it.

use glam::{DQuat, DVec3};
use serde::{Deserialize, Serialize};

use super::style::Tropism;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Pose {
    pub position: DVec3,
    pub frame: DQuat,
}

impl Pose {
    pub fn heading(&self) -> DVec3 {
        self.frame * DVec3::Y
    }

    pub fn left(&self) -> DVec3 {
        self.frame * DVec3::NEG_X
    }

    pub fn up(&self) -> DVec3 {
        self.frame * DVec3::NEG_Z
    }

    /// About one of its own axes.
    pub fn turn(&mut self, axis: DVec3, radians: f64) {
        self.frame = (self.frame * DQuat::from_axis_angle(axis, radians)).normalize();
    }

    /// Takes a heading and a left vector, of unit length and at right angles.
    pub fn face(&mut self, heading: DVec3, left: DVec3) {
        self.frame = DQuat::from_rotation_axes(-left, heading, heading.cross(left)).normalize();
    }

    /// Rolls until the left vector is level.
    pub fn level(&mut self) {
        let left = DVec3::Y.cross(self.heading());
        if left.length() > 1e-9 {
            self.face(self.heading(), left.normalize());
        }
    }

    /// Takes the frame that `from` comes to by the smallest rotation to this heading.
    pub fn untwist(&mut self, from: DQuat) {
        self.frame = (DQuat::from_rotation_arc(from * DVec3::Y, self.heading()) * from).normalize();
    }

    /// Turns toward `pull` by the part of it that is across the heading, in radians, up to one.
    /// Says whether it turned.
    pub fn bend(&mut self, pull: DVec3) -> bool {
        let torque = self.heading().cross(pull);
        let bends = torque.length_squared() > 1e-18;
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

impl Tropism {
    /// Which way, and how hard, it pulls a stem of this heading.
    pub fn pull(&self, heading: DVec3, elasticity: f64) -> DVec3 {
        let strength = (elasticity * self.intensity).clamp(-1.0, 1.0);
        if self.angle == 0.0 || self.is_torque {
            return self.direction * strength;
        }
        let (sin, cos) = self.angle.to_radians().sin_cos();
        let across = self.direction.cross(heading.cross(self.direction).normalize_or_zero());
        (self.direction * cos + across * sin) * strength
    }
}
