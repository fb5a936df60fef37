//! The leaves of a foliage site. They are a pure function of the site and its stem, so a tree stores none.

use glam::{Quat, Vec3};

use super::look::Looks;
use super::organ::Organ;
use super::structure::FoliageSite;
use crate::random::Key;

/// Radians round the stem from one leaf of a site to the next: about the golden angle.
const DIVERGENCE: f32 = 2.4;
/// How far a blade's upper side strays from the sky, as a share of a unit vector.
const STRAY: f32 = 1.3;
/// The share of a leaf's place in the species' colours that comes from the light that it grew in. The rest is chance.
const TONE_FROM_LIGHT: f32 = 0.55;
/// Keys below this one name a stem's other random draws.
const FIRST_LEAF_KEY: u64 = 1000;

/// How the leaves stand at each foliage site of a species.
#[derive(Clone, Copy)]
pub struct LeafArrangement<'a> {
    pub looks: &'a Looks,
    /// They are evenly spaced along the stem, from its tip down.
    pub count: u32,
    /// The mean degrees between a leaf and its stem.
    pub angle: f32,
    /// The mean length of a leaf, in metres.
    pub size: f32,
}

impl LeafArrangement<'_> {
    pub fn leaf_id(stem: &Organ, number: u32) -> u64 {
        Key(stem.id).with(FIRST_LEAF_KEY + u64::from(number)).0
    }

    /// The leaf of this `number` at a site, whose `stem` may be in any pose.
    #[inline]
    pub fn leaf(&self, site: &FoliageSite, stem: &Organ, number: u32) -> Organ {
        let id = Self::leaf_id(stem, number);
        let [twist, lift, vigour] = Key(id).three_units();
        let (sin_around, cos_around) = (DIVERGENCE * number as f32 + twist).sin_cos();
        let (out, along) = (self.angle * (0.7 + 0.6 * lift)).to_radians().sin_cos();
        let heading = stem.rotation * Vec3::new(-out * sin_around, along, -out * cos_around);
        let up = Vec3::Y + (Vec3::new(twist, lift, vigour) - 0.5) * STRAY;
        let side =
            heading.cross(up).try_normalize().unwrap_or_else(|| heading.any_orthonormal_vector());
        let mut leaf = Organ {
            id,
            parent: Some(site.stem),
            continues: false,
            base: stem.end().lerp(stem.base, number as f32 / self.count as f32),
            rotation: Quat::from_rotation_axes(side, heading, side.cross(heading)).normalize(),
            ..*stem
        };
        let size = self.size * (0.75 + 0.5 * vigour) * site.size;
        let tone = TONE_FROM_LIGHT * site.light + (1.0 - TONE_FROM_LIGHT) * twist;
        self.looks.dress(&mut leaf, Looks::LEAF, size, 1.0, tone);
        leaf.brown(site.withered);
        leaf
    }
}
