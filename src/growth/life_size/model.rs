//! A life-size tree as a growth model.

use std::sync::Arc;

use super::crown::Year;
use super::schema::Habit;
use super::season::TreeState;
use super::skeleton::skeleton;
use super::species::TreeSpecies;
use crate::direction::Room;
use crate::error::{Diagnostic, Place, Result};
use crate::growth::stepped::Stages;
use crate::growth::{Bud, Growth, Measures, Model, Size, Surroundings};
use crate::limits::{self, grouped};
use crate::pose::Pose;
use crate::random::Seed;
use crate::raytrace::Capsule;
use crate::saved;
use crate::skeleton::{Cuts, Looks};

/// A scene that gives no end grows it for this many years.
const USUAL_AGE: u32 = 60;
/// Its neighbours keep out of wood of this radius, in metres. Thinner wood bends aside, and may interlace.
const LIMB_RADIUS: f32 = 0.015;

#[derive(Clone)]
pub struct LifeSizeTree {
    species: Arc<TreeSpecies>,
    place: Place,
}

impl LifeSizeTree {
    pub fn new(habit: Habit, looks: Looks, place: Place) -> Self {
        Self { species: Arc::new(TreeSpecies::new(habit, looks)), place }
    }
}

impl Model for LifeSizeTree {
    fn sprout(&self, seed: Seed) -> Result<Box<dyn Growth>> {
        let (tree, sown) = TreeState::new(&self.species, seed.key());
        Ok(Box::new(LifeSizeGrowth { model: self.clone(), tree, years: Stages::new(0, sown) }))
    }

    fn revive(&self, bytes: &[u8]) -> Option<Box<dyn Growth>> {
        let (tree, years) = saved::from_bytes(bytes)?;
        Some(Box::new(LifeSizeGrowth { model: self.clone(), tree, years }))
    }

    fn looks(&self) -> &Looks {
        &self.species.looks
    }

    fn final_age(&self) -> Option<f64> {
        Some(self.species.habit.years.into())
    }

    fn usual_age(&self) -> Option<f64> {
        Some(self.species.habit.years.min(USUAL_AGE).into())
    }

    fn size_place(&self) -> &Place {
        &self.place
    }

    fn why_invisible(&self, _: bool) -> Diagnostic {
        let error = self.place.error("the tree draws nothing: it has no seed and no shoot");
        error.help("give it a `height`, and time to grow")
    }
}

struct LifeSizeGrowth {
    model: LifeSizeTree,
    tree: TreeState,
    years: Stages<Year>,
}

impl Growth for LifeSizeGrowth {
    fn reached(&self) -> f64 {
        let age = self.years.latest().number;
        if age >= self.model.species.habit.years { f64::INFINITY } else { age.into() }
    }

    fn buds(&self, _: &Room) -> Vec<Bud> {
        self.tree.probes.iter().map(|&position| Bud { position, stem_radius: 0.0 }).collect()
    }

    fn advance(&mut self, around: &Surroundings) -> Result<()> {
        let species = &self.model.species;
        let Some(year) = self.tree.grow(species, self.years.latest(), around, limits::ORGANS)
        else {
            let message = format!(
                "the tree grows past the limit of {} stems and sprays",
                grouped(limits::ORGANS)
            );
            let help = "raise `limbs.spacing` or `limbs.segment`, or lower `limbs.buds`";
            return Err(self.model.place.error(message).help(help).into());
        };
        self.years.push(year);
        Ok(())
    }

    fn prune(&mut self, cuts: &Cuts) -> f64 {
        self.tree.cuts.extend(cuts);
        self.reached()
    }

    fn hunger(&self) -> Option<f32> {
        Some(if self.reached().is_finite() { self.tree.vitality.hunger } else { 0.0 })
    }

    fn limbs(&self) -> Vec<Capsule> {
        let year = self.years.latest();
        let stout =
            year.nodes.iter().filter(|node| node.radius[1] >= LIMB_RADIUS && node.is_alive());
        stout
            .map(|node| Capsule {
                ends: [year.tip(node.parent), node.tip[1]],
                radii: [node.radius[1]; 2],
            })
            .collect()
    }

    fn forget_before(&mut self, age: f64) {
        self.years.forget_before(age);
    }

    fn keyframes(&self, age: f64) -> Result<Pose<'_>> {
        let species = &*self.model.species;
        let (year, progress) = match self.years.around(age) {
            (_, Some(next)) => next,
            (year, None) => (year, 1.0),
        };
        let skeleton = skeleton(species, self.tree.key, year, progress);
        Ok(Pose { spray_shapes: &species.looks.spray_shapes, ..skeleton.into() })
    }

    fn measures(&self, age: f64) -> Option<Measures> {
        Some(match self.years.around(age) {
            (year, Some((next, progress))) => year.measures.lerp(&next.measures, progress),
            (year, None) => year.measures,
        })
    }

    fn size(&self) -> Size {
        Size { modules: 0, organs: self.years.counted().map(|year| year.measures.organs).sum() }
    }

    fn save(&self) -> Vec<u8> {
        saved::to_bytes(&(&self.tree, &self.years))
    }
}
