//! Growth models that a program brings.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use glam::{Quat, Vec3};

use super::stepped::Stages;
use super::{Bud, Growth, Model, Size, Surroundings};
use crate::direction::Room;
use crate::error::{Diagnostic, Place, Result};
use crate::light::Reading;
use crate::limits;
use crate::pose::Pose;
use crate::random::{Key, Seed};
use crate::saved;
use crate::skeleton::{Looks, Organ, Skeleton, frame};

/// A growth model of your own. It takes one step for each unit of a plant's age, in the plant's own
/// space: metres, with the root at the origin and +Y up. Arbora does the rest: light, competition,
/// the poses between steps, meshes and files.
///
/// Its results must depend only on the seed and the light that it is given.
///
/// ```
/// use arbora::{GrowthModel, Reading, Scene, Sketch};
///
/// /// A shoot that grows half a metre toward the light in each step.
/// struct Shoot;
///
/// impl GrowthModel for Shoot {
///     type Plant = Vec<[f32; 3]>;
///
///     fn sprout(&self, _seed: u64) -> Self::Plant {
///         vec![[0.0, 0.5, 0.0]]
///     }
///
///     fn buds(&self, joints: &Self::Plant) -> Vec<[f32; 3]> {
///         vec![joints[joints.len() - 1]]
///     }
///
///     fn step(&self, joints: &mut Self::Plant, light: &[Reading]) {
///         let tip = joints[joints.len() - 1];
///         joints.push([0, 1, 2].map(|axis| tip[axis] + 0.5 * light[0].toward[axis]));
///     }
///
///     fn draw(&self, joints: &Self::Plant, sketch: &mut Sketch) {
///         let mut below = None;
///         for (id, &joint) in (0..).zip(joints) {
///             let stem = sketch.stem(id, below, joint, 0.01);
///             sketch.leaf(id, stem, [0.0, 0.3, 1.0], 0.1);
///             below = Some(stem);
///         }
///     }
/// }
///
/// let scene = Scene::builder()
///     .time(4.0, 9)
///     .set("lights", "[Sun(elevation: 30, azimuth: 90)]")
///     .model("shoot", Shoot)
///     .plant("shoot", [0.0; 3])
///     .build()?;
/// // Half way through the last step, three and a half segments have risen at 30 degrees.
/// let frame = scene.simulate()?.frame(8)?;
/// assert!((frame.plants()[0].height() - (0.5 + 3.5 * 0.25)).abs() < 0.05);
/// # Ok::<(), arbora::Error>(())
/// ```
pub trait GrowthModel: Send + Sync + 'static {
    /// All that one plant remembers.
    type Plant: Send + Sync + 'static;

    /// A plant of age 0. Each has a seed of its own.
    fn sprout(&self, seed: u64) -> Self::Plant;

    /// Where it wants to know the light before its next step.
    fn buds(&self, _plant: &Self::Plant) -> Vec<[f32; 3]> {
        Vec::new()
    }

    /// Grows it by one step, given a reading for each bud.
    fn step(&self, plant: &mut Self::Plant, light: &[Reading]);

    /// Draws it as it now is.
    fn draw(&self, plant: &Self::Plant, sketch: &mut Sketch);
}

/// The organs of a plant at one step. An organ that keeps its id from step to step moves smoothly, a new
/// one grows from nothing, and one that is left out withers. Stems, leaves and flowers have ids of their own.
pub struct Sketch<'a> {
    looks: &'a Looks,
    organs: Vec<Organ>,
    /// Whether each has a stem that carries it on.
    is_continued: Vec<bool>,
}

/// A stem of a [`Sketch`], for other organs to grow from.
#[derive(Clone, Copy, Debug)]
pub struct Stem(u32);

impl Sketch<'_> {
    /// At the tip of `parent`, or at the root.
    fn start(&self, id: Key, parent: Option<Stem>) -> Organ {
        let below = parent.and_then(|Stem(index)| Some((index, self.organs.get(index as usize)?)));
        let (base, rotation) = Organ::tip_of(below.map(|(_, stem)| stem));
        Organ::stub(id.0, below.map(|(index, _)| index), base, rotation, self.looks.stems.colour.0)
    }

    fn push(&mut self, organ: Organ) {
        self.organs.push(organ);
        self.is_continued.push(false);
    }

    /// A segment from the tip of `parent`, or from the root, to `tip`. A stem's first child carries on its axis.
    pub fn stem(&mut self, id: u64, parent: Option<Stem>, tip: [f32; 3], radius: f32) -> Stem {
        let mut stem = self.start(Key(id).with(0), parent);
        let was = stem.rotation * Vec3::Y;
        let span = Vec3::from(tip) - stem.base;
        stem.rotation =
            (Quat::from_rotation_arc(was, span.normalize_or(was)) * stem.rotation).normalize();
        stem.length = span.length();
        stem.radii = [radius.max(0.0); 2];
        if let Some(parent) = stem.parent()
            && !self.is_continued[parent]
        {
            self.is_continued[parent] = true;
            self.organs[parent].radii[1] = stem.radii[0];
            stem.continues = true;
        }
        self.push(stem);
        Stem(self.organs.len() as u32 - 1)
    }

    /// A leaf of this length at a stem's tip, with its upper side as far up as its `heading` allows.
    pub fn leaf(&mut self, id: u64, stem: Stem, heading: [f32; 3], length: f32) {
        self.add_lateral(Key(id).with(1), stem, heading, Looks::LEAF, length);
    }

    /// A flower of this diameter at a stem's tip.
    pub fn flower(&mut self, id: u64, stem: Stem, heading: [f32; 3], diameter: f32) {
        self.add_lateral(Key(id).with(2), stem, heading, Looks::FLOWER, diameter);
    }

    fn add_lateral(&mut self, id: Key, stem: Stem, heading: [f32; 3], look: u16, size: f32) {
        let mut organ = self.start(id, Some(stem));
        organ.rotation = frame(Vec3::from(heading).normalize_or(Vec3::Y), Vec3::Y);
        self.looks.dress(&mut organ, look, size, 1.0, id.unit() as f32);
        self.push(organ);
    }
}

/// Makes a species' model once its looks are known.
pub type Maker = Arc<dyn Fn(Looks, Place) -> Box<dyn Model> + Send + Sync>;

pub fn maker(model: impl GrowthModel) -> Maker {
    let model = Arc::new(model);
    Arc::new(move |looks, place| {
        Box::new(Arc::new(CustomSpecies { model: model.clone(), looks, place }))
    })
}

struct CustomSpecies<M> {
    model: Arc<M>,
    looks: Looks,
    place: Place,
}

impl<M: GrowthModel> CustomSpecies<M> {
    fn draw(&self, plant: &M::Plant) -> Result<Skeleton> {
        let mut sketch =
            Sketch { looks: &self.looks, organs: Vec::new(), is_continued: Vec::new() };
        self.model.draw(plant, &mut sketch);
        let is_in_range =
            |organ: &Organ| f64::from(organ.end().length() + organ.radii[0]) <= limits::EXTENT;
        let fault = if !sketch.organs.iter().all(is_in_range) {
            "an organ that is not finite, or is past the limit of 1e9 metres"
        } else if sketch.organs.iter().map(Organ::id).collect::<HashSet<_>>().len()
            < sketch.organs.len()
        {
            "two organs of one kind with the same id"
        } else {
            return Ok(Skeleton::of(sketch.organs));
        };
        Err(self.place.error(format!("the model draws {fault}")).into())
    }

    fn sow(self: &Arc<Self>, seed: u64) -> Result<CustomGrowth<M>> {
        let own = self.model.sprout(seed);
        Ok(CustomGrowth {
            stages: Stages::new(0, self.draw(&own)?),
            species: self.clone(),
            own,
            seed,
            history: Vec::new(),
        })
    }
}

impl<M: GrowthModel> Model for Arc<CustomSpecies<M>> {
    fn sprout(&self, seed: Seed) -> Result<Box<dyn Growth>> {
        Ok(Box::new(self.sow(seed.key().0)?))
    }

    /// A program's own state cannot be saved, so the plant is grown again from the light that it had.
    fn revive(&self, bytes: &[u8]) -> Option<Box<dyn Growth>> {
        let (seed, history, stages): (_, Vec<Vec<_>>, _) = saved::from_bytes(bytes)?;
        let mut plant = CustomGrowth { stages, ..self.sow(seed).ok()? };
        for light in history {
            plant.step(light.into_iter().map(Reading::from_saved).collect());
        }
        Some(Box::new(plant))
    }

    fn looks(&self) -> &Looks {
        &self.looks
    }

    fn final_age(&self) -> Option<f64> {
        None
    }

    fn size_place(&self) -> &Place {
        &self.place
    }

    fn why_invisible(&self, _: bool) -> Diagnostic {
        self.place.error("the model draws nothing that has a length and a width")
    }
}

struct CustomGrowth<M: GrowthModel> {
    species: Arc<CustomSpecies<M>>,
    own: M::Plant,
    seed: u64,
    history: Vec<Vec<Reading>>,
    stages: Stages<Skeleton>,
}

impl<M: GrowthModel> CustomGrowth<M> {
    fn step(&mut self, light: Vec<Reading>) {
        self.species.model.step(&mut self.own, &light);
        self.history.push(light);
    }
}

impl<M: GrowthModel> Growth for CustomGrowth<M> {
    fn reached(&self) -> f64 {
        self.history.len() as f64
    }

    fn buds(&self, _: &Room) -> Vec<Bud> {
        let extent = Vec3::splat(limits::EXTENT as f32);
        let bud = |at: [f32; 3]| Bud {
            position: Vec3::from(at).max(-extent).min(extent),
            stem_radius: 0.0,
        };
        self.species.model.buds(&self.own).into_iter().map(bud).collect()
    }

    fn advance(&mut self, around: &Surroundings) -> Result<()> {
        self.step(around.readings.to_vec());
        self.stages.push(self.species.draw(&self.own)?);
        Ok(())
    }

    fn forget_before(&mut self, age: f64) {
        self.stages.forget_before(age);
    }

    fn keyframes(&self, age: f64) -> Result<Pose<'_>> {
        let (skeleton, next) = self.stages.around(age);
        let next = next.map(|(next, progress)| (Cow::Borrowed(next), progress));
        Ok(Pose { skeleton: Cow::Borrowed(skeleton), next, ..Pose::default() })
    }

    fn size(&self) -> Size {
        Size {
            modules: 0,
            organs: self.stages.counted().map(|skeleton| skeleton.organs.len()).sum(),
        }
    }

    fn save(&self) -> Vec<u8> {
        let history: Vec<Vec<_>> =
            self.history.iter().map(|light| light.iter().map(Reading::saved).collect()).collect();
        saved::to_bytes(&(self.seed, history, &self.stages))
    }
}
