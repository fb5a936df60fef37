//! A climber's skeleton at any instant. Nothing that has grown ever moves, so it needs no in-betweening.

use glam::{FloatExt, Vec3};

use super::foliage::{FLOWER_STALK, Lateral};
use super::species::ClimberSpecies;
use super::vine::Vine;
use crate::random::Key;
use crate::skeleton::{
    Form, Looks, Organ, OrganKind, PipeModel, Profile, Skeleton, frame, gather_pipes,
};

/// This bit keeps the ids of leaves and flowers apart from those of stems.
const LATERAL_IDS: u64 = 1 << 40;

fn eased(share: f32) -> f32 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

impl Vine {
    /// Its skeleton after this many steps, in the scene's space.
    pub fn skeleton(&self, species: &ClimberSpecies, steps: f32) -> Skeleton {
        let mut organs = self.stems(species, steps);
        let stems = organs.len();
        let laterals = self.laterals.iter().take_while(|it| (it.node as usize) < stems);
        for (lateral, index) in laterals.zip(0..) {
            let age = steps - (self.nodes[lateral.node as usize].born + 1) as f32;
            add_lateral(lateral, self.key.with(LATERAL_IDS | index), age, species, &mut organs);
        }
        Skeleton::of(organs)
    }

    fn stems(
        &self,
        ClimberSpecies { habit, looks, .. }: &ClimberSpecies,
        steps: f32,
    ) -> Vec<Organ> {
        let nodes = &self.nodes[..self.nodes.partition_point(|node| (node.born as f32) < steps)];
        let grown = |index: usize| (steps - nodes[index].born as f32).min(1.0);
        // A stem's area is its own and that of a pipe for each segment beyond it.
        let model = PipeModel::CONSTANT_AREA;
        let mut segments: Vec<f32> = (0..nodes.len()).map(grown).collect();
        gather_pipes(&mut segments, |index| nodes[index].parent);
        let mut organs: Vec<Organ> = Vec::with_capacity(nodes.len() + self.laterals.len());
        for (index, node) in nodes.iter().enumerate() {
            let base = self.base_of(node);
            let grown = grown(index);
            let (heading, length) = (node.end - base).normalize_and_length();
            let beyond = f64::from(segments[index] - grown);
            let full =
                model.radius(model.pipes(node.radius) + beyond * model.pipes(habit.pipe_radius));
            let mut radius = full * grown;
            if let Some(parent) = node.parent.filter(|_| node.continues) {
                let joint = &mut organs[parent as usize].radii[1];
                radius = joint.lerp(full, grown);
                *joint = radius;
            }
            organs.push(Organ {
                id: self.stem_id(index),
                parent: node.parent,
                kind: OrganKind::Stem,
                continues: node.continues,
                form: Form::Tube(Profile::default()),
                base,
                rotation: frame(heading, node.normal),
                length: length * grown,
                radii: [radius, 0.6 * full * if node.continues { 1.0 } else { grown }],
                colour: looks
                    .stems
                    .colour_at(1.0 + (steps - node.born as f32) / habit.leaf_fade * 7.0),
                opening: 1.0,
            });
        }
        // A branch may come to be thicker than the stem that it left.
        if habit.pipe_radius > 0.0 {
            for (index, node) in nodes.iter().enumerate() {
                if let Some(parent) = node.parent.map(|parent| parent as usize) {
                    organs[parent].radii[1] = organs[parent].radii[1].max(organs[index].radii[0]);
                }
            }
        }
        organs
    }
}

/// Adds a leaf, or a flower and its stalk, `age` steps after its node was full grown.
fn add_lateral(
    lateral: &Lateral,
    key: Key,
    age: f32,
    ClimberSpecies { habit, looks, .. }: &ClimberSpecies,
    organs: &mut Vec<Organ>,
) {
    let [early, tone, lasting] = key.three_units();
    let stem = organs[lateral.node as usize];
    let mut organ = Organ {
        id: key.0,
        parent: Some(lateral.node),
        continues: false,
        base: stem.end(),
        rotation: lateral.rotation,
        ..stem
    };
    let delay = if lateral.hinge.is_some() { 0.0 } else { habit.flower_delay * (0.5 + early) };
    let age = age - delay;
    let left = habit.leaf_life.map_or(f32::MAX, |life| life * (0.75 + 0.5 * lasting) - age)
        / habit.leaf_growth;
    // It grows fastest when it is young, as leaves do.
    let expanded = 1.0 - (1.0 - (age / habit.leaf_growth).clamp(0.0, 1.0)).powi(2);
    let size = lateral.size * expanded * eased(2.0 * left);
    if size <= 0.0 {
        return;
    }
    if let Some(hinge) = lateral.hinge {
        let faded = (age / habit.leaf_fade).min(1.0).sqrt() * (0.6 + 0.4 * tone);
        looks.dress(&mut organ, Looks::LEAF, size, 1.0, faded);
        organ.form = Form::Hinged(Looks::LEAF, hinge);
    } else {
        let stalk = Organ {
            id: key.with(0).0,
            kind: OrganKind::Other,
            length: size * FLOWER_STALK,
            radii: [0.02 * size; 2],
            colour: looks.foliage(),
            ..organ
        };
        organs.push(stalk);
        organ.base += organ.rotation * Vec3::Y * stalk.length;
        let opening = eased(age / habit.leaf_growth - 0.5) * (0.75 + 0.25 * lasting);
        looks.dress(&mut organ, Looks::FLOWER, size, opening, tone);
    }
    organ.brown((1.0 - left).max(0.0));
    organs.push(organ);
}
