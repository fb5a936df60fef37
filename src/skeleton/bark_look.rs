//! Bark, described in metres.

use crate::colour::Colour;
use crate::schema::{POSITIVE, Rule, SHARE, record};

record! {
    /// [Bark of one scale](leaves.md#bark) on trunk and twig. It takes the stems' colour.
    #[derive(Clone, Debug)]
    pub struct BarkLook {
        /// The furrows that open as a stem thickens.
        #[field(left_out = "It stays smooth")]
        pub furrows: Option<Furrows>,
        /// The pores of smooth bark, which are dots on a twig and dashes round a trunk.
        #[field(left_out = "None")]
        pub lenticels: Option<Lenticels>,
        /// Patches of lichen, algae or scar, on all but twigs.
        #[field(left_out = "None")]
        pub patches: Option<Patches>,
        /// How strongly smooth bark is streaked round the stem.
        #[field(default = "0.2", range = SHARE)]
        pub bands: f32,
        /// The roughness of smooth bark: 0.4 shines, and 0.9 is dull.
        #[field(default = "0.7", range = 0.05..=1.0)]
        pub roughness: f32,
    }

    /// The furrows of old bark, and the ridges or plates between them.
    #[derive(Clone, Debug)]
    pub struct Furrows {
        /// The diameters of the stems on which they first show, and are fully open.
        #[field(default = "(0.08, 0.4)", range = POSITIVE, unit = "m", rule = Rule::Ascending)]
        pub diameters: [f32; 2],
        /// The distance from one to the next, round the stem.
        #[field(default = "0.03", range = 0.005..=0.25, unit = "m")]
        pub spacing: f32,
        /// The length of a ridge.
        #[field(default = "0.2", range = 0.005..=0.5, unit = "m")]
        pub length: f32,
        /// About the share of the surface that they take, when fully open.
        #[field(default = "0.5", range = 0.01..=1.0)]
        pub width: f32,
        /// Their depth, when fully open.
        #[field(default = "0.01", range = 0.0..=0.1, unit = "m")]
        pub depth: f32,
        /// With 0 they open evenly, and with 1 in patches with whole skin between, as a birch's do.
        #[field(default = "0.3", range = SHARE)]
        pub patchiness: f32,
        /// How deeply the ridges are cracked across, into blocks.
        #[field(default = "0.4", range = SHARE)]
        pub cracks: f32,
        /// How much the ridges flake into scales.
        #[field(default = "0.4", range = SHARE)]
        pub scales: f32,
        /// The colour at their bottom. By default it is a dark brown.
        #[field(default = "\"#2b241d\"")]
        pub colour: Colour,
    }

    /// The pores of smooth bark.
    #[derive(Clone, Debug)]
    pub struct Lenticels {
        /// Their length on a trunk.
        #[field(default = "0.004", range = 0.001..=0.1, unit = "m")]
        pub length: f32,
        /// The distance from one to the next, along the stem.
        #[field(default = "0.01", range = 0.003..=0.25, unit = "m")]
        pub spacing: f32,
        /// Their colour. By default it is buff.
        #[field(default = "\"#a39479\"")]
        pub colour: Colour,
    }

    /// Patches on bark.
    #[derive(Clone, Debug)]
    pub struct Patches {
        /// Their typical width and height.
        #[field(default = "(0.08, 0.08)", range = 0.005..=0.25, unit = "m")]
        pub size: [f32; 2],
        /// About the share of the bark that they cover.
        #[field(default = "0.25", range = SHARE)]
        pub cover: f32,
        /// Their colour. By default it is a lichen's grey-green.
        #[field(default = "\"#868c74\"")]
        pub colour: Colour,
    }
}
