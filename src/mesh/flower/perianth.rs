//! The petals and sepals, which botanists together call tepals, and when each opens.
//!
//! They are laid from the innermost out. Each gets a [`Shell`] that leans further than the last at every
//! distance, and a [`Tepal`] stays between its own shell and those of the tepals that are behind it. So
//! none passes through another, and a bud is its petals wrapped one on another.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use glam::{FloatExt, Vec3};

use super::grid::{TepalGrid, TepalShape};
use super::shell::Shell;
use super::stage::{Stage, smoothstep};
use super::tepal::{FOOT, Seat, Tepal};
use crate::geometry::Mesh;
use crate::random::Key;
use crate::skeleton::{CorollaLook, FULL_BLOWN, FlowerLook, GOLDEN_ANGLE, SepalsLook};

/// The openings between which the outermost sepal opens, and the innermost.
const SEPALS_OPEN: [Range<f32>; 2] = [0.03..0.55, 0.12..0.65];
/// The openings between which petals lengthen.
const PETALS_GROW: Range<f32> = -0.1..0.85;
/// The openings between which the outermost petal opens, and the innermost with a `delay` of 1.
const PETALS_OPEN: [Range<f32>; 2] = [0.22..0.95, 0.6..1.1];
/// The share of the way to lying open that the inner petals go on by when the flower is full-blown.
const BLOWN_OPENING: f32 = 0.35;
/// Above 1, this makes a tepal roll and ruffle early in its opening, so that inner petals do too.
const FREEDOM_POWER: f32 = 2.5;
/// Below 1, this power of a petal's rank leaves more room between the outer petals than the inner.
const RANK_POWER: f32 = 0.65;
/// With a `ruffle` of 1, the share by which lengths vary, and the share of their spacing that azimuths do.
const LENGTH_SPREAD: f32 = 0.25;
const AZIMUTH_SPREAD: f32 = 0.8;

/// In bud, a tepal's base leans this many radians further than its tip.
const BUD_BULGE: f32 = 0.6;
/// The leans, in radians, between which a tepal is held: over the centre, and back along the stalk.
const LEANS: Range<f32> = -1.25..2.8;
/// No tepal comes nearer to the axis than this share of the centre's radius.
const AXIS_CLEARANCE: f32 = 0.12;
/// The radians over which a shell goes from its own shape to that of the shell that it rests on.
const CONTACT_BLEND: f32 = 0.06;
/// The same from the top of the centre to the axis.
const CORE_BLEND: f32 = 0.6;
/// The room that a tepal keeps on each side unless it needs more, as a share of its length.
const MIN_MARGIN: f32 = 0.003;
/// A tepal wraps round at most this many radians to each side, and this many times as far as when it lies flat.
const MAX_HALF_SPAN: f32 = 1.75;
const MAX_WRAP: f32 = 4.0;

/// The shares of their outlines that petals and sepals lack at the base.
const PETAL_CUT: f32 = 0.06;
const SEPAL_CUT: f32 = 0.1;
/// How far the tip is ahead of the base in opening, from 0 to 1. A sepal peels off its bud.
const PETAL_PEEL: f32 = 0.15;
const SEPAL_PEEL: f32 = 0.9;
/// The shape of a sepal, where its look does not give it.
const SEPAL_SEGMENTS: u32 = 24;
const SEPAL_FOLD: f32 = 0.4;
const SEPAL_RUFFLE: f32 = 0.5;
const SEPAL_PLEATS: u32 = 2;
/// The radians by which the outermost of many sepals leans back further than the innermost.
const SEPAL_FAN: f32 = 0.02;

#[derive(Debug)]
pub struct Perianth {
    look: FlowerLook,
    pub corolla: CorollaLook,
    petal: TepalGrid,
    sepals: Option<(SepalsLook, TepalGrid)>,
    /// The furthest that any tepal reaches from the centre's rim.
    reach: f32,
}

/// A tepal as it would stand if it were alone. Its angles are in radians.
struct Posture<'a> {
    grid: &'a TepalGrid,

    azimuth: f32,
    length: f32,
    /// From 0 in bud to 1 when it has its `spread` and `curl`.
    openness: f32,
    peel: f32,
    spread: f32,
    curl: f32,
    colours: [Vec3; 2],
    key: Key,
}

impl Perianth {
    pub fn new(look: &FlowerLook) -> Self {
        let corolla = look.corolla.clone().unwrap_or_default();
        let petal = TepalGrid::new(TepalShape {
            outline: look.outline,
            width: look.width,
            cut: PETAL_CUT,
            segments: look.detailed_segments(),
            fold: look.fold.to_radians(),
            roll: corolla.roll.to_radians(),
            ruffle: corolla.ruffle,
            pleats: corolla.pleats,
        });
        let mut reach = (petal.reach + FOOT) * (1.0 - look.centre);
        let sepals = look.sepals.clone().map(|sepals| {
            let grid = TepalGrid::new(TepalShape {
                outline: sepals.outline,
                width: sepals.width,
                cut: SEPAL_CUT,
                segments: SEPAL_SEGMENTS,
                fold: SEPAL_FOLD,
                roll: 0.0,
                ruffle: SEPAL_RUFFLE,
                pleats: SEPAL_PLEATS,
            });
            reach = reach.max((grid.reach + FOOT) * sepals.length);
            (sepals, grid)
        });
        Self { look: look.clone(), corolla, petal, sepals, reach }
    }

    /// Adds the tepals, which close over a centre of this height. Gives the innermost's shell and length.
    pub fn mesh(&self, stage: Stage, core_height: f32, mesh: &mut Mesh) -> (Shell, f32) {
        let mut postures = self.petals(stage);
        postures.extend(self.sepals(stage));

        let core = Shell::new(stage.centre, self.reach, |distance| {
            core_lean(stage.centre, core_height, distance)
        });
        let mut tepals = Vec::new();
        for posture in &postures {
            let freedom = 1.0 - (1.0 - posture.openness).powf(FREEDOM_POWER);
            let points = posture.grid.posed(freedom, posture.colours, posture.key);
            let lean = |distance: f32, least: f32| {
                smooth_max(posture.lean(stage.centre, distance), least, CONTACT_BLEND)
            };
            let grid = (&points[..], &posture.grid.triangles[..]);
            tepals.push(Tepal::lay(posture.seat(stage.centre), grid, &core, &tepals, lean));
        }
        for (index, tepal) in tepals.iter().enumerate() {
            tepal.mesh(&tepals[index + 1..], mesh);
        }
        (tepals.swap_remove(0).shell, postures[0].length)
    }

    /// From the innermost out.
    fn petals(&self, stage: Stage) -> Vec<Posture<'_>> {
        let (look, corolla) = (&self.look, &self.corolla);
        let count = look.petals * look.whorls;
        let grown = corolla.bud_length.lerp(1.0, smoothstep(PETALS_GROW, stage.opening));
        let blown = BLOWN_OPENING * smoothstep(1.0..FULL_BLOWN, stage.opening);
        let inner_opening = corolla.inner_opening.unwrap_or(1.0 / look.whorls as f32);
        let petal = |index: u32| {
            let key = stage.key.named("petal").with(index.into());
            let [shorter, aside, _] = key.three_units();
            let rank = rank(index, count);
            let window = window_between(&PETALS_OPEN, rank * corolla.delay);
            let last_openness = 1.0.lerp(inner_opening, rank.powf(RANK_POWER)).lerp(1.0, blown);
            let azimuth = match corolla.divergence {
                Some(degrees) => index as f32 * degrees.to_radians(),
                // Each whorl stands between the petals of the one outside it.
                None => {
                    index as f32 * even_divergence(look.petals)
                        + (index / look.petals) as f32 * PI / look.petals as f32
                }
            };
            let length = (1.0 - look.centre) * 1.0.lerp(corolla.inner_length, rank * rank);
            Posture {
                grid: &self.petal,
                azimuth: azimuth
                    + corolla.ruffle * AZIMUTH_SPREAD * (aside - 0.5) * TAU / count as f32,
                length: length * grown * (1.0 - corolla.ruffle * LENGTH_SPREAD * shorter),
                openness: last_openness * smoothstep(window, stage.opening),
                peel: PETAL_PEEL,
                spread: look.spread.to_radians(),
                curl: look.curl.to_radians(),
                colours: [corolla.base_colour.map_or(stage.colour, |it| it.0), stage.colour],
                key,
            }
        };
        (0..count).rev().map(petal).collect()
    }

    /// From the innermost out.
    fn sepals(&self, stage: Stage) -> Vec<Posture<'_>> {
        let Some((look, grid)) = &self.sepals else { return Vec::new() };
        let sepal = |index: u32| {
            let key = stage.key.named("sepal").with(index.into());
            let [shorter, shade, _] = key.three_units();
            let window = window_between(&SEPALS_OPEN, rank(index, look.count));
            let fan =
                (SEPAL_FAN * look.count as f32).min(PI / 4.0) * (1.0 - rank(index, look.count));
            Posture {
                grid,

                // They stand between the outermost petals.
                azimuth: index as f32 * even_divergence(look.count) + PI / look.count as f32,
                length: look.length * (1.0 - SEPAL_RUFFLE * LENGTH_SPREAD * shorter),
                openness: smoothstep(window, stage.opening),
                peel: SEPAL_PEEL,
                spread: look.spread.to_radians() + fan,
                curl: look.curl.to_radians(),
                colours: [look.colour.0, look.colour.0 * 0.7.lerp(1.1, shade)],
                key,
            }
        };
        (0..look.count).rev().map(sepal).collect()
    }
}

impl Posture<'_> {
    fn lean(&self, rim: f32, distance: f32) -> f32 {
        // Past the tip it levels off, so as not to push on the longer tepals behind it.
        let along = -smooth_max(-distance / self.length, -1.2, 0.4);
        let to_axis = -(rim / self.length).min(1.0).asin();
        let closed = to_axis.max(LEANS.start) + BUD_BULGE * (1.0 - along * along);
        // The chord of an arc turns half as far as its tangent does.
        let open = self.spread + self.curl * along / 2.0;
        let lead = self.peel * (1.0 - self.openness) * (1.6 * along - 1.0);
        let lean = closed.lerp(open, self.openness * (1.0 + lead));
        -smooth_max(-lean, -LEANS.end, CORE_BLEND)
    }

    fn seat(&self, rim: f32) -> Seat {
        let Self { azimuth, length, .. } = *self;
        let width = self.grid.shape.width;

        Seat {
            azimuth,
            length,
            min_radius: (width * length / 2.0 / MAX_HALF_SPAN).max((rim + length / 2.0) / MAX_WRAP),
            margin: MIN_MARGIN * length,
        }
    }
}

/// The least lean at which a tepal clears the top of the centre and the axis.
fn core_lean(rim: f32, height: f32, distance: f32) -> f32 {
    let over_top = -(smooth_max(distance - height, 0.0, height) / (2.0 * height)).atan();
    let beside_axis = -((1.0 - AXIS_CLEARANCE) * rim / distance).min(1.0).asin();
    smooth_max(over_top, beside_axis, CORE_BLEND)
}

/// It is never less than either, and rounds the corner where they are within `blend` of each other.
fn smooth_max(one: f32, other: f32, blend: f32) -> f32 {
    let overlap = (1.0 - (one - other).abs() / blend).max(0.0);
    one.max(other) + blend * overlap * overlap / 4.0
}

/// From 0 for the outermost of a series to 1 for the innermost.
fn rank(index: u32, count: u32) -> f32 {
    index as f32 / (count - 1).max(1) as f32
}

fn window_between([first, last]: &[Range<f32>; 2], share: f32) -> Range<f32> {
    first.start.lerp(last.start, share)..first.end.lerp(last.end, share)
}

/// The angle nearest to the golden one that spaces so many evenly: two fifths of a turn for five.
fn even_divergence(count: u32) -> f32 {
    let visits_all = |step: &u32| (1..count).all(|k| !(k * step).is_multiple_of(count));
    let angle = |step: u32| TAU * step as f32 / count as f32;
    let error = |angle: &f32| (angle - GOLDEN_ANGLE.to_radians()).abs();
    let angles = (1..=count).filter(visits_all).map(angle);
    angles.min_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or(0.0)
}
