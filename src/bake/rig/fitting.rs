//! From the rods' poses through a loop to joints, their keys and their weights.

use glam::{Affine3A, DVec3, Quat, Vec3};
use rayon::prelude::*;

use super::body::{Body, Mass};
use super::regions::regions;
use super::rod::{Move, Rod, moves};
use super::weights::{SAMPLES, Weighing};
use crate::error::Result;
use crate::geometry::{Armature, Influences, Joint};

pub struct Rig {
    pub armature: Armature,
    /// In the pose that the mesh is bound in.
    rods: Vec<Rod>,
    /// At the base and the tip of each.
    weights: Vec<[Influences; 2]>,
}

/// The rods that a joint follows.
struct Limb {
    rods: Vec<u32>,
    pivot: Vec3,
    body: Body,
}

impl Limb {
    fn new(own: Vec<u32>, rods: &[Rod]) -> Self {
        let pivot = rods[own[0] as usize].base;
        let masses = own.iter().map(|&rod| Mass::of(&rods[rod as usize], pivot.as_dvec3()));
        let mass = masses.fold(Mass::NONE, |sum, mass| sum + mass);
        Self { rods: own, pivot, body: mass.body(&mass) }
    }

    /// Where its pivot goes, and its turn.
    fn follow(&self, rods: &[Rod], moves: &[Move]) -> (Vec3, Quat) {
        let own = self.rods.iter().map(|&rod| (&rods[rod as usize], &moves[rod as usize]));
        let (shift, turn) = self.body.follow(own, self.pivot.as_dvec3());
        let swing: DVec3 = self.body.centre - turn.as_dquat() * self.body.centre;
        (self.pivot + (shift + swing).as_vec3(), turn)
    }
}

impl Rig {
    /// `pose` gives the rods at a share of the way through a loop of so many `seconds`, which is keyed in so many
    /// `parts`. The mesh is bound in the pose at its start.
    pub fn fit(
        seconds: f64,
        parts: usize,
        mut pose: impl FnMut(f64) -> Result<Vec<Rod>>,
    ) -> Result<Self> {
        let rods = pose(0.0)?;
        let mut moves_at = |share: f64| pose(share).map(|now| moves(&rods, &now));
        // Even steps would miss all that swings a whole number of times in one.
        let share = |sample: usize| (sample as f64 * std::f64::consts::GOLDEN_RATIO).fract();
        let samples: Vec<_> = (0..SAMPLES).map(|it| moves_at(share(it))).collect::<Result<_>>()?;
        let regions = regions(&rods, &samples, Armature::MAX_JOINTS - 1);
        let limbs: Vec<Limb> = regions.into_iter().map(|own| Limb::new(own, &rods)).collect();

        let mut joints = vec![Joint { parent: None, pivot: Vec3::ZERO }];
        let mut owners = vec![0; rods.len()];
        for limb in &limbs {
            limb.rods.iter().for_each(|&rod| owners[rod as usize] = joints.len() as u8);
            let bearer = rods[limb.rods[0] as usize].parent;
            let parent = bearer.map_or(0, |rod| owners[rod as usize].into());
            joints.push(Joint { parent: Some(parent), pivot: limb.pivot });
        }
        let places = |moves: &[Move]| -> Vec<(Vec3, Quat)> {
            let mut places = vec![(Vec3::ZERO, Quat::IDENTITY)];
            places.par_extend(limbs.par_iter().map(|limb| limb.follow(&rods, moves)));
            places
        };

        let transforms: Vec<_> =
            samples.iter().map(|it| transforms(&joints, &places(it))).collect();
        let weighing = Weighing {
            rods: &rods,
            owners: &owners,
            joints: &joints,
            moves: &samples,
            transforms: &transforms,
        };
        let weights = weighing.weights();
        let mut keys = Vec::with_capacity(parts + 1);
        for part in 0..parts {
            keys.push(within_parents(&joints, &places(&moves_at(part as f64 / parts as f64)?)));
        }
        keys.push(keys[0].clone());
        Ok(Self { armature: Armature { joints, keys, seconds }, rods, weights })
    }

    /// For a point on a plant's rod of this index. An instance has only one.
    pub fn influences(&self, plant: usize, index: u32, point: Vec3) -> Influences {
        let [first, end] =
            [plant, plant + 1].map(|id| self.rods.partition_point(|rod| (rod.id.0 as usize) < id));
        let rod = (first + index as usize).min(end - 1);
        let [base, tip] = self.weights[rod];
        base.lerp(tip, self.rods[rod].share(point))
    }
}

/// What each joint does to a point of the mesh.
fn transforms(joints: &[Joint], places: &[(Vec3, Quat)]) -> Vec<Affine3A> {
    let transform = |(joint, &(at, turn)): (&Joint, &(Vec3, Quat))| {
        Affine3A::from_rotation_translation(turn, at - turn * joint.pivot)
    };
    joints.iter().zip(places).map(transform).collect()
}

fn within_parents(joints: &[Joint], places: &[(Vec3, Quat)]) -> Vec<(Vec3, Quat)> {
    let within = |(joint, &(at, turn)): (&Joint, &(Vec3, Quat))| {
        let (origin, frame) = places[joint.parent.unwrap_or(0)];
        let own = (frame.conjugate() * turn).normalize();
        // A reader may blend two keys without looking for the shorter way round.
        (frame.conjugate() * (at - origin), if own.w < 0.0 { -own } else { own })
    };
    joints.iter().zip(places).map(within).collect()
}
