//! Growth models, behind one pair of traits. They see their surroundings only through what
//! they are handed.

pub mod climber;
pub mod custom;
mod lsystem;
pub mod preformed;
mod stepped;
pub mod tree;

use glam::Vec3;
pub use lsystem::LSystem;

use crate::ecology::Site;
use crate::error::{Diagnostic, Place, Result};
use crate::geometry::Bounds;
use crate::light::Reading;
use crate::random::Seed;
use crate::raytrace::Supports;
use crate::skeleton::{Looks, Skeleton};

/// Ages this close are the same age. Sums of steps are not exact.
pub const AGE_TOLERANCE: f64 = 1e-7;

/// How the plants of a species grow.
pub trait Model: Send + Sync {
    fn sprout(&self, seed: Seed) -> Result<Box<dyn Growth>>;

    /// A plant from what [`Growth::save`] gave.
    fn revive(&self, bytes: &[u8]) -> Option<Box<dyn Growth>>;

    fn looks(&self) -> &Looks;

    /// The age at which a plant is full grown, if there is one.
    fn final_age(&self) -> Option<f64>;

    /// How long a scene runs for it, unless the scene says.
    fn usual_age(&self) -> Option<f64> {
        self.final_age()
    }

    /// Whether it grows on what is around it. No climber is climbed.
    fn is_climber(&self) -> bool {
        false
    }

    /// How far around itself a plant may find other plants to climb in one advance, if it climbs them.
    fn host_reach(&self) -> Option<f32> {
        None
    }

    /// The setting to blame when its plants grow too large.
    fn size_place(&self) -> &Place;

    /// The likeliest reason why its plants have no triangles.
    fn why_invisible(&self, has_organs: bool) -> Diagnostic;
}

/// One plant, in its own space and on its own clock.
pub trait Growth: Send + Sync {
    /// The age up to which it can be posed.
    fn reached(&self) -> f64;

    /// Where it needs to know the light before it can advance.
    fn buds(&self) -> Vec<Bud>;

    /// Raises [`Self::reached`].
    fn advance(&mut self, around: &Surroundings) -> Result<()>;

    /// Says that no pose before `age` will be asked for.
    fn forget_before(&mut self, _age: f64) {}

    fn pose(&self, age: f64) -> Result<Skeleton>;

    /// Fits a pose that has been put in its place to what is around it at that instant.
    fn settle(&self, _: &mut Skeleton, _: &Supports) {}

    /// Its measures, if it knows them without being posed.
    fn tally(&self, _age: f64) -> Option<Tally> {
        None
    }

    fn size(&self) -> Size;

    /// All that it needs to go on, for a checkpoint.
    fn save(&self) -> Vec<u8>;

    /// What came up while it grew.
    fn warnings(&self) -> Vec<Diagnostic> {
        Vec::new()
    }
}

/// What a plant is handed to advance by.
pub struct Surroundings<'a> {
    /// One for each of its buds, in its own space.
    pub readings: &'a [Reading],
    /// Where it stands in the scene, and what there is to climb there.
    pub site: Site,
    pub supports: Supports<'a>,
}

#[derive(Clone, Copy)]
pub struct Tally {
    /// Of its stems.
    pub volume: f64,
    pub organs: usize,
    /// In the scene's space.
    pub bounds: Bounds,
}

/// A place where a plant senses the light.
#[derive(Clone, Copy, Debug)]
pub struct Bud {
    pub position: Vec3,
    pub stem_radius: f32,
}

/// What a plant holds in memory.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub modules: usize,
    pub organs: usize,
}
