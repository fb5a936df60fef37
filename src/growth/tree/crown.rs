//! A tree's nodes and buds, and its skeleton.

use std::collections::HashMap;
use std::f32::consts::TAU;

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::schema::Habit;
use crate::random::{Hashed, Key};
use crate::skeleton::{Form, Looks, Organ, OrganKind, OrganLook, Profile, Skeleton};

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
    pub pipes: f32,
    pub light: f32,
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
}

#[derive(Serialize, Deserialize)]
pub struct Crown {
    pub year: u32,
    pub nodes: Vec<Node>,
    pub buds: Vec<Sprout>,
}

/// Numbers the cells of a grid as they are met.
#[derive(Default)]
pub struct Cells(HashMap<u64, u32, Hashed>);

impl Cells {
    pub fn of(&mut self, at: Vec3, size: f32) -> usize {
        let (cell, next) = ((at / size).round().as_ivec3(), self.0.len() as u32);
        *self.0.entry(Key::of_cell(cell).0).or_insert(next) as usize
    }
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
            }
        };
        Self { year: 0, nodes: Vec::new(), buds: (0..habit.trunks).map(trunk).collect() }
    }

    pub fn height(&self) -> f32 {
        self.nodes.iter().map(|node| node.tip.y).fold(0.0, f32::max)
    }

    pub fn tip_of(&self, node: Option<u32>) -> Vec3 {
        node.map_or(Vec3::ZERO, |node| self.nodes[node as usize].tip)
    }

    /// Where it reads the light, and which of those places each bud goes by. Buds that are close
    /// together share a probe, whose sphere would hold them all anyway.
    pub fn probes(&self, habit: &Habit) -> (Vec<Vec3>, Vec<usize>) {
        let (size, mut cells, mut sums) = (
            (self.height() / PROBES_ALONG).max(habit.internode),
            Cells::default(),
            Vec::<glam::Vec4>::new(),
        );
        let place = |bud: &Sprout| {
            let at = self.tip_of(bud.node) + bud.rotation * Vec3::Y * habit.internode;
            let cell = cells.of(at, size);
            sums.resize(sums.len().max(cell + 1), glam::Vec4::ZERO);
            sums[cell] += at.extend(1.0);
            cell
        };
        let shared = self.buds.iter().map(place).collect();
        (sums.into_iter().map(|sum| sum.truncate() / sum.w).collect(), shared)
    }

    pub fn skeleton(&self, habit: &Habit, looks: &Looks) -> Skeleton {
        let radius = |pipes: f32| habit.twig_width / 2.0 * pipes.powf(habit.pipe_exponent.recip());
        let stem = |node: &Node| Organ {
            id: node.key.0,
            parent: node.parent,
            kind: OrganKind::Stem,
            continues: node.continues && node.parent.is_some(),
            form: Form::Tube(Profile::default()),
            base: self.tip_of(node.parent),
            rotation: node.rotation,
            length: node.length,
            // The foot flares.
            radii: [
                radius(node.pipes) * if node.parent.is_none() { 1.3 } else { 1.0 },
                0.5 * radius(node.pipes),
            ],
            colour: looks.stems.colour_at(radius(node.pipes) / habit.twig_width),
            opening: 1.0,
        };
        let (mut organs, mut ends_twig): (Vec<Organ>, _) =
            (self.nodes.iter().map(stem).collect(), vec![true; self.nodes.len()]);
        for (index, node) in self.nodes.iter().enumerate() {
            if let Some(parent) = node.parent.map(|parent| parent as usize) {
                organs[parent].radii[1] = organs[parent].radii[1].max(organs[index].radii[0]);
                ends_twig[parent] = false;
                if node.continues {
                    organs[index].radii[0] = organs[parent].radii[1];
                }
            }
        }
        let size =
            if let OrganLook::Leaf(leaf) = looks.organ(Looks::LEAF) { leaf.size } else { 1.0 };
        let leafy = || {
            self.nodes
                .iter()
                .enumerate()
                .filter(|(index, node)| ends_twig[*index] || node.pipes <= habit.leafy as f32)
        };
        organs.reserve_exact(leafy().count() * habit.leaves as usize);
        for (index, node) in leafy() {
            for k in 0..habit.leaves {
                let key = node.key.with(u64::from(k) + 1000);
                let [a, b, c] = key.three_units();
                let out = Quat::from_rotation_y(2.4 * k as f32 + a)
                    * Quat::from_rotation_x(-(habit.leaf_angle * (0.7 + 0.6 * b)).to_radians());
                let heading = node.rotation * out * Vec3::Y;
                // Blades turn their upper sides to the sky, more or less.
                let side = heading
                    .cross(Vec3::Y + (Vec3::new(a, b, c) - 0.5) * 1.3)
                    .normalize_or(heading.any_orthonormal_vector());
                let stem = organs[index];
                let mut leaf = Organ {
                    id: key.0,
                    parent: Some(index as u32),
                    continues: false,
                    base: node.tip.lerp(stem.base, k as f32 / habit.leaves as f32),
                    rotation: Quat::from_rotation_axes(side, heading, side.cross(heading))
                        .normalize(),
                    ..stem
                };
                looks.dress(
                    &mut leaf,
                    Looks::LEAF,
                    size * (0.75 + 0.5 * c),
                    1.0,
                    0.55 * node.light + 0.45 * a,
                );
                organs.push(leaf);
            }
        }
        Skeleton { organs, corners: Vec::new() }
    }
}
