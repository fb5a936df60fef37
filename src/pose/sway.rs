//! An instance has no stems of its own to bend, so it leans as a whole about its root.

use glam::{Quat, Vec3};

use super::bend::half_turn;
use super::gusts::Air;
use super::loads::{AIR_DENSITY, Scales, exposure, middle, streaming};
use super::wind::{LEAF_FREQUENCY, leaf_lean, push};
use super::wood::Wood;
use crate::random::Key;
use crate::skeleton::{OrganKind, Skeleton, SprayShape};

/// The speed at which a shape's lean is worked out, in metres a second.
const MEASURED_SPEED: f32 = 6.0;
/// In radians.
const MAX_LEAN: f32 = 0.9;
/// Copies of one shape differ by up to this share in frequency, and so fall out of step.
const FREQUENCY_SPREAD: f32 = 0.18;
/// A copy that is scaled down further than this sways no faster.
const MIN_SCALE: f32 = 0.05;

/// How a shape that is rooted at the origin sways.
#[derive(Clone, Copy, Default)]
pub struct Sway {
    /// In hertz.
    pub frequency: f32,
    damping: f32,
    /// The radians of a rigid lean on which the wind would do the same work as on its bending.
    lean: f32,
}

impl Sway {
    pub fn of(skeleton: &Skeleton, shapes: &[SprayShape], wood: &Wood) -> Self {
        let scales = Scales::new(wood, shapes, MEASURED_SPEED);
        let loads = scales.gather(skeleton, Vec3::ZERO);
        let pressure = AIR_DENSITY / 2.0 * MEASURED_SPEED.powi(2);
        let (mut of_stems, mut of_leaves) = (0.0, 0.0);
        for (organ, load) in skeleton.organs.iter().zip(&loads) {
            if organ.kind == OrganKind::Stem {
                // Only what stands above a hinge can tip the whole plant.
                let lever = load.drag_moment.y.max(0.0);
                of_stems += lever
                    * (wood.compliance(organ.length, organ.radii) * lever * pressure).min(1.0);
            } else if organ.kind == OrganKind::Leaf {
                let exposed = exposure(middle(organ).y);
                let lever =
                    scales.own(organ, exposed).drag * (middle(organ).y - organ.base.y).max(0.0);
                of_leaves += lever * leaf_lean(MEASURED_SPEED.powi(2) * exposed * wood.flutter);
            }
        }
        let whole = &loads[skeleton.organs.len()];
        let work = (of_stems + of_leaves).max(f32::MIN_POSITIVE);
        let period =
            (of_stems / (whole.frequency() * wood.sway_rate()) + of_leaves / LEAF_FREQUENCY) / work;
        let lean = work / whole.drag_moment.y.max(1e-12);
        Self { frequency: period.max(1e-2).recip(), damping: wood.damping, lean }
    }

    /// The turn of a copy that is rooted here and so scaled in height.
    pub fn lean(&self, air: &Air, root: Vec3, scale: f32, key: Key) -> Quat {
        let own = 1.0 + FREQUENCY_SPREAD * (2.0 * key.unit() as f32 - 1.0);
        let frequency = self.frequency * own / scale.max(MIN_SCALE).sqrt();
        let felt = air.gusts(root).felt(frequency, self.damping, None);
        let drag = |speed: f32| speed * speed * streaming(speed);
        let push =
            push(air, felt, air.downwind.cross(Vec3::Y)) * drag(air.speed) / drag(MEASURED_SPEED);
        let angle = Vec3::Y.cross(push) * self.lean;
        half_turn(2.0 * angle / (1.0 + angle.length() / MAX_LEAN))
    }
}
