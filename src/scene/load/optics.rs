//! The rule that joins a surface's `reflectance` and `transmittance`.

use crate::geometry::Optics;
use crate::scene::ron::FieldPath;

/// How far above 1 rounding may take the sum of two shares.
const ROUNDING: f32 = 1e-6;

/// Keeps the two shares from adding up to more than 1. One that `field` leaves out gives way to the
/// other, and if it gives both, they are refused.
pub fn balanced(field: &FieldPath, mut optics: Optics) -> Optics {
    match (field.at("reflectance").is_given(), field.at("transmittance").is_given()) {
        (true, false) => optics.transmittance = optics.transmittance.min(1.0 - optics.reflectance),
        (false, true) => optics.reflectance = optics.reflectance.min(1.0 - optics.transmittance),
        _ => {}
    }
    if optics.reflectance + optics.transmittance > 1.0 + ROUNDING {
        field.at("transmittance").refuse(
            "`reflectance` and `transmittance` add up to more than 1",
            "a surface cannot make light: lower one",
        );
    }
    optics
}
