//! Sprays: twigs with their leaves, which a tree does not store. Each is a copy of one of its species' few
//! shapes, and is either drawn as an instance of that or unfolded into organs.

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::organ::Organ;

/// An instance shows a spray's dying in so many stages, of which the first is its living shape.
pub const DYING_STAGES: usize = 4;

/// A spray on a stem.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spray {
    /// Its organs' ids come from this.
    pub id: u64,
    /// The index of the stem that bears it, and the share of that stem's length at which it does.
    pub stem: u32,
    pub along: f32,
    /// An index into the species' shapes.
    pub shape: u16,
    /// In the stem's frame.
    pub rotation: Quat,
    /// Its size when it is full grown, over its shape's.
    pub scale: f32,
    /// From 0 in bud to 1 when it is full grown.
    pub grown: f32,
    /// With 0 it grows by swelling as a whole, which is all that an instance can do. With 1 its twigs
    /// lengthen and its leaves open one after another. It is an instance only at 0, so it never pops.
    pub realism: f32,
    /// From 1 on a seedling, which bears no flowers, to 0.
    pub juvenile: f32,
    /// From 0 while it lives to 1 when nothing is left of it.
    pub dead: f32,
    /// A factor on the colour of its leaves.
    pub tint: Vec3,
}

impl Spray {
    pub fn dying_stage(&self) -> usize {
        ((self.dead * DYING_STAGES as f32) as usize).min(DYING_STAGES - 1)
    }

    /// Where it starts, how it is turned and what it is scaled by as an instance.
    pub fn placement(&self, organs: &[Organ]) -> (Vec3, Quat, f32) {
        let stem = &organs[self.stem as usize];
        let base = stem.base.lerp(stem.end(), self.along);
        (base, stem.rotation * self.rotation, self.scale * self.grown)
    }
}
