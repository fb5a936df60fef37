//! A skeleton's stems as limbs: chains that each leave the side of another.

use glam::Vec3;

use super::stamp::SMALLEST;
use super::subdivide::Point;
use crate::skeleton::{Form, Organ};

pub struct Limb {
    /// One at its base, and one at the tip of each of its stems.
    joints: Vec<LimbJoint>,
    /// The limbs that leave it, each with the distance at which it does.
    pub forks: Vec<(usize, f32)>,
    pub is_root: bool,
}

#[derive(Clone, Copy)]
struct LimbJoint {
    /// From the limb's base, in metres.
    distance: f32,
    point: Point,
    /// The index of its organ.
    owner: u32,
}

/// A cross-section of a limb.
#[derive(Clone, Copy)]
pub struct Section {
    pub point: Point,
    pub owner: u32,
}

impl Section {
    pub fn radius(&self) -> f32 {
        self.point.radius()
    }
}

impl Limb {
    pub fn length(&self) -> f32 {
        self.joints[self.joints.len() - 1].distance
    }

    /// The distance of each joint from its base.
    pub fn joints(&self) -> impl Iterator<Item = f32> {
        self.joints.iter().map(|joint| joint.distance)
    }

    pub fn section(&self, distance: f32) -> Section {
        let after = self.joints.partition_point(|joint| joint.distance < distance);
        let after = after.clamp(1, self.joints.len() - 1);
        let (from, to) = (self.joints[after - 1], self.joints[after]);
        let length = (to.distance - from.distance).max(SMALLEST);
        let share = ((distance - from.distance) / length).clamp(0.0, 1.0);
        Section { point: from.point * (1.0 - share) + to.point * share, owner: to.owner }
    }

    /// Its direction, averaged over a radius to either side.
    pub fn heading(&self, distance: f32) -> Vec3 {
        let reach = self.section(distance).radius().max(1e-4 * self.length());
        let [back, ahead] =
            [-reach, reach].map(|offset| self.section(distance + offset).point.at());
        (ahead - back).normalize_or(Vec3::Y)
    }
}

/// The limbs of the round stems that are at least `thinnest` in radius, parents first, and which
/// organs they stand for. `v` is the texture's at each stem's base and tip.
pub fn find(
    organs: &[Organ],
    thinnest: f32,
    v: impl Fn(usize) -> [f32; 2],
) -> (Vec<Limb>, Vec<bool>) {
    let radius = |organ: &Organ| organ.radii[0].max(organ.radii[1]);
    let is_stout = |organ: &Organ| {
        matches!(organ.form, Form::Tube(profile) if profile.contours == [0; 2])
            && radius(organ) >= thinnest.max(SMALLEST)
    };
    let taken: Vec<bool> = organs.iter().map(is_stout).collect();
    // A stem's bearer is the stem that it grows from, past any of no length. Its heir is the child that
    // continues its limb.
    let mut bearers = vec![None::<usize>; organs.len()];
    let mut heirs = vec![None::<usize>; organs.len()];
    for (index, organ) in organs.iter().enumerate().filter(|(index, _)| taken[*index]) {
        let slack = 0.5 * radius(organ) + 1e-5 * organ.base.abs().max_element();
        let parent = organ
            .parent()
            .filter(|&it| taken[it] && organs[it].end().distance(organ.base) <= slack);
        bearers[index] =
            parent.and_then(|it| if organs[it].length > SMALLEST { Some(it) } else { bearers[it] });
        if let Some(bearer) = bearers[index].filter(|_| organ.length > SMALLEST) {
            let claim = |it: usize| (organs[it].continues, radius(&organs[it]));
            if !heirs[bearer].is_some_and(|heir| claim(heir) >= claim(index)) {
                heirs[bearer] = Some(index);
            }
        }
    }

    let mut limbs = Vec::<Limb>::new();
    // For each stem: its limb, and the distance of its tip along that.
    let mut places = vec![(0, 0.0); organs.len()];
    for (index, organ) in
        organs.iter().enumerate().filter(|(index, organ)| taken[*index] && organ.length > SMALLEST)
    {
        let joint = |distance: f32, end: usize| {
            let at = if end == 0 { organ.base } else { organ.end() };
            let point = Point::new(at, v(index)[end], organ.colour, organ.radii[end]);
            LimbJoint { distance, point, owner: index as u32 }
        };
        let (limb, distance) = match bearers[index] {
            Some(bearer) if heirs[bearer] == Some(index) => places[bearer],
            bearer => {
                let new = limbs.len();
                if let Some(bearer) = bearer {
                    let (parent, distance) = places[bearer];
                    limbs[parent].forks.push((new, distance));
                }
                let joints = vec![joint(0.0, 0)];
                limbs.push(Limb { joints, forks: Vec::new(), is_root: bearer.is_none() });
                (new, 0.0)
            }
        };
        places[index] = (limb, distance + organ.length);
        limbs[limb].joints.push(joint(distance + organ.length, 1));
    }
    (limbs, taken)
}
