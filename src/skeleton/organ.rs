//! One part of a plant.

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use crate::colour::Colour;

/// The linear colour of what has died.
const WITHERED: Vec3 = Vec3::new(0.23, 0.12, 0.035);
/// And that of dead wood, once it has weathered.
const DEAD_WOOD: Vec3 = Vec3::new(0.12, 0.11, 0.095);

/// A leaf's area is about this share of its length times its half width.
const LEAF_FILL: f32 = 1.2;

/// What an organ is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OrganKind {
    /// A straight segment of a stem.
    Stem,
    /// A leaf, with its stalk.
    Leaf,
    /// A whole flower.
    Flower,
    /// Anything else: a polygon, a surface, a sphere.
    Other,
    /// A straight segment of a root that shows above the ground.
    Root,
}

/// Where an organ's shape comes from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Form {
    Tube(Profile),
    /// One of the species' looks of organs.
    Look(u16),
    /// A leaf whose blade is turned at the end of its stalk.
    Hinged(u16, Hinge),
    Sheet(Sheet),
    /// A leaf of a spray. All the copies of one `original` have the same curl and texture, as its instances do.
    Copied {
        look: u16,
        hinge: Hinge,
        original: u16,
    },
    /// All the needles of the parent stem, in the colours of the species' leaf.
    Needles(Needles),
}

impl Form {
    pub fn look(self) -> Option<usize> {
        match self {
            Self::Look(look) | Self::Hinged(look, _) | Self::Copied { look, .. } => {
                Some(look.into())
            }
            Self::Tube(_) | Self::Sheet(_) | Self::Needles(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Needles {
    pub count: u16,
    /// How many start from one place.
    pub bundle: u8,
    /// What their strays are drawn from.
    pub original: u16,
}

/// A run of the skeleton's corners.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sheet {
    pub(super) first: u32,
    pub(super) count: u32,
    /// The length of a grid's rows, or 0 for a polygon's outline.
    pub columns: u16,
}

/// A rotation in an organ's own frame, packed so that organs stay small.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hinge([i16; 4]);

impl Hinge {
    pub fn new(turn: Quat) -> Self {
        Self(turn.to_array().map(|part| (part * f32::from(i16::MAX)) as i16))
    }

    pub fn turn(self) -> Quat {
        Quat::from_array(self.0.map(f32::from)).normalize()
    }
}

/// A stem's cross-section.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    /// Two shapes, each 0 for a circle or else one more than the index of a contour.
    pub contours: [u8; 2],
    /// How much of the second there is, out of 255, at the base and at the tip.
    pub mix: [u8; 2],
    /// 0 leaves the number to the mesher.
    pub sides: u8,
}

/// One part of a plant. It points along its own +Y, and a leaf's upper side faces its own +Z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Organ {
    pub(crate) id: u64,
    /// The stem at whose tip it sits, which comes earlier in the skeleton.
    pub(crate) parent: Option<u32>,
    pub(crate) kind: OrganKind,
    /// Whether a stem carries on its parent's axis rather than branching from it.
    pub(crate) continues: bool,
    pub(crate) form: Form,
    pub(crate) base: Vec3,
    pub(crate) rotation: Quat,
    pub(crate) length: f32,
    /// A stem's at its base and its tip. A mesh's reach along its own X and Z, negative if mirrored.
    pub(crate) radii: [f32; 2],
    pub(crate) colour: Vec3,
    /// A flower's, from 0 in bud to 1.
    pub(crate) opening: f32,
}

impl Organ {
    /// A number that is the organ's for life, and unique within its plant.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The index, among the plant's organs, of the stem that bears this one.
    pub fn parent(&self) -> Option<usize> {
        self.parent.map(|index| index as usize)
    }

    /// What it is.
    pub fn kind(&self) -> OrganKind {
        self.kind
    }

    /// Where it starts.
    pub fn base(&self) -> [f32; 3] {
        self.base.into()
    }

    /// Where it ends, were it straight.
    pub fn tip(&self) -> [f32; 3] {
        self.end().into()
    }

    /// A stem's radius at its base, or half the width of a leaf or flower.
    pub fn radius(&self) -> f32 {
        self.radii[0].abs()
    }

    /// The unit direction that a leaf's upper side faces, where its blade starts. Other organs have none.
    pub fn normal(&self) -> Option<[f32; 3]> {
        (self.kind == OrganKind::Leaf).then(|| (self.blade_rotation() * Vec3::Z).into())
    }

    /// Its colour as sRGB, from 0 to 1, before any texture.
    pub fn srgb(&self) -> [f32; 3] {
        Colour(self.colour.clamp(Vec3::ZERO, Vec3::ONE)).to_srgb().into()
    }

    /// How many alike it stands for: 1, but for the needles of a conifer's shoot, which are one organ.
    pub fn count(&self) -> usize {
        if let Form::Needles(needles) = self.form { needles.count.into() } else { 1 }
    }

    /// Its length, or for needles that of a leaf with the area of them all.
    #[inline]
    pub(crate) fn apparent_length(&self) -> f32 {
        match self.form {
            Form::Needles(needles) => {
                2.0 * (f32::from(needles.count) * self.length * self.radii[0]).sqrt()
            }
            _ => self.length,
        }
    }

    /// About the area of a leaf, or of all its needles, in square metres. It needs no look.
    #[inline]
    pub(crate) fn rough_leaf_area(&self) -> f32 {
        LEAF_FILL * self.length * self.radius() * self.count() as f32
    }

    /// A leaf's frame past the hinge at the end of its stalk.
    pub(crate) fn blade_rotation(&self) -> Quat {
        match self.form {
            Form::Hinged(_, hinge) | Form::Copied { hinge, .. } => self.rotation * hinge.turn(),
            _ => self.rotation,
        }
    }

    /// A round stem of no size, which starts a branch.
    pub(crate) fn stub(
        id: u64,
        parent: Option<u32>,
        base: Vec3,
        rotation: Quat,
        colour: Vec3,
    ) -> Self {
        Self {
            id,
            parent,
            kind: OrganKind::Stem,
            continues: false,
            form: Form::Tube(Profile::default()),
            base,
            rotation,
            length: 0.0,
            radii: [0.0; 2],
            colour,
            opening: 1.0,
        }
    }

    /// The place and the frame that a child of `parent` starts from: without one, the root's.
    pub(crate) fn tip_of(parent: Option<&Self>) -> (Vec3, Quat) {
        parent.map_or((Vec3::ZERO, Quat::IDENTITY), |parent| (parent.end(), parent.rotation))
    }

    pub(crate) fn end(&self) -> Vec3 {
        self.base + self.rotation * Vec3::Y * self.length
    }

    pub(crate) fn resize(&mut self, factor: f32) {
        self.length *= factor;
        self.radii = self.radii.map(|radius| radius * factor);
    }

    /// Greys a stem, wholly by a `progress` of 1.
    pub(crate) fn weather(&mut self, progress: f32) {
        self.colour = self.colour.lerp(DEAD_WOOD, progress.min(1.0));
    }

    /// Browns the organ well before `progress` reaches 1.
    pub(crate) fn brown(&mut self, progress: f32) {
        self.colour = self.colour.lerp(WITHERED, (3.0 * progress).min(1.0));
    }
}

/// The rotation of an organ that points along `heading` and faces as near to `face` as it can.
pub fn frame(heading: Vec3, face: Vec3) -> Quat {
    let side = heading.cross(face).try_normalize().filter(|side| side.dot(heading).abs() < 1e-3);
    let side = side.unwrap_or_else(|| heading.any_orthonormal_vector());
    Quat::from_rotation_axes(side, heading, side.cross(heading)).normalize()
}
