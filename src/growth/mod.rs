//! Growth models, behind one pair of traits. They see their surroundings only through the readings
//! that they are handed.

mod lsystem;
pub mod preformed;
pub mod tree;

use glam::Vec3;
pub use lsystem::LSystem;

use crate::error::{Diagnostic, Place, Result};
use crate::light::Reading;
use crate::random::Seed;
use crate::skeleton::{Looks, Skeleton};

/// Ages this close are the same age. Sums of steps are not exact.
pub const AGE_TOLERANCE: f64 = 1e-7;

/// How the plants of a species grow.
pub trait Model: Send + Sync {
    fn sprout(&self, seed: Seed) -> Result<Box<dyn Growth>>;

    fn looks(&self) -> &Looks;

    /// The age at which a plant is full grown, if there is one.
    fn final_age(&self) -> Option<f64>;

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

    /// Raises [`Self::reached`], given a reading for each bud.
    fn advance(&mut self, readings: &[Reading]) -> Result<()>;

    /// Says that no pose before `age` will be asked for.
    fn forget_before(&mut self, age: f64);

    fn pose(&self, age: f64) -> Result<Skeleton>;

    fn size(&self) -> Size;

    /// What came up while it grew.
    fn warnings(&self) -> Vec<Diagnostic>;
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
