//! A leaf's blade as a botanist would describe it.

use crate::colour::Colour;
use crate::schema::{SHARE, choice, record};

/// The most points of a margin.
const MAX_POINTS: usize = 200;

record! {
    /// A [blade with teeth, veins and an underside](leaves.md#leaves). Its points are `(across, along)`
    /// on the right half, where the stalk ends at `(0, 0)` and the tip is at `(0, 1)`. Across, they are
    /// scaled to the leaf's `width`.
    #[derive(Clone, Debug)]
    pub struct Lamina {
        /// The points that the edge curves through, from the stalk to the tip. One that is written
        /// twice is a corner.
        #[field(left_out = "The leaf's `outline`", range = -1.0..=2.0, min_items = 1, max_items = MAX_POINTS)]
        pub margin: Option<Vec<[f32; 2]>>,
        /// The teeth along the edge.
        #[field(left_out = "None")]
        pub teeth: Option<Teeth>,
        /// The veins.
        #[field(default = "()")]
        pub veins: Veins,
        /// How far one half is set back from the other, over the distance from the midrib.
        #[field(default = "0.05", range = 0.0..=0.5)]
        pub skew: f32,
        /// How much the edge ripples.
        #[field(default = "0.3", range = SHARE)]
        pub waviness: f32,
        /// How much it is flecked with brown.
        #[field(default = "0.2", range = SHARE)]
        pub blemishes: f32,
        /// The roughness of the upper side: 0.3 is glossy, and 0.7 dull.
        #[field(default = "0.45", range = 0.05..=1.0)]
        pub roughness: f32,
        /// How brightly it glows against the light in pictures, as a multiple of an ordinary leaf.
        #[field(default = "1", range = 0.0..=3.0)]
        pub translucency: f32,
        /// The colour of the lower side, for a leaf in the middle of `colours`.
        #[field(left_out = "Paler and greyer than the upper")]
        pub underside: Option<Colour>,
        /// The colour of the stalk.
        #[field(left_out = "That of the veins")]
        pub stalk_colour: Option<Colour>,
    }

    /// The teeth of a leaf's edge.
    #[derive(Clone, Debug)]
    pub struct Teeth {
        /// How many each half has.
        #[field(default = "25", count = 1..=150)]
        pub count: u32,
        /// Their height, over the blade's length.
        #[field(default = "0.015", range = 0.0..=0.2)]
        pub depth: f32,
        /// With 0 they are rounded waves, and with 1 a saw's, which point to the tip.
        #[field(default = "0.8", range = SHARE)]
        pub sharpness: f32,
        /// The smaller teeth on each, as a birch has.
        #[field(default = "0", count = 0..=6)]
        pub secondary: u32,
        /// The share of the edge, from the stalk on, that has none.
        #[field(default = "0.12", range = 0.0..=0.9)]
        pub from: f32,
    }

    /// The veins of a leaf. A fine net fills the space between them.
    #[derive(Clone, Debug)]
    pub struct Veins {
        /// The course of those that leave the midrib.
        #[field(default = "Looped(pairs: 7)")]
        pub laterals: Laterals,
        /// The angle at which they leave it.
        #[field(default = "50", range = 10.0..=90.0, unit = "degrees")]
        pub angle: f32,
        /// The ends of further ribs that spread from the stalk, as a maple's do.
        #[field(default = "[]", range = -1.0..=2.0, max_items = 8)]
        pub ribs: Vec<[f32; 2]>,
        /// The width of the midrib and the stalk, over the blade's length.
        #[field(default = "0.014", range = 0.002..=0.1)]
        pub width: f32,
        /// How much the blade bulges between them.
        #[field(default = "0.5", range = SHARE)]
        pub relief: f32,
        /// Their colour. By default it is a pale green.
        #[field(default = "\"#93a35c\"")]
        pub colour: Colour,
    }
}

choice! {
    /// The course of the veins that leave the midrib.
    #[derive(Clone, Debug)]
    pub enum Laterals {
        /// They arch toward the tip and join within the edge, as a cherry's do.
        Looped {
            /// How many each half has.
            #[field(count = 0..=40)]
            pairs: u32,
        },
        /// One runs straight into each tooth, as in a beech.
        ToTeeth,
        /// One runs straight to each of some points, such as an oak's lobes.
        To {
            /// The points.
            #[field(range = -1.0..=2.0, max_items = 40)]
            ends: Vec<[f32; 2]>,
        },
    }
}
