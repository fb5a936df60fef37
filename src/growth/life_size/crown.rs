//! What a life-size tree stores: its wood, the sites of its sprays, and its growing tips.

use std::f32::consts::TAU;

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::schema::Phyllotaxis;
use crate::direction::Training;
use crate::growth::Measures;
use crate::random::Key;

/// The death age of what lives.
pub const ALIVE: f32 = f32::MAX;
/// The least upward part of an upright shoot's course.
const UPRIGHT: f32 = 0.8;

/// A tree through one year. A pair in it holds a value at the year's start and at its end, so the tree can be
/// posed at any age within the year from this alone.
#[derive(Clone, Serialize, Deserialize)]
pub struct Year {
    /// The tree's age at the year's end.
    pub number: u32,
    pub nodes: Vec<Node>,
    pub sites: Vec<SpraySite>,
    /// In metres: the height that it is growing to, and the radius of its thinnest wood.
    pub height: [f32; 2],
    pub thinnest: [f32; 2],
    /// At the year's end.
    pub measures: Measures,
}

/// A segment of wood. Parents come first.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Node {
    pub key: Key,
    pub parent: Option<u32>,
    /// The number of the branch that it is part of.
    pub axis: u32,
    pub continues: bool,
    /// Whether the node that continued it is gone, and none has taken over.
    pub has_lost_its_end: bool,
    pub order: u8,
    /// The metres of it that have leaves of their own for their first years, as the shoots of a young tree do.
    pub leafy_length: f32,
    /// The ages over which it lengthens, and at which it dies.
    pub grows: [f32; 2],
    pub dies: f32,
    pub tip: [Vec3; 2],
    pub radius: [f32; 2],
    /// The pipes that once served sprays and branches which it has lost.
    pub disused_pipes: f32,
    /// Whether it has been cut short, and whether it is tied to a path.
    pub is_stub: bool,
    pub is_tied: bool,
    /// Until this age it lives without leaves, as does all that bears it.
    pub spared_until: f32,
    /// The share of full light that it has had of late, and the index of the probe that reads it.
    pub light: f32,
    pub probe: Option<u32>,
}

/// Where a spray is.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct SpraySite {
    pub key: Key,
    pub node: u32,
    /// The share of the way along the node.
    pub along: f32,
    /// Whether it ends a branch, and so rides on the tip as that grows.
    pub is_terminal: bool,
    pub shape: u16,
    /// It is smaller than its key would make it where it has to fit in.
    pub scale: [f32; 2],
    pub rotation: [Quat; 2],
    /// The ages at which it sprouts and at which it starts to die.
    pub sprouts: f32,
    pub dies: f32,
}

/// All of a tree's growing points.
#[derive(Serialize, Deserialize)]
pub struct Meristems {
    pub apices: Vec<Apex>,
    /// How many branches it has ever had buds for.
    pub axes: u32,
    /// The guides whose paths a shoot has taken.
    pub trained: Vec<u32>,
}

/// The tip of a branch, or a bud that may start one.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Apex {
    pub key: Key,
    /// It is at this node's tip, or at the root.
    pub node: Option<u32>,
    pub axis: u32,
    pub order: u8,
    pub role: Role,
    /// The year in which it was formed.
    pub born: u32,
    /// The segments and the metres that its branch has grown, and the metres that it may.
    pub segments: u32,
    pub length: f32,
    pub reach: f32,
    /// The unit direction that it holds to, and how far it has wound away from that.
    pub course: Vec3,
    pub winding: Vec3,
    /// The index of the site that rides on it, once it has grown.
    pub site: Option<u32>,
    pub training: Option<Training>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Role {
    /// It takes the tree to its height.
    Leader,
    /// One of a whorl, which no other branch can crowd out.
    Whorl,
    Branch,
    /// It has woken below a cut in thick wood, and grows fast, straight and close to its fellows.
    WaterSprout,
}

impl Apex {
    /// At the root, and yet to grow.
    pub fn new(key: Key, axis: u32, role: Role, course: Vec3) -> Self {
        Self {
            key,
            node: None,
            axis,
            order: 0,
            role,
            born: 0,
            segments: 0,
            length: 0.0,
            reach: f32::MAX,
            course,
            winding: Vec3::ZERO,
            site: None,
            training: None,
        }
    }

    /// The unit direction of its next segment.
    pub fn heading(&self) -> Vec3 {
        (self.course + self.winding).normalize_or(self.course)
    }

    /// The radians round its branch of the organ of this number. An upright shoot has no left and right to keep to.
    pub fn azimuth(&self, phyllotaxis: Phyllotaxis, number: u32) -> f32 {
        if self.course.y < UPRIGHT {
            return phyllotaxis.azimuth(number);
        }
        let round =
            if phyllotaxis == Phyllotaxis::TwoRanked { Phyllotaxis::Spiral } else { phyllotaxis };
        round.azimuth(number) + TAU * self.key.with(8).unit() as f32
    }
}

impl Node {
    pub fn is_alive(&self) -> bool {
        self.dies == ALIVE
    }
}

impl Year {
    /// Where the node of this index ends at the year's end, or the root.
    pub fn tip(&self, node: Option<u32>) -> Vec3 {
        node.map_or(Vec3::ZERO, |node| self.nodes[node as usize].tip[1])
    }

    /// From a node's base to its tip, at the year's end.
    pub fn span(&self, node: &Node) -> Vec3 {
        node.tip[1] - self.tip(node.parent)
    }

    /// The tree's age at the year's start.
    pub fn start(&self) -> f32 {
        self.number as f32 - 1.0
    }
}
