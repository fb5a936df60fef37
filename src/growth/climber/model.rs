//! A climber as a growth model.

use std::sync::Arc;

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::schema::{Habit, Lighting};
use super::species::ClimberSpecies;
use super::tip::Tip;
use super::vine::Vine;
use crate::direction::Room;
use crate::error::{Diagnostic, Place, Result};
use crate::growth::{AGE_TOLERANCE, Bud, Growth, Measures, Model, Size, Surroundings};
use crate::limits::{self, grouped};
use crate::pose::Pose;
use crate::random::{Key, Seed};
use crate::saved;
use crate::skeleton::{Cuts, Looks};

/// How many steps a scene gives a climber that never stops, unless it says otherwise.
const USUAL_STEPS: u32 = 300;

#[derive(Clone)]
pub struct Climber {
    species: Arc<ClimberSpecies>,
    place: Place,
}

/// What the simulation has to know of a species that climbs. No climber is climbed.
#[derive(Clone, Copy)]
pub struct Climbing {
    /// How many metres around itself a plant may find other plants to climb in one advance, if it climbs them.
    pub host_reach: Option<f32>,
    /// The radius of a new stem, which is laid clear of the props by that much.
    pub stem_radius: f32,
    /// How long a scene runs for it, unless the scene says.
    pub usual_age: f64,
}

impl Climber {
    pub fn new(habit: Habit, looks: Looks, place: Place) -> Self {
        Self { species: Arc::new(ClimberSpecies::new(habit, looks)), place }
    }

    pub fn climbing(&self) -> Climbing {
        let habit = &self.species.habit;
        // What grew last still has to expand.
        let mut ripening = habit.leaf_growth;
        if habit.flower_chance > 0.0 {
            ripening += 1.5 * habit.flower_delay + habit.leaf_growth / 2.0;
        }
        let steps = habit
            .steps
            .map_or(USUAL_STEPS.into(), |steps| f64::from(steps) + f64::from(ripening).ceil());
        Climbing {
            host_reach: habit
                .climbs_plants
                .then_some(habit.seek.max(habit.grip) + habit.length * habit.pace as f32),
            stem_radius: habit.radius,
            usual_age: steps / f64::from(habit.pace),
        }
    }
}

impl Model for Climber {
    fn sprout(&self, seed: Seed) -> Result<Box<dyn Growth>> {
        Ok(Box::new(ClimberGrowth { model: self.clone(), key: seed.key(), rooted: None }))
    }

    fn revive(&self, bytes: &[u8]) -> Option<Box<dyn Growth>> {
        let (key, rooted) = saved::from_bytes(bytes)?;
        Some(Box::new(ClimberGrowth { model: self.clone(), key, rooted }))
    }

    fn looks(&self) -> &Looks {
        &self.species.looks
    }

    fn final_age(&self) -> Option<f64> {
        self.species.habit.steps.map(|_| self.climbing().usual_age)
    }

    fn size_place(&self) -> &Place {
        &self.place
    }

    fn why_invisible(&self, _: bool) -> Diagnostic {
        let error = self.place.error("the climber draws nothing: no shoot could grow a segment");
        error.help("give it time to grow, and room around its root")
    }
}

struct ClimberGrowth {
    model: Climber,
    key: Key,
    /// `None` until its first step, in which it learns where it stands.
    rooted: Option<Rooted>,
}

/// A vine grows in the scene's space, since that is where its supports are.
#[derive(Serialize, Deserialize)]
struct Rooted {
    vine: Vine,
    root: Vec3,
    /// The rotation from the scene's space into the plant's own.
    to_local: Quat,
    /// Its measures before each of the vine's steps, and after the last.
    measures: Vec<Measures>,
}

impl Rooted {
    fn step(&mut self, species: &ClimberSpecies, around: &Surroundings) {
        let old = self.vine.nodes.len();
        let old_laterals = self.vine.laterals.len();
        let mut measures = self.measures[self.measures.len() - 1];
        measures.volume +=
            self.vine.step(species, &around.supports.for_root(self.root), &around.room.guides());
        measures.organs = self.vine.nodes.len() + self.vine.laterals.len();
        let leaves =
            self.vine.laterals[old_laterals..].iter().filter(|lateral| lateral.hinge.is_some());
        measures.rough_leaf_area +=
            leaves.map(|leaf| species.looks.plain_leaf(leaf.size).rough_leaf_area()).sum::<f32>();
        for node in &self.vine.nodes[old..] {
            measures.include(self.to_local * (node.end - self.root), species.leaf.size);
        }
        self.measures.push(measures);
    }
}

impl Growth for ClimberGrowth {
    fn reached(&self) -> f64 {
        let habit = &self.model.species.habit;
        let steps = self.rooted.as_ref().map_or(0, |rooted| rooted.vine.steps);
        if Some(steps) == habit.steps { f64::INFINITY } else { f64::from(steps / habit.pace) }
    }

    fn buds(&self, _: &Room) -> Vec<Bud> {
        let ClimberSpecies { habit, leaf, .. } = &*self.model.species;
        let (Some(Rooted { vine, root, to_local, .. }), Lighting::Traced { every }) =
            (&self.rooted, habit.light)
        else {
            return Vec::new();
        };
        if vine.steps % every >= habit.pace {
            return Vec::new();
        }
        // The probe is held out from the surface, where the leaves will be.
        let bud = |tip: &Tip| Bud {
            position: *to_local * (tip.at + tip.normal * leaf.size - *root),
            stem_radius: habit.radius,
        };
        vine.tips.iter().map(bud).collect()
    }

    fn advance(&mut self, around: &Surroundings) -> Result<()> {
        let species = &*self.model.species;
        let habit = &species.habit;
        let root = around.site.root;
        let turn = Quat::from_rotation_y(around.site.turn);
        let rooted = self.rooted.get_or_insert_with(|| Rooted {
            vine: Vine::new(self.key, root, habit, &around.supports.for_root(root)),
            root,
            to_local: turn.conjugate(),
            measures: vec![Measures::NOTHING],
        });
        for (tip, reading) in rooted.vine.tips.iter_mut().zip(around.readings) {
            tip.toward_light = turn * Vec3::from(reading.toward);
            tip.intensity = reading.intensity;
        }
        for _ in 0..habit.pace.min(habit.steps.unwrap_or(u32::MAX) - rooted.vine.steps) {
            rooted.step(species, around);
            if rooted.vine.nodes.len() + rooted.vine.laterals.len() > limits::ORGANS {
                let message = format!(
                    "the climber grows past the limit of {} organs",
                    grouped(limits::ORGANS)
                );
                return Err(self
                    .model
                    .place
                    .error(message)
                    .help("give it fewer `max_tips` or fewer steps")
                    .into());
            }
        }
        Ok(())
    }

    fn prune(&mut self, cuts: &Cuts) -> f64 {
        if let Some(rooted) = &mut self.rooted {
            rooted.vine.prune(cuts, &self.model.species.habit);
        }
        f64::INFINITY
    }

    fn keyframes(&self, age: f64) -> Result<Pose<'_>> {
        let Some(Rooted { vine, root, to_local, .. }) = &self.rooted else {
            return Ok(Pose::default());
        };
        let species = &self.model.species;
        let mut skeleton = vine.skeleton(species, (age * f64::from(species.habit.pace)) as f32);
        skeleton.place(*to_local * -*root, *to_local);
        Ok(skeleton.into())
    }

    fn measures(&self, age: f64) -> Option<Measures> {
        let Some(Rooted { measures, .. }) = &self.rooted else { return Some(Measures::NOTHING) };
        let steps = (age + AGE_TOLERANCE) * f64::from(self.model.species.habit.pace);
        let after = |steps: usize| &measures[steps.min(measures.len() - 1)];
        Some(
            after(steps as usize)
                .lerp(after((steps as usize).saturating_add(1)), steps.fract() as f32),
        )
    }

    fn size(&self) -> Size {
        let latest = self.rooted.as_ref().and_then(|rooted| rooted.measures.last());
        Size { modules: 0, organs: latest.map_or(0, |measures| measures.organs) }
    }

    fn save(&self) -> Vec<u8> {
        saved::to_bytes(&(self.key, &self.rooted))
    }
}
