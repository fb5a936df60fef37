//! The up axis and the unit that files are written in.

use std::borrow::Cow;
use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec3};

use crate::geometry::Vertex;

/// The axis that points up in the files that are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum UpAxis {
    /// As in scenes.
    #[default]
    Y,
    /// With north along +Y.
    Z,
}

/// The unit of length of the files that are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// As in scenes.
    #[default]
    Metre,
    /// 0.01 m.
    Centimetre,
    /// 0.001 m.
    Millimetre,
    /// 0.0254 m.
    Inch,
    /// 0.3048 m.
    Foot,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Space {
    pub up: UpAxis,
    pub unit: Unit,
}

impl Space {
    fn unit(self) -> (f64, &'static str) {
        match self.unit {
            Unit::Metre => (1.0, "metres"),
            Unit::Centimetre => (0.01, "centimetres"),
            Unit::Millimetre => (0.001, "millimetres"),
            Unit::Inch => (0.0254, "inches"),
            Unit::Foot => (0.3048, "feet"),
        }
    }

    pub fn metres_per_unit(self) -> f64 {
        self.unit().0
    }

    /// Units in a metre.
    pub fn scale(self) -> f32 {
        self.metres_per_unit().recip() as f32
    }

    pub fn turn(self) -> Quat {
        Quat::from_rotation_x(if self.up == UpAxis::Z { FRAC_PI_2 } else { 0.0 })
    }

    pub fn direction(self, vector: Vec3) -> Vec3 {
        if self.up == UpAxis::Z { Vec3::new(vector.x, -vector.z, vector.y) } else { vector }
    }

    pub fn point(self, point: Vec3) -> Vec3 {
        self.direction(point) * self.scale()
    }

    pub fn vertices(self, vertices: &[Vertex]) -> Cow<'_, [Vertex]> {
        let placed = |vertex: &Vertex| Vertex {
            position: self.point(vertex.position.into()).into(),
            normal: self.direction(vertex.normal.into()).into(),
            ..*vertex
        };
        if self == Self::default() {
            vertices.into()
        } else {
            vertices.iter().map(placed).collect()
        }
    }

    /// The comment that each file starts with. It also tells our files from other people's.
    pub fn comment(self) -> String {
        format!("Arbora: {}, {:?} up", self.unit().1, self.up)
    }
}
