//! A scene's cuts: when each is made, and where it passes through a plant.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;

use crate::error::Place;
use crate::geometry::Ray;
use crate::raytrace::{ROOT_LIFT, Volume};
use crate::skeleton::{Cuts, Form, Organ, OrganKind, Skeleton, SprayShape};

/// A limb that is pruned by its id leaves a stub of at most so many of its radii past the side of what bears it.
const STUB_RADII: f32 = 2.0;
/// A spray that would keep less than this share of its size is cut off whole, or its leaves would be too small.
const MIN_SPRAY_SHARE: f32 = 0.5;
/// A stump is at least so many metres long.
const MIN_STUMP: f32 = 0.02;
/// Times that are this close, as a share of the interval, are the same.
const TOLERANCE: f64 = 1e-9;

pub struct Pruning {
    pub region: Region,
    /// The first time, and the last at which it may be repeated.
    pub times: Range<f64>,
    pub every: Option<f64>,
    /// How long what is cut takes to fall and fade.
    pub fades: f64,
    /// Whether that is done by the time of the cut, so that a frame at that time shows a clean shape. Otherwise it starts then.
    pub is_tidy: bool,
    pub subjects: Subjects,
    pub place: Place,
}

/// The kinds of plant that a cut is made in.
#[derive(Clone, Copy, PartialEq)]
pub enum Subjects {
    All,
    /// Those that guides hold.
    Guided,
    /// Of those, the ones whose shoots find their own way. The others are bent to a guide instead.
    Steering,
}

/// What is cut off, with all that grows from it.
pub enum Region {
    Within(Arc<Volume>),
    Beyond(Arc<Volume>),
    /// The stem of this id.
    Limb(u64),
}

impl Pruning {
    /// The last of its times that is after the step's start and not after its end. An empty step holds its own time.
    pub fn time_in(&self, step: &Range<f64>) -> Option<f64> {
        let mut time = self.times.start;
        if let Some(every) = self.every {
            time += every
                * ((step.end.min(self.times.end) - time) / every + TOLERANCE).floor().max(0.0);
        }
        let margin = TOLERANCE * step.end.max(1.0);
        let has_begun = time > step.start + margin || step.is_empty() && time == step.start;
        (has_begun && time <= step.end.min(self.times.end) + margin).then_some(time.min(step.end))
    }
}

impl Region {
    /// Where it passes through a plant that is rooted at `root`.
    pub fn cuts(&self, skeleton: &Skeleton, shapes: &[SprayShape], root: Vec3) -> Cuts {
        let (volume, inside) = match self {
            Self::Within(volume) => (volume, false),
            Self::Beyond(volume) => (volume, true),
            Self::Limb(id) => return limb(skeleton, *id),
        };
        let shears = Shears { volume, inside };
        let mut cuts = Cuts::default();
        let mut is_gone: Vec<bool> = Vec::with_capacity(skeleton.organs.len());
        // A stem that has yet to reach its shape is spared, as the trunk of a standard is.
        let mut is_on_its_way: Vec<bool> = Vec::with_capacity(skeleton.organs.len());
        let starts_outside = inside && !volume.contains(root + Vec3::Y * ROOT_LIFT);
        for (index, organ) in skeleton.organs.iter().enumerate() {
            let leads = organ
                .parent()
                .map_or(starts_outside, |parent| organ.continues && is_on_its_way[parent]);
            let is_stem = organ.kind == OrganKind::Stem;
            is_on_its_way.push(
                leads
                    && is_stem
                    && !volume.contains(organ.end())
                    && organ.end().y < volume.bounds().max.y,
            );
            is_gone.push(organ.parent().is_some_and(|parent| is_gone[parent]));
            // A tree's foot is buried, and the shears do not reach under the ground.
            let is_buried = organ.end().y <= root.y + ROOT_LIFT
                && organ.end().distance(root) < MIN_STUMP + 10.0 * organ.radius().max(organ.length);
            if is_gone[index]
                || leads && is_stem
                || is_buried
                || matches!(organ.form, Form::Needles(_))
            {
                continue;
            }
            if let Some(kept) = shears.kept(organ, root) {
                cuts.insert(organ.id, kept);
                is_gone[index] = is_stem;
            }
        }
        for spray in &skeleton.sprays {
            let stem = &skeleton.organs[spray.stem as usize];
            if is_gone[spray.stem as usize] && !cuts.contains_key(&stem.id)
                || is_on_its_way[spray.stem as usize] && spray.along == 1.0
            {
                continue;
            }
            let (base, rotation, scale) = spray.placement(&skeleton.organs);
            let shape = &shapes[usize::from(spray.shape)];
            let share_kept = |centre: Vec3| {
                let tip = base + rotation * centre * scale;
                shears
                    .length_kept(base, tip)
                    .map_or(1.0, |kept| kept / base.distance(tip).max(1e-6))
            };
            let share =
                shape.tufts().iter().map(|tuft| share_kept(tuft.centre)).fold(1.0, f32::min);
            if share < 1.0 {
                let kept = share * spray.grown;
                cuts.insert(
                    spray.id,
                    if kept < MIN_SPRAY_SHARE { 0.0 } else { spray.scale * kept },
                );
            }
        }
        cuts
    }
}

fn limb(skeleton: &Skeleton, id: u64) -> Cuts {
    let stems =
        skeleton.organs.iter().filter(|organ| organ.id == id && organ.kind == OrganKind::Stem);
    let stub = |stem: &Organ| {
        let bearer = stem
            .parent()
            .filter(|_| !stem.continues)
            .map_or(0.0, |it| skeleton.organs[it].radii[1]);
        (id, stem.length.min(bearer + STUB_RADII * stem.radius()))
    };
    stems.map(stub).collect()
}

struct Shears<'a> {
    volume: &'a Volume,
    /// The side that is kept.
    inside: bool,
}

impl Shears<'_> {
    /// How many metres of a segment are kept, if it is cut.
    fn length_kept(&self, from: Vec3, to: Vec3) -> Option<f32> {
        let (direction, length) = (to - from).normalize_and_length();
        if self.volume.contains(from) != self.inside {
            return Some(0.0);
        }
        let exit = self.volume.exit(&Ray { origin: from, direction }, self.inside, length);
        exit.map(|(distance, _)| distance)
    }

    /// The length that an organ keeps, if it is cut. A leaf is cut off whole if its middle is.
    fn kept(&self, organ: &Organ, root: Vec3) -> Option<f32> {
        if organ.kind != OrganKind::Stem {
            return (self.volume.contains(organ.base.midpoint(organ.end())) != self.inside)
                .then_some(0.0);
        }
        // The part of a stem that is under the root's level stays, and so does a stump.
        let buried = (root.y + ROOT_LIFT - organ.base.y) / (organ.end().y - organ.base.y);
        let is_foot =
            organ.base.distance(root) < MIN_STUMP + organ.radius() && buried > 0.0 && buried < 1.0;
        let start = if is_foot { buried } else { 0.0 };
        let kept = self.length_kept(organ.base.lerp(organ.end(), start), organ.end())?;
        Some(
            (start * organ.length + kept.max(if is_foot { MIN_STUMP } else { 0.0 }))
                .min(organ.length),
        )
    }
}
