//! The places along an axis at which a tube has its rings.

use glam::Vec3;

use crate::skeleton::Organ;

/// A place on an axis where a ring of vertices goes.
#[derive(Clone, Copy)]
pub struct Station<'a> {
    pub at: Vec3,
    /// From the axis's base.
    pub distance: f32,
    pub radius: f32,
    /// The stem that ends here, or at a base the one that starts.
    pub stem: &'a Organ,
    pub index: u32,
    /// The texture's coordinate along the axis.
    pub v: f32,
    /// What the `u` of each point of the ring is multiplied by.
    pub u_scale: f32,
    pub colour: Vec3,
    pub is_base: bool,
}
