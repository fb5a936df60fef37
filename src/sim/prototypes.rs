//! The prototypes of instanced plants: a few variants of each species, grown in the open or among others and kept at
//! a few ages and levels of detail.

use std::sync::Arc;

use glam::{FloatExt, Quat, Vec3};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::cohorts::Cohorts;
use super::setting::{Canopy, Setting};
use super::species::Species;
use crate::ecology::Site;
use crate::geometry::{Bounds, FrameGeometry, Instance, Instances, Prototype};
use crate::growth::Growth;
use crate::mesh::Detail;
use crate::pose::Sway;
use crate::random::Key;
use crate::raytrace::{Blas, PrototypeBlases};
use crate::skeleton::{BREAST_HEIGHT, Hinge, OrganKind, Skeleton};

pub const VARIANTS: usize = 3;
/// A variant is measured after each of so many equal parts of its life, and its skeleton is kept after these.
pub const MEASURED: usize = 40;
pub const KEPT: [usize; 6] = [3, 7, 12, 19, 28, MEASURED];
/// A plant takes the next shape once its age is past that of a kept one by this factor.
const OUTGROWN: f32 = 1.0 / 0.82;
/// A plant is larger or smaller than its variant, for life, by up to this share.
const SIZE_SPREAD: f32 = 0.15;
/// Each level of detail is half as fine as the one before.
const LEVELS: usize = 7;
/// The finest is made for a plant that is this many pixels large.
const FINEST_PIXELS: f32 = 200.0;
/// The wood of a shape that has sprays is this many times as fine as that.
const SPRAY_WOOD_FINENESS: f32 = 8.0;
/// A shape is this many grains of its shade proxy large.
const SHADE_GRAINS: f32 = 10.0;
/// A shape's stem diameter is tabulated over so many equal parts of its height.
const TAPER_PARTS: usize = 64;
/// A scale of 0 could not be undone for a ray.
const MIN_SCALE: f32 = 1e-4;
/// A growing instance is at most this many times as large as its prototype, which may be withering.
const MAX_SCALE: f32 = 2.0;
/// Growing variants are out of step by up to a unit of age, or this share of their life if that is less.
const MAX_LEAD: f64 = 0.08;

/// A plant's height and crown radius, in metres, or the factors on those.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Stature {
    pub height: f32,
    pub radius: f32,
}

impl Stature {
    pub fn of(skeleton: &Skeleton, species: &Species) -> Self {
        let bounds = skeleton.bounds_with_sprays(species.mesher.spray_shapes());
        Self { height: bounds.max.y.max(0.0), radius: bounds.level_radius() }
    }

    pub fn size(self) -> f32 {
        self.height.max(2.0 * self.radius)
    }

    fn over(self, other: Self) -> Self {
        Self {
            height: self.height / other.height.max(1e-6),
            radius: self.radius / other.radius.max(1e-6),
        }
    }
}

/// One variant of a species, as it was grown.
#[derive(Serialize, Deserialize)]
pub struct Specimen {
    pub species: usize,
    pub setting: Setting,
    pub last_age: f64,
    /// After each part of its life, from age 0 on.
    pub statures: Vec<Stature>,
    pub skeletons: Vec<Skeleton>,
    /// If instances are to grow: its saved growth, with every step.
    pub history: Vec<u8>,
}

/// All that takes long in making a library, so checkpoints hold it.
#[derive(Serialize, Deserialize)]
pub struct Specimens(pub Vec<Specimen>);

#[derive(Default)]
pub struct PrototypeLibrary {
    /// Each has a run of shapes, one for each age that is kept.
    variants: Vec<Variant>,
    /// For each species: the index of its first variant in each setting, what tells an instance's setting if it has more
    /// than one, and for growing instances its cohorts.
    first_variants: Vec<[usize; 3]>,
    pub canopies: Vec<Option<Canopy>>,
    pub cohorts: Vec<Cohorts>,
    pub shapes: Vec<Shape>,
    /// The species and the skeleton of each shape.
    pub skeletons: Vec<(usize, Skeleton)>,
    /// The sprays of each species, then every shape at the finest level of detail, then every one at the next, and so on.
    /// If instances grow, a frame puts a variant's cohorts in the places of its shapes.
    pub drawn: Arc<[Prototype]>,
    /// How many of those are sprays.
    pub sprays: usize,
    /// The triangles of each, with those of its instances.
    triangles: Vec<usize>,
    drawn_blases: PrototypeBlases,
    /// The shade proxy of each shape.
    pub shade: Arc<[Prototype]>,
    pub shade_blases: PrototypeBlases,
}

struct Variant {
    last_age: f64,
    statures: Vec<Stature>,
    /// When it is full grown.
    sway: Sway,
    /// It can be posed at any age, if instances grow.
    growth: Option<Box<dyn Growth>>,
}

impl Variant {
    /// How many parts of its life have passed.
    fn parts(&self, age: f64) -> f32 {
        ((age / self.last_age).min(1.0) * MEASURED as f64) as f32
    }

    fn stature(&self, age: f64) -> Stature {
        let parts = self.parts(age);
        let part = (parts as usize).min(MEASURED - 1);
        let ([before, after], share) =
            ([self.statures[part], self.statures[part + 1]], parts - part as f32);
        Stature {
            height: before.height.lerp(after.height, share),
            radius: before.radius.lerp(after.radius, share),
        }
    }
}

/// The measures of one variant at one of the ages that are kept.
pub struct Shape {
    stature: Stature,
    pub volume: f64,
    pub organs: usize,
    pub crown_radius: f32,
    pub crown_base: Option<f32>,
    leaf_area: f32,
    /// The mean square of the upward part of its leaves' normals, weighted by area.
    leaf_levelness: f32,
    /// The thickest stem's diameter at the foot, and after each part of the height.
    taper: Vec<Option<f32>>,
}

/// How an instanced plant borrows a shape.
#[derive(Clone, Copy)]
pub struct Fit {
    pub shape: u32,
    /// About the vertical, in radians.
    pub turn: f32,
    /// With the slope that it stands on.
    pub lean: Hinge,
    pub scale: Stature,
    /// If instances grow, it is drawn with the prototype of this cohort of its shape's variant.
    pub cohort: u8,
}

impl Fit {
    pub fn scaled(self, factor: f32) -> Self {
        let scaled = |scale: f32| (scale * factor).max(MIN_SCALE);
        Self {
            scale: Stature { height: scaled(self.scale.height), radius: scaled(self.scale.radius) },
            ..self
        }
    }

    /// The factor on the shape's volume.
    pub fn bulk(&self) -> f32 {
        self.scale.height * self.scale.radius.powi(2)
    }

    pub fn instance(&self, id: u32, root: Vec3, prototype: usize) -> Instance {
        let Stature { height, radius } = self.scale;
        Instance {
            position: root,
            rotation: self.lean.turn() * Quat::from_rotation_y(self.turn),
            scale: Vec3::new(radius, height, radius),
            ..Instance::new(id.into(), prototype as u32)
        }
    }
}

impl Shape {
    fn new(skeleton: &Skeleton, species: &Species) -> Self {
        let stature = Stature::of(skeleton, species);
        let skeleton = &species.mesher.drawn(skeleton, Detail::FULL.merging_sprays());
        let mut leaf_area = 0.0;
        let mut level_area = 0.0;
        for leaf in skeleton.organs.iter().filter(|organ| organ.kind == OrganKind::Leaf) {
            let area = species.mesher.area(leaf, skeleton);
            leaf_area += area;
            level_area += area * (leaf.blade_rotation() * Vec3::Z).y.powi(2);
        }
        let diameter =
            |part: usize| skeleton.diameter_at(stature.height * part as f32 / TAPER_PARTS as f32);
        Self {
            stature,
            volume: skeleton.wood_volume(),
            organs: skeleton.organs.len(),
            crown_radius: skeleton.crown_radius(&[]),
            crown_base: skeleton.crown_base(&[]),
            leaf_area,
            leaf_levelness: level_area / leaf_area.max(f32::MIN_POSITIVE),
            taper: (0..=TAPER_PARTS).map(diameter).collect(),
        }
    }

    /// A level leaf is stretched both ways by the radius's factor, and an upright one by each factor once.
    pub fn leaf_area(&self, scale: Stature) -> f32 {
        self.leaf_area
            * scale.radius
            * scale.height.powi(2).lerp(scale.radius.powi(2), self.leaf_levelness).sqrt()
    }

    pub fn dbh(&self, scale: Stature) -> Option<f32> {
        let parts = BREAST_HEIGHT / (self.stature.height * scale.height) * TAPER_PARTS as f32;
        let below = (*self.taper.get(parts as usize)?)?;
        let above = self.taper.get(parts as usize + 1).copied().flatten().unwrap_or(below);
        Some(below.lerp(above, parts.fract()) * scale.radius)
    }
}

impl PrototypeLibrary {
    /// `cohorts` and `canopies` have those of each species.
    pub fn new(
        species: &[Arc<Species>],
        cohorts: Vec<Cohorts>,
        canopies: Vec<Option<Canopy>>,
        Specimens(specimens): Specimens,
    ) -> Self {
        let first_variant = |index: usize| {
            [Setting::Open, Setting::Edge, Setting::Stand].map(|setting| {
                specimens.partition_point(|it| (it.species, it.setting) < (index, setting))
            })
        };
        let first_variants = (0..species.len()).map(first_variant).collect();
        let mut variants = Vec::new();
        let mut kept: Vec<(usize, Skeleton)> = Vec::new();
        for Specimen { species: index, last_age, statures, skeletons, history, .. } in specimens {
            let Species { model, mesher, wood, .. } = &*species[index];
            let sway = Sway::of(&skeletons[KEPT.len() - 1], mesher.spray_shapes(), wood);
            let growth = if history.is_empty() { None } else { model.revive(&history) };
            variants.push(Variant { last_age, statures, sway, growth });
            kept.extend(skeletons.into_iter().map(|skeleton| (index, skeleton)));
        }
        let shapes: Vec<Shape> = kept
            .par_iter()
            .map(|(index, skeleton)| Shape::new(skeleton, &species[*index]))
            .collect();
        let prototype = |species, mesh| Prototype {
            species,
            mesh: Arc::new(mesh),
            instances: Instances::default(),
        };
        let mut drawn: Vec<Prototype> = Vec::new();
        for (index, species) in species.iter().enumerate() {
            drawn.extend(species.mesher.spray_prototypes().map(|mesh| prototype(index, mesh)));
        }
        let sprays = drawn.len();
        let draw = |number: usize| {
            let (level, shape) = (number / kept.len(), number % kept.len());
            let (index, skeleton) = &kept[shape];
            let detail = level_detail(&species[*index], shapes[shape].stature.size(), level);
            let mesher = &species[*index].mesher;
            let skeleton = mesher.drawn(skeleton, detail);
            Prototype {
                instances: mesher.spray_instances(&skeleton, first_spray(&drawn, *index), Key(0)),
                ..prototype(*index, mesher.mesh(&skeleton, detail))
            }
        };
        let proxy = |((index, skeleton), shape): (&(usize, Skeleton), &Shape)| {
            prototype(
                *index,
                species[*index].mesher.shade_proxy(
                    skeleton,
                    None,
                    shape.stature.size() / SHADE_GRAINS,
                ),
            )
        };
        let plants: Vec<Prototype> = (0..LEVELS * kept.len()).into_par_iter().map(draw).collect();
        drawn.extend(plants);
        let count = |prototype: &Prototype| {
            let within = prototype.instances.prototypes.iter();
            let sprays: usize =
                within.map(|&spray| drawn[spray as usize].mesh.triangles.len()).sum();
            prototype.mesh.triangles.len() + sprays
        };
        let shade: Vec<Prototype> = kept.par_iter().zip(&shapes).map(proxy).collect();
        Self {
            variants,
            first_variants,
            cohorts,
            canopies,
            shapes,
            sprays,
            triangles: drawn.iter().map(count).collect(),
            drawn_blases: PrototypeBlases::new(drawn.len()),
            drawn: drawn.into(),
            shade_blases: PrototypeBlases::new(shade.len()),
            shade: shade.into(),
            skeletons: kept,
        }
    }

    /// The shape nearest in age, scaled to the very height and width that its variant had at `age`.
    pub fn fit(&self, species: usize, setting: Setting, site: &Site, age: f64) -> Fit {
        let index =
            self.first_variants[species][setting as usize] + site.key.with(1).0 as usize % VARIANTS;
        let variant = &self.variants[index];
        let parts = variant.parts(age);
        let shape = index * KEPT.len()
            + KEPT.iter().take_while(|&&kept| kept as f32 * OUTGROWN < parts).count();
        let scale = variant.stature(age).over(self.shapes[shape].stature);
        let own_size = 1.0 + SIZE_SPREAD * (2.0 * site.key.with(2).unit() as f32 - 1.0);
        Fit {
            shape: shape as u32,
            turn: site.turn,
            lean: Hinge::new(Quat::IDENTITY),
            scale,
            cohort: 0,
        }
        .scaled(own_size)
    }

    /// The same plant as it is drawn at this time. If it grows, its shape stands for its cohort.
    pub fn shown(&self, fit: &Fit, time: f64) -> Fit {
        let slot = fit.shape as usize / KEPT.len() * KEPT.len() + usize::from(fit.cohort);
        let Some((_, age)) = self.growth_at(slot, time) else { return *fit };
        let Stature { height, radius } = self.stature(fit).over(self.variant(slot).stature(age));
        let scale = Stature { height: height.min(MAX_SCALE), radius: radius.min(MAX_SCALE) };
        Fit { shape: slot as u32, scale, ..*fit }.scaled(1.0)
    }

    fn variant(&self, shape: usize) -> &Variant {
        &self.variants[shape / KEPT.len()]
    }

    /// If instances grow: the plant that takes the place of this shape, and its age at this time.
    pub fn growth_at(&self, shape: usize, time: f64) -> Option<(&dyn Growth, f64)> {
        let variant = self.variant(shape);
        let growth = variant.growth.as_deref()?;
        let lead = (shape / KEPT.len() % VARIANTS) as f64 / VARIANTS as f64
            * (MAX_LEAD * variant.last_age).min(1.0);
        let age = self.cohorts[self.skeletons[shape].0].age(shape % KEPT.len(), time) + lead;
        Some((growth, age.clamp(0.0, variant.last_age)))
    }

    /// What tells a shape's gusts and its autumn from those of the others. A staged plant keeps it from shape to shape.
    pub fn key(&self, shape: usize) -> Key {
        let own = if self.variant(shape).growth.is_some() { shape } else { shape / KEPT.len() };
        Key(0).with(own as u64)
    }

    /// That of its variant, if instances grow.
    pub fn final_size(&self, fit: &Fit) -> Option<f32> {
        let variant = self.variant(fit.shape as usize);
        variant.growth.as_ref().map(|_| variant.statures[MEASURED].size())
    }

    /// How a plant would sway were it full grown, and the share of that height that it has.
    pub fn sway(&self, fit: &Fit) -> (Sway, f32) {
        let variant = self.variant(fit.shape as usize);
        (variant.sway, self.stature(fit).over(variant.statures[MEASURED]).height)
    }

    /// The shape of one of the plants in [`Self::drawn`], and how finely it is meshed at this time.
    pub fn drawn_at(&self, index: usize, species: &Species, time: f64) -> (usize, Detail) {
        let number = index - self.sprays;
        let (level, shape) = (number / self.shapes.len(), number % self.shapes.len());
        let size = match self.growth_at(shape, time) {
            None => self.shapes[shape].stature.size(),
            Some((_, age)) if level == 0 => self.variant(shape).stature(age).size(),
            // A coarser level is for a distance, which stays the same as the plant grows.
            Some(_) => self.variant(shape).statures[MEASURED].size(),
        };
        (shape, level_detail(species, size, level))
    }

    /// A frame's geometry under a hierarchy that suits so many rays.
    pub fn blas(&self, geometry: FrameGeometry, rays: usize) -> Blas {
        if Arc::ptr_eq(&geometry.prototypes, &self.drawn) {
            return Blas::of_frame(geometry, &self.drawn_blases, rays);
        }
        Blas::of_frame(geometry, &PrototypeBlases::new(self.drawn.len()), rays)
    }

    pub fn shape(&self, fit: &Fit) -> &Shape {
        &self.shapes[fit.shape as usize]
    }

    pub fn stature(&self, fit: &Fit) -> Stature {
        let own = self.shape(fit).stature;
        Stature { height: own.height * fit.scale.height, radius: own.radius * fit.scale.radius }
    }

    /// A box around an instance that is rooted here.
    pub fn bounds(&self, fit: &Fit, root: Vec3) -> Bounds {
        let Stature { height, radius } = self.stature(fit);
        Bounds {
            min: root - Vec3::new(radius, 0.0, radius),
            max: root + Vec3::new(radius, height, radius),
        }
    }

    /// The index in [`Self::drawn`] of an instance's shape, at the level that suits `detail`.
    pub fn drawn_index(&self, fit: &Fit, detail: Detail) -> usize {
        let size =
            self.final_size(fit).unwrap_or(self.shape(fit).stature.size() * fit.scale.height);
        let level =
            ((detail.pixel / (size / FINEST_PIXELS)).log2().round() as usize).min(LEVELS - 1);
        self.sprays + level * self.shapes.len() + fit.shape as usize
    }

    /// The triangles of one of [`Self::drawn`], with those of its sprays.
    pub fn count_triangles(&self, drawn_index: usize) -> usize {
        self.triangles[drawn_index]
    }

    /// The index in [`Self::drawn`] of a species' first spray.
    pub fn first_spray(&self, species: usize) -> usize {
        first_spray(&self.drawn[..self.sprays], species)
    }
}

/// For a shape of this size.
fn level_detail(species: &Species, size: f32, level: usize) -> Detail {
    let pixel = size / FINEST_PIXELS * (1 << level) as f32;
    // Only the finest level keeps its sprays, and it needs wood that is fine enough to bear them.
    if level == 0 && !species.mesher.spray_shapes().is_empty() {
        Detail::for_pixel(pixel / SPRAY_WOOD_FINENESS)
    } else {
        Detail::for_pixel(pixel).merging_sprays()
    }
}

fn first_spray(sprays: &[Prototype], species: usize) -> usize {
    sprays.partition_point(|spray| spray.species < species)
}
