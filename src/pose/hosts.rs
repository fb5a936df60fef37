//! The stems that climbers grow on. Each joint of a climber is anchored to one of them by its id, not to a place.

use std::collections::HashMap;

use glam::{FloatExt, Vec3};
use serde::{Deserialize, Serialize};

use crate::random::Hashed;
use crate::raytrace::{Capsule, Supports, Trunks};
use crate::skeleton::{Organ, OrganKind, Skeleton};

/// In metres from a stem's side: it holds on to what is within the first gap, and is free beyond the second.
const GAPS: [f32; 2] = [0.04, 0.2];
/// A smaller move, in metres, is only rounding.
const MIN_MOVE: f32 = 1e-5;

/// A plant's id, and that of one of its stems.
type StemId = (u32, u64);

/// The stout stems that climbers are near, at one instant.
pub struct Hosts {
    pub trunks: Trunks,
    stems: Vec<(u32, Organ)>,
    by_id: HashMap<StemId, usize, Hashed>,
}

/// What a joint of a climber moves with.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Anchor {
    /// The joint before it.
    Free,
    /// The ground or a prop.
    Fixed,
    Stem {
        id: StemId,
        /// The share of the way along that stem, and the offset from there in its frame.
        along: f32,
        offset: Vec3,
        /// Where the joint was laid.
        laid: Vec3,
    },
}

impl Hosts {
    /// Each stem comes with the id of its plant.
    pub fn new(stems: Vec<(u32, Organ)>) -> Self {
        let capsules: Vec<Capsule> = stems.iter().map(|(_, stem)| capsule(stem)).collect();
        let by_id = stems
            .iter()
            .enumerate()
            .map(|(index, (plant, stem))| ((*plant, stem.id), index))
            .collect();
        Self { trunks: Trunks::new(&capsules), stems, by_id }
    }

    /// How far a joint has moved since it was laid. One whose stem is gone is free.
    fn travel(&self, anchor: Anchor, of_parent: Vec3) -> Vec3 {
        match anchor {
            Anchor::Free => of_parent,
            Anchor::Fixed => Vec3::ZERO,
            Anchor::Stem { id, along, offset, laid } => match self.by_id.get(&id) {
                None => of_parent,
                Some(&index) => {
                    let stem = &self.stems[index].1;
                    let travel = stem.base.lerp(stem.end(), along) + stem.rotation * offset - laid;
                    if travel.length() < MIN_MOVE { Vec3::ZERO } else { travel }
                }
            },
        }
    }

    /// For each joint.
    pub(super) fn travels(&self, anchors: &[Anchor], stems: &[Organ]) -> Vec<Vec3> {
        let mut travels = vec![Vec3::ZERO];
        for (index, stem) in stems.iter().enumerate() {
            let anchor = anchors.get(index).copied().unwrap_or(Anchor::Free);
            travels.push(self.travel(anchor, travels[stem.base_joint()]));
        }
        travels
    }

    /// Adds an anchor for the tip of each new stem of a climber, which is where it was laid among these hosts.
    pub fn anchor(&self, climber: &Skeleton, supports: &Supports, anchors: &mut Vec<Anchor>) {
        let stems = &climber.organs[..climber.joints().len().saturating_sub(1)];
        let mut travels = self.travels(anchors, &stems[..anchors.len().min(stems.len())]);
        for stem in stems.iter().skip(anchors.len()) {
            let (laid, below) = (stem.end(), travels[stem.base_joint()]);
            let reach = GAPS[0] + stem.radii[1];
            let anchor = match self.trunks.nearest_index(laid, reach) {
                Some(index) => {
                    // Where the host has lengthened, the joint before this one has gone ahead along it.
                    let heading = self.stems[index].1.rotation * Vec3::Y;
                    let at = laid + below.project_onto_normalized(heading);
                    let (plant, host) =
                        &self.stems[self.trunks.nearest_index(at, reach).unwrap_or(index)];
                    let local = host.rotation.conjugate() * (at - host.base);
                    let along = (local.y / host.length.max(MIN_MOVE)).clamp(0.0, 1.0);
                    let offset = local - Vec3::Y * along * host.length;
                    Anchor::Stem { id: (*plant, host.id), along, offset, laid }
                }
                None if gap(supports, laid, reach) < reach => Anchor::Fixed,
                None => Anchor::Free,
            };
            travels.push(self.travel(anchor, below));
            anchors.push(anchor);
        }
    }
}

pub fn capsule(stem: &Organ) -> Capsule {
    Capsule { ends: [stem.base, stem.end()], radii: stem.radii }
}

/// The distance to the nearest solid, up to `most`.
fn gap(supports: &Supports, point: Vec3, most: f32) -> f32 {
    let nearest = supports.nearest(point, most, &mut None).map_or(most, |contact| contact.distance);
    nearest.min(supports.ground(point).distance)
}

/// For each stem of a climber: 0 if it or any beyond it holds on to something, and 1 if the wind has it.
pub fn freedom(climber: &Skeleton, supports: &Supports) -> Vec<f32> {
    let mut freedom = vec![1f32; climber.organs.len()];
    for (index, stem) in
        climber.organs.iter().enumerate().rev().filter(|(_, it)| it.kind == OrganKind::Stem)
    {
        if freedom[index] > 0.0 {
            let gap = gap(supports, stem.end(), GAPS[1] + stem.radii[1]) - stem.radii[1];
            freedom[index] =
                freedom[index].min(f32::inverse_lerp(GAPS[0], GAPS[1], gap).clamp(0.0, 1.0));
        }
        if let Some(parent) = stem.parent() {
            freedom[parent] = freedom[parent].min(freedom[index]);
        }
    }
    freedom
}
