//! A tree's nodes and buds.

use std::f32::consts::TAU;

use glam::{Quat, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use super::schema::Habit;
use crate::direction::Training;
use crate::geometry::Cells;
use crate::random::Key;
use crate::skeleton::Cuts;

/// A crown is probed on a grid of about this many cells along its height.
const PROBES_ALONG: f32 = 10.0;

/// An internode. Parents come first.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Node {
    pub key: Key,
    pub parent: Option<u32>,
    pub continues: bool,
    pub born: u32,
    pub tip: Vec3,
    pub rotation: Quat,
    pub length: f32,
    /// The twigs that it has ever borne, shed ones too.
    pub pipes: u32,
    pub light: f32,
    /// Until this year it is not shed, nor is what bears it. That lets cut wood recover, and holds tied wood for good.
    pub spared_until: u32,
}

/// A bud at a node's tip, or at the root.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Sprout {
    pub key: Key,
    pub node: Option<u32>,
    /// Whether it ends its axis rather than standing at its side.
    pub continues: bool,
    pub order: u8,
    pub born: u32,
    pub rotation: Quat,
    /// The length that its axis may reach, and the length that it has.
    pub reach: f32,
    pub grown: f32,
    /// The index of the probe whose light it goes by.
    pub probe: u32,
    pub training: Option<Training>,
}

#[derive(Serialize, Deserialize)]
pub struct Crown {
    pub year: u32,
    pub nodes: Vec<Node>,
    pub buds: Vec<Sprout>,
    /// Where it reads the light for its next season.
    pub probes: Vec<Vec3>,
    /// Those that have been made since its last season.
    pub cuts: Cuts,
    /// Whether its trunk has been cut, after which it keeps low branches.
    pub is_topped: bool,
    /// The guides whose paths a shoot has taken.
    pub trained: Vec<u32>,
}

impl Crown {
    pub fn new(habit: &Habit, key: Key) -> Self {
        let trunk = |k: u32| {
            let lean = if habit.trunks > 1 {
                0.9 * ((k as f32 + 0.3) / habit.trunks as f32).sqrt()
            } else {
                0.0
            };
            let rotation =
                Quat::from_rotation_y(TAU * (key.named("turn").unit() as f32 + 0.382 * k as f32))
                    * Quat::from_rotation_x(lean);
            Sprout {
                key: key.with(k.into()),
                node: None,
                continues: true,
                order: 0,
                born: 0,
                rotation,
                reach: habit.reach[0]
                    * (0.85 + 0.25 * key.named("reach").with(k.into()).unit() as f32),
                grown: 0.0,
                probe: 0,
                training: None,
            }
        };
        let buds = (0..habit.trunks).map(trunk).collect();
        let mut crown = Self {
            year: 0,
            nodes: Vec::new(),
            buds,
            probes: Vec::new(),
            cuts: Cuts::default(),
            is_topped: false,
            trained: Vec::new(),
        };
        crown.place_probes(habit);
        crown
    }

    pub fn height(&self) -> f32 {
        self.nodes.iter().map(|node| node.tip.y).fold(0.0, f32::max)
    }

    pub fn tip_of(&self, node: Option<u32>) -> Vec3 {
        node.map_or(Vec3::ZERO, |node| self.nodes[node as usize].tip)
    }

    /// Finds where it reads the light. Buds that are close together share a probe, whose sphere would
    /// hold them all anyway.
    pub fn place_probes(&mut self, habit: &Habit) {
        let size = (self.height() / PROBES_ALONG).max(habit.internode);
        let mut cells = Cells::new(size, self.probes.len());
        let mut sums: Vec<Vec4> = Vec::new();
        for index in 0..self.buds.len() {
            let at = self.ahead_of(&self.buds[index], habit);
            let cell = cells.of(at);
            if cell == sums.len() {
                sums.push(Vec4::ZERO);
            }
            sums[cell] += at.extend(1.0);
            self.buds[index].probe = cell as u32;
        }
        self.probes = sums.into_iter().map(|sum| sum.truncate() / sum.w).collect();
    }

    /// Where a bud's first internode would end.
    #[inline]
    pub fn ahead_of(&self, bud: &Sprout, habit: &Habit) -> Vec3 {
        self.tip_of(bud.node) + bud.rotation * Vec3::Y * habit.internode
    }
}

/// What it takes to get back the nodes as they were before a season.
#[derive(Default, Serialize, Deserialize)]
pub struct SeasonChange {
    /// Those of each node before it.
    pub pipes: Vec<u32>,
    /// The nodes that it shed, each with the index that it had.
    pub shed: Vec<(u32, Node)>,
}

impl SeasonChange {
    /// A season keeps the order of the nodes that it spares, and adds its own after them.
    pub fn undo(&self, after: &[Node]) -> Vec<Node> {
        let mut before = Vec::with_capacity(self.pipes.len());
        let mut shed = self.shed.iter().peekable();
        // The index that each spared node had.
        let mut was_at: Vec<u32> = Vec::with_capacity(self.pipes.len());
        for (index, &pipes) in (0..).zip(&self.pipes) {
            if let Some((_, node)) = shed.next_if(|(was, _)| *was == index) {
                before.push(Node { pipes, ..*node });
                continue;
            }
            let node = after[was_at.len()];
            before.push(Node {
                pipes,
                parent: node.parent.map(|parent| was_at[parent as usize]),
                ..node
            });
            was_at.push(index);
        }
        before
    }
}
