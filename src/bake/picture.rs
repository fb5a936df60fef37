//! The picture of a cluster from one side.

use glam::{Vec3, Vec4};

use super::alpha::Alpha;
use super::canvas::{Canvas, Fragment};

/// A texel is made of this many samples along each side.
pub const SAMPLES: usize = 3;
/// A surface that is nearer by the cluster's size is lighter by this many natural logarithms, since a
/// card cannot shade itself. Depth beyond so many sizes makes no difference.
const DEPTH_SHADE: f32 = 0.3;
const DEEPEST: f32 = 2.0;
/// One that faces the viewer and the sky is lighter by this share than one that is edge-on to them.
const FACET_SHADE: f32 = 0.5;

/// The linear colour and the alpha of each texel, row by row from the bottom up. `light` is the direction
/// that surfaces are lightest toward. Shading leaves the mean colour as it is.
pub fn develop(canvas: &Canvas, size: f32, light: Vec3) -> Vec<Vec4> {
    let [width, height] = canvas.size.map(|side| side / SAMPLES);
    let shade = |fragment: &Fragment| {
        let depth = (fragment.nearness / size).clamp(-DEEPEST, DEEPEST);
        (DEPTH_SHADE * depth).exp() * (1.0 + FACET_SHADE * fragment.normal.dot(light).abs())
    };
    // Colours are weighted by their coverage, which is the fourth part.
    let mut texels = vec![Vec4::ZERO; width * height];
    let mut plain = vec![Vec3::ZERO; height];
    for (row, fragments) in canvas.fragments.chunks(canvas.size[0]).enumerate() {
        for (column, fragment) in fragments.iter().enumerate() {
            if let Some(fragment) = fragment {
                texels[row / SAMPLES * width + column / SAMPLES] +=
                    (fragment.colour * shade(fragment)).extend(1.0);
                plain[row / SAMPLES] += fragment.colour;
            }
        }
    }
    let shaded = texels.iter().sum::<Vec4>().truncate();
    let gain = plain.iter().sum::<Vec3>() / shaded.max(Vec3::splat(f32::MIN_POSITIVE));
    let values = texels.iter().map(|texel| texel.w / (SAMPLES * SAMPLES) as f32).collect();
    let alpha = Alpha::cutting_out(&Alpha { width, values });
    let colours = bleed(&texels, width).into_iter().zip(alpha.values);
    colours.map(|(colour, alpha)| (colour * gain).extend(alpha)).collect()
}

/// The colour of each texel. An empty one takes that of the nearest that are not, so that filtering shows no fringe.
fn bleed(texels: &[Vec4], width: usize) -> Vec<Vec3> {
    if let [only] = texels {
        return vec![only.truncate() / only.w.max(1.0)];
    }
    let half_width = width.div_ceil(2);
    let block = |index: usize| index / width / 2 * half_width + index % width / 2;
    let mut blocks = vec![Vec4::ZERO; block(texels.len() - 1) + 1];
    for (index, texel) in texels.iter().enumerate() {
        blocks[block(index)] += texel;
    }
    let around = bleed(&blocks, half_width);
    let colour = |(index, texel): (usize, &Vec4)| match texel.w {
        0.0 => around[block(index)],
        weight => texel.truncate() / weight,
    };
    texels.iter().enumerate().map(colour).collect()
}
