//! A tree's nodes as a skeleton of wood and foliage sites.

use glam::{FloatExt, Vec3};

use super::crown::Node;
use super::schema::Habit;
use crate::growth::Measures;
use crate::raytrace::Capsule;
use crate::skeleton::{
    BREAST_HEIGHT, FoliageSite, Form, LeafArrangement, Looks, Organ, OrganKind, OrganLook,
    PipeModel, Profile, Skeleton, frustum_volume,
};

/// The foot of a trunk is this much wider than the pipe model makes it.
const FLARE: f32 = 1.3;
/// A twig's last internode tapers to this share of its radius.
const TIP_TAPER: f32 = 0.5;
/// Leaves reach about this share of their length past the wood in any one direction.
const LEAF_REACH: f32 = 0.7;
/// Its neighbours keep out of wood that has so many pipes. Thinner wood bends aside, and may interlace.
const LIMB_PIPES: u32 = 60;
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

    /// Each node's radii at its base and at its tip, and whether it bears leaves.
    fn outlines(&self, nodes: &[Node]) -> Vec<Outline> {
        let mut outlines: Vec<Outline> = Vec::with_capacity(nodes.len());
        let has_leaves = self.habit.leaves > 0;
        for node in nodes {
            let radius = self.radius(node.pipes);
            let mut base = FLARE * radius;
            if let Some(parent) = node.parent.map(|parent| parent as usize) {
                let below = &mut outlines[parent];
                below.radii[1] = below.radii[1].max(radius);
                // It no longer ends a twig.
                below.is_leafy &= nodes[parent].pipes <= self.habit.leafy;
                base = if node.continues { below.radii[1] } else { radius };
            }
            outlines.push(Outline {
                radius,
                radii: [base, TIP_TAPER * radius],
                is_leafy: has_leaves,
            });
        }
        outlines
    }

    pub fn skeleton(&self, nodes: &[Node]) -> Skeleton {
        let outlines = self.outlines(nodes);
        let stem = |(node, outline): (&Node, &Outline)| Organ {
            id: node.key.0,
            parent: node.parent,
            kind: OrganKind::Stem,
            continues: node.continues && node.parent.is_some(),
            form: Form::Tube(Profile::default()),
            base: node.parent.map_or(Vec3::ZERO, |parent| nodes[parent as usize].tip),
            rotation: node.rotation,
            length: node.length,
            radii: outline.radii,
            colour: if self.looks.stems.colours.is_empty() {
                self.looks.stems.colour_at(outline.radius / self.habit.twig_width)
            } else {
                self.looks.stems.colour_by_width(2.0 * outline.radius)
            },
            opening: 1.0,
        };
        let mut sites = Vec::with_capacity(nodes.len());
        for (index, (node, outline)) in nodes.iter().zip(&outlines).enumerate() {
            if outline.is_leafy {
                sites.push(FoliageSite {
                    stem: index as u32,
                    light: node.light,
                    size: 1.0,
                    withered: 0.0,
                });
            }
        }
        Skeleton {
            organs: nodes.iter().zip(&outlines).map(stem).collect(),
            sites,
            ..Skeleton::default()
        }
    }

    pub fn limbs(&self, nodes: &[Node]) -> Vec<Capsule> {
        let limb = |node: &Node| Capsule {
            ends: [node.parent.map_or(Vec3::ZERO, |parent| nodes[parent as usize].tip), node.tip],
            radii: [self.radius(node.pipes); 2],
        };
        nodes.iter().filter(|node| node.pipes >= LIMB_PIPES).map(limb).collect()
    }

    pub fn measures(&self, nodes: &[Node]) -> Measures {
        let foliage = self.foliage();
        let area_at_a_node =
            foliage.count as f32 * self.looks.plain_leaf(foliage.size).rough_leaf_area();
        let mut measures = Measures { organs: nodes.len(), ..Measures::NOTHING };
        for (node, outline) in nodes.iter().zip(self.outlines(nodes)) {
            measures.volume += frustum_volume(outline.radii, node.length);
            measures.organs += if outline.is_leafy { foliage.count as usize } else { 0 };
            measures.rough_leaf_area += if outline.is_leafy { area_at_a_node } else { 0.0 };
            let base = node.parent.map_or(0.0, |parent| nodes[parent as usize].tip.y);
            if (base..node.tip.y).contains(&BREAST_HEIGHT) {
                let along = (BREAST_HEIGHT - base) / (node.tip.y - base);
                measures.dbh =
                    measures.dbh.max(2.0 * outline.radii[0].lerp(outline.radii[1], along));
            }
            let leaves = if outline.is_leafy { LEAF_REACH * foliage.size } else { 0.0 };
            measures.include(node.tip, outline.radii[0].max(leaves));
        }
        measures
    }
}

struct Outline {
    /// By the pipe model.
    radius: f32,
    radii: [f32; 2],
    is_leafy: bool,
}
