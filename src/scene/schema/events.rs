//! The fields of a scene's `events`.

use super::plants::WHOLE_GROUND;
use crate::schema::{NOT_NEGATIVE, POSITIVE, choice, record};

choice! {
    /// Something that happens to a scene's plants.
    pub enum Event {
        /// Kills all that is rooted in an area.
        Clear(Clear),
    }
}

record! {
    /// A [clearing](forests.md#life-and-death).
    pub struct Clear {
        /// It happens in the step that holds this time.
        #[field(range = NOT_NEGATIVE, unit = "units of time")]
        pub time: f64,
        /// The middle of the area, in x and z.
        #[field(default = "(0, 0)", unit = "m")]
        pub centre: [f32; 2],
        /// The size of the area, in x and z.
        #[field(left_out = WHOLE_GROUND, range = POSITIVE, unit = "m")]
        pub size: Option<[f32; 2]>,
        /// Whether the area is an ellipse instead of a rectangle.
        #[field(default = "false")]
        pub round: bool,
    }
}
