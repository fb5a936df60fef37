//! How a species' flowers look.

use super::blade::{Blade, Outline};
use crate::colour::Colour;
use crate::schema::{POSITIVE, SHARE, defaults, record};

/// The angle between successive organs of most spirals, in degrees.
pub const GOLDEN_ANGLE: f32 = 137.507_77;
/// The most that a flower opens. It is 0 in bud and 1 when open.
pub const FULL_BLOWN: f32 = 1.5;
/// The segments along a petal of a detailed flower, unless its look gives them.
const DETAILED_SEGMENTS: u32 = 32;

record! {
    /// The shape and colours of a flower. With `corolla`, `sepals`, `stamens` or `florets`, it is
    /// [detailed](flowers.md), for a close-up.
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
        #[field(left_out = "6 to 27, by outline; 32 if it is detailed", count = 2..=200)]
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
        /// How the petals are set, shaped and timed.
        #[field(left_out = "Plain petals, or `()` in a detailed flower")]
        pub corolla: Option<CorollaLook>,
        /// The sepals, or the bracts of a head.
        #[field(left_out = "None")]
        pub sepals: Option<SepalsLook>,
        /// The stamens and pistils.
        #[field(left_out = "None")]
        pub stamens: Option<StamensLook>,
        /// Disc florets, which fill the centre and make the flower a head with its petals as rays.
        #[field(left_out = "None")]
        pub florets: Option<FloretsLook>,
    }

    /// The petals of a [detailed flower](flowers.md#petals), which unfurl from a bud.
    #[derive(Clone, Debug)]
    pub struct CorollaLook {
        /// The angle from each petal to the next, which sets them all in one spiral. A rose has 137.5.
        #[field(left_out = "Evenly spaced whorls", range = -360.0..=360.0, unit = "degrees")]
        pub divergence: Option<f32>,
        /// The innermost petal's length, as a share of the outermost's.
        #[field(default = "1", range = 0.4..=1.0)]
        pub inner_length: f32,
        /// How far the innermost petal has opened when the flower is open, from 0 as in bud to 1 as the
        /// outermost.
        #[field(left_out = "1 over `whorls`", range = SHARE)]
        pub inner_opening: Option<f32>,
        /// How long the inner petals wait for the outer. With 0 all open together.
        #[field(default = "0.3", range = SHARE)]
        pub delay: f32,
        /// The share of their length that petals have in bud.
        #[field(default = "0.5", range = 0.25..=1.0)]
        pub bud_length: f32,
        /// How far the rim of an open petal rolls back.
        #[field(default = "0", range = 0.0..=200.0, unit = "degrees")]
        pub roll: f32,
        /// How wavy the petals are, and how much they differ.
        #[field(default = "0.3", range = SHARE)]
        pub ruffle: f32,
        /// The ridges along a petal.
        #[field(default = "0", count = 0..=12)]
        pub pleats: u32,
        /// The colour of a petal's base.
        #[field(left_out = "That of the petal")]
        pub base_colour: Option<Colour>,
    }

    /// The [sepals](flowers.md#sepals) that enclose a bud, and open before its petals.
    #[derive(Clone, Debug)]
    pub struct SepalsLook {
        /// How many there are.
        #[field(default = "5", count = 1..=200)]
        pub count: u32,
        /// Their length, over the flower's radius.
        #[field(default = "0.6", range = 0.05..=3.0)]
        pub length: f32,
        /// The edge of a sepal.
        #[field(default = "Lanceolate")]
        pub outline: Outline,
        /// A sepal's width over its length.
        #[field(default = "0.45", range = 0.05..=2.0)]
        pub width: f32,
        /// The angle between the flower's axis and the base of the innermost open sepal. Those
        /// outside it lean further.
        #[field(default = "100", range = 0.0..=180.0, unit = "degrees")]
        pub spread: f32,
        /// How far an open sepal's midrib bends back.
        #[field(default = "30", range = -180.0..=180.0, unit = "degrees")]
        pub curl: f32,
        /// Their colour, and that of the flower's `tube`. By default it is green.
        #[field(default = "\"#5c7a35\"")]
        pub colour: Colour,
    }

    /// A ring of [stamens](flowers.md#stamens) round the pistils.
    #[derive(Clone, Debug)]
    pub struct StamensLook {
        /// How many there are.
        #[field(default = "30", count = 1..=1000)]
        pub count: u32,
        /// The length of the longest filament, over the flower's radius.
        #[field(default = "0.3", range = 0.01..=3.0)]
        pub length: f32,
        /// The angle between the flower's axis and the outermost, if the petals leave room.
        #[field(default = "45", range = 0.0..=90.0, unit = "degrees")]
        pub spread: f32,
        /// The colour of the filaments. By default it is cream.
        #[field(default = "\"#f2e6a8\"")]
        pub colour: Colour,
        /// The colour of the anthers. By default it is gold.
        #[field(default = "\"#e8a820\"")]
        pub anther_colour: Colour,
        /// The pistils in their midst, which take `centre_colour`.
        #[field(default = "1", count = 0..=200)]
        pub pistils: u32,
    }

    /// The [disc florets](flowers.md#heads) of a head, which open from the rim inward. The youngest
    /// have `centre_colour`.
    #[derive(Clone, Debug)]
    pub struct FloretsLook {
        /// How many there are.
        #[field(default = "300", count = 10..=5000)]
        pub count: u32,
        /// The angle from each to the next. By default it is the golden angle.
        #[field(default = "137.50776", range = -360.0..=360.0, unit = "degrees")]
        pub divergence: f64,
        /// The height of the open head's disc, over its radius.
        #[field(default = "0.2", range = SHARE)]
        pub dome: f32,
        /// The colour of a floret that is about to open. By default it is ochre.
        #[field(default = "\"#b08a1e\"")]
        pub bud_colour: Colour,
        /// The colour of an open floret, and of its pollen. By default it is yellow.
        #[field(default = "\"#f2b415\"")]
        pub colour: Colour,
        /// The colour of its anthers, toward which it fades. By default it is dark brown.
        #[field(default = "\"#38200f\"")]
        pub anther_colour: Colour,
    }
}

impl Default for FlowerLook {
    fn default() -> Self {
        defaults()
    }
}

impl Default for CorollaLook {
    fn default() -> Self {
        defaults()
    }
}

impl FlowerLook {
    pub fn is_detailed(&self) -> bool {
        self.corolla.is_some()
            || self.sepals.is_some()
            || self.stamens.is_some()
            || self.florets.is_some()
    }

    pub fn detailed_segments(&self) -> u32 {
        self.segments.unwrap_or(DETAILED_SEGMENTS)
    }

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
