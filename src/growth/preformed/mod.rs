//! Preformed plants, whose every organ is there from the start and is keyframed from form to form
//! (Galbraith, Prusinkiewicz and Davidson, "Goal Oriented Animation of Plant Development"). A pose is
//! exact at any age, and costs the same at every age.

mod layout;
mod organs;
pub mod plan;
pub mod schema;

use std::sync::Arc;

use self::layout::Layout;
use self::plan::Plan;
use super::{Bud, Growth, Model, Size, Surroundings};
use crate::direction::Room;
use crate::error::{Diagnostic, Place, Result};
use crate::limits::{self, grouped};
use crate::pose::Pose;
use crate::random::{Key, Seed};
use crate::saved;
use crate::skeleton::Looks;

pub struct Preformed {
    plan: Plan,
    looks: Arc<Looks>,
    /// Where the structure is given.
    place: Place,
    final_age: f64,
}

impl Preformed {
    pub fn new(plan: Plan, looks: Looks, place: Place) -> Result<Self> {
        let model = Self { plan, looks: Arc::new(looks), place, final_age: 0.0 };
        Ok(Self { final_age: model.lay_out(None)?.end, ..model })
    }

    fn lay_out(&self, key: Option<Key>) -> Result<Layout> {
        Layout::new(&self.plan, key, limits::PREFORMED_ORGANS).ok_or_else(|| {
            let message = format!(
                "this structure is past the limit of {} organs",
                grouped(limits::PREFORMED_ORGANS)
            );
            self.place.error(message).help("give it fewer orders, internodes or branches").into()
        })
    }
}

impl Model for Preformed {
    fn sprout(&self, seed: Seed) -> Result<Box<dyn Growth>> {
        let key = seed.key();
        Ok(Box::new(PreformedGrowth {
            key,
            layout: self.lay_out(Some(key))?,
            looks: self.looks.clone(),
        }))
    }

    fn revive(&self, bytes: &[u8]) -> Option<Box<dyn Growth>> {
        self.sprout(Seed::Mixed(saved::from_bytes(bytes)?)).ok()
    }

    fn looks(&self) -> &Looks {
        &self.looks
    }

    fn final_age(&self) -> Option<f64> {
        // Times are held in 32 bits, and the last frame must not fall a rounding short of them.
        Some(self.final_age * (1.0 + 1e-6))
    }

    fn size_place(&self) -> &Place {
        &self.place
    }

    fn why_invisible(&self, _: bool) -> Diagnostic {
        let error = self.place.error(
            "the plant draws nothing: its organs have no length or no width before the scene ends",
        );
        error.help("check the `final` values, and that the start times come before `time.end`")
    }
}

struct PreformedGrowth {
    key: Key,
    layout: Layout,
    looks: Arc<Looks>,
}

impl Growth for PreformedGrowth {
    fn reached(&self) -> f64 {
        f64::INFINITY
    }

    fn buds(&self, _: &Room) -> Vec<Bud> {
        Vec::new()
    }

    fn advance(&mut self, _: &Surroundings) -> Result<()> {
        Ok(())
    }

    fn keyframes(&self, age: f64) -> Result<Pose<'_>> {
        Ok(organs::skeleton(&self.layout, &self.looks, age).into())
    }

    fn size(&self) -> Size {
        Size { modules: self.layout.weight(), organs: self.layout.parts.len() }
    }

    fn save(&self) -> Vec<u8> {
        saved::to_bytes(&self.key)
    }
}
