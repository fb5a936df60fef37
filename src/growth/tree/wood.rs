//! A tree's nodes as a skeleton of wood and foliage sites.

use glam::Vec3;

use super::crown::Node;
use super::schema::Habit;
use crate::growth::Measures;
use crate::skeleton::{
    FoliageSite, Form, LeafArrangement, Looks, Organ, OrganKind, OrganLook, PipeModel, Profile,
    Skeleton,
};

/// The foot of a trunk is this much wider than the pipe model makes it.
const FLARE: f32 = 1.3;
/// A twig's last internode tapers to this share of its radius.
const TIP_TAPER: f32 = 0.5;
/// Leaves reach about this share of their length past the wood in any one direction.
const LEAF_REACH: f32 = 0.7;
/// Nearly all nodes have fewer pipes than this, and their radii are looked up.
const TABULATED_PIPES: u32 = 512;

/// Draws the trees of one species.
pub struct Wood {
    pub habit: Habit,
    pub looks: Looks,
    radii: Vec<f32>,
}

impl Wood {
    pub fn new(habit: Habit, looks: Looks) -> Self {
        let mut wood = Self { habit, looks, radii: Vec::new() };
        wood.radii = (0..TABULATED_PIPES).map(|pipes| wood.radius(pipes)).collect();
        wood
    }

    #[inline]
    fn radius(&self, pipes: u32) -> f32 {
        if let Some(&radius) = self.radii.get(pipes as usize) {
            return radius;
        }
        let model = PipeModel { exponent: self.habit.pipe_exponent.into() };
        self.habit.twig_width / 2.0 * model.radius(pipes.into())
    }

    pub fn foliage(&self) -> LeafArrangement<'_> {
        let size = match self.looks.organ(Looks::LEAF) {
            OrganLook::Leaf(leaf) => leaf.size,
            _ => 1.0,
        };
        LeafArrangement {
            looks: &self.looks,
            count: self.habit.leaves,
            angle: self.habit.leaf_angle,
            size,
        }
    }

    pub fn skeleton(&self, nodes: &[Node]) -> Skeleton {
        let mut organs: Vec<Organ> = Vec::with_capacity(nodes.len());
        let mut ends_twig = vec![true; nodes.len()];
        for node in nodes {
            let radius = self.radius(node.pipes);
            let mut stem = Organ {
                id: node.key.0,
                parent: node.parent,
                kind: OrganKind::Stem,
                continues: node.continues && node.parent.is_some(),
                form: Form::Tube(Profile::default()),
                base: Vec3::ZERO,
                rotation: node.rotation,
                length: node.length,
                radii: [FLARE * radius, TIP_TAPER * radius],
                colour: self.looks.stems.colour_at(radius / self.habit.twig_width),
                opening: 1.0,
            };
            if let Some(parent) = node.parent.map(|parent| parent as usize) {
                let joint = &mut organs[parent].radii[1];
                *joint = joint.max(radius);
                stem.radii[0] = if node.continues { *joint } else { radius };
                stem.base = nodes[parent].tip;
                ends_twig[parent] = false;
            }
            organs.push(stem);
        }
        let mut sites = Vec::new();
        for (index, node) in nodes.iter().enumerate() {
            if self.habit.leaves > 0 && (ends_twig[index] || node.pipes <= self.habit.leafy) {
                sites.push(FoliageSite {
                    stem: index as u32,
                    light: node.light,
                    size: 1.0,
                    withered: 0.0,
                });
            }
        }
        Skeleton { organs, sites, corners: Vec::new() }
    }

    pub fn measures(&self, nodes: &[Node]) -> Measures {
        let skeleton = self.skeleton(nodes);
        let foliage = self.foliage();
        let mut measures = Measures {
            volume: skeleton.wood_volume(),
            organs: nodes.len() + skeleton.sites.len() * foliage.count as usize,
            ..Measures::NOTHING
        };
        for (node, stem) in nodes.iter().zip(&skeleton.organs) {
            measures.include(node.tip, stem.radii[0]);
        }
        for site in &skeleton.sites {
            measures.include(nodes[site.stem as usize].tip, LEAF_REACH * foliage.size);
        }
        measures
    }
}
