//! In-betweening: the pose of a stepped plant between two of its skeletons, matched by organ id.
//!
//! Every organ is blended in its parent's frame, so joints stay closed. Its first pose comes from
//! the earlier skeleton's own positions, so that a segment put into the middle of a branch moves
//! nothing at the first instant.

use std::borrow::Cow;
use std::collections::HashMap;

use glam::{FloatExt, Quat, Vec3};

use super::inputs::{Pose, PoseInputs};
use crate::random::{Hashed, Key};
use crate::skeleton::{FoliageSite, Organ, OrganKind, Skeleton, blend_sheet};

/// In shares of a tree's year: the least and the most that a side shoot takes to grow, and the most that leaves take to open or to go.
const SHOOT_TIMES: [f32; 2] = [0.15, 0.7];
const LEAF_CHANGE: f32 = 0.3;
/// A shed limb starts to die within this share of the year.
const SHEDDING_SPREAD: f32 = 0.3;

/// What a step is to a plant.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// All its changes take the whole step, and what is lost shrinks away.
    Derivation,
    /// Shoots come all through it, and dead limbs rot where they are.
    Year,
}

pub fn apply(pose: &mut Pose, _: &PoseInputs) {
    if let Some((later, progress)) = pose.next.take() {
        let step = if pose.foliage.is_some() { Step::Year } else { Step::Derivation };
        pose.skeleton = Cow::Owned(between(&pose.skeleton, &later, progress, step));
    }
}

/// The share of a window of time that has passed.
fn passed([start, end]: [f32; 2], t: f32) -> f32 {
    if t >= end { 1.0 } else { ((t - start) / (end - start)).max(0.0) }
}

/// A window of this length, at a place in the step that is drawn for an organ.
fn some_window(organ: &Organ, length: f32) -> [f32; 2] {
    let start = Key(organ.id).with(34).unit() as f32 * (1.0 - length);
    [start, start + length]
}

/// The pose at `t`, which runs from 0 at `earlier` to 1 at `later`.
fn between(earlier: &Skeleton, later: &Skeleton, t: f32, step: Step) -> Skeleton {
    let matches = matches(earlier, later);
    let first = FirstPoses::new(earlier, later, &matches);
    let mut windows = unrolling_windows(later, &matches, step);

    let mut organs: Vec<Organ> = Vec::with_capacity(earlier.organs.len() + first.new.len());
    let mut corners = Vec::new();
    let mut now_at = vec![None; earlier.organs.len()];
    // Most of a tree only thickens, and its joints need not be worked out.
    let mut has_still_tip: Vec<bool> = Vec::with_capacity(matches.len());
    for (index, last) in later.organs.iter().enumerate() {
        let from = first.of(index);
        let grown = passed(windows[index], t);
        let mut organ = blend(from, last, grown);
        if matches[index].is_none() && last.kind == OrganKind::Stem {
            // A new segment starts as thick as the axis that it lengthens, and thickens all step.
            organ.radii = [0, 1].map(|end| from.radii[end].lerp(last.radii[end], t));
        }
        let is_still = (from.base, from.rotation) == (last.base, last.rotation)
            && last.parent().is_none_or(|parent| has_still_tip[parent]);
        has_still_tip.push(is_still && from.length == last.length);
        if !is_still {
            let joint = Joint::on(last.parent().map(|parent| first.of(parent)), from);
            joint.blend(&Joint::of(last, &later.organs), grown).attach(&mut organ, &organs);
        }
        let was = matches[index].map(|was| (&earlier.organs[was], earlier));
        blend_sheet(&mut organ, was.unwrap_or((last, later)), (last, later), grown, &mut corners);
        if let Some(was) = matches[index] {
            now_at[was] = Some(index as u32);
        }
        organs.push(organ);
    }

    for (index, shed) in earlier.organs.iter().enumerate() {
        if now_at[index].is_none() {
            let mut joint = Joint::of(shed, &earlier.organs);
            let mut organ = Organ { parent: shed.parent().and_then(|was| now_at[was]), ..*shed };
            let window = match organ.parent().filter(|&parent| parent >= later.organs.len()) {
                Some(shed_parent) => windows[shed_parent],
                None => some_window(shed, 1.0 - SHEDDING_SPREAD),
            };
            windows.push(window);
            if step == Step::Year {
                let rotted = passed(window, t);
                organ.weather(2.0 * rotted);
                organ.radii = organ.radii.map(|radius| radius * (2.0 - 2.0 * rotted).min(1.0));
            } else {
                joint.offset *= 1.0 - t;
                organ.resize(1.0 - t);
                organ.brown(t);
            }
            joint.attach(&mut organ, &organs);
            blend_sheet(&mut organ, (shed, earlier), (shed, earlier), t, &mut corners);
            now_at[index] = Some(organs.len() as u32);
            organs.push(organ);
        }
    }
    let sites = sites_between(earlier, later, &organs, &now_at, &windows, t);
    Skeleton { organs, corners, sites, ..Skeleton::default() }
}

/// The leaves of a new site unfold from when its stem starts to grow, and a dying limb loses its leaves first.
/// `now_at` gives the index that each of the earlier organs has among `organs`.
fn sites_between(
    earlier: &Skeleton,
    later: &Skeleton,
    organs: &[Organ],
    now_at: &[Option<u32>],
    windows: &[[f32; 2]],
    t: f32,
) -> Vec<FoliageSite> {
    if earlier.sites.is_empty() && later.sites.is_empty() {
        return Vec::new();
    }
    let changed = |stem: usize| match windows[stem] {
        // Many shoots start with the year, and their leaves must not all come then.
        [0.0, _] => passed(some_window(&organs[stem], LEAF_CHANGE), t),
        [start, _] => passed([start, (start + LEAF_CHANGE).min(1.0)], t),
    };
    let mut by_stem: Vec<Option<FoliageSite>> = vec![None; organs.len()];
    for site in &earlier.sites {
        if let Some(stem) = now_at[site.stem as usize] {
            let withered = changed(stem as usize);
            by_stem[stem as usize] =
                Some(FoliageSite { stem, size: 1.0 - withered, withered, ..*site });
        }
    }
    for site in &later.sites {
        let slot = &mut by_stem[site.stem as usize];
        let size = if slot.is_some() { 1.0 } else { changed(site.stem as usize) };
        *slot = Some(FoliageSite { size, ..*site });
    }
    by_stem.into_iter().flatten().filter(|site| site.size > 0.0).collect()
}

/// For each of the later skeleton's organs, its index in the earlier one.
fn matches(earlier: &Skeleton, later: &Skeleton) -> Vec<Option<usize>> {
    let index_of: HashMap<u64, usize, Hashed> =
        earlier.organs.iter().enumerate().map(|(index, organ)| (organ.id, index)).collect();
    // Organs mostly keep their order, and looking one up misses the cache.
    let mut next = 0;
    let find = |organ: &Organ| {
        let is_next = earlier.organs.get(next).is_some_and(|it| it.id == organ.id);
        let found = if is_next { next } else { *index_of.get(&organ.id)? };
        next = found + 1;
        Some(found)
    };
    later.organs.iter().map(find).collect()
}

/// The later skeleton's organs as they are at the first instant, new ones at no size.
struct FirstPoses<'a> {
    old: &'a [Organ],
    new: Vec<Organ>,
    /// Where each is, counting on from the old through the new.
    places: Vec<usize>,
}

impl<'a> FirstPoses<'a> {
    fn new(earlier: &'a Skeleton, later: &Skeleton, matches: &[Option<usize>]) -> Self {
        let (old, count) = (&earlier.organs, matches.iter().filter(|was| was.is_none()).count());
        let mut first =
            Self { old, new: Vec::with_capacity(count), places: Vec::with_capacity(matches.len()) };
        for (last, was) in later.organs.iter().zip(matches) {
            first.places.push(was.unwrap_or(old.len() + first.new.len()));
            if was.is_none() {
                let parent = last.parent().map(|parent| first.of(parent));
                let radius = parent.filter(|_| last.continues).map_or(0.0, |it| it.radii[1]);
                let (base, frame) = Organ::tip_of(parent);
                let rotation = (frame * Joint::of(last, &later.organs).rotation).normalize();
                first.new.push(Organ { base, rotation, length: 0.0, radii: [radius; 2], ..*last });
            }
        }
        // A new segment put in below an old one takes over the old one's base.
        for (index, last) in later.organs.iter().enumerate().rev().filter(|it| it.1.continues) {
            let below =
                last.parent().and_then(|parent| first.places[parent].checked_sub(old.len()));
            if let Some(below) = below.filter(|&below| first.new[below].radii[1] == 0.0) {
                first.new[below].radii = [first.of(index).radii[0]; 2];
            }
        }
        first
    }

    fn of(&self, index: usize) -> &Organ {
        let place = self.places[index];
        self.old.get(place).unwrap_or_else(|| &self.new[place - self.old.len()])
    }
}

/// The part of the step in which each organ changes. Connected new stems share the step by their
/// length, from base to tip. A new leaf or flower rides on its stem's tip and takes the rest.
fn unrolling_windows(later: &Skeleton, matches: &[Option<usize>], step: Step) -> Vec<[f32; 2]> {
    let organs = &later.organs;
    let is_new = |index: &usize| matches[*index].is_none();
    let is_new_stem = |index: &usize| is_new(index) && organs[*index].kind == OrganKind::Stem;
    let mut longest_beyond = vec![0f32; organs.len()];
    for index in (0..organs.len()).rev().filter(is_new_stem) {
        if let Some(parent) = organs[index].parent() {
            let chain = organs[index].length + longest_beyond[index];
            longest_beyond[parent] = longest_beyond[parent].max(chain);
        }
    }
    let mut is_trunk: Vec<bool> = Vec::new();
    for organ in organs.iter().take_while(|_| step == Step::Year) {
        is_trunk.push(organ.parent().is_none_or(|parent| organ.continues && is_trunk[parent]));
    }
    let mut windows = vec![[0.0, 1.0]; organs.len()];
    // When the shoot that each organ is part of ends.
    let mut ends = vec![1.0; organs.len()];
    for index in (0..organs.len()).filter(is_new) {
        let organ = &organs[index];
        let ([parent_start, parent_end], end) = match organ.parent().filter(is_new) {
            Some(parent) => (windows[parent], ends[parent]),
            None if step == Step::Year => {
                // The leader grows all year, so that a tree's height never pauses.
                let length = SHOOT_TIMES[0]
                    .lerp(SHOOT_TIMES[1], Key(organ.id).with(35).unit().powi(2) as f32);
                // Windows are cut short at the year's ends rather than kept off them, or growth would pause there.
                let middle = Key(organ.id).with(36).unit() as f32;
                let own = [-0.5, 0.5].map(|side| (middle + side * length).clamp(0.0, 1.0));
                let [start, end] = if is_trunk[index] { [0.0, 1.0] } else { own };
                ([start; 2], end)
            }
            None => ([0.0; 2], 1.0),
        };
        ends[index] = end;
        windows[index] = if organ.kind == OrganKind::Stem && organ.length > 0.0 {
            let share = organ.length / (organ.length + longest_beyond[index]);
            [parent_end, parent_end.lerp(end, share)]
        } else if organ.kind == OrganKind::Stem {
            [parent_start, parent_end]
        } else {
            [parent_start, 1.0]
        };
    }
    windows
}

fn blend(from: &Organ, to: &Organ, t: f32) -> Organ {
    Organ {
        length: from.length.lerp(to.length, t),
        radii: [0, 1].map(|end| from.radii[end].lerp(to.radii[end], t)),
        colour: from.colour.lerp(to.colour, t),
        opening: from.opening.lerp(to.opening, t),
        ..*to
    }
}

/// An organ's pose in the frame of its parent's tip.
struct Joint {
    offset: Vec3,
    rotation: Quat,
}

impl Joint {
    fn of(organ: &Organ, organs: &[Organ]) -> Self {
        Self::on(organ.parent().map(|parent| &organs[parent]), organ)
    }

    fn on(parent: Option<&Organ>, organ: &Organ) -> Self {
        let (origin, frame) = Organ::tip_of(parent);
        let back = frame.conjugate();
        Self { offset: back * (organ.base - origin), rotation: back * organ.rotation }
    }

    fn blend(&self, to: &Self, t: f32) -> Self {
        Self {
            offset: self.offset.lerp(to.offset, t),
            rotation: self.rotation.slerp(to.rotation, t),
        }
    }

    fn attach(&self, organ: &mut Organ, organs: &[Organ]) {
        let (origin, frame) = Organ::tip_of(organ.parent().map(|parent| &organs[parent]));
        organ.base = origin + frame * self.offset;
        organ.rotation = (frame * self.rotation).normalize();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::skeleton::samples::stems;

    fn between(earlier: &Skeleton, later: &Skeleton, t: f32) -> Skeleton {
        super::between(earlier, later, t, Step::Derivation)
    }

    fn lengths(skeleton: &Skeleton) -> Vec<f32> {
        skeleton.organs.iter().map(|organ| (organ.length * 1e3).round() / 1e3).collect()
    }

    #[test]
    fn a_joint_swings_on_an_arc_and_stays_closed() {
        let arm = |turn| stems(&[(1, None, turn, 1.0), (2, Some(0), 0.0, 1.0)]);
        let half = between(&arm(0.0), &arm(90.0), 0.5);
        assert!(half.organs[1].end().distance(Vec3::new(-1.0, 1.0, 0.0) * 2f32.sqrt()) < 1e-5);
        assert!(half.organs[1].base.distance(half.organs[0].end()) < 1e-6);
    }

    #[test]
    fn an_inserted_segment_moves_nothing_at_first() {
        let earlier = stems(&[(1, None, 0.0, 1.0), (2, Some(0), 30.0, 1.0)]);
        let later =
            stems(&[(1, None, 0.0, 1.0), (9, Some(0), -70.0, 1.0), (2, Some(1), 30.0, 1.0)]);
        let (first, last) = (between(&earlier, &later, 0.0), between(&earlier, &later, 1.0));
        assert!(first.organs[2].end().distance(earlier.organs[1].end()) < 1e-5);
        assert!(last.organs[2].end().distance(later.organs[2].end()) < 1e-5);
        assert_eq!(first.organs[1].radii, [0.1; 2]);
    }

    #[test]
    fn a_new_chain_unrolls_from_base_to_tip() {
        let later = stems(&[(1, None, 0.0, 1.0), (2, Some(0), 0.0, 2.0), (3, Some(1), 0.0, 1.0)]);
        let at = |t| lengths(&between(&Skeleton::default(), &later, t));
        assert_eq!(at(0.125), [0.5, 0.0, 0.0]);
        assert_eq!(at(0.5), [1.0, 1.0, 0.0]);
        assert_eq!(at(0.875), [1.0, 2.0, 0.5]);
    }

    #[test]
    fn a_shed_branch_withers_where_it_hung() {
        let earlier = stems(&[(1, None, 0.0, 1.0), (2, Some(0), 40.0, 2.0)]);
        let late = between(&earlier, &stems(&[(1, None, 0.0, 3.0)]), 0.75);
        assert_eq!(lengths(&late), [2.5, 0.5]);
        assert!(late.organs[1].base.distance(Vec3::Y * 2.5) < 1e-5);
        assert!(late.organs[1].colour.z < 0.1);
    }
}
