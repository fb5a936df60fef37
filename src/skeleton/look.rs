//! How a species' organs look. These are read from species files as they stand.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::{FlowerLook, Form, LeafLook, MeshLook, Organ, OrganKind, SprayShape, StemLook};
use crate::colour::gradient;
use crate::geometry::{MaterialKind, Optics};
use crate::schema::{NOT_NEGATIVE, SHARE, choice, defaults, record};
use crate::texture::Texture;

/// The diameter, in metres, of the wood whose colour stands for that of all.
const TYPICAL_BRANCH: f32 = 0.05;

/// All that a skeleton leaves to its species.
#[derive(Clone, Debug)]
pub struct Looks {
    pub stems: StemLook,
    /// The looks of leaves and flowers, each with the name that a growth model knows it by.
    pub organs: Vec<(String, OrganLook)>,
    pub contours: Vec<Contour>,
    pub leaf_optics: Optics,
    pub close_up: Option<CloseUp>,
    pub spray_shapes: Arc<[SprayShape]>,
    /// For a species with sprays: a few organs at the origin, of which all that has fallen is drawn as instances.
    pub litter: Vec<Organ>,
}

record! {
    /// [Subdivided stems with bark](renderers.md#close-ups).
    #[derive(Clone, Debug)]
    pub struct CloseUp {
        /// The levels of subdivision. Each has four times the triangles. With 0, stems stay plain
        /// tubes and only get the bark.
        #[field(default = "2", count = 0..=5)]
        pub subdivide: u32,
        /// Stems of a smaller radius stay plain tubes. Raise it for a whole tree at level 3 or 4.
        #[field(default = "0", range = NOT_NEGATIVE, unit = "m")]
        pub thinnest: f32,
        /// How far the bark's light and dark displace the surface, as a share of the radius. They
        /// need level 4 to be crisp.
        #[field(default = "0.05", range = 0.0..=0.5)]
        pub ridges: f32,
        /// The bark's pattern. Drawn bark takes `stems.colour`.
        #[field(default = "Furrowed")]
        pub bark: Pattern,
        /// How many segments one repeat of the bark spans.
        #[field(left_out = "4 for a tree, 6 for a climber, else 1", count = 1..=1000)]
        pub segments: Option<u32>,
    }
    unread {
        /// What the file of a `Picture` bark holds.
        pub picture: Option<Arc<Texture>> = None,
    }

    /// How leaves treat the light that plants grow by. The two shares may not add up to more than
    /// 1, and one that is left out gives way to the other.
    pub struct LeavesField {
        /// The share that a leaf reflects.
        #[field(default = "0.1", range = SHARE)]
        pub reflectance: f32 | None,
        /// The share that a leaf lets through.
        #[field(default = "0.1", range = SHARE)]
        pub transmittance: f32 | None,
    }
}

choice! {
    /// A pattern of bark.
    #[derive(Clone, Debug)]
    pub enum Pattern {
        /// No pattern.
        Plain,
        /// Furrows along the stem.
        Furrowed,
        /// Plates with cracks between them.
        Plated,
        /// Bands round the stem.
        Banded,
        /// A picture of your own.
        Picture {
            /// A PNG or JPEG file, which must tile.
            file: String,
        },
    }
}

impl Default for CloseUp {
    fn default() -> Self {
        defaults()
    }
}

impl LeavesField {
    pub fn optics(&self) -> Optics {
        Optics::matte(self.reflectance, self.transmittance)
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

    pub fn named(&self, name: &str) -> Option<u16> {
        self.organs.iter().position(|(own, _)| own == name).map(|index| index as u16)
    }

    /// The index of the look of this name, which is made if there is none.
    pub fn named_or(&mut self, name: &str, make: impl FnOnce() -> OrganLook) -> u16 {
        self.named(name).unwrap_or_else(|| {
            self.organs.push((name.to_owned(), make()));
            self.organs.len() as u16 - 1
        })
    }

    /// A leaf of this length at the origin, which stands for any in sums.
    pub fn plain_leaf(&self, size: f32) -> Organ {
        let mut leaf = Organ::stub(0, None, Vec3::ZERO, glam::Quat::IDENTITY, Vec3::ONE);
        self.dress(&mut leaf, Self::LEAF, size, 1.0, 0.0);
        leaf
    }

    /// Makes `organ`, which is at its point of attachment, the leaf, flower or mesh of this look.
    /// `size` is a leaf's length, a flower's diameter or a mesh's scale.
    #[inline]
    pub fn dress(&self, organ: &mut Organ, look: u16, size: f32, opening: f32, tone: f32) {
        let size = size.max(0.0);
        organ.form = Form::Look(look);
        (organ.kind, organ.length, organ.radii, organ.colour) = match self.organ(look) {
            OrganLook::Leaf(leaf) => {
                (OrganKind::Leaf, size, [size * leaf.width / 2.0; 2], gradient(&leaf.colours, tone))
            }
            OrganLook::Flower(flower) => {
                organ.opening = opening.clamp(0.0, super::FULL_BLOWN);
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
            (MaterialKind::Bark, self.stems.colour_by_width(TYPICAL_BRANCH)),
            (MaterialKind::Leaf, self.foliage()),
            (MaterialKind::Petal, petal),
        ]
    }

    /// The colour of a surface that has none of its own.
    pub fn foliage(&self) -> Vec3 {
        let leaf = |(name, look): &(String, OrganLook)| match look {
            OrganLook::Leaf(leaf) if name != "SeedLeaf" || self.spray_shapes.is_empty() => {
                Some(gradient(&leaf.colours, 0.5))
            }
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
            leaf_optics: defaults::<LeavesField>().optics(),
            close_up: None,
            spray_shapes: Arc::default(),
            litter: Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub enum OrganLook {
    Leaf(LeafLook),
    Flower(FlowerLook),
    Mesh(MeshLook),
}
