//! Self-organising trees (Palubicki and others, "Self-organizing Tree Models for Image Synthesis"):
//! buds read the light, the tree shares out vigour by it, and branches that earn too little are shed.

mod crown;
mod schema;
mod season;

use std::sync::Arc;

use self::crown::Crown;
pub use self::schema::Habit;
use super::stepped::Stages;
use super::{Bud, Growth, Model, Size, Surroundings};
use crate::error::{Diagnostic, Place, Result};
use crate::limits::{self, grouped};
use crate::random::Seed;
use crate::saved;
use crate::skeleton::{Looks, Skeleton};

pub struct Tree(Arc<Kind>);

struct Kind {
    habit: Habit,
    looks: Looks,
    place: Place,
}

impl Tree {
    pub fn new(habit: Habit, looks: Looks, place: Place) -> Self {
        Self(Arc::new(Kind { habit, looks, place }))
    }
}

impl Model for Tree {
    fn sprout(&self, seed: Seed) -> Result<Box<dyn Growth>> {
        let crown = Crown::new(&self.0.habit, seed.key());
        Ok(Box::new(Plant {
            kind: self.0.clone(),
            crown,
            stages: Stages::new(Skeleton::default()),
        }))
    }

    fn revive(&self, bytes: &[u8]) -> Option<Box<dyn Growth>> {
        let (crown, stages) = saved::from_bytes(bytes)?;
        Some(Box::new(Plant { kind: self.0.clone(), crown, stages }))
    }

    fn looks(&self) -> &Looks {
        &self.0.looks
    }

    fn final_age(&self) -> Option<f64> {
        Some(self.0.habit.years.into())
    }

    fn size_place(&self) -> &Place {
        &self.0.place
    }

    fn why_invisible(&self, _: bool) -> Diagnostic {
        self.0
            .place
            .error("the tree draws nothing: no bud gets the vigour for one internode")
            .help("give it more light or `vigour`, and time to grow")
    }
}

struct Plant {
    kind: Arc<Kind>,
    crown: Crown,
    stages: Stages,
}

impl Growth for Plant {
    fn reached(&self) -> f64 {
        if self.crown.year >= self.kind.habit.years {
            f64::INFINITY
        } else {
            self.crown.year.into()
        }
    }

    fn buds(&self) -> Vec<Bud> {
        self.crown
            .probes(&self.kind.habit)
            .0
            .into_iter()
            .map(|position| Bud { position, stem_radius: 0.0 })
            .collect()
    }

    fn advance(&mut self, around: &Surroundings) -> Result<()> {
        let Kind { habit, looks, place } = &*self.kind;
        if self
            .crown
            .grow(habit, around.readings, limits::ORGANS / (1 + habit.leaves as usize))
            .is_none()
        {
            let message =
                format!("the tree grows past the limit of {} organs", grouped(limits::ORGANS));
            return Err(place
                .error(message)
                .help("give it longer internodes, less `vigour` or more `shedding`")
                .into());
        }
        self.stages.push(self.crown.skeleton(habit, looks));
        Ok(())
    }

    fn forget_before(&mut self, age: f64) {
        self.stages.forget_before(age);
    }

    fn pose(&self, age: f64) -> Result<Skeleton> {
        Ok(self.stages.pose(age))
    }

    fn size(&self) -> Size {
        self.stages.size()
    }

    fn save(&self) -> Vec<u8> {
        saved::to_bytes(&(&self.crown, &self.stages))
    }
}
