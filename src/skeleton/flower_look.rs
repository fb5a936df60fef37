//! How a species' flowers look.

use super::blade::{Blade, Outline};
use crate::colour::Colour;
use crate::schema::{POSITIVE, SHARE, defaults, record};

record! {
    /// The shape and colours of a flower.
    #[derive(Clone, Debug)]
    pub struct FlowerLook {
        /// The diameter of a flower whose module gives none.
        #[field(default = "1", range = POSITIVE, unit = "m")]
        pub size: f32,
        /// The petals in each whorl.
        #[field(default = "5", count = 1..=200)]
        pub petals: u32,
        /// The whorls of petals.
        #[field(default = "1", count = 1..=20)]
        pub whorls: u32,
        /// The edge of a petal.
        #[field(default = "Obovate")]
        pub outline: Outline,
        /// A petal's width over its length.
        #[field(default = "0.8", range = 0.001..=10.0)]
        pub width: f32,
        /// How far a petal's midrib bends back.
        #[field(default = "30", range = -720.0..=720.0, unit = "degrees")]
        pub curl: f32,
        /// How far each half of a petal rises. With 0 there are half the triangles.
        #[field(default = "12", range = -60.0..=60.0, unit = "degrees")]
        pub fold: f32,
        /// The segments along a petal.
        #[field(left_out = "6 to 27, by outline", count = 2..=200)]
        pub segments: Option<u32>,
        /// The angle between the flower's axis and the base of an open petal.
        #[field(default = "60", range = 0.0..=180.0, unit = "degrees")]
        pub spread: f32,
        /// The length of the tube under the petals, over the flower's radius.
        #[field(default = "0", range = 0.0..=20.0)]
        pub tube: f32,
        /// The radius of the centre, as a share of the flower's.
        #[field(default = "0.18", range = SHARE)]
        pub centre: f32,
        /// The colour of the centre. By default it is yellow.
        #[field(default = "\"#f0b81e\"")]
        pub centre_colour: Colour,
        /// A gradient, from which the module's tone picks, or else chance. By default it is pink.
        #[field(default = "[\"#f2b8d2\", \"#fae3ec\"]", min_items = 1)]
        pub colours: Vec<Colour>,
    }
}

impl Default for FlowerLook {
    fn default() -> Self {
        defaults()
    }
}

impl FlowerLook {
    pub fn petal(&self) -> Blade {
        let Self { outline, width, curl, fold, .. } = *self;
        Blade {
            outline,
            width,
            curl,
            fold,
            stalk: 0.0,
            sickle: 0.0,
            leaflets: 1,
            segments: outline.segments(self.segments),
        }
    }
}
