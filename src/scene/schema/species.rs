//! The fields of a species file.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::colour::Colour;
use crate::ecology::Ecology;
use crate::growth::{climber, life_size, preformed, tree};
use crate::limits;
use crate::pose::{Foot, Seasons, Wood};
use crate::schema::{POSITIVE, Schema, Type, choice, record};
use crate::skeleton::{CloseUp, FlowerLook, LeafLook, LeavesField, StemLook};

record! {
    /// A [species](scenes.md#species) is a growth model with its looks and its ecology.
    pub struct SpeciesFile as "Species" {
        /// The version of the format.
        #[field(default = "1")]
        #[expect(dead_code, reason = "it is checked before the file is parsed")]
        pub version: u32,
        /// The growth model.
        pub growth: GrowthField,
        /// How its stems look.
        #[field(default = "()")]
        pub stems: StemLook | None,
        /// Module names, each with what it draws. The model need not declare them. A plain `"Leaf"`
        /// and `"Flower"` are there unless they are replaced: a `Tree` sizes that leaf by its
        /// internode, and a `Climber` has a palmate one.
        #[field(default = "{}", max_items = 1000)]
        pub organs: BTreeMap<String, OrganField>,
        /// How it bends in wind and under its weight.
        #[field(default = "()")]
        pub wood: Wood,
        /// Whether [solids stop it](direction.md#solids), and guides hold it.
        #[field(left_out = "True for a tree or a climber, else false")]
        pub collides: Option<bool>,
        /// How it meets the ground.
        #[field(default = "()")]
        pub foot: Foot,
        /// Its year, which shows in a scene that has a `season`.
        #[field(left_out = "The defaults for a tree. Any other plant is the same all year")]
        pub seasons: Option<Seasons>,
        /// How it fares among its neighbours.
        #[field(default = "()")]
        pub ecology: Ecology,
        /// Rows `(top height in m, stems a hectare, mean diameter in cm)` that `stand.png` sets a [stand](forests.md#stands) beside.
        /// They change nothing.
        #[field(default = "[]", range = POSITIVE, max_items = 1000)]
        pub yield_table: Vec<[f64; 3]>,
        /// How its buds read the light.
        #[field(left_out = "[A sphere chosen for you](light.md#choosing-photons-and-radius)")]
        pub probes: Option<ProbesField>,
        /// How its leaves treat the light that plants grow by.
        #[field(default = "()")]
        pub leaves: LeavesField | None,
        /// Subdivided stems with bark.
        #[field(left_out = "The scene's, if it has one")]
        pub close_up: Option<CloseUp>,
    }

    /// An [L-system](language.md).
    pub struct LSystemField {
        /// The model.
        pub file: String,
        /// Values that replace the model's `#define`s.
        #[field(default = "{}")]
        pub constants: BTreeMap<String, f64>,
        /// The steps of the derivation.
        #[field(left_out = "The model's derivation length", count = 0..=limits::STEPS)]
        pub steps: Option<f64>,
        /// The view file of a [cpfg](cpfg.md) model.
        #[field(left_out = "The `.v` file of the model's name")]
        pub view: Option<String>,
        /// The materials or the colour map of a [cpfg](cpfg.md) model.
        #[field(left_out = "The `.mat` or `.map` file of the model's name, or the only one beside it")]
        pub colours: Option<String>,
    }

    /// A mesh that is attached at its origin and grows along its +Y.
    pub struct MeshOrgan {
        /// A mesh in any format that a prop may have. Its materials and textures are not used.
        pub file: String,
        /// Its scale.
        #[field(default = "1", range = POSITIVE)]
        pub scale: f32 | None,
        /// Its colour.
        #[field(left_out = "Its vertex colours, else that of the foliage")]
        pub colour: Option<Colour>,
        /// The organ that it counts as.
        #[field(default = "Other")]
        pub kind: MeshKind,
    }
}

choice! {
    /// A growth model.
    pub enum GrowthField {
        /// Rewrites a word of modules, and draws it with a turtle.
        LSystem(LSystemField),
        /// Has all its organs from the start, and is keyframed.
        Preformed(PreformedField),
        /// Grows a crown whose buds compete for light.
        Tree(Box<tree::Habit>),
        /// Grows a tree of a real species' size, down to its twigs and leaves.
        LifeSize(Box<life_size::Habit>),
        /// Climbs props and other plants.
        Climber(Box<climber::Habit>),
        /// Is a [model in Rust](library.md) that a program has brought.
        Custom {
            /// The name that the program gave it.
            name: String,
        },
        /// Takes the growth and looks of another species, to give them another `ecology`, `wood`, `seasons`, `collides` or `foot`. It refuses
        /// `stems`, `organs` and `leaves`.
        Like {
            /// The other species.
            file: String,
        },
    }

    /// What a module draws.
    pub enum OrganField {
        /// A leaf.
        Leaf(LeafLook),
        /// A flower.
        Flower(FlowerLook),
        /// A mesh of your own.
        Mesh(MeshOrgan),
    }

    /// The organ that a mesh counts as.
    #[derive(Clone, Copy)]
    pub enum MeshKind {
        /// It counts as a leaf, and is translucent.
        Leaf,
        /// It counts as a flower, and is translucent.
        Flower,
        /// It counts as neither, and is opaque.
        Other,
    }

    /// How buds [read the light](light.md#choosing-photons-and-radius).
    #[derive(Clone, Copy)]
    pub enum ProbesField {
        /// Counts the rays that cross a sphere.
        Sphere {
            /// The radius of the sphere.
            #[field(range = POSITIVE, unit = "m")]
            radius: f32,
        },
        /// Widens the sphere until enough rays cross it.
        Nearest {
            /// How many rays are enough.
            #[field(count = 2..=limits::NEAREST_RAYS)]
            rays: f64,
        },
    }
}

/// `serde` skips the fields of `Preformed(..)`. They are read afterward, by their form.
#[derive(Deserialize)]
pub struct PreformedField {}

impl Schema for PreformedField {
    const TYPE: Type = Type::Record(&preformed::schema::PLANT);
}
