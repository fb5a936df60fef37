//! Lets any growth model's plants sag. It keeps the bends that their wood has set in, beside the model's own state.

use std::sync::Arc;

use super::model::{AGE_TOLERANCE, Bud, Growth, Measures, Model, Size, Surroundings};
use crate::direction::Room;
use crate::error::{Diagnostic, Place, Result};
use crate::pose::{KeptBends, Pose, PoseInputs, Sag, Wood, pose};
use crate::random::Seed;
use crate::raytrace::Capsule;
use crate::saved;
use crate::skeleton::{Cuts, Looks};

pub struct Sagging {
    pub model: Box<dyn Model>,
    pub wood: Arc<Wood>,
}

struct SaggingGrowth {
    growth: Box<dyn Growth>,
    wood: Arc<Wood>,
    /// Each holds from its age on. There is at least one.
    kept: Vec<(f64, KeptBends)>,
}

impl Model for Sagging {
    fn sprout(&self, seed: Seed) -> Result<Box<dyn Growth>> {
        let kept = vec![(f64::MIN, KeptBends::default())];
        let mut growth =
            SaggingGrowth { growth: self.model.sprout(seed)?, wood: self.wood.clone(), kept };
        growth.set_wood(0.0);
        Ok(Box::new(growth))
    }

    fn revive(&self, bytes: &[u8]) -> Option<Box<dyn Growth>> {
        let (own, kept): (Vec<u8>, _) = saved::from_bytes(bytes)?;
        Some(Box::new(SaggingGrowth {
            growth: self.model.revive(&own)?,
            wood: self.wood.clone(),
            kept,
        }))
    }

    fn looks(&self) -> &Looks {
        self.model.looks()
    }

    fn final_age(&self) -> Option<f64> {
        self.model.final_age()
    }

    fn usual_age(&self) -> Option<f64> {
        self.model.usual_age()
    }

    fn size_place(&self) -> &Place {
        self.model.size_place()
    }

    fn why_invisible(&self, has_organs: bool) -> Diagnostic {
        self.model.why_invisible(has_organs)
    }
}

impl SaggingGrowth {
    fn index_at(&self, age: f64) -> usize {
        self.kept.partition_point(|(from, _)| *from <= age + AGE_TOLERANCE).max(1) - 1
    }
}

impl Growth for SaggingGrowth {
    fn reached(&self) -> f64 {
        self.growth.reached()
    }

    fn buds(&self, room: &Room) -> Vec<Bud> {
        self.growth.buds(room)
    }

    fn prune(&mut self, cuts: &Cuts) -> f64 {
        self.growth.prune(cuts)
    }

    fn hunger(&self) -> Option<f32> {
        self.growth.hunger()
    }

    fn limbs(&self) -> Vec<Capsule> {
        self.growth.limbs()
    }

    fn advance(&mut self, around: &Surroundings) -> Result<()> {
        self.growth.advance(around)
    }

    fn set_wood(&mut self, age: f64) {
        if !self.wood.keeps_bend() || self.kept.last().is_some_and(|(from, _)| *from >= age) {
            return;
        }
        // A fault in the pose is reported when the plant is drawn.
        let Ok(keyframes) = self.keyframes(age) else { return };
        let straight = pose(
            keyframes,
            &PoseInputs { has_leaves: true, keeps_sprays: true, ..PoseInputs::default() },
        );
        let kept = straight.sag.map(|sag| sag.keep(&straight.skeleton, straight.spray_shapes));
        self.kept.push((age, kept.unwrap_or_default()));
    }

    fn forget_before(&mut self, age: f64) {
        self.kept.drain(..self.index_at(age));
        self.growth.forget_before(age);
    }

    fn keyframes(&self, age: f64) -> Result<Pose<'_>> {
        let sag = Sag { wood: &self.wood, kept: &self.kept[self.index_at(age)].1 };
        Ok(Pose { sag: Some(sag), ..self.growth.keyframes(age)? })
    }

    fn measures(&self, age: f64) -> Option<Measures> {
        self.growth.measures(age)
    }

    fn size(&self) -> Size {
        self.growth.size()
    }

    fn save(&self) -> Vec<u8> {
        saved::to_bytes(&(self.growth.save(), &self.kept))
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.growth.warnings()
    }
}
