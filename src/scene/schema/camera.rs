//! The fields of a scene's `camera`.

use super::keyed::{KeyedNumber, KeyedPoint};
use crate::schema::{NOT_NEGATIVE, choice, record};

record! {
    /// A camera with a thin lens. It has either `at` or `follow`.
    pub struct CameraField {
        /// Where it stands.
        #[field(left_out = "Where `follow` puts it", unit = "m")]
        pub at: Option<KeyedPoint>,
        /// The point that it looks at, which is in focus.
        #[field(default = "(0, 0, 0)", unit = "m")]
        pub look_at: KeyedPoint | None,
        /// The field of view across the picture's width.
        #[field(default = "45", range = 0.1..=170.0, unit = "degrees")]
        pub fov: KeyedNumber | None,
        /// The diameter of the lens.
        #[field(default = "0", range = NOT_NEGATIVE, unit = "m")]
        pub aperture: KeyedNumber | None,
        /// What the first number of each of its keys is.
        #[field(default = "Time")]
        pub keys: KeyClock,
        /// Whether it starts and stops gently, and curves through its keys. Otherwise it goes straight from key to key.
        #[field(default = "false")]
        pub eases: bool,
        /// Keeps a growing plant in the picture.
        #[field(left_out = "None")]
        pub follow: Option<FollowField>,
    }

    /// A camera that [draws back and rises](motion.md#the-camera) as a plant grows.
    pub struct FollowField as "Follow" {
        /// The `name` of a `One`.
        #[field(left_out = "All the plants")]
        pub plant: Option<String>,
        /// The side that it looks from. Keys make it circle.
        #[field(default = "180", unit = "degrees")]
        pub azimuth: KeyedNumber,
        /// How far above the plant's middle it is.
        #[field(default = "8", range = -89.0..=89.0, unit = "degrees")]
        pub elevation: KeyedNumber,
        /// The share of the picture's height or width that the plant takes up.
        #[field(default = "0.8", range = 0.01..=10.0)]
        pub fill: KeyedNumber,
    }
}

choice! {
    /// The clock that a camera's keys go by.
    #[derive(Clone, Copy)]
    pub enum KeyClock {
        /// Growth's time, so the camera stands still while growth is held.
        Time,
        /// The film's frames.
        Frames,
    }
}
