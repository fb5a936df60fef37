//! What a species is made of, as far as wind and weight go.

use crate::schema::record;

/// In pascals: green wood, and the stems of herbs.
const WOOD_MODULUS: f32 = 1e10;
const HERB_MODULUS: f32 = 1e9;
const LEAST_WOODY_MODULUS: f64 = 3e9;
/// It puts most trees on the lines through real ones that `benches/sway.rs` has.
const TREE_SWAY_RATE: f32 = 0.6;
/// For each metre of a tree's new shoot.
const TREE_RIGHTING: f32 = 1.0;

record! {
    /// How a plant [bends](motion.md#stiffness-and-weight) in wind and under its weight.
    #[derive(Clone, Debug)]
    pub struct Wood {
        /// The stiffness of its stems: Young's modulus.
        #[field(left_out = "1e10 for a tree, else 1e9", range = 1e3..=1e13, unit = "Pa")]
        pub modulus: Option<f64>,
        /// The density of its stems.
        #[field(default = "850", range = 1.0..=25000.0, unit = "kg/m³")]
        pub density: f32,
        /// The damping ratio. With less, it swings further and longer at its own frequency.
        #[field(default = "0.08", range = 0.005..=2.0)]
        pub damping: f32,
        /// A factor on the frequencies at which it sways. Soft roots make a real tree slower than its wood alone.
        #[field(left_out = "0.6 for a tree, else 1", range = 0.05..=20.0)]
        pub sway_rate: Option<f32>,
        /// A factor on how far its leaves flutter and lean.
        #[field(default = "1", range = 0.0..=4.0)]
        pub flutter: f32,
        /// The mass of its leaves, for their area.
        #[field(default = "0.2", range = 0.001..=1000.0, unit = "kg/m²")]
        pub leaf_weight: f32,
        /// The mass of a flower, for the area of its face. A sunflower's is about 10.
        #[field(default = "1", range = 0.0..=1000.0, unit = "kg/m²")]
        pub flower_weight: f32,
        /// Whether its stems bend under their load.
        #[field(default = "false")]
        pub sags: bool,
        /// With `sags`: whether a stem keeps its bend as it thickens, as wood does. Otherwise it straightens.
        #[field(left_out = "It does if `modulus` is 3e9 or more")]
        pub keeps_bend: Option<bool>,
        /// With `sags`: how fast new shoots turn back to the way that they would have gone.
        #[field(left_out = "1 for a tree, else 0", range = 0.0..=100.0, unit = "a metre")]
        pub righting: Option<f32>,
    }
}

impl Wood {
    /// With a tree's values for what is left out.
    pub fn of_tree(self) -> Self {
        Self {
            modulus: self.modulus.or(Some(WOOD_MODULUS.into())),
            sway_rate: self.sway_rate.or(Some(TREE_SWAY_RATE)),
            righting: self.righting.or(Some(TREE_RIGHTING)),
            ..self
        }
    }

    pub fn keeps_bend(&self) -> bool {
        self.keeps_bend
            .unwrap_or(self.modulus.is_some_and(|modulus| modulus >= LEAST_WOODY_MODULUS))
    }

    pub(super) fn sway_rate(&self) -> f32 {
        self.sway_rate.unwrap_or(1.0)
    }

    /// The radians that a round stem bends by under a moment of one newton metre.
    pub(super) fn compliance(&self, length: f32, [base, tip]: [f32; 2]) -> f32 {
        /// In metres. A stem of no thickness would bend without bound.
        const MIN_RADIUS: f32 = 2e-5;
        let radius = base.abs().midpoint(tip.abs()).max(MIN_RADIUS);
        let modulus = self.modulus.map_or(HERB_MODULUS, |modulus| modulus as f32);
        length / (modulus * std::f32::consts::FRAC_PI_4 * radius.powi(4))
    }
}
