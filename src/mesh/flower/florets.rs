//! The disc florets of a head, in Vogel's spiral ("A better way to construct the sunflower head"). They
//! open from the rim inward: each swells, spreads five lobes, pushes up its anthers, and then its stigma.
//!
//! A floret is measured in spacings: the radius of a circle with the area that it has on the disc.

use std::f32::consts::TAU;
use std::ops::Range;

use glam::{Affine3A, FloatExt, Quat, Vec2, Vec3};

use super::lathe::{Knot, lathe, strand};
use super::receptacle::dome;
use super::shell::{Shell, revolve};
use super::stage::{Stage, smoothstep};
use crate::geometry::Mesh;
use crate::random::Key;
use crate::skeleton::{FloretsLook, FlowerLook};

/// The head's openings at which the outermost floret opens, and the innermost.
const FLORETS_OPEN: Range<f32> = 0.78..1.42;
/// The opening that a head gains in a day. A floret takes about one to open.
const DAY: f32 = 0.05;
/// A floret's life, in days from when it starts to open.
const SWELLS: Range<f32> = -7.0..0.3;
const LOBES_SPREAD: Range<f32> = 0.0..1.0;
const ANTHERS_RISE: Range<f32> = 0.2..1.3;
const STIGMA_PARTS: Range<f32> = 1.5..2.6;
const ANTHERS_SINK: Range<f32> = 1.8..3.4;
const FADES: Range<f32> = 2.5..6.0;

/// The heights of the youngest bud and of an open corolla, and how far the anthers rise above that.
const HEIGHTS: Range<f32> = 1.3..2.8;
const ANTHER_RISE: f32 = 2.6;
/// The corolla's rings, closed and open: a radius, and a height from its top. The last is its throat.
const COROLLA: [[[f32; 2]; 2]; 5] = [
    [[0.7, -3.0], [0.7, -3.0]],
    [[0.95, -0.85], [0.72, -0.9]],
    [[0.76, -0.35], [0.66, -0.25]],
    [[0.36, -0.1], [0.62, -0.05]],
    [[0.0, 0.0], [0.0, -0.7]],
];
/// The ring that has the lobes, and where their tips are when closed and open.
const LOBED_RING: usize = 3;
const LOBE_TIP: [[f32; 2]; 2] = [[0.42, -0.04], [1.2, 0.15]];
const LOBES: u32 = 5;
/// The tube of anthers: each ring's radius, its height from the top, and how much pollen it has.
const ANTHERS: [[f32; 3]; 4] =
    [[0.28, -3.0, 0.0], [0.3, -0.85, 0.0], [0.44, -0.45, 1.0], [0.0, 0.0, 1.0]];
/// One branch of the stigma: how far out each knot is, its height over the anthers, and its radius.
const STIGMA: [[f32; 3]; 4] =
    [[0.0, -0.3, 0.17], [0.2, 0.6, 0.17], [0.65, 0.8, 0.15], [0.85, 0.35, 0.0]];
/// How far a faded corolla has gone toward the anthers' colour.
const FADED: f32 = 0.72;
/// The foot and the throat of a corolla are this much darker.
const DEEP_SHADE: f32 = 0.6;
/// The radians by which the outermost florets lean out.
const RIM_LEAN: f32 = 0.45;
/// The spacings between the outermost florets and the centre's rim, under closed rays and among open ones.
const RIM_ROOM: [f32; 2] = [1.25, 0.3];
/// The leans of the innermost ray, in radians, between which the florets spread out to the rim.
const RAYS_PART: Range<f32> = 0.3..1.15;

/// How high the florets stand on the disc while petals may be closed over them.
pub fn height(look: &FloretsLook, stage: Stage) -> f32 {
    HEIGHTS.end * spacing(look, stage, 0.0)
}

fn spacing(look: &FloretsLook, stage: Stage, spread: f32) -> f32 {
    stage.centre / ((look.count as f32).sqrt() + RIM_ROOM[0].lerp(RIM_ROOM[1], spread))
}

/// `rays` is the shell of the innermost petal.
pub fn mesh(look: &FloretsLook, flower: &FlowerLook, stage: Stage, rays: &Shell, mesh: &mut Mesh) {
    let spread = smoothstep(RAYS_PART, rays.lean(height(look, stage)));
    let spacing = spacing(look, stage, spread);
    for index in 0..look.count {
        let radius = spacing * (index as f32 + 0.5).sqrt();
        let azimuth = (f64::from(index) * look.divergence % 360.0).to_radians() as f32;
        let out = ((index as f32 + 0.5) / look.count as f32).sqrt();
        let key = stage.key.named("floret").with(index.into());
        let [late, roll, _] = key.three_units();

        let lean = RIM_LEAN * out.powi(3) * spread;
        let rotation = Quat::from_rotation_y(azimuth)
            * Quat::from_rotation_x(lean)
            * Quat::from_rotation_y(roll * TAU);
        let foot = revolve(dome(flower, stage, radius / stage.centre), azimuth);
        let place = Affine3A::from_scale_rotation_translation(Vec3::splat(spacing), rotation, foot);
        let opens = FLORETS_OPEN.end.lerp(FLORETS_OPEN.start, out);
        let days = (stage.opening - opens) / DAY - 0.5 * late;
        floret(look, flower.centre_colour.0, place, days, key.with(0), mesh);
    }
}

fn floret(look: &FloretsLook, young: Vec3, place: Affine3A, days: f32, key: Key, mesh: &mut Mesh) {
    let [taller, shade, reach] = key.three_units();
    let swollen = smoothstep(SWELLS, days);
    let open = smoothstep(LOBES_SPREAD, days);
    let faded = smoothstep(FADES, days);
    let top = HEIGHTS.start.lerp(HEIGHTS.end, swollen) * 1.0.lerp(0.88, taller);
    let shade = 0.8.lerp(1.15, shade);
    let bright = look.colour.0.lerp(look.anther_colour.0, FADED * faded) * shade;
    let colour = (young.lerp(look.bud_colour.0, swollen) * shade).lerp(bright, open);

    lathe(mesh, place, 2 * LOBES, COROLLA.len(), |ring, side| {
        let is_lobe = ring == LOBED_RING && side % 2 == 0;
        let [closed, spread] = if is_lobe { LOBE_TIP } else { COROLLA[ring] }.map(Vec2::from);
        let section = closed.lerp(spread, open * 1.0.lerp(0.8, faded));
        let is_deep = ring == 0 || ring == COROLLA.len() - 1;
        let colour = if is_deep { colour * DEEP_SHADE } else { colour };
        (Vec2::new(section.x, if ring == 0 { 0.0 } else { top + section.y }), colour)
    });

    let risen = smoothstep(ANTHERS_RISE, days) * 1.0.lerp(0.5, smoothstep(ANTHERS_SINK, days));
    let anther_top = top + (-0.5).lerp(ANTHER_RISE * 0.8.lerp(1.1, reach), risen);
    let pollen = 1.0 - smoothstep(STIGMA_PARTS, days);
    lathe(mesh, place, LOBES, ANTHERS.len(), |ring, _| {
        let [radius, height, dusted] = ANTHERS[ring];
        let section = Vec2::new(
            radius,
            if ring == 0 { 0.0 } else { anther_top + height * 0.5.lerp(1.0, risen) },
        );
        (section, look.anther_colour.0.lerp(look.colour.0, dusted * pollen))
    });

    // The stigma waits, small, inside the anthers.
    let parted = smoothstep(STIGMA_PARTS, days);
    let size = 0.15.lerp(1.0, parted) * 1.0.lerp(0.7, faded);
    let fork = Vec3::Y * (anther_top - 0.3 * (1.0 - parted));
    for side in [Vec3::X, Vec3::NEG_X] {
        let knots = STIGMA.map(|[out, up, radius]| Knot {
            at: place.transform_point3(fork + (side * out + Vec3::Y * up) * size),
            radius: radius * size * place.x_axis.length(),
            colour: bright,
        });
        strand(mesh, 3, place.z_axis.normalize().into(), &knots);
    }
}
