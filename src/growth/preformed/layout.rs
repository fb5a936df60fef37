//! Lays out one plant from a plan: every organ, with the key forms of each of its attributes.

use std::sync::Arc;

use super::plan::{Along, Attribute, End, Input, Plan, Range, Spot, Starts, Traits};
use crate::colour::Colour;
use crate::curve::{Curve, Keyframe};
use crate::random::Key;

/// A branch, a leaf or a flower is the `index`th of `count` at its node.
#[derive(Clone, Copy)]
pub struct Whorl {
    pub index: u32,
    pub count: u32,
}

#[derive(Clone)]
pub enum OrganRole {
    /// Its `Length` is a share of `unit`, a measured length. If it is the first of a branch, `starts`
    /// is that branch's place in its whorl.
    Internode {
        unit: f32,
        starts: Option<Whorl>,
        colours: Arc<[Colour]>,
    },
    Leaf {
        look: u16,
        whorl: Option<Whorl>,
        is_flat: bool,
    },
    Flower {
        look: u16,
    },
}

pub struct PlannedOrgan {
    pub id: u64,
    pub parent: Option<u32>,
    pub role: OrganRole,
    /// Where its attributes start in [`Layout::animated`].
    pub first: u32,
}

/// One attribute of one organ.
pub struct Animated {
    initial: f32,
    /// Its range of [`Layout::changes`].
    changes: std::ops::Range<u32>,
    /// The attribute that it is tied to, by its index in [`Layout::animated`], and the power.
    tie: Option<(u32, f32)>,
}

/// A change of one attribute to a new value.
struct TimedChange {
    value: f32,
    start: f32,
    duration: f32,
    rate: Arc<Curve>,
}

#[derive(Default)]
pub struct Layout {
    pub parts: Vec<PlannedOrgan>,
    animated: Vec<Animated>,
    changes: Vec<TimedChange>,
    /// When the last change ends.
    pub end: f64,
}

use Attribute::*;

/// The attributes of each kind of part, in the order in which they are stored.
pub const OF_INTERNODE: [Attribute; 10] =
    [Length, Width, Turn, Pitch, Roll, Elasticity, StemTone, Elevation, BranchAngle, BranchRoll];
pub const OF_LEAF: [Attribute; 6] =
    [LeafLength, LeafWidth, LeafAngle, LeafLift, Asymmetry, LeafTone];
pub const OF_FLOWER: [Attribute; 3] = [FlowerSize, Opening, FlowerTone];

/// The most branches or leaves at one node.
pub const MAX_IN_WHORL: usize = 64;

/// How many times [`distances`] goes over a branch whose lengths depend on position.
const POSITION_PASSES: usize = 12;

/// A branch that is about to be laid out.
struct PendingBranch {
    /// For each fork from the main axis to it: the internode, and the branch's index in its whorl.
    path: Vec<(usize, usize)>,
    internodes: usize,
    parent: Option<u32>,
    whorl: Whorl,
    key: Key,
    start: f64,
    /// The place and the start time of the internode that bears it, at which its angles are read.
    fork: Option<(Spot, f64)>,
}

impl Layout {
    /// With no `key`, everything random is at its greatest. `None` if there would be more than `max_parts` parts.
    pub fn new(plan: &Plan, key: Option<Key>, max_parts: usize) -> Option<Self> {
        let main = &plan.orders[0];
        let root = key.unwrap_or_default();
        let start = plan.traits(&[]).timing.plant_delay.at(Spot { x: 0.0, row: 0, key }, 0);
        let whorl = Whorl { index: 0, count: 1 };
        let mut pending = vec![PendingBranch {
            path: Vec::new(),
            internodes: main.internodes,
            parent: None,
            whorl,
            key: root,
            start,
            fork: None,
        }];
        let main_length = distances(plan, &pending[0]).last().copied().unwrap_or(0.0);
        let mut layout = Self::default();
        while let Some(branch) = pending.pop() {
            layout.add_branch(
                plan,
                &branch,
                main_length,
                key.is_some(),
                &mut pending,
                max_parts,
            )?;
        }
        Some(layout)
    }

    fn add_branch(
        &mut self,
        plan: &Plan,
        branch: &PendingBranch,
        main_length: f64,
        is_random: bool,
        pending: &mut Vec<PendingBranch>,
        max_parts: usize,
    ) -> Option<()> {
        let order = &plan.orders[branch.path.len()];
        let traits = plan.traits(&branch.path);
        let timing = &traits.timing;
        let count = branch.internodes;
        let distances = distances(plan, branch);
        let mut parent = branch.parent;
        let mut start = branch.start;
        for index in 0..count {
            let (place, own, main) = match timing.input {
                Input::Index => {
                    (index as f64, (count - 1) as f64, (plan.orders[0].internodes - 1) as f64)
                }
                Input::Position => (distances[index], distances[count - 1], main_length),
            };
            let key = branch.key.with(index as u64);
            let spot_of = |key: Key| Spot {
                x: input(traits, place, own, main),
                row: order.internodes - count + index,
                key: is_random.then_some(key),
            };
            let spot = spot_of(key);
            // The number beside each `spot` gives that quantity a random stream of its own.
            start = timing.start.at(spot, 1)
                + if timing.starts == Starts::Delays { start } else { branch.start };

            let stem = self.parts.len() as u32;
            let first = self.animated.len() as u32;
            let unit = order.lengths.as_ref().map_or(1.0, |lengths| lengths.at(spot, 2)) as f32;
            let role = OrganRole::Internode {
                unit,
                starts: (index == 0).then_some(branch.whorl),
                colours: traits.stem_colours.clone(),
            };
            self.parts.push(PlannedOrgan { id: key.0, parent, role, first });
            for attribute in OF_INTERNODE {
                let fork = branch
                    .fork
                    .filter(|_| index == 0 && matches!(attribute, BranchAngle | BranchRoll));
                let (spot, start) = fork.map_or((spot, start), |(at_fork, start)| {
                    (Spot { key: spot.key, ..at_fork }, start)
                });
                self.animate(traits, attribute, spot, start, first, first);
            }
            let mut add_organ = |role: OrganRole, attributes: &[Attribute], key: Key| {
                let own = self.animated.len() as u32;
                self.parts.push(PlannedOrgan { id: key.0, parent: Some(stem), role, first: own });
                for &attribute in attributes {
                    self.animate(traits, attribute, spot_of(key), start, first, own);
                }
            };
            let leaf =
                |whorl| OrganRole::Leaf { look: traits.leaf_look, whorl, is_flat: traits.is_flat };
            for whorl in whorls(&traits.leaves, spot, 3) {
                add_organ(leaf(Some(whorl)), &OF_LEAF, key.named("leaf").with(whorl.index.into()));
            }
            if index + 1 == count && traits.ends_in_leaf {
                add_organ(leaf(None), &OF_LEAF, key.named("tip"));
            }
            if traits.ends_in_flower == Some(true) && index + 1 == count {
                add_organ(
                    OrganRole::Flower { look: traits.flower_look },
                    &OF_FLOWER,
                    key.named("flower"),
                );
            }

            let longest = plan.orders.get(branch.path.len() + 1).map_or(0, |next| next.internodes);
            for whorl in whorls(&traits.branches, spot, 4) {
                let key = key.named("branch").with(whorl.index.into());
                let internodes = (order.branches.at(spot_of(key), 5).round() as usize).min(longest);
                if internodes == 0 {
                    continue;
                }
                pending.push(PendingBranch {
                    path: [&branch.path[..], &[(index, whorl.index as usize)]].concat(),
                    internodes,
                    parent: Some(stem),
                    whorl,
                    key,
                    start: start + timing.branch_delay.at(spot_of(key), 6),
                    fork: Some((spot, start)),
                });
            }
            if self.parts.len() + pending.len() > max_parts {
                return None;
            }
            parent = Some(stem);
        }
        Some(())
    }

    /// `stem` and `own` are where the attributes of the organ's internode, and its own, start.
    fn animate(
        &mut self,
        traits: &Traits,
        attribute: Attribute,
        spot: Spot,
        start: f64,
        stem: u32,
        own: u32,
    ) {
        let track = &traits.tracks[attribute as usize];
        let salt = Key(attribute as u64);
        let initial = track.initial.at(spot, salt.with(0).0) as f32;
        let first = self.changes.len() as u32;
        for (change, number) in track.changes.iter().zip(0..) {
            // The first change shares the initial value's randomness, so that a constant stays one.
            let at = |along: &Along, part: u64| along.at(spot, salt.with(3 * number + part).0);
            let duration = change
                .duration
                .as_ref()
                .map_or_else(|| traits.timing.duration.at(spot, 7), |duration| at(duration, 2))
                .max(0.0);
            let value = at(&change.value, 0) as f32;
            let start = start + at(&change.start, 1);
            if value != initial || track.changes.len() > 1 {
                self.end = self.end.max(start + duration);
                let rate = change.rate.as_ref().unwrap_or(&traits.timing.rate).clone();
                self.changes.push(TimedChange {
                    value,
                    start: start as f32,
                    duration: duration as f32,
                    rate,
                });
            }
        }
        let slot = |target: Attribute| {
            let within = |attributes: &[Attribute]| {
                attributes.iter().position(|&other| other == target).map(|index| index as u32)
            };
            within(&OF_INTERNODE)
                .map(|index| stem + index)
                .or_else(|| Some(own + within(&OF_LEAF).or(within(&OF_FLOWER))?))
        };
        let tie = track.tie.and_then(|(target, power)| Some((slot(target)?, power as f32)));
        self.animated.push(Animated { initial, changes: first..self.changes.len() as u32, tie });
    }

    /// How many numbers it holds, as a measure of its memory.
    pub fn weight(&self) -> usize {
        self.animated.len() + self.changes.len()
    }

    fn changes_of(&self, animated: &Animated) -> &[TimedChange] {
        &self.changes[animated.changes.start as usize..animated.changes.end as usize]
    }

    /// Each change starts from wherever those before it have got to, so they may overlap.
    fn untied(&self, animated: &Animated, age: f64) -> f64 {
        self.changes_of(animated).iter().fold(animated.initial.into(), |initial, change| {
            Keyframe {
                initial,
                last: change.value.into(),
                start: change.start.into(),
                duration: change.duration.into(),
            }
            .at(age, &change.rate)
        })
    }

    /// A part's attributes at an age.
    pub fn values<const N: usize>(&self, part: &PlannedOrgan, age: f64) -> [f32; N] {
        std::array::from_fn(|index| {
            let animated = &self.animated[part.first as usize + index];
            let factor = animated.tie.map_or(1.0, |(target, power)| {
                let target = &self.animated[target as usize];
                let last =
                    self.changes_of(target).first().map_or(target.initial, |change| change.value);
                if last == 0.0 {
                    1.0
                } else {
                    (self.untied(target, age) as f32 / last).clamp(0.0, 1e3).powf(power)
                }
            });
            (self.untied(animated, age) as f32 * factor).clamp(-1e9, 1e9)
        })
    }
}

fn whorls(count: &Along, spot: Spot, salt: u64) -> impl Iterator<Item = Whorl> {
    let count = (count.at(spot, salt).round() as u32).min(MAX_IN_WHORL as u32);
    (0..count).map(move |index| Whorl { index, count })
}

/// The input of a branch's curves, from 0 to 1, at `place` along a branch whose length is `own`. The
/// main axis's length is `main`.
fn input(traits: &Traits, place: f64, own: f64, main: f64) -> f64 {
    let whole = if traits.timing.range == Range::Top { main.max(own) } else { own };
    let from_base = if whole > 0.0 { (whole - own + place) / whole } else { 0.0 };
    if traits.timing.from == End::Base { from_base } else { 1.0 - from_base }
}

/// How far along the full-grown branch each internode ends. Lengths that are themselves a function of
/// position are found by going over the branch a few times.
fn distances(plan: &Plan, branch: &PendingBranch) -> Vec<f64> {
    let order = &plan.orders[branch.path.len()];
    let traits = plan.traits(&branch.path);
    let count = branch.internodes;
    let mut distances: Vec<f64> = (1..=count).map(|k| k as f64).collect();
    if traits.timing.input != Input::Position {
        return distances;
    }
    for _ in 0..POSITION_PASSES {
        let total = distances[count - 1];
        let mut sum = 0.0;
        for (index, distance) in distances.iter_mut().enumerate() {
            let spot = Spot {
                x: input(traits, *distance, total, total),
                row: order.internodes - count + index,
                key: None,
            };
            let length = traits.tracks[Length as usize].changes[0].value.at(spot, 0);
            sum += (length * order.lengths.as_ref().map_or(1.0, |lengths| lengths.at(spot, 0)))
                .max(0.0);
            *distance = sum;
        }
    }
    distances
}
