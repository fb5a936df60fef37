//! The fields of a scene's `wind` and `season`.

use super::keyed::KeyedNumber;
use crate::schema::{choice, record};

record! {
    /// A [wind](motion.md#wind). Its keys are `(frame, value)`.
    pub struct WindField as "Wind" {
        /// Its mean speed, 10 m above the ground. Leaves rustle at 3, small trees sway at 9, and 22 is a gale.
        #[field(default = "5", range = 0.0..=150.0, unit = "m/s")]
        pub speed: KeyedNumber,
        /// The azimuth that it blows from. From key to key, it turns the shorter way.
        #[field(default = "270", unit = "degrees")]
        pub from: KeyedNumber,
        /// The standard deviation of its speed, over the mean.
        #[field(default = "0.25", range = 0.0..=1.0)]
        pub gusts: f32,
        /// The time after which the motion repeats exactly.
        #[field(left_out = "It never repeats", range = 0.1..=3600.0, unit = "s")]
        pub period: Option<f64>,
    }
}

choice! {
    /// The [time of year](motion.md#seasons).
    pub enum SeasonField {
        /// A day of the year, or keys `(frame, day)`. A day that is before the last one is in the next year.
        #[field(range = 0.0..=366.0)]
        Day(KeyedNumber),
        /// A year passes in each unit of time, from 1 January.
        Yearly,
    }
}
