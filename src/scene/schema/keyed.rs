//! Values that may change over the scene's time, or over its frames: a constant, or `[(time, value), ..]`.

use glam::Vec3;
use serde::Deserialize;

use crate::curve::Curve;
use crate::schema::{Schema, Type};

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected a number or a point `(x, y, z)`, as this field takes, or keys `[(time, value), ..]`"
)]
pub enum Keyed<T> {
    Constant(T),
    Keys(Vec<(f64, T)>),
}

pub type KeyedNumber = Keyed<f64>;
pub type KeyedPoint = Keyed<[f64; 3]>;

impl<T: Schema> Schema for Keyed<T> {
    const TYPE: Type =
        Type::Either(&[T::TYPE, Type::Keys(&Type::Tuple(&[Type::Unranged(&f64::TYPE), T::TYPE]))]);
}

/// `[(frame, value), ..]`.
#[derive(Deserialize)]
#[serde(transparent)]
pub struct FrameKeys(pub Vec<(f64, f64)>);

impl Schema for FrameKeys {
    const TYPE: Type = Type::Keys(&Type::Tuple(&[Type::Unranged(&f64::TYPE), f64::TYPE]));
}

/// How a curve is drawn through keys.
pub type Joining = fn(&[(f64, f64)]) -> Curve;

impl<T: Copy> Keyed<T> {
    /// Those of one component of the value.
    pub fn points(&self, component: impl Fn(T) -> f64) -> Vec<(f64, f64)> {
        match self {
            Self::Constant(value) => vec![(0.0, component(*value))],
            Self::Keys(keys) => {
                keys.iter().map(|&(time, value)| (time, component(value))).collect()
            }
        }
    }
}

impl KeyedNumber {
    /// The number as a function of time, going in straight lines from key to key.
    pub fn over_time(&self) -> impl Fn(f64) -> f32 + use<> {
        self.joined(Curve::straight)
    }

    pub fn joined(&self, joining: Joining) -> impl Fn(f64) -> f32 + use<> {
        let curve = joining(&self.points(|number| number));
        move |time| curve.at(time) as f32
    }
}

impl KeyedPoint {
    /// The point as a function of time, going in straight lines from key to key.
    pub fn over_time(&self) -> impl Fn(f64) -> Vec3 + use<> {
        self.joined(Curve::straight)
    }

    pub fn joined(&self, joining: Joining) -> impl Fn(f64) -> Vec3 + use<> {
        let curves = [0, 1, 2].map(|axis| joining(&self.points(|point| point[axis])));
        move |time| Vec3::from_array(curves.each_ref().map(|curve| curve.at(time) as f32))
    }
}
