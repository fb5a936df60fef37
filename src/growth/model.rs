//! What every growth model has to do, and what it is handed.

use glam::{Affine3A, FloatExt, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use crate::direction::Room;
use crate::ecology::Site;
use crate::error::{Diagnostic, Place, Result};
use crate::geometry::Bounds;
use crate::light::Reading;
use crate::pose::Pose;
use crate::random::Seed;
use crate::raytrace::{Capsule, Supports};
use crate::skeleton::{Cuts, Looks};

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
    fn buds(&self, room: &Room) -> Vec<Bud>;

    /// Raises [`Self::reached`].
    fn advance(&mut self, around: &Surroundings) -> Result<()>;

    /// Says that these cuts have been made in its pose. It gives the last age at which its keyframes may still have
    /// what was cut. A model that cannot respond has that for ever.
    fn prune(&mut self, _cuts: &Cuts) -> f64 {
        f64::INFINITY
    }

    /// The share of its upkeep that the light it catches does not pay for, if it keeps such accounts. It then
    /// slows down in shade by itself.
    fn hunger(&self) -> Option<f32> {
        None
    }

    /// Its stout wood, which the crowns of its neighbours keep out of.
    fn limbs(&self) -> Vec<Capsule> {
        Vec::new()
    }

    /// Says that a step starts at `age`. The bends that its wood has then are laid down for good.
    fn set_wood(&mut self, _age: f64) {}

    /// Says that no pose before `age` will be asked for.
    fn forget_before(&mut self, _age: f64) {}

    /// What the posing stage starts from at this age: a skeleton, or the two that the age lies between.
    fn keyframes(&self, age: f64) -> Result<Pose<'_>>;

    /// Its measures, if it keeps them as it grows. A step then need not pose it.
    fn measures(&self, _age: f64) -> Option<Measures> {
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
    /// At most the square metres of full light that its leaves intercept, if it keeps accounts and stands among other trees.
    pub interception: Option<f32>,
    /// Where it stands in the scene, and the solids that are there.
    pub site: Site,
    pub supports: Supports<'a>,
    /// What is in its way and what guides it, in its own space.
    pub room: Room<'a>,
}

/// A plant's size, in its own space.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Measures {
    /// Of its stems, in cubic metres.
    pub volume: f64,
    pub organs: usize,
    pub bounds: Bounds,
    /// How far it reaches from the vertical through its root.
    pub spread: f32,
    /// Its diameter at breast height, or 0 if it is shorter.
    pub dbh: f32,
    /// The sum of the rough areas of its leaves, in square metres.
    pub rough_leaf_area: f32,
}

impl Measures {
    /// Those of a plant that has not come up.
    pub const NOTHING: Self = Self {
        volume: 0.0,
        organs: 0,
        bounds: Bounds { min: Vec3::ZERO, max: Vec3::ZERO },
        spread: 0.0,
        dbh: 0.0,
        rough_leaf_area: 0.0,
    };

    /// Takes in a sphere.
    #[inline]
    pub fn include(&mut self, centre: Vec3, radius: f32) {
        self.bounds = self.bounds.union(Bounds::around(centre, radius));
        self.spread = self.spread.max(centre.xz().length() + radius);
    }

    /// Part way to the `later` ones. All the later organs are there as soon as it sets out.
    pub fn lerp(&self, later: &Self, progress: f32) -> Self {
        Self {
            volume: self.volume.lerp(later.volume, progress.into()),
            organs: later.organs,
            bounds: Bounds {
                min: self.bounds.min.lerp(later.bounds.min, progress),
                max: self.bounds.max.lerp(later.bounds.max, progress),
            },
            spread: self.spread.lerp(later.spread, progress),
            dbh: self.dbh.lerp(later.dbh, progress),
            rough_leaf_area: self.rough_leaf_area.lerp(later.rough_leaf_area, progress),
        }
    }

    /// A box around the plant where it stands.
    pub fn bounds_at(&self, site: &Site) -> Bounds {
        let turned = self.bounds.transformed(&Affine3A::from_rotation_y(site.turn));
        // Turning a box makes it wider than the plant in it.
        let limit = Vec3::new(self.spread, f32::MAX, self.spread);
        Bounds { min: site.root + turned.min.max(-limit), max: site.root + turned.max.min(limit) }
    }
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
