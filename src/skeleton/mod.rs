//! What every growth model yields: a tree of organs, each with an id that it keeps for life.

mod between;
mod look;
mod mesh_look;
mod saving;
mod sheet;

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

pub use between::between;
pub use look::{
    Blade, CloseUp, Contour, FlowerLook, LeafLook, Looks, OrganLook, Outline, Pattern, StemLook,
};
pub use mesh_look::MeshLook;
pub use sheet::{Corner, Sheet};

use crate::geometry::Bounds;

/// The linear colour of what has died.
const WITHERED: Vec3 = Vec3::new(0.23, 0.12, 0.035);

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
}

/// Where an organ's shape comes from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Form {
    Tube(Profile),
    /// One of the species' [`OrganLook`]s.
    Look(u16),
    /// A leaf whose blade is turned at the end of its stalk.
    Hinged(u16, Hinge),
    Sheet(Sheet),
}

impl Form {
    pub fn look(self) -> Option<usize> {
        match self {
            Self::Look(look) | Self::Hinged(look, _) => Some(look.into()),
            Self::Tube(_) | Self::Sheet(_) => None,
        }
    }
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
    /// Two shapes, each 0 for a circle or else one more than the index of a [`Contour`].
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

/// A plant's organs, parents first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Skeleton {
    pub organs: Vec<Organ>,
    /// The corners of all its [`Sheet`]s.
    pub corners: Vec<Corner>,
}

impl Skeleton {
    /// A box around the organs and their thickness.
    pub fn bounds(&self) -> Bounds {
        let ends = |organ: &Organ| {
            let radius = organ.radii[0].abs().max(organ.radii[1].abs());
            Bounds::around(organ.base, radius).union(Bounds::around(organ.end(), radius))
        };
        self.organs.iter().map(ends).collect()
    }

    /// Its height over its root, and the mean radius of its crown.
    pub fn stature(&self, root: Vec3) -> glam::Vec2 {
        let bounds = self.bounds();
        glam::Vec2::new((bounds.max.y - root.y).max(0.0), (bounds.size().x + bounds.size().z) / 4.0)
    }

    /// Scales it about its root.
    pub fn scale(&mut self, factor: f32) {
        for organ in &mut self.organs {
            organ.base *= factor;
            organ.resize(factor);
        }
    }

    /// The volume of the stems, each a frustum of a cone.
    pub fn wood_volume(&self) -> f64 {
        let frustum = |organ: &Organ| {
            let [base, tip] = organ.radii.map(f64::from);
            std::f64::consts::FRAC_PI_3
                * f64::from(organ.length)
                * (base * base + base * tip + tip * tip)
        };
        self.organs
            .iter()
            .filter(|organ| organ.kind == OrganKind::Stem)
            .fold(0.0, |sum, stem| sum + frustum(stem))
    }

    /// Turns the plant about its root and moves the root to `root`.
    pub fn place(&mut self, root: Vec3, turn: Quat) {
        for organ in &mut self.organs {
            organ.base = root + turn * organ.base;
            organ.rotation = turn * organ.rotation;
        }
    }

    /// As `progress` goes from 0 to 1 the plant browns, loses its leaves and sinks into its root.
    pub fn wither(&mut self, progress: f32) {
        let size = 1.0 - progress * progress;
        for organ in &mut self.organs {
            organ.brown(progress);
            organ.base *= size;
            organ.resize(if organ.kind == OrganKind::Stem {
                size
            } else {
                size * (1.0 - progress)
            });
        }
    }

    /// Reads the stems' widths as multiples of `share` of the plant's size.
    pub fn scale_stem_widths(&mut self, share: f32) {
        let size =
            Bounds::of(self.organs.iter().flat_map(|organ| [organ.base, organ.end()])).size();
        for organ in self.organs.iter_mut().filter(|organ| organ.kind == OrganKind::Stem) {
            organ.radii = organ.radii.map(|radius| radius * share * size.max_element());
        }
    }

    /// The pipe model: raised to `exponent`, a stem's radius is the sum of its own and of those
    /// of the stems that it bears.
    pub fn thicken(&mut self, exponent: f32) {
        let power = f64::from(exponent);
        // The sum of the pipes that each stem bears, and the thickest of them.
        let mut borne = vec![(0.0, 0f64); self.organs.len()];
        for (index, organ) in self.organs.iter_mut().enumerate().rev() {
            if organ.kind == OrganKind::Stem {
                let own = f64::from(organ.radii[0]).powf(power);
                let pipes = [borne[index].0 + own, borne[index].1.max(own / 4.0)];
                organ.radii = pipes.map(|pipes| pipes.powf(power.recip()) as f32);
                if let Some(parent) = organ.parent() {
                    borne[parent] = (borne[parent].0 + pipes[0], borne[parent].1.max(pipes[0]));
                }
            }
        }
    }
}

#[cfg(test)]
pub mod samples {
    use super::*;

    /// Stems given as (id, parent, degrees turned about +Z from the parent, length), each of
    /// radius 0.1. The first child of a stem continues it.
    pub fn stems(list: &[(u64, Option<u32>, f32, f32)]) -> Skeleton {
        let mut organs: Vec<Organ> = Vec::new();
        for &(id, parent, turn, length) in list {
            let from = parent.map(|index| organs[index as usize]);
            organs.push(Organ {
                id,
                parent,
                kind: OrganKind::Stem,
                continues: parent.is_some() && organs.iter().all(|other| other.parent != parent),
                form: Form::Tube(Profile::default()),
                base: from.map_or(Vec3::ZERO, |from| from.end()),
                rotation: from.map_or(Quat::IDENTITY, |from| from.rotation)
                    * Quat::from_rotation_z(turn.to_radians()),
                length,
                radii: [0.1; 2],
                colour: Vec3::ONE,
                opening: 0.0,
            });
        }
        Skeleton { organs, corners: Vec::new() }
    }

    #[test]
    fn the_pipe_model_sums_areas() {
        let mut fork =
            stems(&[(1, None, 0.0, 1.0), (2, Some(0), 0.0, 1.0), (3, Some(0), 40.0, 1.0)]);
        fork.thicken(2.0);
        assert!((fork.organs[0].radii[0] - 0.1 * 3f32.sqrt()).abs() < 1e-6);
        assert!((fork.organs[0].radii[1] - 0.1).abs() < 1e-6);
        assert!((fork.organs[2].radii[0] - 0.1).abs() < 1e-6);
    }
}
