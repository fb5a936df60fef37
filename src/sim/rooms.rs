//! The room that each plant has: the scene's solids, the guides that are for it, and its neighbours' wood.

use std::sync::LazyLock;

use glam::{Quat, Vec3, Vec3Swizzles};

use super::components::{Grown, Identity};
use super::parallel::in_parallel;
use super::plants::{AnyPlant, Plants};
use super::setup::Setup;
use crate::direction::{Fence, Guide, GuideKind, Limbs, Room, Side};
use crate::ecology::Site;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::pose::Collision;
use crate::raytrace::{Capsule, Solids, Supports, Trunks};

/// Neighbours are looked for so many metres beyond a crown, which is more than it grows in an advance.
const REACH: f32 = 1.5;

impl Setup {
    /// The ground, the props and these trunks.
    pub fn supports<'a>(&'a self, trunks: &'a Trunks) -> Supports<'a> {
        Supports::new(&self.static_geometry.blas, self.static_geometry.terrain.as_ref(), trunks)
    }

    pub fn solids(&self, root: Vec3) -> Solids<'_> {
        static NO_TRUNKS: LazyLock<Trunks> = LazyLock::new(|| Trunks::new(&[]));
        Solids::new(self.supports(&NO_TRUNKS), root)
    }

    /// How a plant is turned about its root: about the vertical, and as far with the slope as its species leans.
    pub(super) fn turn(&self, plant: &Identity, site: &Site) -> Quat {
        self.lean(plant, site.root) * Quat::from_rotation_y(site.turn)
    }

    pub(super) fn lean(&self, plant: &Identity, root: Vec3) -> Quat {
        let share = self.species_of(plant).foot.lean;
        match &self.static_geometry.terrain {
            Some(terrain) if share > 0.0 => Quat::IDENTITY
                .slerp(Quat::from_rotation_arc(Vec3::Y, terrain.plane(root.xz()).1), share),
            _ => Quat::IDENTITY,
        }
    }

    /// In the scene's space. `strength` says how far each of the plant's guides holds, from 0 to 1.
    fn room(&self, plant: &Identity, root: Vec3, strength: impl Fn(&Guide) -> f32) -> Room<'_> {
        let mut room = Room { solids: Some(self.solids(root)), ..Room::default() };
        for ((audience, guide), index) in self.direction.guides.iter().zip(0..) {
            let strength = strength(guide);
            if strength == 0.0
                || !audience.includes(plant.id as usize, plant.species as usize, root)
            {
                continue;
            }
            match &guide.kind {
                GuideKind::Path(path) => room.paths.push((index, path, strength)),
                GuideKind::Boundary(boundary) => {
                    let slack = (1.0 - strength).powi(2) * boundary.volume.bounds().size().length();
                    let list = if boundary.side == Side::Clipped {
                        &mut room.clips
                    } else {
                        &mut room.fences
                    };
                    list.push(Fence { boundary, slack });
                }
            }
        }
        room
    }

    /// What a plant is posed in at this time, in the scene's space. Only one that cannot steer itself has its guides
    /// there, and eases into and out of them over a step.
    pub(super) fn posing_room(&self, plant: &Identity, root: Vec3, time: f64) -> Room<'_> {
        let is_posed = self.species_of(plant).collision == Collision::Posed;
        self.room(plant, root, |guide| {
            if is_posed { guide.strength(time, self.timeline.step) } else { 0.0 }
        })
    }

    /// What a plant grows in during the step that starts at `time`, in its own space.
    pub(super) fn growing_room(&self, plant: &Identity, site: &Site, time: f64) -> Room<'_> {
        let step = time..time + self.timeline.step;
        let steered = || self.room(plant, site.root, |guide| f32::from(guide.holds_during(&step)));
        let room = match self.species_of(plant).collision {
            Collision::Off => Room::default(),
            Collision::Posed => self.posing_room(plant, site.root, time),
            Collision::Climbing => steered(),
            Collision::Steering => {
                let room = steered();
                Room { solids: room.solids.map(Solids::without_level_ground), ..room }
            }
        };
        room.seen_from(site.root, self.turn(plant, site))
    }
}

/// The stout wood of the trees whose crowns are near another's, and the ids of those trees in order.
pub fn neighbours(plants: &Plants, setup: &Setup) -> Result<(Limbs, Vec<u32>)> {
    plants.with_grown(|mut trees| {
        let steers =
            |plant: &AnyPlant| setup.species_of(plant.identity).collision == Collision::Steering;
        trees.retain(|(plant, grown)| {
            plant.dying.is_none() && (steers(plant) || grown.0.hunger().is_some())
        });
        let crown = |(plant, grown): &(AnyPlant, &Grown)| {
            let measures = grown.0.measures(grown.0.reached().min(plant.clock.ages.end.ceil()));
            measures.map_or(Bounds::EMPTY, |measures| {
                measures.bounds_at(plant.site).widened(REACH / 2.0)
            })
        };
        let mut is_near = overlapping(&trees.iter().map(crown).collect::<Vec<_>>()).into_iter();
        trees.retain(|_| is_near.next() == Some(true));
        let ids = trees.iter().map(|(plant, _)| plant.identity.id).collect();
        trees.retain(|(plant, _)| steers(plant));
        let limbs = in_parallel(trees, |(plant, grown)| {
            let turn = setup.turn(plant.identity, plant.site);
            let placed = |limb: Capsule| {
                (
                    plant.identity.id,
                    Capsule { ends: limb.ends.map(|end| plant.site.root + turn * end), ..limb },
                )
            };
            Ok(grown.0.limbs().into_iter().map(placed).collect::<Vec<_>>())
        })?;
        Ok((Limbs::new(limbs.concat()), ids))
    })
}

/// Whether each box meets another, by a sweep along x.
fn overlapping(boxes: &[Bounds]) -> Vec<bool> {
    let mut order: Vec<usize> = (0..boxes.len()).collect();
    order.sort_by(|&a, &b| boxes[a].min.x.total_cmp(&boxes[b].min.x));
    let mut meets = vec![false; boxes.len()];
    for (place, &first) in order.iter().enumerate() {
        for &second in
            order[place + 1..].iter().take_while(|&&next| boxes[next].min.x <= boxes[first].max.x)
        {
            if boxes[first].meets(&boxes[second]) {
                (meets[first], meets[second]) = (true, true);
            }
        }
    }
    meets
}
