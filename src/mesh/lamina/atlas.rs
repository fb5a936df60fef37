//! The variants of a blade side by side in one raster, with a strip at the right for the stalk.

use std::f32::consts::TAU;

use glam::{FloatExt, Vec2};

use super::drawing::Drawing;
use super::polyline::{self, from_segment};
use crate::mesh::lattice::{Lattice, smoothstep};
use crate::random::Key;
use crate::skeleton::Lamina;

/// The width of the stalk's strip, in texels.
const STALK_TEXELS: usize = 16;
/// The blade rises out of a vein's groove over this distance.
const BULGE_REACH: f32 = 0.045;
/// With a `relief` of 1: the height of that rise, and of the cushions within the net of small veins.
const BULGE_HEIGHT: f32 = 0.011;
const CUSHION_HEIGHT: f32 = 0.0013;
/// The share of its width that a vein has left at its end.
const VEIN_TAPER: f32 = 0.25;
/// The ripples along a blade's edge, and their height with a `waviness` of 1.
const RIPPLES: f32 = 5.5;
const RIPPLE_HEIGHT: f32 = 0.022;
/// The edge is paler within this many texels.
const RIM_TEXELS: f32 = 2.5;
/// The blade lengths that one repeat of the noises spans.
const NOISE_SPAN: f32 = 2.0;

/// What the maps need to know of a place on the blade. Shares are from 0 to 1.
#[derive(Clone, Copy, Default)]
pub struct Texel {
    pub alpha: f32,
    /// The shares that a large vein, the net of small ones, a fleck and the stalk cover.
    pub vein: f32,
    pub net: f32,
    pub fleck: f32,
    pub stalk: f32,
    /// From -1 where the green is darkest to 1 where it is yellowest.
    pub mottle: f32,
    /// In widths of a texel.
    pub height: f32,
}

#[derive(Clone, Copy)]
pub struct Atlas {
    /// The point of the blade at the lower left of a variant's cell.
    low: Vec2,
    /// The side of a texel.
    texel: f32,
    /// A cell's columns and rows.
    cell: [usize; 2],
    variants: usize,
}

impl Atlas {
    /// Each cell spans these corners, with so many `texels` along its longer side.
    pub fn new([low, high]: [Vec2; 2], texels: f32, variants: usize) -> Self {
        let texel = (high - low).max_element() / texels;
        let cell = ((high - low) / texel).to_array().map(|count| count.ceil() as usize);
        Self { low, texel, cell, variants }
    }

    pub fn size(&self) -> [usize; 2] {
        [self.variants * self.cell[0] + STALK_TEXELS, self.cell[1]]
    }

    pub fn uv(&self, variant: usize, at: Vec2) -> [f32; 2] {
        let in_texels = (at - self.low) / self.texel + Vec2::X * (variant * self.cell[0]) as f32;
        (in_texels / Vec2::from(self.size().map(|count| count as f32))).into()
    }

    /// For a place round the stalk and along it, each from 0 to 1. It keeps to the middle of the strip.
    pub fn stalk_uv(&self, round: f32, along: f32) -> [f32; 2] {
        let from_right = STALK_TEXELS as f32 * (0.6 - 0.2 * round);
        [1.0 - from_right / self.size()[0] as f32, 0.4 + 0.2 * along]
    }

    /// `fold` is the slope of each half at the midrib.
    pub fn texels(&self, look: &Lamina, drawings: &[Drawing], fold: f32) -> Vec<Texel> {
        let [columns, rows] = self.size();
        let stalk = Texel { alpha: 1.0, stalk: 1.0, ..Texel::default() };
        let mut texels = vec![stalk; columns * rows];
        for (variant, drawing) in drawings.iter().enumerate() {
            let tissue = Tissue::new(look, drawing, fold, self.texel, Key(variant as u64));
            let (depths, veins) = (self.depths(&drawing.outline), self.veins(drawing));
            for row in 0..rows {
                for column in 0..self.cell[0] {
                    let index = row * self.cell[0] + column;
                    texels[row * columns + variant * self.cell[0] + column] =
                        tissue.texel(self.centre(column, row), depths[index], veins[index]);
                }
            }
        }
        texels
    }

    fn centre(&self, column: usize, row: usize) -> Vec2 {
        self.low + (Vec2::new(column as f32, row as f32) + 0.5) * self.texel
    }

    /// Visits the texels of a cell within `reach` of a segment, with the index of each, its distance and
    /// the share of the way along.
    fn near(&self, ends: [Vec2; 2], reach: f32, mut visit: impl FnMut(usize, f32, f32)) {
        let first = (ends[0].min(ends[1]) - reach - self.low) / self.texel;
        let last = (ends[0].max(ends[1]) + reach - self.low) / self.texel;
        for row in first.y as usize..(last.y as usize + 1).min(self.cell[1]) {
            for column in first.x as usize..(last.x as usize + 1).min(self.cell[0]) {
                let (distance, along) = from_segment(self.centre(column, row), ends);
                visit(row * self.cell[0] + column, distance, along);
            }
        }
    }

    /// How many texels inside the outline each texel is, as far as the rim's width to either side.
    fn depths(&self, outline: &[Vec2]) -> Vec<f32> {
        let mut depths = vec![RIM_TEXELS; self.cell[0] * self.cell[1]];
        for &ends in outline.array_windows() {
            self.near(ends, RIM_TEXELS * self.texel, |index, distance, _| {
                depths[index] = depths[index].min(distance / self.texel);
            });
        }
        for (row, depths) in depths.chunks_mut(self.cell[0]).enumerate() {
            let crossings: Vec<f32> = polyline::crossings(outline, self.centre(0, row).y).collect();
            for (column, depth) in depths.iter_mut().enumerate() {
                let x = self.centre(column, row).x;
                if crossings.iter().filter(|&&crossing| crossing > x).count() % 2 == 0 {
                    *depth = -*depth;
                }
            }
        }
        depths
    }

    fn veins(&self, drawing: &Drawing) -> Vec<NearVein> {
        let mut veins = vec![NearVein { cover: 0.0, groove: 0.0 }; self.cell[0] * self.cell[1]];
        for vein in &drawing.veins {
            let segments = (vein.points.len() - 1) as f32;
            for (segment, &ends) in vein.points.array_windows().enumerate() {
                self.near(ends, BULGE_REACH + vein.width, |index, distance, along| {
                    let taper = 1.0.lerp(VEIN_TAPER, (segment as f32 + along) / segments);
                    let width = vein.width * taper / self.texel;
                    let cover = (0.5 + width / 2.0 - distance / self.texel).min(width).min(1.0);
                    let nearness = (1.0 - distance / BULGE_REACH).max(0.0);
                    let known = &mut veins[index];
                    known.cover = known.cover.max(cover);
                    known.groove = known.groove.max(nearness * nearness * taper.sqrt());
                });
            }
        }
        veins
    }
}

/// What the large veins do to a texel, each from 0 to 1.
#[derive(Clone, Copy)]
struct NearVein {
    cover: f32,
    groove: f32,
}

/// All of a blade that is too fine to be drawn as lines.
struct Tissue<'a> {
    look: &'a Lamina,
    fold: f32,
    texel: f32,
    half_width: f32,
    /// Turns the right half so that its laterals run along X.
    onto_laterals: Vec2,
    /// The veins that cross from one lateral to the next, and the finest between those.
    rungs: Lattice,
    areoles: Lattice,
    flecks: Lattice,
    broad: Lattice,
    fine: Lattice,
}

impl<'a> Tissue<'a> {
    fn new(look: &'a Lamina, drawing: &Drawing, fold: f32, texel: f32, key: Key) -> Self {
        let lattice = |cells: [f32; 2], name: &str| {
            Lattice::new(Vec2::from(cells) * NOISE_SPAN, key.named(name))
        };
        Self {
            look,
            fold,
            texel,
            half_width: drawing.outline.iter().fold(texel, |most, point| most.max(point.x)),
            onto_laterals: Vec2::from_angle((look.veins.angle - 90.0).to_radians()),
            rungs: lattice([26.0, 13.0], "rungs"),
            areoles: lattice([70.0, 70.0], "areoles"),
            flecks: lattice([11.0, 11.0], "flecks"),
            broad: lattice([5.0, 5.0], "broad"),
            fine: lattice([38.0, 38.0], "fine"),
        }
    }

    /// `depth` is how many texels inside the outline it is.
    fn texel(&self, at: Vec2, depth: f32, vein: NearVein) -> Texel {
        let uv = at / NOISE_SPAN;
        let broad = self.broad.noise(uv);
        let form = self.form(at, broad) - BULGE_HEIGHT * self.look.veins.relief * vein.groove;
        if depth <= -RIM_TEXELS {
            return Texel { height: form / self.texel, ..Texel::default() };
        }
        let fine = self.fine.noise(uv);
        let turned = self.onto_laterals.rotate(at.with_x(at.x.abs())) + at.x.signum() * 0.4;
        let rung = self.rungs.nearest((turned + 0.004 * fine) / NOISE_SPAN);
        let areole = self.areoles.nearest(uv);
        let cushion = smoothstep(-0.3, 0.6, rung.inset) + 0.2 * smoothstep(0.0, 0.5, areole.inset);
        let net = smoothstep(0.085, 0.0, rung.inset).max(0.5 * smoothstep(0.2, 0.0, areole.inset));
        let fleck = self.flecks.nearest(uv);
        // The more blemished the blade, the more of the points are flecks, and the larger.
        let fleck_radius = 0.6 * (0.35 * self.look.blemishes - fleck.tone) * (1.0 + 0.5 * fine);
        Texel {
            alpha: 0.5 + depth / 1.5,
            vein: vein.cover.max(0.45 * (1.0 - depth / RIM_TEXELS).min(1.0)),
            net,
            fleck: smoothstep(0.02, -0.02, fleck.offset.length() - fleck_radius),
            stalk: vein.cover * smoothstep(0.25, 0.0, at.length()),
            mottle: 0.45 * broad
                + 0.15 * fine
                + 0.25 * (rung.tone - 0.5)
                + 0.5 * (vein.groove - 0.3),
            height: (form + CUSHION_HEIGHT * self.look.veins.relief * cushion) / self.texel,
        }
    }

    /// The height of the shapes that the mesh is too coarse for: the crease along the midrib, the arch of
    /// each half and the ripples.
    fn form(&self, at: Vec2, noise: f32) -> f32 {
        let out = at.x.abs() / self.half_width;
        let arch = self.fold * self.half_width * out * (1.0 - 0.75 * out);
        let phase = RIPPLES * (at.y - 0.5 * at.x.abs()) + 0.2 * at.x.signum() + 0.35 * noise;
        let ripple = RIPPLE_HEIGHT * self.look.waviness * (3.0 * self.half_width).min(1.0);
        arch + ripple * out * out * (TAU * phase).sin()
    }
}
