//! The leaves or needles on one stem, of a spray or of a young tree.

use glam::{FloatExt, Vec3, Vec3Swizzles};

use super::phyllotaxis::{any_direction, sideways};
use super::schema::Habit;
use crate::random::Key;
use crate::skeleton::{Form, Hinge, Looks, Needles, Organ, OrganLook, frame};

/// Leaves are between these shares of their look's size.
const SIZES: [f32; 2] = [0.72, 1.16];
/// A stalk, and a blade, stray by this share of a unit vector.
const STALK_STRAY: f32 = 0.2;
const BLADE_STRAY: f32 = 0.35;
/// The share of a leaf's place in the species' colours that is its own. The rest is its spray's.
const OWN_TONE: f32 = 0.45;

#[derive(Clone, Copy)]
pub struct LeafMaker<'a> {
    pub habit: &'a Habit,
    pub looks: &'a Looks,
    /// The unit direction that the light comes from.
    pub light: Vec3,
    /// From 0 to 1: where in the species' colours its leaves mostly are.
    pub tone: f32,
}

/// The stem that a leaf is on, with its index among the organs.
#[derive(Clone, Copy)]
pub struct Bearer<'a> {
    pub stem: &'a Organ,
    pub index: usize,
}

impl LeafMaker<'_> {
    /// The leaf that has this `number` on its shoot, at a share of the way `along` the stem.
    pub fn leaf(&self, on: Bearer, along: f32, number: u32, key: Key) -> Organ {
        let sprays = &self.habit.sprays;
        let heading = on.stem.rotation * Vec3::Y;
        let azimuth = self.habit.phyllotaxis.azimuth(number);
        let stalk = sideways(heading, azimuth, sprays.leaf_angle, sprays.flatness);
        let stalk = (stalk + any_direction(key.with(1)) * STALK_STRAY).normalize();

        // The blade keeps its stalk's bearing, but takes up its own slope and turns its face to the light.
        let [size, tone, hang] = key.with(2).three_units();
        let (sin, cos) = (sprays.leaf_hang * (0.5 + hang)).min(88.0).to_radians().sin_cos();
        let bearing = stalk.with_y(0.0).normalize_or(Vec3::Z);
        let midrib = stalk.lerp(bearing * cos - Vec3::Y * sin, sprays.leaf_turning.sqrt());
        let midrib = (midrib + any_direction(key.with(3)) * BLADE_STRAY / 2.0).normalize_or(stalk);
        let stray = BLADE_STRAY + 1.5 * (1.0 - sprays.leaf_turning);
        let lit = self.light + bearing * (1.0 - midrib.xz().length());
        let blade = frame(midrib, lit + any_direction(key.with(4)) * stray);

        let mut leaf = self.dressed(on, stalk, SIZES[0].lerp(SIZES[1], size), tone, key);
        leaf.base = on.stem.base.lerp(on.stem.end(), along);
        leaf.rotation = frame(stalk, blade * Vec3::Z);
        let hinge = Hinge::new(leaf.rotation.conjugate() * blade);
        leaf.form = Form::Copied { look: Looks::LEAF, hinge, original: key.0 as u16 };
        leaf
    }

    /// So many needles along all of the stem, as one organ.
    pub fn needles(&self, on: Bearer, count: u32, key: Key) -> Organ {
        let sprays = &self.habit.sprays;
        let [azimuth, size, tone] = key.with(2).three_units();
        let heading = on.stem.rotation * Vec3::Y;
        let first = sideways(heading, std::f32::consts::TAU * azimuth, sprays.leaf_angle, 0.0);
        let mut organ = self.dressed(on, first, 0.88 + 0.2 * size, tone, key);
        organ.form = Form::Needles(Needles {
            count: count.clamp(1, u16::MAX.into()) as u16,
            bundle: sprays.needles as u8,
            original: key.0 as u16,
        });
        organ
    }

    fn dressed(&self, on: Bearer, heading: Vec3, size: f32, tone: f32, key: Key) -> Organ {
        let rotation = frame(heading, self.light);
        let mut organ =
            Organ::stub(key.0, Some(on.index as u32), on.stem.base, rotation, Vec3::ONE);
        let tone = self.tone.lerp(tone, OWN_TONE);
        self.looks.dress(&mut organ, Looks::LEAF, size * leaf_size(self.looks), 1.0, tone);
        organ
    }
}

fn leaf_size(looks: &Looks) -> f32 {
    match looks.organ(Looks::LEAF) {
        OrganLook::Leaf(leaf) => leaf.size,
        _ => 1.0,
    }
}
