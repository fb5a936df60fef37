//! A life-size tree at any age within a year, as stems and sprays.

use glam::{FloatExt, Quat, Vec3};

use super::crown::{Node, SpraySite, Year};
use super::leaves::{Bearer, LeafMaker};
use super::schema::Habit;
use super::shedding::{DEAD_STANDING, ROTTING, SPRAY_DYING};
use super::species::TreeSpecies;
use super::{seedling, twigs};
use crate::growth::Measures;
use crate::random::Key;
use crate::skeleton::{BREAST_HEIGHT, Form, Organ, OrganKind, Profile, Skeleton, Spray};

/// The years that a spray takes to grow.
const SPRAY_GROWING: f32 = 0.9;
/// A small tree's sprays stay within this share of its height.
const SMALL_SPRAY_SHARE: f32 = 0.28;
/// Between these heights, in metres, a tree's sprays go from real organs to instances.
const YOUTH: [f32; 2] = [2.5, 4.0];
/// One that stays lower does so between these ages.
const YOUNG_AGES: [f32; 2] = [11.0, 14.0];
/// A trunk is this much wider at the ground, as a seedling and once it is stout. That fades over so many of its radii.
const FLARE: [f32; 2] = [0.15, 0.55];
const FLARE_RADII: f32 = 1.4;
/// It starts this many radii below the ground, so that no side of a leaning foot is in the air.
const BURIED_RADII: f32 = 0.4;
/// A branch is this much wider where it leaves its parent.
const COLLAR: f32 = 1.25;
/// A new branch has its thickness once its first segment has this share of its length.
const SWELLING: f32 = 0.25;
/// In years: how long a young shoot's own leaves take to open, last, and take to go. Needles last twice as long.
const LEAF_OPENING: f32 = 0.15;
const LEAF_LIFE: f32 = 1.6;
const LEAF_FADING: f32 = 0.6;
/// A vigorous shoot has this share of the leaves that a metre of twig has.
const OWN_LEAF_SHARE: f32 = 0.7;
/// The sides of a stem run from the first of these, on twigs, to the species' own on a stout trunk, of this radius in metres.
const MIN_SIDES: f32 = 4.0;
const STOUT_RADIUS: f32 = 0.3;
/// A young tree is seen from close by.
const YOUNG_MIN_SIDES: f32 = 10.0;

/// The share of their full growth that the sprays of a tree of this height reach.
pub fn spray_maturity(habit: &Habit, height: f32) -> f32 {
    (SMALL_SPRAY_SHARE * height / twigs::length(habit, 0)).max(height / YOUTH[0]).min(1.0)
}

/// The share of a span of ages that has passed.
fn passed(start: f32, years: f32, age: f32) -> f32 {
    ((age - start) / years.max(1e-6)).clamp(0.0, 1.0)
}

struct Moment<'a> {
    species: &'a TreeSpecies,
    year: &'a Year,
    /// The share of the year that has passed, and the tree's age.
    progress: f32,
    age: f32,
    /// From 1 in a young tree to 0.
    youth: f32,
    /// The radius of its thinnest wood, in metres.
    thinnest: f32,
    /// For each node, the index of its stem, if it has one now.
    stems: Vec<Option<u32>>,
    skeleton: Skeleton,
}

/// `key` is the tree's, and `progress` runs from 0 to 1 through the year.
pub fn skeleton(species: &TreeSpecies, key: Key, year: &Year, progress: f32) -> Skeleton {
    let height = year.height[0].lerp(year.height[1], progress);
    let mut moment = Moment {
        species,
        year,
        progress,
        age: year.start() + progress,
        youth: 1.0
            - passed(YOUTH[0], YOUTH[1] - YOUTH[0], height).max(passed(
                YOUNG_AGES[0],
                YOUNG_AGES[1] - YOUNG_AGES[0],
                year.start() + progress,
            )),
        thinnest: year.thinnest[0].lerp(year.thinnest[1], progress),
        stems: Vec::with_capacity(year.nodes.len()),
        skeleton: Skeleton::default(),
    };
    moment.add_stems();
    seedling::add(species, key, moment.age, moment.thinnest, &mut moment.skeleton.organs);
    moment.add_own_leaves();
    let maturity = spray_maturity(&species.habit, height);
    moment.skeleton.sprays =
        year.sites.iter().filter_map(|site| moment.spray(site, maturity)).collect();
    moment.skeleton
}

/// At the year's end.
pub fn measures(species: &TreeSpecies, key: Key, year: &Year) -> Measures {
    let skeleton = skeleton(species, key, year, 1.0);
    let organs = skeleton.organs.len() + skeleton.sprays.len();
    let mut measures = Measures { organs, volume: skeleton.wood_volume(), ..Measures::NOTHING };
    measures.dbh = skeleton.diameter_at(BREAST_HEIGHT).unwrap_or(0.0);
    for organ in &skeleton.organs {
        measures.include(organ.end(), organ.radius());
        if organ.kind == OrganKind::Leaf {
            measures.rough_leaf_area += organ.rough_leaf_area();
        }
    }
    for spray in &skeleton.sprays {
        let share = (spray.scale * spray.grown).powi(2) * (1.0 - spray.dead);
        measures.rough_leaf_area += share * species.leaf_areas[usize::from(spray.shape)];
    }
    // Only the sprays that end branches can be the outermost by much.
    for spray in skeleton.sprays.iter().filter(|spray| spray.along == 1.0) {
        for end in
            species.looks.spray_shapes[usize::from(spray.shape)].hull(spray, &skeleton.organs)
        {
            measures.include(end, 0.0);
        }
    }
    measures
}

impl Moment<'_> {
    fn tip(&self, node: &Node) -> Vec3 {
        node.tip[0].lerp(node.tip[1], self.progress)
    }

    /// The factor on the twigs and leaves of a seedling that is thinner than a twig.
    fn juvenile_scale(&self) -> f32 {
        (2.0 * self.thinnest / self.species.habit.sprays.twig_width).min(1.0)
    }

    fn rotted(&self, node: &Node) -> f32 {
        passed(node.dies + SPRAY_DYING + DEAD_STANDING, ROTTING, self.age)
    }

    fn radius(&self, node: &Node) -> f32 {
        node.radius[0].lerp(node.radius[1], self.progress) * (1.0 - self.rotted(node))
    }

    fn add_stems(&mut self) {
        let nodes = &self.year.nodes;
        let look = &self.species.looks.stems;
        // A stem tapers to the thickest that it bears.
        let mut tip_radii: Vec<f32> = nodes
            .iter()
            .map(|node| {
                if node.is_stub {
                    self.radius(node)
                } else {
                    (self.thinnest * (1.0 - self.rotted(node))).min(self.radius(node))
                }
            })
            .collect();
        for node in nodes {
            if let Some(parent) = node.parent.map(|parent| parent as usize) {
                tip_radii[parent] =
                    tip_radii[parent].max(self.radius(node).min(self.radius(&nodes[parent])));
            }
        }
        let foot = nodes.first().map_or(0.0, |node| self.radius(node));
        let widening = FLARE[0].lerp(FLARE[1], (foot / STOUT_RADIUS).min(1.0));
        let flare = |node: &Node, y: f32| match node.axis {
            0 => 1.0 + widening * (-y / (FLARE_RADII * foot).max(1e-6)).exp(),
            _ => 1.0,
        };

        for (node, tip_radius) in nodes.iter().zip(tip_radii) {
            let grown = passed(node.grows[0], node.grows[1] - node.grows[0], self.age);
            let parent = node.parent.map(|parent| self.stems[parent as usize]);
            if grown == 0.0 || self.rotted(node) >= 1.0 || parent == Some(None) {
                self.stems.push(None);
                continue;
            }
            let below = parent.flatten().map(|parent| self.skeleton.organs[parent as usize]);
            let (mut base, frame) = Organ::tip_of(below.as_ref());
            let mut span = self.tip(node)
                - node.parent.map_or(Vec3::ZERO, |parent| self.tip(&nodes[parent as usize]));
            if below.is_none() {
                base.y -= BURIED_RADII * foot;
                span.y += BURIED_RADII * foot;
            }
            let heading = span.normalize_or(Vec3::Y);
            let length = span.length() * grown;
            let radius = self.radius(node);
            let dryness = passed(node.dies, SPRAY_DYING + DEAD_STANDING, self.age);
            let base_radius = match below {
                Some(below) if node.continues => below.radii[1].lerp(radius, dryness),
                Some(below) => (COLLAR * radius).min(below.radii[1].max(radius)),
                None => radius * flare(node, base.y),
            };
            let swelling = if node.continues { 1.0 } else { (grown / SWELLING).min(1.0) };
            let tip_radius = base_radius.lerp(tip_radius * flare(node, base.y + span.y), grown);
            let sides =
                MIN_SIDES.lerp(look.sides as f32, (radius / STOUT_RADIUS).min(1.0).powf(0.7));
            let sides = sides.max(YOUNG_MIN_SIDES * self.youth).round() as u8;
            let colour =
                look.colour_by_width(2.0 * node.radius[0].lerp(node.radius[1], self.progress));
            let rotation = (Quat::from_rotation_arc(frame * Vec3::Y, heading) * frame).normalize();
            self.stems.push(Some(self.skeleton.organs.len() as u32));
            let mut stem = Organ {
                continues: node.continues,
                form: Form::Tube(Profile { sides, ..Profile::default() }),
                length,
                radii: [base_radius * swelling, tip_radius * swelling],
                ..Organ::stub(node.key.0, parent.flatten(), base, rotation, colour)
            };
            stem.weather(dryness);
            self.skeleton.organs.push(stem);
        }
    }

    /// The leaves that young shoots bear themselves.
    fn add_own_leaves(&mut self) {
        let habit = &self.species.habit;
        let life = if habit.sprays.needles > 0 { 2.0 * LEAF_LIFE } else { LEAF_LIFE };
        let scale = self.juvenile_scale();
        let maker = LeafMaker { habit, looks: &self.species.looks, light: Vec3::Y, tone: 0.7 };
        for (node, stem) in
            self.year.nodes.iter().zip(&self.stems).filter(|(node, _)| node.leafy_length > 0.0)
        {
            let Some(index) = stem.map(|stem| stem as usize) else { continue };
            let fading = passed((node.grows[1] + life).min(node.dies), LEAF_FADING, self.age);
            let stem = self.skeleton.organs[index];
            let on = Bearer { stem: &stem, index };
            let mean = habit.sprays.leaves * node.leafy_length;
            let mut add = |mut leaf: Organ, opens: f32| {
                let size = passed(opens, LEAF_OPENING, self.age) * (1.0 - fading) * scale;
                leaf.resize(size);
                leaf.brown(fading / 2.0);
                if size > 0.0 {
                    self.skeleton.organs.push(leaf);
                }
            };
            if habit.sprays.needles > 0 {
                add(maker.needles(on, mean as u32, node.key.with(20)), node.grows[0]);
                continue;
            }
            let at_a_node = habit.phyllotaxis.at_a_node();
            let places = super::phyllotaxis::about(
                OWN_LEAF_SHARE * mean / at_a_node as f32,
                node.key.with(20),
            );
            let first = (node.key.0 as u32 % 16) * at_a_node;
            for number in 0..places * at_a_node {
                let along = (number / at_a_node + 1) as f32 / places as f32;
                let leaf =
                    maker.leaf(on, along, first + number, node.key.with(21).with(number.into()));
                add(leaf, node.grows[0].lerp(node.grows[1], along));
            }
        }
    }

    fn spray(&self, site: &SpraySite, maturity: f32) -> Option<Spray> {
        let dead = passed(site.dies, SPRAY_DYING, self.age);
        let grown = passed(site.sprouts, SPRAY_GROWING, self.age).min(maturity);
        if grown == 0.0 || dead == 1.0 {
            return None;
        }
        // One that rides on a tip is on the last of its branch's segments that has begun.
        let mut node = site.node as usize;
        while site.is_terminal && self.stems[node].is_none() {
            node = self.year.nodes[node].parent? as usize;
        }
        let stem = self.stems[node]?;
        let rotation = site.rotation[0].slerp(site.rotation[1], self.progress);
        Some(Spray {
            id: site.key.0,
            stem,
            along: site.along,
            shape: site.shape,
            rotation: self.skeleton.organs[stem as usize].rotation.conjugate() * rotation,
            scale: site.scale[0].lerp(site.scale[1], self.progress) * self.juvenile_scale(),
            grown,
            realism: self.youth,
            juvenile: self.youth,
            dead,
            tint: Vec3::ONE,
        })
    }
}
