//! How a species meets the ground.

use crate::schema::{SHARE, record};

record! {
    /// How a plant [meets its ground](direction.md#meeting-the-ground).
    #[derive(Clone, Debug)]
    pub struct Foot {
        /// How far it leans with a slope: with 0 it stands plumb, and with 1 square to the ground.
        #[field(default = "0", range = SHARE)]
        pub lean: f32,
        /// The roots that spread from its trunk over the ground, once that is stout.
        #[field(left_out = "7 for a life-size tree, else none", count = 0..=24)]
        pub roots: Option<u32>,
        /// About how far they run before they go under.
        #[field(default = "6", range = 1.5..=20.0, unit = "radii of the trunk's foot")]
        pub reach: f32,
    }
}
