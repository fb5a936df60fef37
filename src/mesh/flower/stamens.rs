//! A ring of stamens round the pistils. Each follows the innermost petal at a share of its radius, and
//! so is folded inside the bud.

use std::ops::Range;

use glam::{FloatExt, Vec2, Vec3};

use super::lathe::{Knot, strand};
use super::receptacle::dome;
use super::shell::{Shell, revolve};
use super::stage::{Stage, smoothstep};
use crate::geometry::Mesh;
use crate::skeleton::{FlowerLook, GOLDEN_ANGLE, StamensLook};

const SIDES: u32 = 5;
const FILAMENT_KNOTS: usize = 5;
/// The openings between which stamens lengthen and spread.
const STAMENS_GROW: Range<f32> = 0.2..1.2;
/// In bud a stamen is at most this share of the innermost petal's length.
const BUD_LENGTH: f32 = 0.35;
/// The shares of the petal's radius at which the innermost and the outermost stamens stand.
const RING: Range<f32> = 0.45..0.88;
/// The share of the centre's radius that the pistils fill, and their length over a stamen's.
const PISTIL_DISC: f32 = 0.42;
const PISTIL_LENGTH: f32 = 0.45;
/// The radius of a filament, over its length.
const FILAMENT_RADIUS: f32 = 0.014;
/// An anther's outline: how far along it each ring is and its radius, over the filament's length.
const ANTHER: [[f32; 2]; 4] = [[0.015, 0.04], [0.09, 0.06], [0.19, 0.05], [0.23, 0.0]];
/// A pistil's outline, with its stigma, over its length.
const PISTIL: [[f32; 2]; 5] = [[0.0, 0.07], [0.78, 0.04], [0.86, 0.11], [0.96, 0.1], [1.0, 0.0]];

/// `innermost` is the shell and the length of the innermost petal.
pub fn mesh(
    look: &StamensLook,
    flower: &FlowerLook,
    stage: Stage,
    (shell, petal_length): &(Shell, f32),
    mesh: &mut Mesh,
) {
    let grown = smoothstep(STAMENS_GROW, stage.opening);
    let length = look.length.min(BUD_LENGTH * petal_length).lerp(look.length, grown);
    for index in 0..look.count {
        let [shorter, nod, shade] = stage.key.named("stamen").with(index.into()).three_units();
        let out = (index as f32 + 0.5) / look.count as f32;
        let azimuth = index as f32 * GOLDEN_ANGLE.to_radians();
        let length = length * 0.75.lerp(1.0, out) * 1.0.lerp(0.8, shorter);
        let mut knots = Vec::new();
        for knot in 0..FILAMENT_KNOTS {
            let along = knot as f32 / (FILAMENT_KNOTS - 1) as f32;
            let lean =
                shell.lean(along * length).min(look.spread.to_radians() * grown * out.sqrt());
            let section = shell.section(along * length, lean);
            let at = revolve(section * Vec2::new(RING.start.lerp(RING.end, out), 1.0), azimuth);
            knots.push(Knot { at, radius: FILAMENT_RADIUS * length, colour: look.colour.0 });
        }
        // An anther is hinged on its filament, and tips toward the axis.
        let [.., before, tip] = &knots[..] else { continue };
        let inward = revolve(Vec2::NEG_X, azimuth);
        let heading =
            ((tip.at - before.at).normalize_or(Vec3::Y) + inward * nod * grown).normalize();
        let (tip, colour) = (tip.at, look.anther_colour.0 * 0.7.lerp(1.1, shade));
        for [along, radius] in ANTHER {
            knots.push(Knot {
                at: tip + heading * along * length,
                radius: radius * length,
                colour,
            });
        }
        strand(mesh, SIDES, inward.cross(Vec3::Y), &knots);
    }

    for index in 0..look.pistils {
        let out = PISTIL_DISC * (index as f32 / look.pistils as f32).sqrt();
        let azimuth = index as f32 * GOLDEN_ANGLE.to_radians();
        let foot = revolve(dome(flower, stage, out), azimuth);
        let heading = revolve(Vec2::new(out * grown, 1.0), azimuth);
        let length = PISTIL_LENGTH * length;
        let knots = PISTIL.map(|[along, radius]| Knot {
            at: foot + heading * along * length,
            radius: radius * length,
            colour: flower.centre_colour.0,
        });
        strand(mesh, SIDES, revolve(Vec2::X, azimuth).cross(Vec3::Y), &knots);
    }
}
