//! Materials, and what each does to light. Growth, the path tracer and every exporter read these values.

use std::sync::Arc;

use glam::Vec3;

use crate::texture::Texture;

/// The shares of photosynthetic light that a two-sided surface reflects and transmits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Optics {
    pub reflectance: f32,
    pub transmittance: f32,
    /// Whether it is a mirror or a pane, which keeps rays straight. Any other is Lambertian.
    pub is_smooth: bool,
}

impl Optics {
    pub const PETAL: Self = Self::matte(0.4, 0.3);
    pub const BARK: Self = Self::matte(0.15, 0.0);

    pub const fn matte(reflectance: f32, transmittance: f32) -> Self {
        Self { reflectance, transmittance, is_smooth: false }
    }
}

/// In pictures, this share of the light that a leaf or petal scatters leaves by its far side.
const BLADE_TRANSLUCENCY: f32 = 0.35;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MaterialKind {
    Bark,
    Leaf,
    Petal,
    Ground,
    Prop,
}

impl MaterialKind {
    /// Whether an instance's tint colours it. Autumn turns leaves, and not the twigs that bear them.
    pub fn takes_tint(self) -> bool {
        self == Self::Leaf
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Bark => "bark",
            Self::Leaf => "leaf",
            Self::Petal => "petal",
            Self::Ground => "ground",
            Self::Prop => "prop",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    pub kind: MaterialKind,
    pub optics: Optics,
    /// It multiplies the vertex colours.
    pub texture: Option<Arc<Texture>>,
    /// A typical colour of the vertices, for formats that have no vertex colours.
    pub tint: Vec3,
    pub finish: Finish,
}

/// What a life-like material has beyond its colour. It only shows in pictures. The maps share the texture's
/// coordinates, and those of colours multiply the vertex colours as it does.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Finish {
    /// Normals in tangent space.
    pub normals: Option<Arc<Texture>>,
    /// Takes the texture's place on the side from which the triangles run clockwise.
    pub underside: Option<Arc<Texture>>,
    /// The light that comes through.
    pub translucency: Option<Arc<Texture>>,
    /// Takes the place of the roughness that materials of its kind have.
    pub roughness: Option<f32>,
    /// The share of the usual gloss that it has in a GLB file.
    pub specular: Option<f32>,
}

impl Material {
    /// One without maps.
    pub fn plain(kind: MaterialKind, optics: Optics, tint: Vec3) -> Self {
        Self { kind, optics, texture: None, tint, finish: Finish::default() }
    }

    /// Its typical colour, with the texture's mean colour in it.
    pub fn colour(&self) -> Vec3 {
        self.tint * self.texture.as_ref().map_or(Vec3::ONE, |texture| texture.mean())
    }

    /// Its texture, if that has holes.
    pub fn cutout(&self) -> Option<&Texture> {
        self.texture.as_deref().filter(|texture| texture.is_cutout)
    }

    pub fn is_cutout(&self) -> bool {
        self.cutout().is_some()
    }

    pub fn roughness(&self) -> f32 {
        self.finish.roughness.unwrap_or(match self.kind {
            _ if self.optics.is_smooth => 0.0,
            MaterialKind::Leaf => 0.5,
            MaterialKind::Petal => 0.7,
            _ => 0.9,
        })
    }

    /// The share of the light that it scatters in a picture that leaves by its far side.
    pub fn translucency(&self) -> f32 {
        match self.kind {
            MaterialKind::Leaf | MaterialKind::Petal => BLADE_TRANSLUCENCY,
            _ => 0.0,
        }
    }

    /// The shares of a point's colour that it reflects and lets through. A leaf is dark enough to let light
    /// through on top of all that it reflects, while a pale petal has to divide its colour between the two.
    pub fn scattered_shares(&self) -> [f32; 2] {
        let translucency = self.translucency();
        match self.kind {
            MaterialKind::Leaf => [1.0, 2.0 * translucency],
            _ => [1.0 - translucency, translucency],
        }
    }

    /// The light that a point of this colour reflects, and the light that it lets through. Together they
    /// are never more than it receives.
    pub fn scatter(&self, colour: Vec3) -> [Vec3; 2] {
        let [reflected, transmitted] = self.scattered_shares().map(|share| colour * share);
        [reflected, transmitted.min(1.0 - reflected)]
    }

    /// The share of the light that goes straight through a pane.
    pub fn clearness(&self) -> f32 {
        if self.optics.is_smooth { self.optics.transmittance } else { 0.0 }
    }

    pub fn is_mirror(&self) -> bool {
        self.optics.is_smooth && self.clearness() == 0.0
    }
}
