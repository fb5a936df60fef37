//! A plant's measures, as a forester takes them.

use std::f32::consts::FRAC_1_SQRT_2;

use glam::{FloatExt, Vec2, Vec3, Vec3Swizzles};

use super::organ::OrganKind;
use super::spray_shape::SprayShape;
use super::structure::Skeleton;
use crate::geometry::Bounds;

/// In metres above the root.
pub const BREAST_HEIGHT: f32 = 1.3;

impl Skeleton {
    /// The diameter of the thickest stem that passes through the level plane at `y`, if any does.
    pub fn diameter_at(&self, y: f32) -> Option<f32> {
        let mut thickest = None;
        for stem in self.organs.iter().filter(|organ| organ.kind == OrganKind::Stem) {
            let along = f32::inverse_lerp(stem.base.y, stem.end().y, y);
            if (0.0..=1.0).contains(&along) {
                let diameter = 2.0 * stem.radii[0].lerp(stem.radii[1], along);
                thickest = Some(diameter.max(thickest.unwrap_or(0.0)));
            }
        }
        thickest
    }

    /// Both ends of each organ but its roots, and the outermost of those in its sprays.
    fn ends(&self, shapes: &[SprayShape]) -> Vec<Vec3> {
        let shoots = self.organs.iter().filter(|organ| organ.kind != OrganKind::Root);
        let own = shoots.flat_map(|organ| [organ.base, organ.end()]);
        own.chain(self.spray_hulls(shapes)).collect()
    }

    /// The y of its highest organ.
    pub fn top(&self, shapes: &[SprayShape]) -> Option<f32> {
        self.ends(shapes).into_iter().map(|end| end.y).reduce(f32::max)
    }

    /// A box around its organs and its sprays.
    pub fn bounds_with_sprays(&self, shapes: &[SprayShape]) -> Bounds {
        self.bounds().union(Bounds::of(self.spray_hulls(shapes)))
    }

    /// Half the mean of its widths, seen from above, along four compass lines.
    pub fn crown_radius(&self, shapes: &[SprayShape]) -> f32 {
        let ends = self.ends(shapes);
        let diagonal = Vec2::splat(FRAC_1_SQRT_2);
        let width = |direction: Vec2| {
            let (mut least, mut most) = (f32::INFINITY, f32::NEG_INFINITY);
            for end in &ends {
                least = least.min(end.xz().dot(direction));
                most = most.max(end.xz().dot(direction));
            }
            (most - least).max(0.0)
        };
        [Vec2::X, diagonal, Vec2::Y, diagonal.perp()].map(width).iter().sum::<f32>() / 8.0
    }

    /// The y of the lowest leaf's base or spray, or without leaves that of the lowest side branch.
    pub fn crown_base(&self, shapes: &[SprayShape]) -> Option<f32> {
        let grown = || self.organs.iter().filter(|organ| organ.length > 0.0);
        let leaves = grown().filter(|organ| organ.kind == OrganKind::Leaf);
        let branches = grown().filter(|organ| {
            organ.kind == OrganKind::Stem && organ.parent.is_some() && !organ.continues
        });
        let sprays = self.spray_hulls(shapes).map(|end| end.y);
        let lowest_leaf = leaves.map(|leaf| leaf.base.y).chain(sprays).reduce(f32::min);
        lowest_leaf.or_else(|| branches.map(|branch| branch.base.y).reduce(f32::min))
    }
}
