//! Values that may change over the scene's time: a constant, or `[(time, value), ..]`.

use glam::Vec3;
use serde::Deserialize;

use crate::curve::{Curve, CurveKey, Span};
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

impl<T: Copy> Keyed<T> {
    /// One component of the value, going in straight lines from key to key.
    fn curve(&self, component: impl Fn(T) -> f64) -> Curve {
        let key = |x: f64, value: T| CurveKey { x, y: component(value), then: Span::Linear };
        let keys: Vec<CurveKey> = match self {
            Self::Constant(value) => vec![key(0.0, *value)],
            Self::Keys(keys) => keys.iter().map(|&(time, value)| key(time, value)).collect(),
        };
        Curve::keyed(&keys)
    }
}

impl KeyedNumber {
    /// The number as a function of time.
    pub fn over_time(&self) -> impl Fn(f64) -> f32 + use<> {
        let curve = self.curve(|number| number);
        move |time| curve.at(time) as f32
    }
}

impl KeyedPoint {
    /// The point as a function of time.
    pub fn over_time(&self) -> impl Fn(f64) -> Vec3 + use<> {
        let curves = [0, 1, 2].map(|axis| self.curve(|point| point[axis]));
        move |time| Vec3::from_array(curves.each_ref().map(|curve| curve.at(time) as f32))
    }
}
