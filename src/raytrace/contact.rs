//! The result of a search for the nearest surface.

use glam::Vec3;
use serde::{Deserialize, Serialize};

/// Where a point is, relative to a surface.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Contact {
    /// Points away from the surface, on the point's side, however the mesh's faces wind.
    pub normal: Vec3,
    /// In metres. It is negative inside a trunk or under the ground.
    pub distance: f32,
}
