//! What bears a flower's parts: a cup that rises from the stalk to the centre's rim, under a dome.

use std::f32::consts::PI;
use std::ops::Range;

use glam::{Affine3A, Vec2};

use super::lathe::lathe;
use super::stage::{Stage, smoothstep};
use super::tepal::FOOT;
use crate::geometry::Mesh;
use crate::skeleton::FlowerLook;

const SIDES: u32 = 64;
const DOME_RINGS: usize = 8;
/// The outlines of a deep cup, which is an urn, and of a shallow one, which is a funnel: each ring's
/// radius over the rim's, and how far down it is.
const URN: [[f32; 2]; 9] = [
    [0.05, 1.0],
    [0.36, 0.95],
    [0.55, 0.86],
    [0.78, 0.74],
    [0.95, 0.58],
    [1.02, 0.42],
    [1.0, 0.26],
    [0.92, 0.12],
    [0.92, 0.0],
];
const FUNNEL: [[f32; 2]; 9] = [
    [0.05, 1.0],
    [0.22, 0.96],
    [0.3, 0.78],
    [0.42, 0.63],
    [0.6, 0.52],
    [0.78, 0.42],
    [0.91, 0.29],
    [0.98, 0.14],
    [1.0, 0.0],
];
/// The depths, over the centre's radius, between which a funnel becomes an urn.
const URN_DEPTHS: Range<f32> = 0.6..1.4;
/// The cup starts this far down its stalk, over the centre's radius.
const CUP_OVERLAP: f32 = 0.15;
/// How deep the grooves down a funnel are, over its radius, and how much darker.
const GROOVE_DEPTH: f32 = 0.07;
const GROOVE_SHADE: f32 = 0.45;
/// The height of a dome without florets, over its radius.
const BARE_DOME: f32 = 0.35;

pub fn mesh(look: &FlowerLook, stage: Stage, mesh: &mut Mesh) {
    let cup_colour = look.sepals.as_ref().map_or(stage.colour, |sepals| sepals.colour.0);
    let depth = look.tube + CUP_OVERLAP * stage.centre;
    let urn = smoothstep(URN_DEPTHS, look.tube / look.centre);
    // A lip round the rim hides the tepals' feet. On top it is a head's disc, or coloured as the petals' bases.
    let lip = FOOT * (1.0 - look.centre) * stage.centre / look.centre;
    let base_colour = look.corolla.as_ref().and_then(|corolla| corolla.base_colour);
    let [lip_colour, disc_colour] = match &look.florets {
        Some(florets) => [florets.anther_colour.0; 2],
        None => [base_colour.map_or(stage.colour, |colour| colour.0), look.centre_colour.0],
    };

    let cup = |ring: usize, side: u32| {
        let [radius, down] = Vec2::from(FUNNEL[ring]).lerp(URN[ring].into(), urn).into();
        let groove = (1.0 - urn) * (PI * down).sin() * stage.key.with(side.into()).unit() as f32;
        let radius = (stage.centre + lip) * radius * (1.0 - GROOVE_DEPTH * groove);
        (Vec2::new(radius, -depth * down), cup_colour * (1.0 - GROOVE_SHADE * groove))
    };
    let mut top = vec![(Vec2::new(stage.centre + 0.7 * lip, 0.4 * lip), lip_colour)];
    for ring in (0..=DOME_RINGS).rev() {
        top.push((dome(look, stage, ring as f32 / DOME_RINGS as f32), disc_colour));
    }
    lathe(mesh, Affine3A::IDENTITY, SIDES, URN.len() + top.len(), |ring, side| {
        if ring < URN.len() { cup(ring, side) } else { top[ring - URN.len()] }
    });
}

/// The radius and the height of the dome, at a share of the way out from its middle.
pub fn dome(look: &FlowerLook, stage: Stage, out: f32) -> Vec2 {
    // A head is flat in bud, and swells as it ripens.
    let height = look.florets.as_ref().map_or(BARE_DOME, |it| it.dome * stage.opening.min(1.0));
    let foot = FOOT * (1.0 - look.centre) / look.centre / 2.0;
    Vec2::new(out, foot + height * (1.0 - out.powi(3))) * stage.centre
}
