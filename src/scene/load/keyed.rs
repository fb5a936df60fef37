//! Values that may change over the scene's time: a constant, or `[(time, value), ..]`.

use std::ops::RangeInclusive;

use glam::Vec3;
use serde::Deserialize;

use crate::curve::{Curve, CurveKey, Span};
use crate::limits;
use crate::scene::ron::document::Field;

#[derive(Clone, Deserialize)]
#[serde(
    untagged,
    expecting = "expected a number or a point `(x, y, z)`, as this field takes, or keys `[(time, value), ..]`"
)]
pub enum Keyed<T> {
    Constant(T),
    Keys(Vec<(f64, T)>),
}

impl<T: Copy> Keyed<T> {
    /// One number of it, going in straight lines from key to key.
    fn curve(&self, field: &Field, number: impl Fn(&Field, T) -> f64) -> Curve {
        let key = |x: f64, y: f64| CurveKey { x, y, then: Span::Linear };
        let mut keys = Vec::new();
        match self {
            Self::Constant(value) => keys.push(key(0.0, number(field, *value))),
            Self::Keys(given) => {
                for (index, &(time, value)) in given.iter().enumerate() {
                    keys.push(key(
                        field.item(index).item(0).finite(time),
                        number(&field.item(index).item(1), value),
                    ));
                }
            }
        }
        Curve::keyed(&keys)
    }

    fn check_times(&self, field: &Field) {
        let Self::Keys(keys) = self else { return };
        if keys.is_empty() {
            field.refuse("there are no keys", "write `[(time, value), ..]`, or a plain value");
        } else if let Some(index) = keys.windows(2).position(|pair| pair[1].0 <= pair[0].0) {
            field.item(index + 1).refuse(
                format!("key {} is not later than the one before", index + 2),
                "put the keys in order of time",
            );
        }
    }
}

/// A number at any time. `field` is its own.
pub fn number(
    field: Field,
    given: &Option<Keyed<f64>>,
    default: f64,
    range: RangeInclusive<f64>,
) -> impl Fn(f64) -> f32 + use<> {
    let keyed = given.clone().unwrap_or(Keyed::Constant(default));
    keyed.check_times(&field);
    let curve = keyed.curve(&field, |field, value| field.number(value, range.clone()));
    move |time| curve.at(time) as f32
}

pub fn point(field: Field, keyed: &Keyed<(f64, f64, f64)>) -> impl Fn(f64) -> Vec3 + use<> {
    keyed.check_times(&field);
    let coordinate = |axis: usize| {
        keyed.curve(&field, |field, point| {
            field.item(axis).number(<[f64; 3]>::from(point)[axis], -limits::EXTENT..=limits::EXTENT)
        })
    };
    let curves = [0, 1, 2].map(coordinate);
    move |time| Vec3::from_array(curves.each_ref().map(|curve| curve.at(time) as f32))
}
