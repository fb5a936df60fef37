//! A tree as a growth model. It stores its wood as it is now, and what each recent season changed.

use std::borrow::Cow;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::crown::{Crown, SeasonChange};
use super::schema::Habit;
use super::wood::Wood;
use crate::direction::Room;
use crate::error::{Diagnostic, Place, Result};
use crate::growth::stepped::Stages;
use crate::growth::{Bud, Growth, Measures, Model, Size, Surroundings};
use crate::limits::{self, grouped};
use crate::pose::Pose;
use crate::random::Seed;
use crate::raytrace::Capsule;
use crate::saved;
use crate::skeleton::{Cuts, Looks, Skeleton};

#[derive(Clone)]
pub struct Tree {
    wood: Arc<Wood>,
    place: Place,
}

impl Tree {
    pub fn new(habit: Habit, looks: Looks, place: Place) -> Self {
        Self { wood: Arc::new(Wood::new(habit, looks)), place }
    }
}

impl Model for Tree {
    fn sprout(&self, seed: Seed) -> Result<Box<dyn Growth>> {
        let crown = Crown::new(&self.wood.habit, seed.key());
        let sown = Year { number: 0, measures: Measures::NOTHING, change: SeasonChange::default() };
        Ok(Box::new(TreeGrowth { model: self.clone(), crown, years: Stages::new(0, sown) }))
    }

    fn revive(&self, bytes: &[u8]) -> Option<Box<dyn Growth>> {
        let (crown, years) = saved::from_bytes(bytes)?;
        Some(Box::new(TreeGrowth { model: self.clone(), crown, years }))
    }

    fn looks(&self) -> &Looks {
        &self.wood.looks
    }

    fn final_age(&self) -> Option<f64> {
        Some(self.wood.habit.years.into())
    }

    fn size_place(&self) -> &Place {
        &self.place
    }

    fn why_invisible(&self, _: bool) -> Diagnostic {
        let error =
            self.place.error("the tree draws nothing: no bud gets the vigour for one internode");
        error.help("give it more light or `vigour`, and time to grow")
    }
}

struct TreeGrowth {
    model: Tree,
    crown: Crown,
    years: Stages<Year>,
}

/// The tree after so many seasons.
#[derive(Serialize, Deserialize)]
struct Year {
    number: u32,
    measures: Measures,
    /// What the last of those seasons did.
    change: SeasonChange,
}

impl TreeGrowth {
    fn skeleton(&self, year: &Year) -> Cow<'_, Skeleton> {
        let mut nodes = Cow::Borrowed(self.crown.nodes.as_slice());
        for later in self.years.iter().rev().take_while(|later| later.number > year.number) {
            nodes = Cow::Owned(later.change.undo(&nodes));
        }
        Cow::Owned(self.model.wood.skeleton(&nodes))
    }
}

impl Growth for TreeGrowth {
    fn reached(&self) -> f64 {
        if self.crown.year >= self.model.wood.habit.years {
            f64::INFINITY
        } else {
            self.crown.year.into()
        }
    }

    fn buds(&self, _: &Room) -> Vec<Bud> {
        self.crown.probes.iter().map(|&position| Bud { position, stem_radius: 0.0 }).collect()
    }

    fn advance(&mut self, around: &Surroundings) -> Result<()> {
        let wood = &self.model.wood;
        let max_nodes = limits::ORGANS / (1 + wood.habit.leaves as usize);
        let Some(change) = self.crown.grow(&wood.habit, around.readings, &around.room, max_nodes)
        else {
            let message =
                format!("the tree grows past the limit of {} organs", grouped(limits::ORGANS));
            let help = "give it longer internodes, less `vigour` or more `shedding`";
            return Err(self.model.place.error(message).help(help).into());
        };
        self.years.push(Year {
            number: self.crown.year,
            measures: wood.measures(&self.crown.nodes),
            change,
        });
        Ok(())
    }

    fn prune(&mut self, cuts: &Cuts) -> f64 {
        self.crown.cuts.extend(cuts);
        // What is cut off is shed in its next season.
        self.reached() + 1.0
    }

    fn limbs(&self) -> Vec<Capsule> {
        self.model.wood.limbs(&self.crown.nodes)
    }

    fn forget_before(&mut self, age: f64) {
        self.years.forget_before(age);
    }

    fn keyframes(&self, age: f64) -> Result<Pose<'_>> {
        let (year, next) = self.years.around(age);
        Ok(Pose {
            skeleton: self.skeleton(year),
            next: next.map(|(next, progress)| (self.skeleton(next), progress)),
            foliage: Some(self.model.wood.foliage()),
            ..Pose::default()
        })
    }

    fn measures(&self, age: f64) -> Option<Measures> {
        Some(match self.years.around(age) {
            (year, Some((next, progress))) => year.measures.lerp(&next.measures, progress),
            (year, None) => year.measures,
        })
    }

    /// Earlier years take next to no memory, so only the latest counts.
    fn size(&self) -> Size {
        Size { modules: 0, organs: self.years.latest().measures.organs }
    }

    fn save(&self) -> Vec<u8> {
        saved::to_bytes(&(&self.crown, &self.years))
    }
}
