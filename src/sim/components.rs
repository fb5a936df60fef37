//! What a plant is made of in the ECS world. Every plant has an [`Identity`], a `Site`, a [`Clock`] and a
//! [`Birth`], and is either [`Grown`] or [`Instanced`]. A scene may hold millions, so these stay small.

use std::ops::Range;

use glam::{FloatExt, Vec3};
use serde::{Deserialize, Serialize};

use super::setting::Setting;
use crate::geometry::Mesh;
use crate::growth::{AGE_TOLERANCE, Growth};
use crate::pose::{Anchor, Offcuts};
use crate::skeleton::Cuts;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Identity {
    pub id: u32,
    /// An index into the scene's species.
    pub species: u32,
}

/// A plant's own time.
#[derive(Clone, Serialize, Deserialize)]
pub struct Clock {
    /// Its ages at the start and at the end of the last step.
    pub ages: Range<f64>,
    /// How fast it ages when nothing holds it back.
    pub vigour: f32,
    /// Whether it was dominated in the last step.
    pub is_stunted: bool,
}

impl Clock {
    /// `step` is the span of the last step. A plant that joined the scene within it ages from then on.
    pub fn age_at(&self, time: f64, step: &Range<f64>, birth: &Birth) -> f64 {
        let span = birth.part_of(step);
        if time >= span.end {
            return self.ages.end;
        }
        self.ages.start.lerp(self.ages.end, f64::inverse_lerp(span.start, span.end, time).max(0.0))
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Birth {
    /// When it joins the scene.
    pub time: f64,
    /// What its surveyed radius had over its species' rule, in metres.
    pub head_start: f64,
}

impl Birth {
    /// The part of a step that it was in the scene for.
    pub fn part_of(&self, step: &Range<f64>) -> Range<f64> {
        step.start.max(self.time).min(step.end)..step.end
    }
}

/// A plant that is grown by itself.
pub struct Grown(pub Box<dyn Growth>);

impl Grown {
    /// Its wood sets as it is at this age, and unless it `keeps_history` it forgets what came before.
    pub fn start_step(&mut self, age: f64, keeps_history: bool) {
        self.0.set_wood(age);
        if !keeps_history {
            self.0.forget_before(age);
        }
    }

    /// Whether it has to advance before it can be posed at the age that its clock has come to.
    pub fn is_behind(&self, clock: &Clock) -> bool {
        self.0.reached() < clock.ages.end - AGE_TOLERANCE
    }
}

/// A plant that borrows its shape from a prototype.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Instanced(pub Setting);

/// A plant that has died.
#[derive(Clone, Serialize, Deserialize)]
pub struct Dying {
    /// It goes over this span of the scene's time.
    pub span: Range<f64>,
    /// Whether it stands, falls and rots, instead of withering away.
    pub is_snag: bool,
}

/// A plant that has just been sown, and is yet to be grown to this starting age.
pub struct CatchingUp {
    pub age: f64,
}

/// A plant that grows on what is around it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Climbs {
    /// How far hosts that have since died had pushed its joints.
    pub offsets: Vec<Vec3>,
    /// What the tip of each of its stems moves with.
    pub anchors: Vec<Anchor>,
}

/// What a large plant casts its shade with, in its own space. It is a cache, which checkpoints leave out.
pub struct ShadeProxy {
    /// The age that it was made for.
    pub age: f64,
    pub mesh: Mesh,
}

/// A plant that has been cut.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Pruned {
    rounds: Vec<Round>,
    pub offcuts: Vec<Offcuts>,
}

/// The cuts that were made at one time.
#[derive(Clone, Serialize, Deserialize)]
struct Round {
    cuts: Cuts,
    /// The time from which they show, and the last age at which the plant's keyframes need them.
    from: f64,
    until_age: f64,
}

impl Pruned {
    pub fn add(&mut self, cuts: Cuts, from: f64, until_age: f64, offcuts: Option<Offcuts>) {
        self.rounds.push(Round { cuts, from, until_age });
        self.offcuts.extend(offcuts);
    }

    /// Those that have to be made in its keyframes of this age, at this time.
    pub fn cuts(&self, time: f64, age: f64) -> Vec<&Cuts> {
        let holds = |round: &&Round| round.from <= time && age <= round.until_age + AGE_TOLERANCE;
        self.rounds.iter().filter(holds).map(|round| &round.cuts).collect()
    }

    /// Drops what no pose from this time and age on needs, and joins the rounds that hold for ever.
    pub fn forget_before(&mut self, time: f64, age: f64) {
        self.offcuts.retain(|offcuts| offcuts.span.end > time);
        self.rounds.retain(|round| age <= round.until_age + AGE_TOLERANCE);
        self.rounds.dedup_by(|later, earlier| {
            let is_joined = later.until_age == earlier.until_age && later.from <= time;
            if is_joined {
                earlier.cuts.extend(&later.cuts);
            }
            is_joined
        });
    }
}
