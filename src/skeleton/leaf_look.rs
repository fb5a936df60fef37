//! How a species' leaves look.

use std::sync::Arc;

use super::blade::{Blade, Outline};
use super::lamina::Lamina;
use crate::colour::Colour;
use crate::schema::{POSITIVE, Rule, defaults, record};
use crate::texture::Texture;

/// The most textures of one kind of leaf. They share one picture.
const MAX_TEXTURES: usize = 8;

record! {
    /// The shape and colours of a leaf.
    #[derive(Clone, Debug)]
    pub struct LeafLook {
        /// The length of a leaf whose module gives none.
        #[field(default = "1", range = POSITIVE, unit = "m")]
        pub size: f32,
        /// The edge of the blade.
        #[field(default = "Ovate")]
        pub outline: Outline,
        /// Its width over its length.
        #[field(default = "0.55", range = 0.001..=10.0)]
        pub width: f32,
        /// How far the midrib bends back. Leaves vary about it.
        #[field(default = "35", range = -720.0..=720.0, unit = "degrees")]
        pub curl: f32,
        /// How far each half rises from the midrib. With 0 there are half the triangles.
        #[field(default = "15", range = -60.0..=60.0, unit = "degrees")]
        pub fold: f32,
        /// The share of the length that is bare stalk.
        #[field(default = "0", range = 0.0..=0.9)]
        pub stalk: f32,
        /// How far the tip swings aside, over the length.
        #[field(default = "0", range = -1.0..=1.0)]
        pub sickle: f32,
        /// The segments along the blade.
        #[field(left_out = "6 to 27 by outline, or 4 with a `lamina`", count = 2..=200)]
        pub segments: Option<u32>,
        /// The leaflets. They stand in pairs along the midrib, with one at the tip.
        #[field(default = "1", count = 1..=99, rule = Rule::Odd)]
        pub leaflets: u32,
        /// A gradient, from which the module's tone picks, or else chance. By default it is green.
        #[field(default = "[\"#44702a\", \"#6b9433\"]", min_items = 1)]
        pub colours: Vec<Colour>,
        /// A life-like blade, with a margin of your own, teeth, veins and an underside.
        #[field(left_out = "A plain blade")]
        pub lamina: Option<Box<Lamina>>,
        /// Whether it is a card: a curved rectangle that a texture cuts the outline from.
        #[field(default = "false")]
        pub card: bool,
        /// How many textures Arbora draws from the outline, for a `lamina` or a card that is given none.
        #[field(default = "4", count = 1..=MAX_TEXTURES)]
        pub variants: u32,
        /// PNG files with alpha, for a card. Each spans the blade, with the stalk at the bottom
        /// middle. They keep their colours, and the darker of `colours` dim them.
        #[field(default = "[]", max_items = MAX_TEXTURES)]
        pub textures: Vec<String>,
    }
    unread {
        /// What the files of `textures` hold.
        pub pictures: Vec<Arc<Texture>> = Vec::new(),
    }
}

impl Default for LeafLook {
    fn default() -> Self {
        defaults()
    }
}

impl LeafLook {
    /// What a climber has unless its species says otherwise.
    pub fn climbing(size: f32) -> Self {
        Self {
            size,
            outline: Outline::Palmate,
            width: 0.7,
            curl: 20.0,
            fold: 8.0,
            stalk: 0.35,
            ..Self::default()
        }
    }

    pub fn blade(&self) -> Blade {
        let Self { outline, width, curl, fold, stalk, sickle, leaflets, .. } = *self;
        Blade {
            outline,
            width,
            curl,
            fold,
            stalk,
            sickle,
            leaflets,
            segments: outline.segments(self.segments),
        }
    }
}
