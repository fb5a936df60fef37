//! The joints' weights at the base and the tip of each rod. A base goes with the rod that bears it, or stays in the
//! ground. A tip starts from the weights of its base, and leaves them only as far as it must, so they vary smoothly.

use arrayvec::ArrayVec;
use glam::{Affine3A, Vec3};

use super::rod::{Move, Rod};
use crate::geometry::{Influences, Joint};

/// The motion is fitted at so many instants of the loop.
pub const SAMPLES: usize = 32;
/// To make up for an error at its base, a rod is stretched or bent by at most about this share of its length.
const MAX_STRAIN: f32 = 0.1;
/// A root may slip by this share of its first rod's length.
const MAX_SLIP: f32 = 1e-3;
/// The weights of a tip are improved at most so many times, and while that leaves less than this share of the error.
const ROUNDS: usize = 6;
const PROGRESS: f32 = 0.98;

/// A point's shift at each sample.
type Track = [Vec3; SAMPLES];

pub struct Weighing<'a> {
    pub rods: &'a [Rod],
    /// The joint of each rod's region.
    pub owners: &'a [u8],
    pub joints: &'a [Joint],
    /// By sample, and then by rod or by joint.
    pub moves: &'a [Vec<Move>],
    pub transforms: &'a [Vec<Affine3A>],
}

fn dot(a: &Track, b: &Track) -> f32 {
    a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum()
}

/// The root of its mean square.
fn size(track: &Track) -> f32 {
    (dot(track, track) / SAMPLES as f32).sqrt()
}

fn difference(a: &Track, b: &Track) -> Track {
    std::array::from_fn(|sample| a[sample] - b[sample])
}

impl Weighing<'_> {
    pub fn weights(&self) -> Vec<[Influences; 2]> {
        let next = self.next_joints();
        let mut weights: Vec<[Influences; 2]> = Vec::with_capacity(self.rods.len());
        for (index, rod) in self.rods.iter().enumerate() {
            let own = self.owners[index];
            let base = match rod.parent.map(|parent| parent as usize) {
                Some(parent) => {
                    let [from, to] = weights[parent];
                    from.lerp(to, self.rods[parent].share(rod.base))
                }
                None => Influences::only(if self.turns_about_base(own, rod) { own } else { 0 }),
            };
            let above = self.joints[usize::from(own)].parent.unwrap_or(0) as u8;
            weights.push([base, self.tip(index, base, [0, above, own, next[index]])]);
        }
        weights
    }

    /// Whether a joint leaves the base of a rod in the ground, as that of a single instance does.
    fn turns_about_base(&self, joint: u8, rod: &Rod) -> bool {
        size(&self.track(Influences::only(joint), rod.base)) < MAX_SLIP * rod.base.distance(rod.tip)
    }

    /// For each rod, the next joint out along the way that bears most, or else its own.
    fn next_joints(&self) -> Vec<u8> {
        let mut next = self.owners.to_vec();
        // The area that each bears, and the most that any one of its children does.
        let mut borne = vec![(0f32, 0f32); self.rods.len()];
        for (index, rod) in self.rods.iter().enumerate().rev() {
            let Some(parent) = rod.parent.map(|parent| parent as usize) else { continue };
            let area = borne[index].0 + rod.area;
            if area >= borne[parent].1 {
                let is_within = self.owners[index] == self.owners[parent];
                next[parent] = if is_within { next[index] } else { self.owners[index] };
            }
            borne[parent] = (borne[parent].0 + area, borne[parent].1.max(area));
        }
        next
    }

    fn track(&self, influences: Influences, point: Vec3) -> Track {
        let mut track = [Vec3::ZERO; SAMPLES];
        for (joint, weight) in influences.iter() {
            for (shift, transforms) in track.iter_mut().zip(self.transforms) {
                *shift += (transforms[usize::from(joint)].transform_point3(point) - point) * weight;
            }
        }
        track
    }

    /// Where a rod's tip is to be. It keeps as much of the error at its base as it cannot make up for.
    fn wanted(&self, index: usize, base: Influences) -> Track {
        let rod = &self.rods[index];
        let moved = |offset| std::array::from_fn(|at| self.moves[at][index].shift_at(offset));
        let error = difference(&self.track(base, rod.base), &moved(rod.base - rod.tip));
        let kept = (1.0 - MAX_STRAIN * rod.base.distance(rod.tip) / size(&error)).max(0.0);
        std::array::from_fn(|at| self.moves[at][index].shift + error[at] * kept)
    }

    /// Each round shifts weight to or from the one joint that helps most (after Frank and Wolfe).
    fn tip(&self, index: usize, base: Influences, around: [u8; 4]) -> Influences {
        let (tip, wanted) = (self.rods[index].tip, self.wanted(index, base));
        // Each joint, with the error that it would leave by itself.
        let mut choices: ArrayVec<(u8, Track), 8> = ArrayVec::new();
        for joint in around.into_iter().chain(base.joints) {
            if choices.iter().all(|choice| choice.0 != joint) {
                choices
                    .push((joint, difference(&self.track(Influences::only(joint), tip), &wanted)));
            }
        }
        let products: ArrayVec<ArrayVec<f32, 8>, 8> =
            (choices.iter()).map(|a| choices.iter().map(|b| dot(&a.1, &b.1)).collect()).collect();
        let place = |joint: u8| choices.iter().position(|choice| choice.0 == joint).unwrap_or(0);
        let product = |a: Influences, b: Influences| -> f32 {
            let with = |row: &[f32]| b.iter().map(|(it, w)| w * row[place(it)]).sum::<f32>();
            a.iter().map(|(joint, weight)| weight * with(&products[place(joint)])).sum()
        };

        let (mut best, mut error) = (base, product(base, base));
        for _ in 0..ROUNDS {
            let toward = |&(joint, _): &(u8, Track)| {
                let only = Influences::only(joint);
                let (mixed, own) = (product(best, only), product(only, only));
                let share = (error - mixed) / (error - 2.0 * mixed + own).max(f32::MIN_POSITIVE);
                let held = best.iter().find(|it| it.0 == joint).map_or(0.0, |it| it.1.min(0.99));
                let trial = best.lerp(only, share.max(held / (held - 1.0)).min(1.0));
                (trial, product(trial, trial))
            };
            let trial = choices.iter().map(toward).min_by(|a, b| a.1.total_cmp(&b.1));
            let Some(better) = trial.filter(|trial| trial.1 < PROGRESS * error) else { break };
            (best, error) = better;
        }
        best
    }
}
