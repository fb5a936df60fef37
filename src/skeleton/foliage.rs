//! The leaves of a foliage site. They are a pure function of the site and its stem, so a tree stores none.

use std::f32::consts::TAU;

use glam::{Quat, Vec3, Vec4};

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
        let spiral = DIVERGENCE * number as f32;
        let around = spiral - TAU * (spiral / TAU + 0.5) as u32 as f32 + twist;
        let out = (self.angle * (0.7 + 0.6 * lift)).to_radians();
        let up = Vec3::Y + (Vec3::new(twist, lift, vigour) - 0.5) * STRAY;
        let mut leaf = Organ {
            id,
            parent: Some(site.stem),
            continues: false,
            base: stem.end().lerp(stem.base, number as f32 / self.count as f32),
            rotation: facing(stem.rotation * leaving(around, out), up),
            ..*stem
        };
        let size = self.size * (0.75 + 0.5 * vigour) * site.size;
        let tone = TONE_FROM_LIGHT * site.light + (1.0 - TONE_FROM_LIGHT) * twist;
        self.looks.dress(&mut leaf, Looks::LEAF, size, 1.0, tone);
        leaf.brown(site.withered);
        leaf
    }
}

/// The turn by `out` radians away from a stem's axis, toward the side that is `around` it. Both are within
/// 4.2 radians of 0. Every leaf of a forest needs this in every frame, so it is a series, good to 1e-4.
#[inline]
fn leaving(around: f32, out: f32) -> Quat {
    let half = Vec4::new(around, around, out, out) / 2.0;
    let square = half * half;
    // The lanes work out a sine and a cosine of each half angle, from the last term of their series to the first.
    let mut series = Vec4::ONE;
    for term in [10.0, 8.0, 6.0, 4.0, 2.0] {
        let [sine, cosine] = [1.0 / (term * (term + 1.0)), 1.0 / (term * (term - 1.0))];
        series = 1.0 - series * square * Vec4::new(sine, cosine, sine, cosine);
    }
    let [sin_around, cos_around, sin_out, cos_out] =
        (series * Vec4::new(half.x, 1.0, half.z, 1.0)).to_array();
    Quat::from_xyzw(
        -cos_around * sin_out,
        sin_around * cos_out,
        sin_around * sin_out,
        cos_around * cos_out,
    )
}

/// Rolls a blade about its midrib until its upper side is as near to `up` as it can be.
#[inline]
fn facing(blade: Quat, up: Vec3) -> Quat {
    let Vec3 { x, z, .. } = blade.conjugate() * up;
    // Where the roll is half a turn or has no effect, the tiny term picks one.
    (blade * Quat::from_xyzw(0.0, x + 1e-9, 0.0, z + (x * x + z * z).sqrt())).normalize()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::skeleton::frame;

    proptest::proptest! {
        #![proptest_config(crate::seeded(2000))]
        #[test]
        fn a_leaf_leaves_its_stem_and_faces_up(around in -3.2f32..4.2, out in 0f32..4.1, lean in -0.6f32..0.6) {
            let exact = Quat::from_rotation_y(around) * Quat::from_rotation_x(-out);
            assert!(leaving(around, out).abs_diff_eq(exact, 1e-4));
            let (heading, up) = (exact * Vec3::Y, Vec3::new(lean, 1.0, 0.3));
            if heading.cross(up).length() > 0.05 {
                let (found, wanted) = (facing(exact, up), frame(heading, up));
                assert!((found * Vec3::Y).distance(heading) < 1e-4 && (found * Vec3::Z).distance(wanted * Vec3::Z) < 2e-3);
            }
        }
    }
}
