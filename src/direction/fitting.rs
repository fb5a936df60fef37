//! Fits a spray into the room. It cannot bend, so it turns aside, and is made smaller if that is not enough.

use glam::{Quat, Vec3};

use super::room::Room;
use crate::skeleton::SprayShape;

/// A spray is made smaller at most so often, and is then given up.
const PASSES: usize = 6;
/// It is made this much smaller where the plane of what it meets says nothing, as at a corner.
const BLIND_SHRINK: f32 = 0.7;
/// One that has no room at all turns away by so many radians.
const MAX_TURN: f32 = 1.5;
/// Twigs keep this share of their tuft's radius from a guide. They are meant to reach it.
const GUIDE_SHARE: f32 = 0.3;

impl Room<'_> {
    /// The share of its `scale` at which a spray fits, and the normal of the last thing that was in its way.
    pub(super) fn share_that_fits(
        &self,
        shape: &SprayShape,
        base: Vec3,
        rotation: Quat,
        scale: f32,
    ) -> (f32, Vec3) {
        let (mut share, mut normal) = (1.0, Vec3::ZERO);
        for _ in 0..PASSES {
            let before = share;
            for tuft in shape.tufts() {
                let size = scale * share;
                let offset = rotation * tuft.centre * size;
                let radii =
                    [tuft.leaf_radius, GUIDE_SHARE * tuft.twig_radius].map(|radius| radius * size);
                if let Some((plane, radius)) =
                    self.obstacle(base, base + offset, radii[0], radii[1])
                {
                    let needed = radius - plane.normal.dot(offset);
                    let is_telling = plane.distance > 0.0 && plane.distance < needed;
                    share *= if is_telling { plane.distance / needed } else { BLIND_SHRINK };
                    normal = plane.normal;
                }
            }
            if share == before {
                return (share, normal);
            }
        }
        (0.0, normal)
    }

    /// The rotation and the scale with which a spray fits. Both change smoothly as it comes up against a surface.
    pub fn fit_spray(
        &self,
        shape: &SprayShape,
        base: Vec3,
        rotation: Quat,
        scale: f32,
    ) -> (Quat, f32) {
        let (share, normal) = self.share_that_fits(shape, base, rotation, scale);
        if share == 1.0 {
            return (rotation, scale);
        }
        let heading = rotation * shape.heading();
        // One that already points away has nothing to gain.
        let facing = (0.3 - heading.dot(normal)).clamp(0.0, 1.0);
        let axis = heading.cross(normal).normalize_or(normal.any_orthonormal_vector());
        let turned = (Quat::from_scaled_axis(axis * MAX_TURN * facing * (1.0 - share)) * rotation)
            .normalize();
        (turned, scale * self.share_that_fits(shape, base, turned, scale).0)
    }
}
