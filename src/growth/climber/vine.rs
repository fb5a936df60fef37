//! A climber's growth, in the scene's space. Nodes are only ever added, so a step touches nothing
//! but the living tips.

use std::f32::consts::TAU;

use glam::{FloatExt, Vec2, Vec3};
use serde::{Deserialize, Serialize};

use super::cover::Cover;
use super::foliage::{self, Lateral};
use super::schema::{Habit, Lighting};
use super::species::ClimberSpecies;
use super::tip::{Footing, Tip};
use crate::direction::{Room, Training};
use crate::random::Key;
use crate::raytrace::Supports;
use crate::skeleton::Cuts;

/// A cell of the cover with more stems than this is crowded.
const CROWDED_STEMS: f32 = 2.2;
/// A shoot of up to this many segments is still among its parent's stems, and is not thinned for that.
const YOUNG_SEGMENTS: u32 = 6;
/// Below this intensity a tip is in the dark.
const DARK: f32 = 0.08;
/// A shoot that hangs on a path branches at this share of its joints.
const TRAINED_BRANCH_CHANCE: f32 = 0.6;

/// This bit keeps the ids of stems apart from those of leaves and flowers.
const STEM_IDS: u64 = 1 << 41;

// Each use of a segment's key draws from a stream of its own.
const BRANCH_OR_DIE_STREAM: u64 = 20;
const NEW_BRANCH_STREAM: u64 = 21;
const LEAF_OR_FLOWER_STREAM: u64 = 30;
const LEAF_STREAMS: [u64; 2] = [31, 32];
const FLOWER_STREAM: u64 = 33;

/// A segment. Parents come first, and all are in order of birth.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct VineNode {
    pub parent: Option<u32>,
    pub continues: bool,
    /// The step in which it grows.
    pub born: u32,
    pub end: Vec3,
    pub normal: Vec3,
    pub radius: f32,
    depth: u32,
    is_climbing: bool,
    is_cut_off: bool,
    /// The length of stem from the root to its end.
    path: f32,
}

#[derive(Serialize, Deserialize)]
pub struct Vine {
    pub key: Key,
    /// Where its first segments start.
    pub foot: Vec3,
    pub nodes: Vec<VineNode>,
    pub laterals: Vec<Lateral>,
    pub tips: Vec<Tip>,
    /// How many steps it has taken.
    pub steps: u32,
    /// The tip that regrowth copies its light from when no tip is alive.
    first_tip: Tip,
    cover: Cover,
    /// The guides whose paths a shoot has taken.
    trained: Vec<u32>,
}

impl Vine {
    pub fn new(key: Key, root: Vec3, habit: &Habit, supports: &Supports) -> Self {
        let shoot = |k: u32| {
            let lean = Vec2::from_angle(
                TAU * (key.named("turn").unit() as f32 + k as f32 / habit.shoots as f32),
            );
            let mut tip = Tip::at_root(
                key.with(k.into()),
                root,
                Vec3::new(lean.x, 0.0, lean.y),
                habit,
                supports,
            );
            if let Lighting::Fixed { toward } = habit.light {
                tip.toward_light = Vec3::from(toward).normalize_or_zero();
            }
            tip
        };
        let tips: Vec<Tip> = (0..habit.shoots).map(shoot).collect();
        Self {
            key,
            foot: tips[0].at,
            nodes: Vec::new(),
            laterals: Vec::new(),
            steps: 0,
            first_tip: tips[0],
            tips,
            cover: Cover::new(habit.spacing),
            trained: Vec::new(),
        }
    }

    pub fn base_of(&self, node: &VineNode) -> Vec3 {
        node.parent.map_or(self.foot, |parent| self.nodes[parent as usize].end)
    }

    pub fn stem_id(&self, index: usize) -> u64 {
        self.key.with(STEM_IDS | index as u64).0
    }

    /// The tips beyond the cuts are lost, and a bud wakes below each cut. The nodes stay, since hosts know them by their order.
    pub fn prune(&mut self, cuts: &Cuts, habit: &Habit) {
        let mut wounds = Vec::new();
        for index in 0..self.nodes.len() {
            let node = self.nodes[index];
            let is_beyond =
                node.parent.is_some_and(|parent| self.nodes[parent as usize].is_cut_off);
            if !node.is_cut_off && (is_beyond || cuts.contains_key(&self.stem_id(index))) {
                self.nodes[index].is_cut_off = true;
                self.cover.remove(node.end, node.end.distance(self.base_of(&node)));
                wounds.extend(node.parent.filter(|_| !is_beyond));
            }
        }
        self.tips.retain(|tip| tip.node.is_none_or(|node| !self.nodes[node as usize].is_cut_off));
        for index in
            wounds.into_iter().take((habit.max_tips as usize).saturating_sub(self.tips.len()))
        {
            let key = Key(self.stem_id(index as usize)).with(self.steps.into());
            let tip = self.bud(index as usize, key, habit);
            self.tips.push(Tip { depth: tip.depth.min(habit.max_depth), ..tip });
        }
    }

    /// A new tip at the end of an old node.
    fn bud(&self, index: usize, key: Key, habit: &Habit) -> Tip {
        let node = &self.nodes[index];
        let heading = (node.end - self.base_of(node)).normalize_or(Vec3::Y);
        let like = self.tips.last().unwrap_or(&self.first_tip);
        let tip = like.revived(index as u32, node.end, heading, node.normal, node.depth);
        tip.branch(key, branch_angle(key.with(0).unit() as f32, habit))
    }

    /// A first shoot takes the leading path. Any other starts a new one, once the vine has grown as far as its start.
    fn start_training(&mut self, habit: &Habit, guides: &Room) {
        for &(guide, path, _) in &guides.paths {
            if self.trained.contains(&guide) {
                continue;
            }
            let training = Some(Training { guide, along: 0.0 });
            if let Some(tip) = self
                .tips
                .iter_mut()
                .find(|tip| path.leads && tip.depth == 0 && tip.training.is_none())
            {
                tip.training = training;
            } else {
                let joints = self.nodes.iter().enumerate().filter(|(_, node)| !node.is_cut_off);
                let Some(index) =
                    path.starting_joint(self.foot, joints.map(|(index, node)| (index, node.end)))
                else {
                    continue;
                };
                let tip = self.bud(index, Key(self.stem_id(index)).with(guide.into()), habit);
                self.tips.push(Tip { training, ..tip });
            }
            self.trained.push(guide);
        }
    }

    /// Every tip lays down one segment, and may then bear leaves, branch or die. Gives the volume of
    /// wood that this adds.
    pub fn step(&mut self, species: &ClimberSpecies, supports: &Supports, guides: &Room) -> f64 {
        let habit = &species.habit;
        self.start_training(habit, guides);
        let spurs = guides.spurs();
        let tips = std::mem::take(&mut self.tips);
        let mut living = tips.len();
        let mut volume = 0.0;
        self.tips.reserve(living + 8);
        for mut tip in tips {
            let key = tip.key.with(tip.segments.into());
            if !tip.extend(key, habit, &self.cover, supports, guides) {
                living -= 1;
                continue;
            }
            volume += self.lay(&mut tip, habit);
            let stems_here = self.cover.add(tip.at, habit.length * tip.sizes.length);
            self.add_laterals(&tip, key, species, supports, guides);
            let is_trained = tip.training.is_some();
            let [branching, angle, dying] = key.with(BRANCH_OR_DIE_STREAM).three_units();
            if branching < branch_chance(&tip, stems_here, habit)
                && (is_trained || living < habit.max_tips as usize)
                && (spurs.is_none() || is_trained)
            {
                self.tips.push(tip.branch(key.with(NEW_BRANCH_STREAM), branch_angle(angle, habit)));
                living += 1;
            }
            let is_idle =
                tip.footing == Footing::Hanging || habit.creeping == 0.0 && !tip.is_climbing();
            tip.idle = if is_idle && !is_trained { tip.idle + 1 } else { 0 };
            // Chance spares the last tip, so that a young plant cannot die out.
            let dies = tip.idle > habit.hang && tip.depth > 0
                || living > 1 && dying < death_chance(&tip, stems_here, habit)
                || spurs.is_some_and(|spurs| tip.segments as f32 * habit.length >= spurs);
            if dies && !is_trained {
                living -= 1;
            } else {
                tip.sizes = habit.shrunk(tip.sizes);
                self.tips.push(tip);
            }
        }
        if spurs.is_none() {
            self.regrow(habit);
        }
        self.steps += 1;
        volume
    }

    /// Adds the segment that a tip has just moved along, and gives the volume of wood that it adds.
    fn lay(&mut self, tip: &mut Tip, habit: &Habit) -> f64 {
        let (length, radius) = (habit.length * tip.sizes.length, habit.radius * tip.sizes.radius);
        let path = length + tip.node.map_or(0.0, |parent| self.nodes[parent as usize].path);
        self.nodes.push(VineNode {
            parent: tip.node,
            continues: tip.segments > 0,
            born: self.steps,
            end: tip.at,
            normal: tip.normal,
            radius,
            depth: tip.depth,
            is_climbing: tip.is_climbing(),
            is_cut_off: false,
            path,
        });
        tip.node = Some(self.nodes.len() as u32 - 1);
        tip.segments += 1;

        std::f64::consts::PI
            * f64::from(radius.powi(2) * length + habit.pipe_radius.powi(2) * (path - length))
    }

    fn add_laterals(
        &mut self,
        tip: &Tip,
        key: Key,
        species: &ClimberSpecies,
        supports: &Supports,
        guides: &Room,
    ) {
        let habit = &species.habit;
        let [leafing, flowering, _] = key.with(LEAF_OR_FLOWER_STREAM).three_units();
        if !tip.segments.is_multiple_of(habit.leaf_every) {
            return;
        }
        if leafing < habit.leaf_chance {
            for (stream, side) in LEAF_STREAMS.into_iter().zip([1.0, -1.0]) {
                let key = key.with(stream);
                if let Some(leaf) =
                    foliage::leaf(tip, side, key, habit, &species.leaf, supports, guides)
                {
                    self.laterals.push(leaf);
                }
            }
        }
        let may_flower = tip.is_climbing() || tip.footing == Footing::Hanging;
        let key = key.with(FLOWER_STREAM);
        if may_flower
            && flowering < habit.flower_chance
            && let Some(flower) = foliage::flower(tip, species.flower_size, key, supports)
        {
            self.laterals.push(flower);
        }
    }

    /// Wakes a few old buds, where the surface beside them is bare.
    fn regrow(&mut self, habit: &Habit) {
        for attempt in 0..habit.regrowth {
            let key = self.key.with(u64::MAX - u64::from(attempt)).with(self.steps.into());
            let index = (key.unit() * self.nodes.len() as f64) as usize;
            if self.tips.len() >= habit.max_tips as usize {
                return;
            }
            let Some(node) = self.nodes.get(index) else { return };
            if node.is_cut_off {
                continue;
            }
            let tip = self.bud(index, key, habit);
            let is_bare = self.cover.at(tip.at + tip.heading * 2.0 * habit.spacing) == 0.0;
            if (node.is_climbing && is_bare || self.tips.is_empty()) && tip.depth <= habit.max_depth
            {
                self.tips.push(tip);
            }
        }
    }
}

fn branch_chance(tip: &Tip, stems_here: f32, habit: &Habit) -> f32 {
    let is_due = tip.segments.is_multiple_of(habit.branch_every) && tip.depth < habit.max_depth;
    let is_crowded = stems_here > CROWDED_STEMS && habit.bare_pull > 0.0;
    if tip.training.is_some() && tip.footing == Footing::Hanging {
        // A path holds it up as a wire would, and its side shoots hang from that.
        if tip.depth < habit.max_depth { TRAINED_BRANCH_CHANCE } else { 0.0 }
    } else if !is_due || is_crowded || tip.footing == Footing::Hanging {
        0.0
    } else if tip.is_climbing() {
        habit.branch_chance
    } else {
        habit.branch_chance * habit.creeping
    }
}

/// In radians, to one side or the other, from a number in [0, 1).
fn branch_angle(random: f32, habit: &Habit) -> f32 {
    let signed = 2.0 * random - 1.0;
    habit.branch_angle[0].lerp(habit.branch_angle[1], signed.abs()).to_radians().copysign(signed)
}

fn death_chance(tip: &Tip, stems_here: f32, habit: &Habit) -> f32 {
    let mut survival = 1.0;
    if tip.segments.is_multiple_of(habit.death_every) {
        survival *= 1.0 - habit.death_chance;
    }
    if stems_here > CROWDED_STEMS && tip.segments > YOUNG_SEGMENTS {
        survival *= 1.0 - habit.crowded_death;
    }
    if tip.intensity < DARK {
        survival *= 1.0 - habit.shade_death;
    }
    1.0 - survival
}
