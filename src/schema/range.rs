//! The numbers that a field takes, and the words for one that it does not.

use std::fmt;
use std::ops::RangeInclusive;

use crate::limits::{EXTENT, grouped};

pub const POSITIVE: RangeInclusive<f64> = f64::MIN_POSITIVE..=EXTENT;
pub const NOT_NEGATIVE: RangeInclusive<f64> = 0.0..=EXTENT;
pub const SHARE: RangeInclusive<f64> = 0.0..=1.0;

/// A maximum of this or more is a limit of the program, not a part of the field's meaning.
const MIN_LIMIT: f64 = 1e4;
/// A minimum this near to 0 is shown as 0.
const NEARLY_ZERO: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub min: f64,
    pub max: f64,
    pub is_whole: bool,
}

/// What is wrong with a value, and how to mend it.
pub struct Fault {
    pub message: String,
    pub help: String,
}

impl Range {
    /// The range of a real number whose field declares none.
    pub const FINITE: Self = Self { min: -EXTENT, max: EXTENT, is_whole: false };

    /// `name` is that of the field that has this value.
    pub fn fault(&self, name: &str, value: f64) -> Option<Fault> {
        let fault = |message: String, help: String| Some(Fault { message, help });
        if (self.min..=self.max).contains(&value) {
            if self.is_whole && value.fract() != 0.0 {
                return fault(format!("`{name}` cannot be {value}"), "give a whole number".into());
            }
            return None;
        }
        let has_limit = self.max >= MIN_LIMIT;
        if has_limit && value > self.max {
            let limit = grouped(self.max as usize);
            return fault(
                format!("`{name}` is past its limit of {limit}"),
                "make it smaller".into(),
            );
        }
        let min = self.shown_min();
        let help = if has_limit && self.excludes_zero() {
            "make it more than 0".to_owned()
        } else if has_limit && min >= 0.0 {
            format!("make it {min} or more")
        } else {
            format!("give a number from {min} to {}", self.max)
        };
        fault(format!("`{name}` cannot be {}", value as f32), help)
    }

    /// A value within the range, to take the place of a wrong one while checking goes on.
    pub fn stand_in(&self) -> f64 {
        if self.excludes_zero() { 1.0 } else { 0.0_f64.clamp(self.min, self.max) }
    }

    fn excludes_zero(&self) -> bool {
        self.min == *POSITIVE.start()
    }

    fn shown_min(&self) -> f64 {
        if self.min.abs() < NEARLY_ZERO { 0.0 } else { self.min }
    }
}

/// The range in words. A maximum of 1e9, which holds for every number, is left unsaid.
impl fmt::Display for Range {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let shown = |number: f64| {
            if number.abs() < MIN_LIMIT {
                return number.to_string();
            }
            let sign = if number < 0.0 { "-" } else { "" };
            format!("{sign}{}", grouped(number.abs() as usize))
        };
        if self.excludes_zero() {
            write!(out, "more than 0")
        } else if self.max == EXTENT {
            write!(out, "{} or more", shown(self.shown_min()))
        } else {
            write!(out, "{} to {}", shown(self.shown_min()), shown(self.max))
        }
    }
}
