//! The prototypes of instanced plants: a few variants of each species, grown in the open and kept at
//! a few ages and levels of detail.

use std::sync::Arc;

use glam::{FloatExt, Quat, Vec3};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::species::Species;
use crate::ecology::Site;
use crate::geometry::{Bounds, Instance, Instances, Prototype};
use crate::mesh::{Detail, spray_instances};
use crate::random::Key;
use crate::raytrace::PrototypeBlases;
use crate::skeleton::{BREAST_HEIGHT, OrganKind, Skeleton};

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

    fn size(self) -> f32 {
        self.height.max(2.0 * self.radius)
    }
}

/// One variant of a species, as it was grown.
#[derive(Serialize, Deserialize)]
pub struct Specimen {
    pub species: usize,
    pub last_age: f64,
    /// After each part of its life, from age 0 on.
    pub statures: Vec<Stature>,
    pub skeletons: Vec<Skeleton>,
}

/// All that takes long in making a library, so checkpoints hold it.
#[derive(Serialize, Deserialize)]
pub struct Specimens(pub Vec<Specimen>);

#[derive(Default)]
pub struct PrototypeLibrary {
    /// For each species. One without instances has none.
    variants: Vec<Vec<Variant>>,
    pub shapes: Vec<Shape>,
    /// The species and the skeleton of each shape.
    pub skeletons: Vec<(usize, Skeleton)>,
    /// The sprays of each species, then every shape at the finest level of detail, then every one at the next, and so on.
    pub drawn: Arc<[Prototype]>,
    /// How many of those are sprays.
    pub sprays: usize,
    /// The triangles of each, with those of its instances.
    triangles: Vec<usize>,
    pub drawn_blases: PrototypeBlases,
    /// The shade proxy of each shape.
    pub shade: Arc<[Prototype]>,
    pub shade_blases: PrototypeBlases,
}

struct Variant {
    last_age: f64,
    statures: Vec<Stature>,
    first_shape: usize,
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
    pub scale: Stature,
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
            rotation: Quat::from_rotation_y(self.turn),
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
    pub fn new(species: &[Arc<Species>], Specimens(specimens): Specimens) -> Self {
        let mut variants: Vec<Vec<Variant>> = species.iter().map(|_| Vec::new()).collect();
        let mut kept: Vec<(usize, Skeleton)> = Vec::new();
        for Specimen { species, last_age, statures, skeletons } in specimens {
            variants[species].push(Variant { last_age, statures, first_shape: kept.len() });
            kept.extend(skeletons.into_iter().map(|skeleton| (species, skeleton)));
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
            let pixel = shapes[shape].stature.size() / FINEST_PIXELS * (1 << level) as f32;
            // Only the finest level keeps its sprays, and it needs wood that is fine enough to bear them.
            let detail = if level == 0 && !species[*index].mesher.spray_shapes().is_empty() {
                Detail::for_pixel(pixel / SPRAY_WOOD_FINENESS)
            } else {
                Detail::for_pixel(pixel).merging_sprays()
            };
            let mesher = &species[*index].mesher;
            let skeleton = mesher.drawn(skeleton, detail);
            Prototype {
                instances: spray_instances(&skeleton, first_spray(&drawn, *index), Key(0)),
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
    pub fn fit(&self, species: usize, site: &Site, age: f64) -> Fit {
        let variant = &self.variants[species][site.key.with(1).0 as usize % VARIANTS];
        let parts = ((age / variant.last_age).min(1.0) * MEASURED as f64) as f32;
        let part = (parts as usize).min(MEASURED - 1);
        let [before, after] = [variant.statures[part], variant.statures[part + 1]];
        let shape = variant.first_shape
            + KEPT.iter().take_while(|&&kept| kept as f32 * OUTGROWN < parts).count();
        let factor = |measure: fn(Stature) -> f32| {
            measure(before).lerp(measure(after), parts - part as f32)
                / measure(self.shapes[shape].stature).max(1e-6)
        };
        let scale = Stature { height: factor(|it| it.height), radius: factor(|it| it.radius) };
        let own_size = 1.0 + SIZE_SPREAD * (2.0 * site.key.with(2).unit() as f32 - 1.0);
        Fit { shape: shape as u32, turn: site.turn, scale }.scaled(own_size)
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
        let finest_pixel = self.shape(fit).stature.size() * fit.scale.height / FINEST_PIXELS;
        let level = ((detail.pixel / finest_pixel).log2().round() as usize).min(LEVELS - 1);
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

fn first_spray(sprays: &[Prototype], species: usize) -> usize {
    sprays.partition_point(|spray| spray.species < species)
}
