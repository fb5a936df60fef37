//! The fields of a scene's `guides`.

use super::shapes::shaped_record;
use crate::schema::{NOT_NEGATIVE, POSITIVE, choice, record};

choice! {
    /// A [guide](direction.md#guides) is not drawn, and casts no shade.
    pub enum GuideField {
        /// Plants stay within a shape, and fill it.
        Inside(BoundaryField),
        /// Plants keep clear of a shape.
        Outside(BoundaryField),
        /// What has grown out of a shape is cut off regularly.
        Clip(ClipField),
        /// A shoot is drawn along a curve.
        Path(PathField),
    }
}

shaped_record! {
    /// A shape that plants stay on one side of. What a tree or a climber has on the other side when it starts to hold is cut off.
    pub struct BoundaryField {
        /// The time from which it holds.
        #[field(default = "0", range = NOT_NEGATIVE, unit = "units of time")]
        pub from: f64,
        /// The time until which it holds.
        #[field(left_out = "To the end", range = NOT_NEGATIVE, unit = "units of time")]
        pub until: Option<f64>,
    }
}

shaped_record! {
    /// A shape that plants are [clipped](direction.md#cutting) to.
    pub struct ClipField {
        /// The time between two cuts, and from `from` to the first. There is at most one in a step.
        #[field(default = "1", range = POSITIVE, unit = "units of time")]
        pub every: f64,
        /// The time from which it holds.
        #[field(default = "0", range = NOT_NEGATIVE, unit = "units of time")]
        pub from: f64,
        /// The time until which it holds.
        #[field(left_out = "To the end", range = NOT_NEGATIVE, unit = "units of time")]
        pub until: Option<f64>,
    }
}

record! {
    /// A [path](direction.md#paths) that a shoot is tied to.
    pub struct PathField {
        /// The points that it runs through, in order. Their y is not measured from the ground.
        #[field(unit = "m", min_items = 2, max_items = 100_000)]
        pub points: Vec<[f32; 3]>,
        /// Whether it curves through them, instead of running straight from each to the next.
        #[field(default = "true")]
        pub smooth: bool,
        /// Keeps all the plant's other shoots about this short, and stops this one at the end, as on an espalier.
        #[field(left_out = "They are free", range = NOT_NEGATIVE, unit = "m")]
        pub spurs: Option<f32>,
        /// The species that it is for, or all if there are none.
        #[field(default = "[]")]
        pub species: Vec<String>,
        /// The names of the plants that it is for, or if there are none the one that is rooted nearest to its start.
        #[field(default = "[]")]
        pub plants: Vec<String>,
        /// The time from which it holds.
        #[field(default = "0", range = NOT_NEGATIVE, unit = "units of time")]
        pub from: f64,
        /// The time until which it holds.
        #[field(left_out = "To the end", range = NOT_NEGATIVE, unit = "units of time")]
        pub until: Option<f64>,
    }
}
