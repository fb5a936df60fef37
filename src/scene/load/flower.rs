//! Checks the fields of a flower that depend on each other.

use std::ops::RangeInclusive;

use crate::scene::ron::FieldPath;
use crate::skeleton::FlowerLook;

/// The most petals of a detailed flower, each of which is fitted against all the others.
const MAX_PETALS: u32 = 400;
/// Coarser petals need so much room between them that a bud does not close.
const SEGMENTS: RangeInclusive<u32> = 20..=64;
/// The parts stand on the centre, and the petals take the rest of the radius.
const CENTRES: RangeInclusive<f32> = 0.05..=0.8;

/// After a mistake it gives the default look, so that checking can go on.
pub fn checked(field: &FieldPath, look: FlowerLook) -> FlowerLook {
    if !look.is_detailed() {
        return look;
    }
    let petals = look.petals * look.whorls;
    if petals > MAX_PETALS {
        field.at("whorls").refuse(
            format!("a detailed flower cannot have {petals} petals"),
            format!("keep `petals` times `whorls` to {MAX_PETALS} or less"),
        );
    }
    let segments = look.detailed_segments();
    if !SEGMENTS.contains(&segments) {
        field.at("segments").refuse(
            format!("`segments` cannot be {segments} in a detailed flower"),
            format!("give a number from {} to {}", SEGMENTS.start(), SEGMENTS.end()),
        );
    }
    if !CENTRES.contains(&look.centre) {
        field.at("centre").refuse(
            format!("`centre` cannot be {} in a detailed flower", look.centre),
            format!("give a number from {} to {}", CENTRES.start(), CENTRES.end()),
        );
    }
    if look.stamens.is_some() && look.florets.is_some() {
        field.at("stamens").refuse(
            "a flower cannot have both `stamens` and `florets`",
            "leave `stamens` out: florets have their own",
        );
    }
    if field.document.has_errors() { FlowerLook::default() } else { look }
}
