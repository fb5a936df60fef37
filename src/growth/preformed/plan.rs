//! What an animator writes: a branching structure, and how each attribute goes from form to form.

use std::sync::Arc;

use crate::colour::Colour;
use crate::curve::Curve;
use crate::random::Key;
use crate::schema::choice;

/// A number that may vary along the plant.
#[derive(Clone, Debug)]
pub enum Along {
    Constant(f64),
    Curve(Arc<Curve>),
    /// One for each row of the branch's order.
    Table(Arc<[f64]>),
    /// Moved at random by up to `by` either way, and by up to `share` of itself.
    Varied {
        value: Box<Along>,
        by: f64,
        share: f64,
    },
}

/// Where an organ is, for an [`Along`].
#[derive(Clone, Copy)]
pub struct Spot {
    /// From 0 to 1.
    pub x: f64,
    pub row: usize,
    /// `None` takes every random number at its greatest.
    pub key: Option<Key>,
}

impl Along {
    /// `salt` tells this number's randomness from that of the organ's other numbers.
    pub fn at(&self, spot: Spot, salt: u64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Curve(curve) => curve.at(spot.x),
            Self::Table(rows) => rows[spot.row.min(rows.len() - 1)],
            Self::Varied { value, by, share } => {
                let value = value.at(spot, Key(salt).with(1).0);
                value
                    + spot.key.map_or(1.0, |key| 2.0 * key.with(salt).unit() - 1.0)
                        * (by + share * value.abs())
            }
        }
    }

    /// The least that it can be, as near as sampling tells.
    pub fn least(&self) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Curve(curve) => {
                (0..=256).map(|k| curve.at(f64::from(k) / 256.0)).fold(f64::INFINITY, f64::min)
            }
            Self::Table(rows) => rows.iter().copied().fold(f64::INFINITY, f64::min),
            Self::Varied { value, by, share } => value.least() - by - share * value.least().abs(),
        }
    }
}

/// All that can be keyframed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Attribute {
    Length,
    Width,
    Turn,
    Pitch,
    Roll,
    Elasticity,
    StemTone,
    Elevation,
    BranchAngle,
    BranchRoll,
    LeafLength,
    LeafWidth,
    LeafAngle,
    LeafLift,
    Asymmetry,
    LeafTone,
    FlowerSize,
    Opening,
    FlowerTone,
}

impl Attribute {
    /// Each with its group and name in a file.
    pub const ALL: [(Self, &str, &str); 19] = [
        (Self::Length, "stem", "length"),
        (Self::Width, "stem", "width"),
        (Self::Turn, "stem", "turn"),
        (Self::Pitch, "stem", "pitch"),
        (Self::Roll, "stem", "roll"),
        (Self::Elasticity, "stem", "elasticity"),
        (Self::StemTone, "stem", "tone"),
        (Self::Elevation, "stem", "elevation"),
        (Self::BranchAngle, "branch", "angle"),
        (Self::BranchRoll, "branch", "roll"),
        (Self::LeafLength, "leaf", "length"),
        (Self::LeafWidth, "leaf", "width"),
        (Self::LeafAngle, "leaf", "angle"),
        (Self::LeafLift, "leaf", "lift"),
        (Self::Asymmetry, "leaf", "asymmetry"),
        (Self::LeafTone, "leaf", "tone"),
        (Self::FlowerSize, "flower", "size"),
        (Self::Opening, "flower", "opening"),
        (Self::FlowerTone, "flower", "tone"),
    ];
}

/// One attribute's key forms.
#[derive(Clone, Debug)]
pub struct Track {
    pub initial: Along,
    /// The first leads to the final value. Any others go on from there.
    pub changes: Vec<Change>,
    /// Multiplies it by a power of how far another attribute has come toward its final value.
    pub tie: Option<(Attribute, f64)>,
}

#[derive(Clone, Debug)]
pub struct Change {
    pub value: Along,
    /// After the start of the organ's internode.
    pub start: Along,
    /// Left out, these are the timing's.
    pub duration: Option<Along>,
    pub rate: Option<Arc<Curve>>,
}

impl Track {
    pub fn between(initial: Along, value: Along) -> Self {
        Self {
            initial,
            changes: vec![Change {
                value,
                start: Along::Constant(0.0),
                duration: None,
                rate: None,
            }],
            tie: None,
        }
    }
}

choice! {
    /// What the curves along a plant are a function of.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum Input {
        /// The distance along the full-grown branch to the internode's tip.
        Position,
        /// The internode's index.
        Index,
    }

    /// The end of a branch at which curves start.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum End {
        /// They run from its base to its tip.
        Base,
        /// They run from its tip to its base.
        Tip,
    }

    /// How an organ's place on a branch is brought into the range from 0 to 1.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum Range {
        /// Every branch runs from 0 to 1, however short it is.
        Whole,
        /// A branch counts as the top part of the main axis.
        Top,
    }

    /// What an internode's `start` is counted from.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum Starts {
        /// The start of its branch.
        Absolute,
        /// The start of the internode before.
        Delays,
    }
}

#[derive(Clone, Debug)]
pub struct Timing {
    pub input: Input,
    pub from: End,
    pub range: Range,
    pub starts: Starts,
    pub start: Along,
    pub duration: Along,
    pub rate: Arc<Curve>,
    pub branch_delay: Along,
    pub plant_delay: Along,
}

/// Everything that holds for one branch.
#[derive(Clone, Debug)]
pub struct Traits {
    pub timing: Timing,
    /// In the order of [`Attribute::ALL`].
    pub tracks: Vec<Arc<Track>>,
    pub stem_colours: Arc<[Colour]>,
    /// At each node.
    pub branches: Along,
    pub leaves: Along,
    /// Whether leaves stand left and right in one plane, as a fern's do, rather than round the stem.
    pub is_flat: bool,
    pub ends_in_leaf: bool,
    /// `None` until there is a `flower` group.
    pub ends_in_flower: Option<bool>,
    /// Indices among the species' looks.
    pub leaf_look: u16,
    pub flower_look: u16,
}

/// The branches of one order. A shorter one is the top part of the longest.
#[derive(Clone, Debug)]
pub struct Order {
    pub internodes: usize,
    /// How many internodes the sub-branches of each have.
    pub branches: Along,
    /// Measured, in metres. `Length` is then a share of these.
    pub lengths: Option<Along>,
    pub traits: Traits,
}

#[derive(Debug)]
pub struct Plan {
    pub orders: Vec<Order>,
    /// Branches with traits of their own, each by its way from the main axis: at each fork the
    /// internode's index and which of its branches.
    pub exceptions: Vec<(Vec<(usize, usize)>, Traits)>,
}

impl Plan {
    /// Whether a plant can have the branch at the end of this way.
    pub fn may_have(&self, way: &[(usize, usize)]) -> bool {
        let mut internodes = self.orders[0].internodes;
        way.len() < self.orders.len()
            && way.iter().enumerate().all(|(depth, &(index, which))| {
                let order = &self.orders[depth];
                let Some(from_tip) = internodes.checked_sub(index).filter(|&left| left > 0) else {
                    return false;
                };
                // A curve's value depends on more than the row, so it is given the benefit of the doubt.
                let most = |along: &Along| match along {
                    Along::Constant(_) | Along::Table(_) => along
                        .at(Spot { x: 0.0, row: order.internodes - from_tip, key: None }, 0)
                        .round()
                        as usize,
                    _ => usize::MAX,
                };
                internodes = most(&order.branches).min(self.orders[depth + 1].internodes);
                internodes > 0 && which < most(&self.traits(&way[..depth]).branches)
            })
    }

    pub fn traits(&self, way: &[(usize, usize)]) -> &Traits {
        let own = self.exceptions.iter().find(|exception| exception.0 == way);
        own.map_or(&self.orders[way.len()].traits, |exception| &exception.1)
    }
}
