//! The choice between the two kinds of bark.

use glam::{Vec2, Vec3};

use super::metric::{self, MetricBark};
use super::stretched::StretchedBark;
use crate::geometry::Material;
use crate::skeleton::{Looks, Organ};

#[derive(Debug)]
pub enum Bark {
    Stretched(StretchedBark),
    Metric(MetricBark),
}

impl Bark {
    /// It dresses the first of `materials`, which is the stems', and may add more.
    pub fn new(looks: &Looks, materials: &mut Vec<Material>) -> Option<Self> {
        if let Some(look) = &looks.stems.bark {
            return Some(Self::Metric(MetricBark::new(look, &looks.stems, materials)));
        }
        let bark = StretchedBark::new(looks.close_up.as_ref()?, looks);
        materials[0].texture = bark.texture.clone();
        materials[0].tint = (materials[0].tint * bark.gain).min(Vec3::ONE);
        Some(Self::Stretched(bark))
    }

    /// Multiplies the vertex colours, so that with the texture they come to the stem's colour.
    pub fn gain(&self) -> Vec3 {
        match self {
            Self::Stretched(bark) => bark.gain,
            Self::Metric(bark) => bark.gain,
        }
    }

    /// The texture's `v` at each organ's base and tip.
    pub fn coordinates(&self, organs: &[Organ]) -> Vec<[f32; 2]> {
        match self {
            Self::Stretched(bark) => bark.coordinates(organs),
            Self::Metric(_) => metric::coordinates(organs),
        }
    }

    /// From -1 in a furrow to 1 on a ridge.
    pub fn relief(&self, uv: Vec2, radius: f32) -> f32 {
        match self {
            Self::Stretched(bark) => bark.relief(uv),
            Self::Metric(bark) => bark.relief(uv, radius),
        }
    }
}
