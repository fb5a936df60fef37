//! The fields of `Preformed(..)`. They are read by their form and in layers, so no struct holds them.

use super::layout::MAX_IN_WHORL;
use super::plan::{End, Input, Range, Starts};
use crate::colour::Colour;
use crate::curve::Shape;
use crate::limits::{EXTENT, PREFORMED_ORGANS};
use crate::schema::{Field, NOT_NEGATIVE, Record, Schema, Type, fields};

pub const MAX_ORDERS: usize = 32;
/// The most key forms of one attribute, with its first.
const MAX_FORMS: usize = 64;
/// How far below 0 rounding may take a number that must not be negative.
pub const ROUNDING: f64 = 1e-9;

pub static PLANT: Record = Record {
    name: "Preformed",
    help: "A [plant that has all its organs from the start](preformed.md), and is keyframed.",
    fields: fields![
        /// The main axis, its branches, their branches and so on, as in `[(internodes: 10)]`. Or
        /// the name of a [CSV file](preformed.md#structure).
        #[field(min_items = 1, max_items = MAX_ORDERS)]
        orders: Type::Either(&[Type::List(&Type::Record(&ORDER)), Type::Text]),
        /// The length that a 1 among the measured `lengths` stands for.
        #[field(default = "1", range = -ROUNDING..=EXTENT, unit = "m")]
        unit: f64::TYPE,
        /// When the internodes start, and how long attributes take to change.
        #[field(default = "()")]
        timing: Type::Record(&TIMING),
        /// The attributes of the internodes.
        #[field(default = "()")]
        stem: Type::Record(&STEM),
        /// The attributes of the branches.
        #[field(default = "()")]
        branch: Type::Record(&BRANCH),
        /// The attributes of the leaves.
        #[field(default = "()")]
        leaf: Type::Record(&LEAF),
        /// The attributes of the flowers.
        #[field(left_out = "No flowers")]
        flower: Type::Record(&FLOWER),
        /// Other attributes and timing for one order, or for one branch.
        #[field(default = "[]", max_items = 1000)]
        overrides: Type::List(&Type::Record(&OVERRIDE)),
    ],
};

pub static ORDER: Record = Record {
    name: "Order",
    help: "The branches of one order. A shorter branch is the top part of the longest.",
    fields: fields![
        /// The internodes of its longest branch.
        #[field(left_out = "As many as the list of `lengths` or `branches` has", count = 1..=PREFORMED_ORGANS)]
        internodes: f64::TYPE,
        /// How many internodes the branches at each node have. With 0 there are none.
        #[field(default = "0", unit = "internodes")]
        branches: Type::Alias(&VARYING),
        /// The measured length of each internode. `stem.length` is then a share of these.
        #[field(left_out = "Not measured", range = NOT_NEGATIVE, unit = "multiples of `unit`")]
        lengths: Vec::<f64>::TYPE,
    ],
};

pub static OVERRIDE: Record = Record {
    name: "Override",
    help: "An override has either `order` or `at`, and replaces only the fields that it gives.",
    fields: fields![
        /// The order that it is for. The main axis is 0.
        #[field(left_out = "It is for one branch", count = 0..=MAX_ORDERS - 1)]
        order: f64::TYPE,
        /// The path to the branch that it is for, as `(internode, branch)` at each fork, counted
        /// from 0. `[(3, 0), (1, 1)]` is the first branch of internode 3, then the second branch of
        /// that one's internode 1.
        #[field(left_out = "It is for one order")]
        at: Vec::<[u64; 2]>::TYPE,
        /// The timing that differs.
        #[field(left_out = "Unchanged")]
        timing: Type::Record(&TIMING),
        /// The attributes of the internodes that differ.
        #[field(left_out = "Unchanged")]
        stem: Type::Record(&STEM),
        /// The attributes of the branches that differ.
        #[field(left_out = "Unchanged")]
        branch: Type::Record(&BRANCH),
        /// The attributes of the leaves that differ.
        #[field(left_out = "Unchanged")]
        leaf: Type::Record(&LEAF),
        /// The attributes of the flowers that differ.
        #[field(left_out = "Unchanged")]
        flower: Type::Record(&FLOWER),
    ],
};

pub static TIMING: Record = Record {
    name: "Timing",
    help: "Each internode has a start time, from which its attributes, and those of its leaves and its \
           flower, start.",
    fields: fields![
        /// When an internode starts.
        #[field(default = "0.5", unit = "units of time")]
        start: Type::Alias(&VARYING),
        /// What `start` is counted from.
        #[field(default = "Delays")]
        starts: Starts::TYPE,
        /// The growth time of attributes that give none. 0 is a step, and it may not be negative.
        #[field(default = "5", unit = "units of time")]
        duration: Type::Alias(&VARYING),
        /// The growth-rate curve of attributes that give none, or the name of its file.
        #[field(default = "Sigmoid")]
        rate: CURVE,
        /// What the curves along the plant are a function of.
        #[field(default = "Index")]
        input: Input::TYPE,
        /// The end of a branch at which those curves start.
        #[field(default = "Base")]
        from: End::TYPE,
        /// The part of those curves that a branch reads.
        #[field(default = "Whole")]
        range: Range::TYPE,
        /// A branch starts this long after the internode that bears it.
        #[field(default = "0", unit = "units of time")]
        branch_delay: Type::Alias(&VARYING),
        /// The main axis starts this late. `Vary` puts plants out of step.
        #[field(default = "0", unit = "units of time")]
        plant_delay: Type::Alias(&VARYING),
    ],
};

pub static STEM: Record = Record {
    name: "Stem",
    help: "The attributes of each internode.",
    fields: fields![
        /// Its length. With measured `lengths` it is a share of them, and by default goes from 0
        /// to 1.
        #[field(default = "(initial: 0, final: 0.05)", unit = "m")]
        length: Type::Alias(&ATTRIBUTE),
        /// Its width.
        #[field(default = "(initial: 0, final: 0.004)", unit = "m")]
        width: Type::Alias(&ATTRIBUTE),
        /// The turn at its base: the turtle's `+`.
        #[field(default = "0", unit = "degrees")]
        turn: Type::Alias(&ATTRIBUTE),
        /// The pitch at its base: the turtle's `&`.
        #[field(default = "0", unit = "degrees")]
        pitch: Type::Alias(&ATTRIBUTE),
        /// The roll at its base: the turtle's `/`.
        #[field(default = "0", unit = "degrees")]
        roll: Type::Alias(&ATTRIBUTE),
        /// How far it sags when it is level.
        #[field(default = "0", unit = "radians")]
        elasticity: Type::Alias(&ATTRIBUTE),
        /// Its place along `colours`, from 0 to 1.
        #[field(default = "(initial: 0, final: 1)")]
        tone: Type::Alias(&ATTRIBUTE),
        /// The main axis's angle to the ground.
        #[field(default = "90", unit = "degrees")]
        elevation: Type::Alias(&ATTRIBUTE),
        /// The gradient from which `tone` picks.
        #[field(left_out = "The species' stem colour")]
        colours: Vec::<Colour>::TYPE,
    ],
};

pub static BRANCH: Record = Record {
    name: "Branch",
    help: "The attributes of each branch. Their curves read the place of the internode that bears it.",
    fields: fields![
        /// Its angle from its parent.
        #[field(default = "45", unit = "degrees")]
        angle: Type::Alias(&ATTRIBUTE),
        /// Its angle round its parent.
        #[field(default = "0", unit = "degrees")]
        roll: Type::Alias(&ATTRIBUTE),
        /// The branches at each node.
        #[field(default = "2", count = 0..=MAX_IN_WHORL)]
        count: Type::Alias(&VARYING),
    ],
};

pub static LEAF: Record = Record {
    name: "Leaf",
    help: "The attributes of each leaf.",
    fields: fields![
        /// Its length.
        #[field(default = "(initial: 0, final: 0.05)", unit = "m")]
        length: Type::Alias(&ATTRIBUTE),
        /// Multiplies the organ's own width.
        #[field(default = "1")]
        width: Type::Alias(&ATTRIBUTE),
        /// Its angle from the stem.
        #[field(default = "60", unit = "degrees")]
        angle: Type::Alias(&ATTRIBUTE),
        /// Its angle toward its own upper side.
        #[field(default = "0", unit = "degrees")]
        lift: Type::Alias(&ATTRIBUTE),
        /// The share of the internode by which every second leaf sits lower.
        #[field(default = "0")]
        asymmetry: Type::Alias(&ATTRIBUTE),
        /// Its place along the organ's `colours`, from 0 to 1.
        #[field(default = "0.5")]
        tone: Type::Alias(&ATTRIBUTE),
        /// The leaves at each node.
        #[field(default = "0", count = 0..=MAX_IN_WHORL)]
        count: Type::Alias(&VARYING),
        /// Whether leaves stand left and right in one plane, rather than round the stem.
        #[field(default = "false")]
        flat: Type::Bool,
        /// Whether each branch ends in a leaf.
        #[field(default = "false")]
        at_tip: Type::Bool,
        /// Which of the species' `organs` it is.
        #[field(default = "\"Leaf\"")]
        organ: Type::Text,
    ],
};

pub static FLOWER: Record = Record {
    name: "Flower",
    help: "The attributes of each flower.",
    fields: fields![
        /// Its diameter.
        #[field(default = "(initial: 0, final: 0.03)", unit = "m")]
        size: Type::Alias(&ATTRIBUTE),
        /// How far it is open, from 0 to 1.
        #[field(default = "(initial: 0, final: 1)")]
        opening: Type::Alias(&ATTRIBUTE),
        /// Its place along the organ's `colours`, from 0 to 1.
        #[field(default = "0.5")]
        tone: Type::Alias(&ATTRIBUTE),
        /// Whether each branch ends in a flower, once there is a `flower` group.
        #[field(default = "true")]
        at_tip: Type::Bool,
        /// Which of the species' `organs` it is.
        #[field(default = "\"Flower\"")]
        organ: Type::Text,
    ],
};

pub static TRACK: Record = Record {
    name: "Track",
    help: "An attribute that changes.",
    fields: fields![
        /// Its first value.
        #[field(left_out = "That of the attribute's default")]
        initial: Type::Alias(&VARYING),
        /// The value that it grows to.
        #[field(left_out = "That of the attribute's default")]
        final: Type::Alias(&VARYING),
        /// When it starts to change, after its internode's start.
        #[field(default = "0", unit = "units of time")]
        start: Type::Alias(&VARYING),
        /// Its own growth time, which may not be negative.
        #[field(left_out = "`timing.duration`", unit = "units of time")]
        duration: Type::Alias(&VARYING),
        /// Its own growth-rate curve, or the name of its file.
        #[field(left_out = "`timing.rate`")]
        rate: CURVE,
        /// Further forms: to wilt, or to grow again next season.
        #[field(default = "[]", max_items = MAX_FORMS - 1)]
        then: Type::List(&Type::Record(&FORM)),
        /// Makes it follow another attribute.
        #[field(left_out = "None")]
        tie: Type::Record(&TIE),
    ],
};

pub static FORM: Record = Record {
    name: "Form",
    help: "A further form goes on from where the last has got to.",
    fields: fields![
        /// The value that it goes to.
        final: Type::Alias(&VARYING),
        /// When it starts, after its internode's start.
        #[field(unit = "units of time")]
        start: Type::Alias(&VARYING),
        /// Its own growth time, which may not be negative.
        #[field(left_out = "`timing.duration`", unit = "units of time")]
        duration: Type::Alias(&VARYING),
        /// Its own growth-rate curve, or the name of its file.
        #[field(left_out = "`timing.rate`")]
        rate: CURVE,
    ],
};

pub static TIE: Record = Record {
    name: "Tie",
    help: "A tie multiplies an attribute by (current / final)^power of another.",
    fields: fields![
        /// Another attribute of the organ or of its internode, such as `"stem.length"`.
        to: Type::Text,
        /// The exponent.
        #[field(default = "1", range = 0.0..=10.0)]
        power: f64::TYPE,
    ],
};

pub static VARY: Record = Record {
    name: "Vary",
    help: "",
    fields: fields![
        /// The number that is moved.
        #[field(default = "0")]
        value: Type::Alias(&VARYING),
        /// It is moved by up to this much either way.
        #[field(default = "0")]
        by: f64::TYPE,
        /// It is also moved by up to this share of itself.
        #[field(default = "0")]
        share: f64::TYPE,
    ],
};

const CURVE: Type = Type::Either(&[Shape::TYPE, Type::Text]);

static VARYING: Field = Field::new(
    "varying number",
    "A number that may [vary along the plant](preformed.md#numbers): a constant, a list with a number \
     for each internode, a curve, the name of a curve's file, or any of them moved at random.",
    &Type::Either(&[
        f64::TYPE,
        Type::Unranged(&Vec::<f64>::TYPE),
        Shape::TYPE,
        Type::Text,
        Type::Choice(&Record {
            name: "Vary",
            help: "A number with a random part.",
            fields: fields![
                /// Moves a number at random for each organ.
                Vary: Type::Record(&VARY),
            ],
        }),
    ]),
);

static ATTRIBUTE: Field = Field::new(
    "attribute",
    "A plain number never changes. `(initial: .., final: ..)` does.",
    &Type::Either(&[Type::Alias(&VARYING), Type::Record(&TRACK)]),
);
