//! Where a bark's furrows, cracks, scales and pores lie, whatever its age.

use glam::Vec2;

use crate::mesh::lattice::{Lattice, smoothstep};
use crate::random::Key;
use crate::skeleton::BarkLook;

/// The metres that one repeat spans, round a stem and along it.
pub const TILE: Vec2 = Vec2::new(0.5, 1.0);
pub const TEXELS: [usize; 2] = [512, 1024];
/// The side of a texel, in metres.
pub const TEXEL: f32 = TILE.x / TEXELS[0] as f32;

/// One texel of bark. Noises are from about -1 to 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Grain {
    /// From 0 in the middle of a furrow to about 1 in the middle of a ridge.
    pub inset: f32,
    /// A noise that says how early the furrows open here.
    pub earliness: f32,
    /// From 0 to 1 in a crack across a ridge, or between two scales.
    pub crack: f32,
    /// Noises that are even over a block of a ridge, and over a scale.
    pub block: f32,
    pub scale: f32,
    /// The metres from the middle of the nearest lenticel, as if that were of the usual size.
    pub from_lenticel: Vec2,
    /// From 0 to 1 within a patch.
    pub patch: f32,
    /// Noises: streaks round the stem, broad blotches and the finest roughness.
    pub band: f32,
    pub blotch: f32,
    pub grit: f32,
    /// A noise of fibres along the stem, which show where the skin has split.
    pub fibre: f32,
}

/// A lattice whose cells are so many metres wide and high. Barks of different sizes get different numbers.
fn lattice(width: f32, height: f32, name: &str) -> Lattice {
    Lattice::new(TILE / Vec2::new(width, height), Key(width.to_bits().into()).named(name))
}

/// Row by row, from the bottom up.
pub fn texels(look: &BarkLook) -> Vec<Grain> {
    let mut texels = vec![Grain::default(); TEXELS[0] * TEXELS[1]];
    add_skin(&mut texels);
    add_furrows(look, &mut texels);
    add_lenticels(look, &mut texels);
    add_patches(look, &mut texels);
    texels
}

fn placed(texels: &mut [Grain]) -> impl Iterator<Item = (Vec2, &mut Grain)> {
    texels.iter_mut().enumerate().map(|(index, grain)| {
        let at = Vec2::new((index % TEXELS[0]) as f32, (index / TEXELS[0]) as f32) + 0.5;
        (at * TEXEL / TILE, grain)
    })
}

fn add_skin(texels: &mut [Grain]) {
    let blotches = [lattice(0.09, 0.12, "blotches"), lattice(0.017, 0.02, "spots")];
    let bands = [lattice(0.16, 0.022, "bands"), lattice(0.035, 0.003, "streaks")];
    let grit = lattice(0.0022, 0.003, "grit");
    for (uv, grain) in placed(texels) {
        grain.grit = grit.noise(uv);
        grain.blotch = 0.6 * blotches[0].noise(uv) + 0.4 * blotches[1].noise(uv);
        let wavy = uv + Vec2::Y * 0.002 * grain.blotch;
        grain.band = 0.6 * bands[0].noise(wavy) + 0.5 * bands[1].noise(wavy);
    }
}

fn add_furrows(look: &BarkLook, texels: &mut [Grain]) {
    let Some(furrows) = &look.furrows else { return };
    let (spacing, length) = (furrows.spacing, furrows.length);
    let ridges = lattice(spacing, length, "ridges");
    let blocks = lattice(3.0 * spacing, 1.2 * spacing, "blocks");
    let scales = lattice(0.35 * spacing, 0.55 * spacing, "scales");
    let sway = lattice(1.6 * spacing, 1.9 * spacing, "sway");
    let jags = lattice(0.3 * spacing, 0.4 * spacing, "jags");
    let fibres = lattice(0.003, 0.018, "fibres");
    let earliness = lattice(1.3 * spacing, 0.4 * length, "earliness");
    // Furrows still widen a little where two meet.
    let tallness = (length / spacing).powf(0.7);
    for (uv, grain) in placed(texels) {
        let jag = jags.noise(uv) + 0.3 * grain.grit;
        let scale = scales.nearest(uv + jag * 0.05 * spacing / TILE);
        // Furrows run between scales, so each scale shifts them a little.
        let aside = 0.2 * sway.noise(uv) + 0.06 * jag + 0.2 * furrows.scales * (scale.tone - 0.5);
        let ridge = ridges.nearest_evenly(uv + Vec2::X * aside * spacing / TILE.x, tallness);
        // Each ridge reads another part of the blocks, so that a crack stops at a furrow.
        let block = blocks.nearest(uv + ridge.tone + Vec2::Y * jag * 0.11 * spacing / TILE.y);
        let between_blocks = (1.0 - block.inset / (0.13 + 0.1 * jag).max(0.01)).max(0.0);
        let between_scales =
            smoothstep(0.14, 0.0, scale.inset) * (0.3 + scale.offset.y).clamp(0.0, 1.0);
        grain.fibre = fibres.noise(uv + Vec2::X * aside * spacing / TILE.x);
        grain.inset = (1.4 * ridge.inset * (1.0 + 0.3 * jag + 0.5 * (block.tone - 0.5))
            + 0.002 / spacing * grain.fibre)
            .max(0.0);
        grain.earliness = 0.8 * earliness.noise(uv) + 0.2 * grain.blotch;
        grain.crack = (1.5 * furrows.cracks * between_blocks)
            .min(1.0)
            .max(0.7 * furrows.scales * between_scales);
        grain.block = block.tone + ridge.tone - 1.0;
        // A scale lifts toward its lower edge.
        grain.scale = furrows.scales * (2.0 * scale.tone - 1.0 - 0.7 * scale.offset.y);
    }
}

fn add_lenticels(look: &BarkLook, texels: &mut [Grain]) {
    let Some(lenticels) = &look.lenticels else { return };
    let cell = Vec2::new((2.0 * lenticels.length).max(lenticels.spacing), lenticels.spacing);
    let pores = lattice(cell.x, cell.y, "lenticels");
    for (uv, grain) in placed(texels) {
        let pore = pores.nearest(uv + Vec2::Y * (0.0003 * grain.grit + 0.001 * grain.blotch));
        let size = 0.3 + 1.2 * pore.tone * pore.tone;
        grain.from_lenticel = pore.offset * cell / Vec2::new(size, size.sqrt());
    }
}

fn add_patches(look: &BarkLook, texels: &mut [Grain]) {
    let Some(patches) = &look.patches else { return };
    let [width, height] = patches.size;
    let octaves = [lattice(width, height, "patches"), lattice(width / 4.3, height / 4.3, "rags")];
    // The noise is about evenly spread over this range.
    let level = 0.75 - 1.5 * patches.cover;
    for (uv, grain) in placed(texels) {
        let noise = 0.65 * octaves[0].noise(uv) + 0.35 * octaves[1].noise(uv) + 0.15 * grain.grit;
        grain.patch = smoothstep(level - 0.1, level + 0.2, noise);
    }
}
