//! A plant's chief limbs, as tubes of few sides and rings.

use std::collections::BTreeMap;
use std::f32::consts::PI;

use glam::{FloatExt, Vec3};

use super::moments::Moments;
use super::source::filtered;
use crate::geometry::{Mesh, Vertex};
use crate::mesh::{Detail, Mesher};
use crate::random::Key;
use crate::skeleton::{Form, Organ, Profile, Skeleton, frame};

/// A limb that is kept goes on until its importance is this share of the threshold.
const TAIL: f32 = 0.1;
/// A tube strays from its limb by at most this times the threshold's square root.
const TOLERANCE: f32 = 0.3;
/// It need never follow more closely than this share of the thickest stem's radius.
const FINEST: f32 = 0.05;
/// An error in a radius shows this many times as much as one in a position.
const RADIUS_WEIGHT: f32 = 3.0;
const SIDES: [f32; 2] = [3.0, 12.0];
/// The threshold is sought between the greatest importance and that over 2 to this power, in so many halvings.
const OCTAVES: f32 = 24.0;
const HALVINGS: usize = 13;
/// Limbs that are alike differ in importance by up to this share, so that they are left out a few at a time.
const CHANCE: f32 = 0.3;
/// Each material costs an engine a draw call.
const MAX_MATERIALS: usize = 2;

#[derive(Default)]
pub struct Wood {
    pub mesh: Mesh,
    /// For each organ that the mesh stands for, the long stem that does.
    places: Vec<Option<usize>>,
}

impl Wood {
    pub fn covers(&self, organ: usize) -> bool {
        self.places.get(organ).is_some_and(Option::is_some)
    }
}

/// A skeleton's round stems, in chains.
pub struct Limbs<'a> {
    organs: &'a [Organ],
    /// Parents come first.
    chains: Vec<Vec<usize>>,
    /// For each stem, its radius times the longest way from its base to a tip: about the area that it shows.
    importance: Vec<f32>,
    thickest: f32,
}

#[derive(Clone, Copy)]
struct Joint {
    at: Vec3,
    radius: f32,
}

impl<'a> Limbs<'a> {
    pub fn new(skeleton: &'a Skeleton) -> Self {
        let organs = &skeleton.organs[..];
        let stems = || (0..organs.len()).filter(|&index| is_round(&organs[index]));
        let radius = |organ: &Organ| organ.radii[0].max(organ.radii[1]);
        let mut reach = vec![0f32; organs.len()];
        let mut importance = vec![0f32; organs.len()];
        let mut heirs = vec![None::<usize>; organs.len()];
        for index in stems().rev() {
            let organ = &organs[index];
            reach[index] += organ.length;
            importance[index] = importance[index].max(radius(organ) * reach[index]);
            let Some(parent) = organ.parent() else { continue };
            reach[parent] = reach[parent].max(reach[index]);
            importance[parent] = importance[parent].max(importance[index]);
            if organs[parent].end().distance(organ.base) <= radius(organ)
                && is_round(&organs[parent])
                && heirs[parent].is_none_or(|heir| importance[heir] < importance[index])
            {
                heirs[parent] = Some(index);
            }
        }
        let is_heir =
            |index: usize| organs[index].parent().is_some_and(|it| heirs[it] == Some(index));
        let chain =
            |first: usize| std::iter::successors(Some(first), |&stem| heirs[stem]).collect();
        let chains = stems().filter(|&index| !is_heir(index)).map(chain).collect();
        let thickest = stems().map(|index| radius(&organs[index])).fold(0.0, f32::max);
        Self { organs, chains, importance, thickest }
    }

    /// The most wood that fits into so many triangles.
    pub fn within(&self, triangles: usize, mesher: &Mesher) -> Wood {
        let detail = Detail { is_subdivided: false, ..Detail::FULL };
        let greatest = self.importance.iter().copied().fold(0.0, f32::max);
        let mut best = Wood::default();
        let (mut fitting, mut too_fine) = (-1.0, OCTAVES);
        for _ in 0..HALVINGS {
            let octaves = f32::midpoint(fitting, too_fine);
            let (skeleton, places) = self.simplified(greatest / octaves.exp2());
            // Each stem takes three triangles at least.
            let mesh = (3 * skeleton.organs.len() <= triangles)
                .then(|| without_hidden_ends(&mesher.mesh(&skeleton, detail), &skeleton));
            match mesh.filter(|mesh| mesh.triangles.len() <= triangles) {
                Some(mesh) => {
                    best = Wood { mesh, places };
                    fitting = octaves;
                }
                None => too_fine = octaves,
            }
        }
        best.mesh = with_few_materials(&best.mesh);
        self.give_back(&mut best);
        best
    }

    /// Gives each vertex of a long stem to the nearest of the organs that that stands for.
    fn give_back(&self, wood: &mut Wood) {
        let mut originals: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (organ, place) in wood.places.iter().enumerate() {
            place.inspect(|&stem| originals.entry(stem).or_default().push(organ));
        }
        let run = |(vertex, index): (&Vertex, u32)| {
            let at = Vec3::from(vertex.position);
            let distance = |&&organ: &&usize| {
                let (from, to) = (self.organs[organ].base, self.organs[organ].end());
                at.distance_squared(from.lerp(to, share_along(from, to, at)))
            };
            let own = originals[&(wood.mesh.organ_of(index) as usize)].iter();
            [
                index,
                own.min_by(|a, b| distance(a).total_cmp(&distance(b))).map_or(0, |&it| it as u32),
            ]
        };
        wood.mesh.runs = wood.mesh.vertices.iter().zip(0..).map(run).collect();
    }

    /// The limbs of at least this importance in a few long stems, and the one that stands for each organ.
    fn simplified(&self, threshold: f32) -> (Skeleton, Vec<Option<usize>>) {
        let tolerance = (TOLERANCE * threshold.sqrt()).max(FINEST * self.thickest);
        let mut stems: Vec<Organ> = Vec::new();
        // For each organ that is kept, the long stem that stands for it.
        let mut places = vec![None::<usize>; self.organs.len()];
        for chain in &self.chains {
            let first = &self.organs[chain[0]];
            let chance = 1.0 + CHANCE * Key(first.id).unit() as f32;
            let bearer = first.parent().and_then(|parent| places[parent]);
            let is_orphan =
                bearer.is_none() && first.parent().is_some_and(|it| is_round(&self.organs[it]));
            if self.importance[chain[0]] * chance <= threshold || is_orphan {
                continue;
            }
            let kept = chain.partition_point(|&stem| self.importance[stem] > TAIL * threshold);
            let mut joints = vec![Joint { at: first.base, radius: first.radii[0] }];
            for &stem in &chain[..kept] {
                joints.push(Joint {
                    at: self.organs[stem].end(),
                    radius: self.organs[stem].radii[1],
                });
            }
            // Its bearer has been straightened, and it must not be left hanging in the air.
            if let (Some(bearer), Some(parent)) = (bearer, first.parent()) {
                let (from, to) = (stems[bearer].base, stems[bearer].end());
                let was = self.organs[parent].end();
                joints[0].at += from.lerp(to, share_along(from, to, was)) - was;
            }
            let corners = corners(&joints, tolerance);

            let widest = joints.iter().map(|joint| joint.radius).fold(0.0, f32::max);
            let sides = (PI * (widest / tolerance).sqrt()).clamp(SIDES[0], SIDES[1]) as u8;
            for pair in corners.windows(2) {
                let (from, to) = (joints[pair[0]], joints[pair[1]]);
                let continues = pair[0] > 0;
                // A thin limb ends in a point, which spares a ring.
                let is_pointed =
                    pair[1] == kept && to.radius < tolerance && 2.0 * to.radius < widest;
                for &stem in &chain[pair[0]..pair[1]] {
                    places[stem] = Some(stems.len());
                }
                stems.push(Organ {
                    parent: if continues { Some(stems.len() - 1) } else { bearer }
                        .map(|it| it as u32),
                    continues,
                    form: Form::Tube(Profile { sides, ..Profile::default() }),
                    base: from.at,
                    rotation: frame(
                        (to.at - from.at).normalize_or(Vec3::Y),
                        first.rotation * Vec3::Z,
                    ),
                    length: from.at.distance(to.at),
                    radii: [from.radius, if is_pointed { 0.0 } else { to.radius }],
                    ..self.organs[chain[pair[0].midpoint(pair[1])]]
                });
            }
        }
        (Skeleton::of(stems), places)
    }
}

fn is_round(organ: &Organ) -> bool {
    matches!(organ.form, Form::Tube(profile) if profile.contours == [0; 2])
}

/// The share of the way along a segment at which it is nearest to a point.
fn share_along(from: Vec3, to: Vec3, point: Vec3) -> f32 {
    let squared = from.distance_squared(to).max(f32::MIN_POSITIVE);
    ((point - from).dot(to - from) / squared).clamp(0.0, 1.0)
}

/// The indices of the joints that a line within `tolerance` of them all needs (Douglas and Peucker).
fn corners(joints: &[Joint], tolerance: f32) -> Vec<usize> {
    let mut corners = vec![0];
    let mut waiting = vec![joints.len() - 1];
    let mut from = 0;
    while let Some(&to) = waiting.last() {
        let (start, end) = (joints[from], joints[to]);
        let error = |index: usize| {
            let Joint { at, radius } = joints[index];
            let share = share_along(start.at, end.at, at);
            at.distance(start.at.lerp(end.at, share))
                + RADIUS_WEIGHT * (radius - start.radius.lerp(end.radius, share)).abs()
        };
        match (from + 1..to).max_by(|&a, &b| error(a).total_cmp(&error(b))) {
            Some(worst) if error(worst) > tolerance => waiting.push(worst),
            _ => {
                corners.extend(waiting.pop());
                from = to;
            }
        }
    }
    corners
}

/// Leaves out triangles of no area, and the cap with which a limb starts inside its bearer.
fn without_hidden_ends(mesh: &Mesh, skeleton: &Skeleton) -> Mesh {
    filtered(mesh, |triangle| {
        let [a, b, c] = mesh.corners(triangle);
        let stem = &skeleton.organs[mesh.organ_of(mesh.triangles[triangle][0]) as usize];
        let is_cap = !stem.continues && stem.parent.is_some() && [a, b, c].contains(&stem.base);
        !is_cap && (b - a).cross(c - a) != Vec3::ZERO
    })
}

/// Keeps the classes of bark that have the most area. Each other takes the nearest of those, in its own colour.
fn with_few_materials(mesh: &Mesh) -> Mesh {
    let mut areas = vec![0.0; mesh.materials.len()];
    for group in &mesh.groups {
        let triangles = group.triangles.clone();
        areas[group.material] +=
            triangles.map(|it| Moments::of_triangle(mesh, it).area).sum::<f32>();
    }
    let mut kept: Vec<usize> = (0..areas.len()).filter(|&material| areas[material] > 0.0).collect();
    kept.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
    kept.truncate(MAX_MATERIALS);
    let nearest = |own: usize| kept.iter().copied().min_by_key(|other| other.abs_diff(own));
    let mean = |material: usize| {
        mesh.materials[material].texture.as_ref().map_or(Vec3::ONE, |it| it.mean() + f32::EPSILON)
    };

    let mut merged = Mesh { materials: mesh.materials.clone(), ..Mesh::default() };
    for &material in &kept {
        for group in mesh.groups.iter().filter(|group| nearest(group.material) == Some(material)) {
            let shift = (merged.vertices.len() as u32).wrapping_sub(group.vertices.start as u32);
            for corners in &mesh.triangles[group.triangles.clone()] {
                merged.triangles.push(corners.map(|corner| corner.wrapping_add(shift)));
            }
            let tint = mean(group.material) / mean(material);
            for index in group.vertices.clone() {
                let vertex = &mesh.vertices[index];
                merged.start_run(mesh.organ_of(index as u32));
                let colour = (Vec3::from(vertex.colour) * tint).min(Vec3::ONE).into();
                merged.vertices.push(Vertex { colour, ..*vertex });
            }
        }
        merged.close_group_of(material);
    }
    merged
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limb_keeps_its_bend_and_its_swelling_and_loses_the_joints_between() {
        let joint = |x: f32, y: f32, radius: f32| Joint { at: Vec3::new(x, y, 0.0), radius };
        let upright = (0..=4).map(|k| joint(0.01 * (k % 2) as f32, k as f32, 0.1));
        let level = [(1.0, 0.1), (2.0, 0.15), (3.0, 0.1)].map(|(x, radius)| joint(x, 4.0, radius));
        let joints: Vec<Joint> = upright.chain(level).collect();
        assert_eq!(corners(&joints, 0.12), [0, 4, 6, 7]);
        assert_eq!(corners(&joints, 0.5), [0, 4, 7]);
    }
}
