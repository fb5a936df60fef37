//! Stems bend under their load. New wood is laid down unstressed on a stem that is bent already, so each step
//! adds only the change in moment over that step's stiffness (after Fournier, Baillères and Chanson).

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::bend::bend;
use super::loads::{GRAVITY, Scales};
use super::wood::Wood;
use crate::skeleton::{Organ, OrganKind, Skeleton, SprayShape};

/// Each sweep brings every hinge to rest in turn, from the root. They end once none turns by more radians than this.
const MAX_SWEEPS: usize = 40;
const AT_REST: f32 = 1e-6;
/// No stem is quite plumb, or a top-heavy one would balance for ever. This is the way that weight pulls.
const DOWN: Vec3 = Vec3::new(0.0, -1.0, 0.004);

/// How a plant's stems were bent at the start of a step, in order of their ids.
#[derive(Default, Serialize, Deserialize)]
pub struct KeptBends(Vec<(u64, KeptBend)>);

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct KeptBend {
    /// In the stem's frame: radians a metre, and the newton metres that it bore.
    curvature: Vec3,
    moment: Vec3,
    /// The radians by which sagging had turned it, in the plant's space.
    lean: Vec3,
}

/// What a plant that sags is posed with.
#[derive(Clone, Copy)]
pub struct Sag<'a> {
    pub wood: &'a Wood,
    pub kept: &'a KeptBends,
}

/// A stem's rest, and its bend so far: radians in its own frame.
#[derive(Clone, Copy, Default)]
struct Hinge {
    angle: Vec3,
    unloaded: Vec3,
    compliance: f32,
}

/// In the frame of a stem that is so turned.
fn weight_moment(rotation: Quat, mass_moment: Vec3) -> Vec3 {
    rotation.conjugate() * mass_moment.cross(DOWN * GRAVITY)
}

impl Sag<'_> {
    /// What a skeleton that is yet to sag has to keep for the next step.
    pub fn keep(&self, straight: &Skeleton, shapes: &[SprayShape]) -> KeptBends {
        let mut bent = straight.clone();
        let hinges = self.settle(&mut bent, shapes);
        let loads = Scales::new(self.wood, shapes, 0.0).gather(&bent, Vec3::ZERO);
        let mut kept = Vec::new();
        for (index, stem) in bent.organs.iter().enumerate() {
            if stem.kind == OrganKind::Stem && stem.length > 0.0 {
                let turn = stem.rotation * straight.organs[index].rotation.conjugate();
                let bend = KeptBend {
                    curvature: hinges[index].angle / stem.length,
                    moment: weight_moment(stem.rotation, loads[index].mass_moment),
                    lean: (if turn.w < 0.0 { -turn } else { turn }).to_scaled_axis(),
                };
                kept.push((stem.id, bend));
            }
        }
        kept.sort_unstable_by_key(|(id, _)| *id);
        KeptBends(kept)
    }

    /// Each stem as it was bent when the step began. A new one is straight, but for its righting.
    fn hinges(&self, organs: &[Organ]) -> Vec<Hinge> {
        let mut hinges = vec![Hinge::default(); organs.len()];
        let mut leans = vec![Vec3::ZERO; organs.len()];
        for (index, stem) in organs.iter().enumerate().filter(|(_, it)| it.kind == OrganKind::Stem)
        {
            let compliance = self.wood.compliance(stem.length, stem.radii);
            let (angle, moment) = match self.kept.0.binary_search_by_key(&stem.id, |(id, _)| *id) {
                Ok(found) => {
                    let kept = self.kept.0[found].1;
                    leans[index] = kept.lean;
                    (kept.curvature * stem.length, kept.moment)
                }
                Err(_) => {
                    let below = stem.parent().map_or(Vec3::ZERO, |parent| leans[parent]);
                    leans[index] = below * (-stem.length * self.wood.righting.unwrap_or(0.0)).exp();
                    (stem.rotation.conjugate() * (leans[index] - below), Vec3::ZERO)
                }
            };
            hinges[index] = Hinge { angle, unloaded: angle - compliance * moment, compliance };
        }
        hinges
    }

    pub fn bend(&self, skeleton: &mut Skeleton, shapes: &[SprayShape]) {
        self.settle(skeleton, shapes);
    }

    fn settle(&self, skeleton: &mut Skeleton, shapes: &[SprayShape]) -> Vec<Hinge> {
        let scales = Scales::new(self.wood, shapes, 0.0);
        let mut hinges = self.hinges(&skeleton.organs);
        bend(skeleton, |index, organ, _| organ.rotation * hinges[index].angle);
        for _ in 0..MAX_SWEEPS {
            let loads = scales.gather(skeleton, Vec3::ZERO);
            let mut largest = 0f32;
            bend(skeleton, |index, organ, carried| {
                let (hinge, lever) = (&mut hinges[index], carried * loads[index].mass_moment);
                let wanted =
                    hinge.unloaded + hinge.compliance * weight_moment(organ.rotation, lever);
                // The divisor allows for the lever that the turn itself takes away, so no step overshoots.
                let change =
                    (wanted - hinge.angle) / (1.0 + hinge.compliance * GRAVITY * lever.length());
                hinge.angle += change;
                largest = largest.max(change.length());
                organ.rotation * change
            });
            if largest < AT_REST {
                break;
            }
        }
        hinges
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI};

    use super::super::loads::tests::{beam, wood};
    use super::*;
    use crate::skeleton::Form;

    fn level(length: f32, radius: f32, taper: f32) -> Skeleton {
        beam(length, radius, taper, Quat::from_rotation_z(-FRAC_PI_2))
    }

    fn tip(mut skeleton: Skeleton, wood: &Wood, kept: &KeptBends) -> Vec3 {
        Sag { wood, kept }.settle(&mut skeleton, &[]);
        skeleton.organs[39].end()
    }

    /// On a beam that weighs next to nothing.
    fn with_flower(mut skeleton: Skeleton, kilograms: f32) -> (Skeleton, Wood) {
        let end = skeleton.organs[39];
        skeleton.organs.push(Organ {
            kind: OrganKind::Flower,
            form: Form::Look(1),
            radii: [1.0; 2],
            ..Organ::stub(99, Some(39), end.end(), end.rotation, Vec3::ONE)
        });
        (skeleton, Wood { density: 1e-3, flower_weight: kilograms / PI, ..wood("") })
    }

    #[test]
    fn a_tapered_beam_drops_under_its_weight_as_beam_theory_says() {
        for taper in [1.0, 0.5, 0.1] {
            let exact =
                (1.0 + 2.0 * taper) * 900.0 * GRAVITY * 16.0 / (6.0 * 1e10 * 0.02f32.powi(2));
            let drop = -tip(level(2.0, 0.02, taper), &wood(""), &KeptBends::default()).y;
            assert!((drop / exact - 1.0).abs() < 0.01, "{taper}: {}", drop / exact);
        }
    }

    #[test]
    fn a_heavy_tip_bends_a_beam_as_far_as_the_elastica() {
        let rigidity = 1e10 * FRAC_PI_4 * 0.01f32.powi(4);
        for (load, exact) in [(1.0, 0.3017), (2.0, 0.4935), (5.0, 0.7138)] {
            let (skeleton, wood) = with_flower(level(1.0, 0.01, 1.0), load * rigidity / GRAVITY);
            let drop = -tip(skeleton, &wood, &KeptBends::default()).y;
            assert!((drop / exact - 1.0).abs() < 0.01, "{load}: {drop}");
        }
    }

    #[test]
    fn an_upright_stalk_nods_only_past_eulers_load() {
        let critical = PI * PI / 4.0 * 1e10 * FRAC_PI_4 * 0.01f32.powi(4) / GRAVITY;
        let height = |share: f32| {
            let (skeleton, wood) =
                with_flower(beam(1.0, 0.01, 1.0, Quat::IDENTITY), share * critical);
            tip(skeleton, &wood, &KeptBends::default()).y
        };
        // The elastica's tip is level at 1.393 times the load, and then 0.457 of the length high.
        assert!(height(0.8) > 0.999 && (height(1.393) - 0.457).abs() < 0.02, "{}", height(1.393));
    }

    #[test]
    fn a_beam_keeps_its_bend_as_it_thickens() {
        // Its moment goes as the radius squared, so doubling that makes the bend 1.75 times what it was.
        let (wood, mut kept) = (wood(""), KeptBends::default());
        let first = tip(level(2.0, 0.02, 1.0), &wood, &kept).y;
        for step in 0..=100 {
            let straight = level(2.0, 0.02 * (1.0 + step as f32 / 100.0), 1.0);
            kept = Sag { wood: &wood, kept: &kept }.keep(&straight, &[]);
        }
        let last = tip(level(2.0, 0.04, 1.0), &wood, &kept).y;
        assert!((last / first - 1.75).abs() < 0.03, "{}", last / first);
    }
}
