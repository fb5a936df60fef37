//! How a species' organs look. These are read from species files as they stand.

use std::sync::Arc;

use glam::{Vec2, Vec3};
use serde::Deserialize;

use super::{Form, MeshLook, Organ, OrganKind};
use crate::colour::{Colour, gradient};
use crate::geometry::{MaterialKind, Optics};
use crate::texture::Texture;

/// All that a skeleton leaves to its species.
#[derive(Clone, Debug)]
pub struct Looks {
    pub stems: StemLook,
    /// The looks of leaves and flowers, each with the name that a growth model knows it by.
    pub organs: Vec<(String, OrganLook)>,
    pub contours: Vec<Contour>,
    pub leaf_optics: Optics,
    pub close_up: Option<CloseUp>,
}

/// Stems that bear a close look.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CloseUp {
    /// Levels of subdivision. With 0, stems are plain tubes.
    pub subdivide: u32,
    /// The radius below which they are plain tubes anyway.
    pub thinnest: f32,
    /// Their height, as a share of the radius.
    pub ridges: f32,
    pub bark: Pattern,
    /// How many segments one repeat of the bark spans.
    pub segments: Option<u32>,
    #[serde(skip)]
    pub picture: Option<Arc<Texture>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Pattern {
    Plain,
    Furrowed,
    Plated,
    Banded,
    Picture { file: String },
}

impl Default for CloseUp {
    fn default() -> Self {
        Self {
            subdivide: 2,
            thinnest: 0.0,
            ridges: 0.05,
            bark: Pattern::Furrowed,
            segments: None,
            picture: None,
        }
    }
}

/// A stem's cross-section, for a radius of 1: its X and Z in the stem's frame.
#[derive(Clone, Debug)]
pub struct Contour {
    /// Evenly spaced along it. A closed contour ends on its first point.
    pub points: Vec<Vec2>,
}

impl Looks {
    /// The indices of the two looks that every species has.
    pub const LEAF: u16 = 0;
    pub const FLOWER: u16 = 1;

    pub fn organ(&self, look: u16) -> &OrganLook {
        &self.organs[usize::from(look)].1
    }

    /// Makes `organ`, which is at its point of attachment, the leaf, flower or mesh of this look.
    /// `size` is a leaf's length, a flower's diameter or a mesh's scale.
    pub fn dress(&self, organ: &mut Organ, look: u16, size: f32, opening: f32, tone: f32) {
        let size = size.max(0.0);
        organ.form = Form::Look(look);
        (organ.kind, organ.length, organ.radii, organ.colour) = match self.organ(look) {
            OrganLook::Leaf(leaf) => {
                (OrganKind::Leaf, size, [size * leaf.width / 2.0; 2], gradient(&leaf.colours, tone))
            }
            OrganLook::Flower(flower) => {
                organ.opening = opening.clamp(0.0, 1.5);
                (
                    OrganKind::Flower,
                    size / 2.0 * (1.0 + flower.tube),
                    [size / 2.0; 2],
                    gradient(&flower.colours, tone),
                )
            }
            OrganLook::Mesh(mesh) => {
                mesh.fit(organ, Vec3::splat(size));
                (mesh.kind, organ.length, organ.radii, mesh.colour.unwrap_or(self.foliage()))
            }
        };
    }

    /// How a material treats the light that plants grow by, of which leaves absorb most.
    pub fn optics(&self, material: MaterialKind) -> Optics {
        match material {
            MaterialKind::Leaf => self.leaf_optics,
            MaterialKind::Petal => Optics::PETAL,
            _ => Optics::BARK,
        }
    }

    /// A typical colour for each material.
    pub fn colours(&self) -> [(MaterialKind, Vec3); 3] {
        let petal = |(_, look): &(String, OrganLook)| match look {
            OrganLook::Flower(flower) => Some(gradient(&flower.colours, 0.5)),
            _ => None,
        };
        let petal = self.organs.iter().rev().find_map(petal).unwrap_or(Vec3::ONE);
        [
            (MaterialKind::Bark, self.stems.colour.0),
            (MaterialKind::Leaf, self.foliage()),
            (MaterialKind::Petal, petal),
        ]
    }

    /// The colour of a surface that has none of its own.
    pub fn foliage(&self) -> Vec3 {
        let leaf = |(_, look): &(String, OrganLook)| match look {
            OrganLook::Leaf(leaf) => Some(gradient(&leaf.colours, 0.5)),
            _ => None,
        };
        self.organs.iter().rev().find_map(leaf).unwrap_or(self.stems.colour.0)
    }
}

impl Default for Looks {
    fn default() -> Self {
        let organs = vec![
            ("Leaf".to_owned(), OrganLook::Leaf(LeafLook::default())),
            ("Flower".to_owned(), OrganLook::Flower(FlowerLook::default())),
        ];
        Self {
            stems: StemLook::default(),
            organs,
            contours: Vec::new(),
            leaf_optics: Optics::LEAF,
            close_up: None,
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StemLook {
    pub colour: Colour,
    /// Of a tree's youngest wood, which turns to `colour` as it thickens.
    pub twig_colour: Option<Colour>,
    /// Of the plant's thickest stem. Thinner ones have fewer.
    pub sides: u32,
    /// Whether stems end nearly flat, so that a model keeps the size that its own program gives it.
    #[serde(skip)]
    pub is_blunt: bool,
    /// How many segments a repeat of bark may span, in a model that never puts one in between others.
    #[serde(skip)]
    pub steady_segments: u32,
}

impl StemLook {
    /// For a stem whose radius is so many widths of a twig.
    pub fn colour_at(&self, thickness: f32) -> Vec3 {
        self.twig_colour
            .unwrap_or(self.colour)
            .0
            .lerp(self.colour.0, ((thickness - 1.5) / 3.0).clamp(0.0, 1.0))
    }
}

impl Default for StemLook {
    fn default() -> Self {
        Self {
            twig_colour: None,
            colour: Colour::from_hex(0x6b6a3a),
            sides: 10,
            is_blunt: false,
            steady_segments: 1,
        }
    }
}

#[derive(Clone, Debug)]
pub enum OrganLook {
    Leaf(LeafLook),
    Flower(FlowerLook),
    Mesh(MeshLook),
}

/// The edge of a leaf or petal.
#[derive(Clone, Copy, Debug, Deserialize)]
pub enum Outline {
    /// Widest below the middle, with a drawn-out point.
    Ovate,
    Elliptic,
    /// Long, and widest near the base.
    Lanceolate,
    /// Widest near the rounded tip.
    Obovate,
    /// With two lobes that reach back past the stalk.
    Heart,
    /// With rounded lobes along each side, as an oak's.
    Lobed,
    /// Parallel-sided, as a grass's.
    Linear,
    /// With five pointed lobes that spread from the stalk, as an ivy's.
    Palmate,
}

/// The shape of a leaf or petal of unit length.
#[derive(Clone, Copy, Debug)]
pub struct Blade {
    pub outline: Outline,
    pub width: f32,
    /// Degrees that the midrib bends, away from the upper side, from base to tip.
    pub curl: f32,
    /// Degrees that each half rises from the midrib.
    pub fold: f32,
    /// The share of the length that is bare stalk.
    pub stalk: f32,
    /// How far the tip swings to one side, as a share of the length.
    pub sickle: f32,
    pub segments: u32,
    /// With more than one, they stand in pairs along the midrib.
    pub leaflets: u32,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LeafLook {
    /// The length of a leaf whose module gives none.
    pub size: f32,
    pub outline: Outline,
    pub width: f32,
    pub curl: f32,
    pub fold: f32,
    pub stalk: f32,
    pub sickle: f32,
    pub segments: Option<u32>,
    pub leaflets: u32,
    pub colours: Vec<Colour>,
    /// Whether it is a curved rectangle that a texture cuts the outline from.
    pub card: bool,
    /// How many textures to draw for a card that is given none.
    pub variants: u32,
    /// The files of a card's textures, and what they hold.
    pub textures: Vec<String>,
    #[serde(skip)]
    pub pictures: Vec<Arc<Texture>>,
}

impl Default for LeafLook {
    fn default() -> Self {
        Self {
            size: 1.0,
            outline: Outline::Ovate,
            width: 0.55,
            curl: 35.0,
            fold: 15.0,
            stalk: 0.0,
            sickle: 0.0,
            segments: None,
            leaflets: 1,
            card: false,
            variants: 4,
            textures: Vec::new(),
            pictures: Vec::new(),
            colours: [0x44702a, 0x6b9433].map(Colour::from_hex).to_vec(),
        }
    }
}

impl LeafLook {
    /// What a climber has unless its species says otherwise.
    pub fn climbing(size: f32) -> Self {
        Self {
            size,
            outline: Outline::Palmate,
            width: 0.7,
            curl: 20.0,
            fold: 8.0,
            stalk: 0.35,
            ..Self::default()
        }
    }

    pub fn blade(&self) -> Blade {
        let Self { outline, width, curl, fold, stalk, sickle, leaflets, .. } = *self;
        Blade {
            outline,
            width,
            curl,
            fold,
            stalk,
            sickle,
            leaflets,
            segments: outline.segments(self.segments),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FlowerLook {
    /// The diameter of a flower whose module gives none.
    pub size: f32,
    /// In each whorl.
    pub petals: u32,
    pub whorls: u32,
    pub outline: Outline,
    pub width: f32,
    pub curl: f32,
    pub fold: f32,
    pub segments: Option<u32>,
    /// Degrees between the flower's axis and the base of an open petal.
    pub spread: f32,
    /// The length of the tube that the petals stand on, as a share of the flower's radius.
    pub tube: f32,
    /// The radius of the centre, as a share of the flower's.
    pub centre: f32,
    pub centre_colour: Colour,
    pub colours: Vec<Colour>,
}

impl Default for FlowerLook {
    fn default() -> Self {
        Self {
            size: 1.0,
            petals: 5,
            whorls: 1,
            outline: Outline::Obovate,
            width: 0.8,
            curl: 30.0,
            fold: 12.0,
            segments: None,
            spread: 60.0,
            tube: 0.0,
            centre: 0.18,
            centre_colour: Colour::from_hex(0xf0b81e),
            colours: [0xf2b8d2, 0xfae3ec].map(Colour::from_hex).to_vec(),
        }
    }
}

impl FlowerLook {
    pub fn petal(&self) -> Blade {
        let Self { outline, width, curl, fold, .. } = *self;
        Blade {
            outline,
            width,
            curl,
            fold,
            stalk: 0.0,
            sickle: 0.0,
            leaflets: 1,
            segments: outline.segments(self.segments),
        }
    }
}

impl Outline {
    /// The number asked for, or else enough to show this outline.
    fn segments(self, asked: Option<u32>) -> u32 {
        asked.unwrap_or(match self {
            Self::Lobed => 27,
            Self::Heart => 16,
            Self::Palmate => 12,
            Self::Linear => 6,
            _ => 10,
        })
    }
}
