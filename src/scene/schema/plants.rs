//! The fields of a scene's `plants`.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use glam::FloatExt;
use serde::Deserialize;

use crate::import::map::UnitField;
use crate::limits;
use crate::random::Key;
use crate::schema::{NOT_NEGATIVE, POSITIVE, Rule, Schema, Type, choice, record};
use crate::sim::StartingSize;

const TIMES: RangeInclusive<f64> = 0.0..=limits::STEPS as f64;
pub const WHOLE_GROUND: &str = "The ground's, else 10 by 10";

choice! {
    /// An entry of a scene's [plants](scenes.md#plants).
    pub enum Planting {
        /// One plant at a given place.
        One(One),
        /// Many plants over an area.
        Scatter(Scatter),
        /// Plants where a survey found them.
        Stems(Stems),
    }

    /// How a `Scatter` spreads its plants.
    pub enum ScatterPattern {
        /// Each plant stands anywhere, whatever the others do.
        Random,
        /// The plants are spread by brightness, with Floyd-Steinberg error diffusion.
        Density {
            /// A picture or grid over the area.
            file: String,
        },
        /// The plants are placed one by one, and each changes the chances around it.
        Kernel(KernelPattern),
    }

    /// The measure of a stem that sets its starting age.
    #[derive(Clone, Copy)]
    pub enum SizedBy {
        /// Its height.
        Height,
        /// Its diameter at breast height, which is 1.3 m.
        Dbh,
    }
}

record! {
    /// One plant.
    pub struct One {
        /// Its name among the scene's `species`.
        pub species: String,
        /// A name for this one plant, which gives it [an object of its own](renderers.md#named-plants). No two
        /// plants may share one.
        #[field(left_out = "It has none")]
        pub name: Option<String>,
        /// Where its root is. The y is above the ground.
        #[field(default = "(0, 0, 0)", unit = "m")]
        pub at: [f32; 3],
        /// Its turn about +Y.
        #[field(default = "0", unit = "degrees")]
        pub turn: f32,
        /// How old it is when it is sown, or the range that this is drawn from.
        #[field(default = "0", range = TIMES, unit = "units of time", rule = Rule::Ascending)]
        pub age: Spread,
        /// When it is sown, or the range that this is drawn from. One that is sown after time 0 swells
        /// to its size over a step.
        #[field(default = "0", range = TIMES, unit = "units of time", rule = Rule::Ascending)]
        pub time: Spread,
        /// With a seed of its own, it keeps its form when it is moved.
        #[field(left_out = "From its place")]
        pub seed: Option<u64>,
    }

    /// Plants that are [placed](terrain.md#placement) over an area, each turned at random. It has
    /// either `species` or `mix`.
    pub struct Scatter {
        /// Their name among the scene's `species`.
        #[field(left_out = "Those of `mix`")]
        pub species: Option<String>,
        /// Species with their shares, in place of `species`.
        #[field(default = "{}", range = NOT_NEGATIVE)]
        pub mix: BTreeMap<String, f64>,
        /// How many plants to sow.
        #[field(count = 0..=limits::PLANTS)]
        pub count: f64,
        /// The `name` or the `mesh` of the props on whose tops they root. The area is by default the box around those.
        #[field(left_out = "They root on the ground")]
        pub on: Option<String>,
        /// The middle of the area, in x and z.
        #[field(left_out = "That of the ground, or of what they are `on`", unit = "m")]
        pub centre: Option<[f32; 2]>,
        /// The size of the area, in x and z.
        #[field(left_out = WHOLE_GROUND, range = POSITIVE, unit = "m")]
        pub size: Option<[f32; 2]>,
        /// Whether the area is an ellipse instead of a rectangle.
        #[field(default = "false")]
        pub round: bool,
        /// With a seed of their own, the plants keep their forms when the area is moved.
        #[field(left_out = "From its place")]
        pub seed: Option<u64>,
        /// How old the plants are when they are sown, or the range that this is drawn from.
        #[field(default = "0", range = TIMES, unit = "units of time", rule = Rule::Ascending)]
        pub age: Spread,
        /// When they are sown, or the range that this is drawn from. A latecomer swells from
        /// nothing over a step, so that it does not pop.
        #[field(default = "0", range = TIMES, unit = "units of time", rule = Rule::Ascending)]
        pub time: Spread,
        /// Whether they are [instances](forests.md#instances), which borrow their shapes.
        #[field(default = "false")]
        pub instanced: bool,
        /// A picture or grid over the area. Plants stand only where it is 0.5 or more.
        #[field(left_out = "None")]
        pub mask: Option<String>,
        /// How the plants are spread.
        #[field(default = "Random", unused_if_zero = "count")]
        pub pattern: ScatterPattern,
    }

    /// Each plant multiplies the chances of others around it. A factor above 1 clusters plants,
    /// and one below 1 spaces them.
    pub struct KernelPattern {
        /// The factors apply fully within half this radius, and fade to nothing at it.
        #[field(range = POSITIVE, unit = "m")]
        pub radius: f32,
        /// The factor for the plant's own species.
        #[field(range = 0.0..=1000.0)]
        pub own: f32,
        /// The factor for the other species in the mix.
        #[field(default = "1", range = 0.0..=1000.0)]
        pub others: f32 | None,
    }

    /// The plants of a [stem map](terrain.md#stem-maps).
    pub struct Stems {
        /// The name among the scene's `species` of all the stems, or of those that `names` leaves over.
        #[field(left_out = "By the table's species column")]
        pub species: Option<String>,
        /// A table with a row for each stem.
        pub file: String,
        /// The table's heading for any of `x`, `y`, `z`, `species`, `dbh`, `height`, `age` and `radius`. `y`
        /// runs north, and `z` south.
        #[field(default = "{}")]
        pub columns: BTreeMap<String, String>,
        /// The scene's species for each value of the table's species column.
        #[field(default = "{}")]
        pub names: BTreeMap<String, String>,
        /// Headings, each with the value, or the values, that a row must have to be taken.
        #[field(default = "{}")]
        pub only: BTreeMap<String, Values>,
        /// Starts each plant at the age at which it has its row's size.
        #[field(left_out = "They go by their ages")]
        pub sized_by: Option<SizedBy>,
        /// The length of the unit of those sizes, such as 0.001 for millimetres.
        #[field(left_out = "What the heading names, else metres for a height and centimetres for a diameter", range = POSITIVE, unit = "m")]
        pub size_unit: Option<f64>,
        /// The unit of the table's coordinates.
        #[field(left_out = "What the headings, the ground or the numbers tell")]
        pub unit: Option<UnitField>,
        /// The place, in the table's coordinates, that is to lie at the scene's origin.
        #[field(left_out = "[That of the scene's map](terrain.md#map-coordinates)")]
        pub origin: Option<[f64; 2]>,
        /// The age of stems whose rows give no size, age or radius, or the range that it is drawn from.
        #[field(default = "0", range = TIMES, unit = "units of time", rule = Rule::Ascending)]
        pub age: Spread,
        /// Whether they are [instances](forests.md#instances), which borrow their shapes.
        #[field(default = "false")]
        pub instanced: bool,
        /// A seed of their own.
        #[field(left_out = "From the scene's")]
        pub seed: Option<u64>,
    }
}

impl SizedBy {
    pub fn of(self, metres: f32) -> StartingSize {
        match self {
            Self::Height => StartingSize::Height(metres),
            Self::Dbh => StartingSize::Dbh(metres),
        }
    }
}

/// The values of a column that are asked for.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a value in quotes, or a list of those")]
pub enum Values {
    One(String),
    Any(Vec<String>),
}

impl Schema for Values {
    const TYPE: Type = Type::Either(&[String::TYPE, Vec::<String>::TYPE]);
}

impl Values {
    pub fn as_slice(&self) -> &[String] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Any(values) => values,
        }
    }
}

/// An age or a time: the same for all plants, or drawn for each.
#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "expected a number, or a range `(low, high)`")]
pub enum Spread {
    Exactly(f64),
    Between(f64, f64),
}

impl Schema for Spread {
    const TYPE: Type = Type::Either(&[f64::TYPE, <[f64; 2]>::TYPE]);
}

impl Spread {
    pub fn draw(self, key: Key) -> f64 {
        let (low, high) = match self {
            Self::Exactly(value) => (value, value),
            Self::Between(low, high) => (low, high),
        };
        low.lerp(high, key.unit())
    }
}
