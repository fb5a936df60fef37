//! Climbers (Knutzen, "Generating Climbing Plants Using L-Systems"): tips that lay down a segment a
//! step, turn by tropisms, and cling to what they meet.

mod cover;
mod foliage;
mod pose;
mod schema;
mod settle;
mod tip;
mod vine;

use std::sync::Arc;

use glam::{Quat, Vec3};
pub use schema::{Habit, Lighting, Sizes};

use self::vine::Vine;
use super::{AGE_TOLERANCE, Bud, Growth, Model, Size, Surroundings, Tally};
use crate::error::{Diagnostic, Place, Result};
use crate::limits::{self, grouped};
use crate::random::{Key, Seed};
use crate::raytrace::Supports;
use crate::saved;
use crate::skeleton::{LeafLook, Looks, OrganLook, Skeleton};

/// How many steps a scene gives a climber that never stops, unless it says otherwise.
const USUAL_STEPS: u32 = 300;

pub struct Climber(Arc<Kind>);

struct Kind {
    habit: Habit,
    looks: Looks,
    leaf: LeafLook,
    flower_size: f32,
    place: Place,
}

impl Climber {
    pub fn new(habit: Habit, looks: Looks, place: Place) -> Self {
        // A mesh is taken to be a flat blade without a stalk.
        let flat = LeafLook { curl: 0.0, fold: 0.0, width: 1.0, ..LeafLook::default() };
        let leaf =
            if let OrganLook::Leaf(leaf) = looks.organ(Looks::LEAF) { leaf.clone() } else { flat };
        let flower_size = if let OrganLook::Flower(flower) = looks.organ(Looks::FLOWER) {
            flower.size
        } else {
            leaf.size
        };
        Self(Arc::new(Kind { habit, looks, leaf, flower_size, place }))
    }
}

impl Model for Climber {
    fn sprout(&self, seed: Seed) -> Result<Box<dyn Growth>> {
        let key = seed.key();
        Ok(Box::new(Plant { kind: self.0.clone(), key, rooted: None }))
    }

    fn revive(&self, bytes: &[u8]) -> Option<Box<dyn Growth>> {
        let (key, rooted) = saved::from_bytes(bytes)?;
        Some(Box::new(Plant { kind: self.0.clone(), key, rooted }))
    }

    fn looks(&self) -> &Looks {
        &self.0.looks
    }

    fn final_age(&self) -> Option<f64> {
        self.0.habit.steps.and(self.usual_age())
    }

    fn usual_age(&self) -> Option<f64> {
        let Habit { steps, pace, leaf_growth, flower_delay, flower_chance, .. } = self.0.habit;
        // What grew last still has to expand.
        let ripening = leaf_growth
            + if flower_chance > 0.0 { 1.5 * flower_delay + leaf_growth / 2.0 } else { 0.0 };
        let steps =
            steps.map_or(USUAL_STEPS.into(), |steps| f64::from(steps) + f64::from(ripening).ceil());
        Some(steps / f64::from(pace))
    }

    fn is_climber(&self) -> bool {
        true
    }

    fn host_reach(&self) -> Option<f32> {
        let habit = &self.0.habit;
        habit.climbs_plants.then_some(habit.seek.max(habit.grip) + habit.length * habit.pace as f32)
    }

    fn size_place(&self) -> &Place {
        &self.0.place
    }

    fn why_invisible(&self, _: bool) -> Diagnostic {
        let error = self.0.place.error("the climber draws nothing: no shoot could grow a segment");
        error.help("give it time to grow, and room around its root")
    }
}

struct Plant {
    kind: Arc<Kind>,
    key: Key,
    /// From its first step: its growth, and the way from the scene's space into its own.
    rooted: Option<(Vine, Vec3, Quat)>,
}

impl Plant {
    fn steps(&self) -> u32 {
        self.rooted.as_ref().map_or(0, |(vine, ..)| vine.steps())
    }
}

impl Growth for Plant {
    fn reached(&self) -> f64 {
        let habit = &self.kind.habit;
        if Some(self.steps()) == habit.steps {
            f64::INFINITY
        } else {
            f64::from(self.steps() / habit.pace)
        }
    }

    fn buds(&self) -> Vec<Bud> {
        let habit = &self.kind.habit;
        let (Some((vine, root, back)), Lighting::Traced { every }) = (&self.rooted, habit.light)
        else {
            return Vec::new();
        };
        // The probe is held out from the surface, where the leaves will be.
        let bud = |tip: &tip::Tip| Bud {
            position: *back * (tip.at + tip.normal * self.kind.leaf.size - *root),
            stem_radius: habit.radius,
        };
        vine.tips.iter().filter(|_| vine.steps() % every < habit.pace).map(bud).collect()
    }

    fn advance(&mut self, around: &Surroundings) -> Result<()> {
        let (kind, site) = (&*self.kind, around.site);
        let (supports, turn) =
            (around.supports.for_root(site.root), Quat::from_rotation_y(site.turn));
        let (vine, ..) = self.rooted.get_or_insert_with(|| {
            (Vine::new(self.key, site.root, &kind.habit, &supports), site.root, turn.conjugate())
        });
        for (tip, reading) in vine.tips.iter_mut().zip(around.readings) {
            tip.light = (turn * Vec3::from(reading.toward), reading.intensity);
        }
        for _ in 0..kind.habit.pace.min(kind.habit.steps.unwrap_or(u32::MAX) - vine.steps()) {
            vine.step(kind, &supports);
            if vine.nodes.len() + vine.ornaments.len() > limits::ORGANS {
                let message = format!(
                    "the climber grows past the limit of {} organs",
                    grouped(limits::ORGANS)
                );
                return Err(kind
                    .place
                    .error(message)
                    .help("give it fewer `max_tips` or fewer steps")
                    .into());
            }
        }
        Ok(())
    }

    fn pose(&self, age: f64) -> Result<Skeleton> {
        let Some((vine, root, back)) = &self.rooted else { return Ok(Skeleton::default()) };
        let mut skeleton =
            vine.skeleton(&self.kind, (age * f64::from(self.kind.habit.pace)) as f32);
        skeleton.place(*back * -*root, *back);
        Ok(skeleton)
    }

    fn settle(&self, skeleton: &mut Skeleton, supports: &Supports) {
        if let Some((_, root, _)) = self.rooted {
            settle::settle(skeleton, self.kind.habit.radius, &supports.for_root(root));
        }
    }

    fn tally(&self, age: f64) -> Option<Tally> {
        let (vine, ..) = self.rooted.as_ref()?;
        let steps = ((age + AGE_TOLERANCE) * f64::from(self.kind.habit.pace)) as usize;
        Some(Tally {
            volume: vine.volumes[steps.min(vine.volumes.len() - 1)],
            organs: vine.nodes.len() + vine.ornaments.len(),
            bounds: vine.bounds.widened(self.kind.leaf.size),
        })
    }

    fn size(&self) -> Size {
        Size { modules: 0, organs: self.tally(0.0).map_or(0, |tally| tally.organs) }
    }

    fn save(&self) -> Vec<u8> {
        saved::to_bytes(&(self.key, &self.rooted))
    }
}
