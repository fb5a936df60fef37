//! Bark of one scale in metres, whose furrows open as a stem thickens.
//!
//! Stems fall into a few classes by diameter, each with a material. All are painted from one grain and share
//! their coordinates, so that a furrow runs on from one class to the next, and only widens.

use glam::{FloatExt, Vec2, Vec3};

use super::grain::{self, Grain, TEXEL, TEXELS, TILE};
use super::weathering::Weathering;
use crate::geometry::{Finish, Material};
use crate::mesh::raster::Raster;
use crate::random::Key;
use crate::skeleton::{BarkLook, Organ, StemLook};

/// Stems of a smaller diameter, in metres, are twigs.
const TWIG: f32 = 0.02;
/// The diameters that stand for all twigs, and for all the rest of a bark that stays smooth.
const TYPICAL_TWIG: f32 = 0.006;
const TYPICAL_TRUNK: f32 = 0.2;
/// The steps in which furrows open.
const FURROWED_CLASSES: u32 = 5;
/// The most that a texel may be brighter than its stem's colour.
const MAX_GAIN: f32 = 4.0;
/// The roughness of bark whose furrows are fully open.
const RUGGED: f32 = 0.9;

#[derive(Debug)]
pub struct MetricBark {
    look: BarkLook,
    grain: Raster<Grain>,
    /// The least diameter of each class after the twigs', in metres.
    limits: Vec<f32>,
    /// The index of each class's material.
    pub materials: Vec<usize>,
    pub gain: Vec3,
}

impl MetricBark {
    /// The twigs take the first of `materials`, and the other classes add theirs.
    pub fn new(look: &BarkLook, stems: &StemLook, materials: &mut Vec<Material>) -> Self {
        let own_look = look.clone();
        let brightest = stems.colours.iter().map(|(_, colour)| colour.0).reduce(Vec3::max);
        let mut bark = Self {
            look: look.clone(),
            grain: Raster::new(TEXELS, move || grain::texels(&own_look)),
            limits: limits(look),
            materials: vec![0],
            gain: brightest.unwrap_or(stems.colour.0).recip().min(Vec3::splat(MAX_GAIN)),
        };
        materials[0] = bark.material(stems, TYPICAL_TWIG, &materials[0]);
        for (class, &least) in bark.limits.iter().enumerate() {
            let typical = match bark.limits.get(class + 1) {
                Some(most) => (least * most).sqrt(),
                None => {
                    look.furrows.as_ref().map_or(TYPICAL_TRUNK, |it| it.diameters[1].max(least))
                }
            };
            bark.materials.push(materials.len());
            materials.push(bark.material(stems, typical, &materials[0]));
        }
        bark
    }

    fn material(&self, stems: &StemLook, diameter: f32, plain: &Material) -> Material {
        let colour = stems.colour_by_width(diameter);
        let tint = (colour * self.gain).clamp(Vec3::splat(1e-3), Vec3::ONE);
        let weathering = Weathering::new(&self.look, diameter);
        let key = Key(0).named(&format!("{stems:?} {diameter}"));
        let per_tint = tint.recip();
        let paint = move |grain: &Grain| (weathering.colour(grain, colour) * per_tint, 1.0);
        let height = move |grain: &Grain| weathering.height(grain) / TEXEL;
        Material {
            texture: Some(self.grain.colour_map(key.named("colour"), false, paint)),
            finish: Finish {
                normals: Some(self.grain.normal_map(key.named("normals"), height)),
                roughness: Some(self.look.roughness.lerp(RUGGED, weathering.maturity)),
                ..Finish::default()
            },
            tint,
            ..plain.clone()
        }
    }

    /// From -1 at the bottom of a fully open furrow to about 0 on a ridge.
    pub fn relief(&self, uv: Vec2, radius: f32) -> f32 {
        let Some(furrows) = &self.look.furrows else { return 0.0 };
        let height = Weathering::new(&self.look, 2.0 * radius).height(self.grain.at(uv));
        (height / furrows.depth.max(TEXEL)).clamp(-1.0, 1.0)
    }

    /// The class of a stem of this diameter. Twigs are 0.
    #[inline]
    pub fn class_of(&self, diameter: f32) -> usize {
        self.limits.iter().take_while(|&&least| least <= diameter).count()
    }
}

fn limits(look: &BarkLook) -> Vec<f32> {
    let mut limits = vec![TWIG];
    if let Some([first, full]) = look.furrows.as_ref().map(|furrows| furrows.diameters) {
        for step in 0..FURROWED_CLASSES {
            let least =
                first * (full / first).powf((step as f32 + 0.25) / (FURROWED_CLASSES as f32 - 0.5));
            if least > limits[limits.len() - 1] {
                limits.push(least);
            }
        }
    }
    limits
}

/// The `v` at each organ's base and tip, which goes by the length of wood from the root.
pub fn coordinates(organs: &[Organ]) -> Vec<[f32; 2]> {
    let mut coordinates = Vec::<[f32; 2]>::with_capacity(organs.len());
    for organ in organs {
        let base = organ.parent().map_or(0.0, |parent| coordinates[parent][1]);
        coordinates.push([base, base + organ.length / TILE.y]);
    }
    coordinates
}
