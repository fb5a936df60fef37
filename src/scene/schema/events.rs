//! The fields of a scene's `events`.

use super::plants::WHOLE_GROUND;
use super::shapes::shaped_record;
use crate::schema::{NOT_NEGATIVE, POSITIVE, choice, record};

choice! {
    /// Something that happens to a scene's plants.
    pub enum Event {
        /// Kills all that is rooted in an area.
        Clear(Clear),
        /// Cuts off what is in a shape, or one limb, with all that grows from it.
        Prune(Prune),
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

shaped_record! {
    /// A [cut](direction.md#cutting). It has a `mesh`, a `shape` or a `limb`.
    pub struct Prune {
        /// The id of a stem, as `inspect --organs` lists it, in place of a shape.
        #[field(left_out = "It has a shape")]
        pub limb: Option<u64>,
        /// When it is made.
        #[field(range = NOT_NEGATIVE, unit = "units of time")]
        pub time: f64,
        /// The time after which it is made again, as for a pollard. There is at most one in a step.
        #[field(left_out = "It is made once", range = POSITIVE, unit = "units of time")]
        pub every: Option<f64>,
        /// The time after which it is no longer repeated.
        #[field(left_out = "The end", range = NOT_NEGATIVE, unit = "units of time")]
        pub until: Option<f64>,
        /// How long what is cut off takes to fall and to fade. With 0 it is gone at once.
        #[field(default = "0.5", range = NOT_NEGATIVE, unit = "units of time")]
        pub fades: f64,
    }
}
