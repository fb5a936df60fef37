//! Packs the pictures of the exemplars into one texture.

use std::cmp::Reverse;

use glam::{Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use rayon::prelude::*;

use super::alpha::MIPMAPS;
use super::canvas::Canvas;
use super::cluster::Cluster;
use super::moments::Moments;
use super::picture::{self, SAMPLES};
use super::source::Source;
use crate::colour::Colour;
use crate::texture::Texture;

/// Cells start and end at multiples of this many texels, so that no texel of a mipmap mixes two.
const BLOCK: usize = 1 << MIPMAPS;
/// The empty texels inside each edge of a cell. A card reaches half way across them.
const MARGIN: f32 = 2.0;
/// The most texels along a side of a cell, as a share of the atlas's side.
const LARGEST_CELL: f32 = 0.25;
/// Until the cells fit, their areas are shrunk by this factor.
const SHRINKING: f32 = 0.97;
/// The atlas has at least this many texels for each cell, unless it would then be wider than the next.
const TEXELS_PER_CELL: usize = 48 * 48;
const WIDEST: usize = 4096;
/// Pictures are this much too light, since the vertex colours that match them to a cluster can only darken.
pub const HEADROOM: f32 = 1.1;

/// A cluster that is drawn, and its claim on the atlas's area.
pub struct Exemplar<'a> {
    pub source: &'a Source<'a>,
    pub cluster: &'a Cluster,
    pub claim: f32,
}

/// One card of an exemplar: its lower left and upper right corners.
#[derive(Clone, Copy)]
pub struct Cell {
    /// In metres from the cluster's origin, along its plane's axes.
    pub corners: [Vec2; 2],
    pub uvs: [Vec2; 2],
}

pub struct Atlas {
    pub texture: Texture,
    /// For each exemplar, one for each of its cards.
    pub cells: Vec<Vec<Cell>>,
}

/// A picture that is to be drawn.
struct View {
    exemplar: usize,
    /// To the right, upward and toward the viewer.
    axes: [Vec3; 3],
    low: Vec2,
    extent: Vec2,
    claim: f32,
}

/// In texels, from the atlas's lower left corner.
#[derive(Clone, Copy, Default)]
struct Slot {
    corner: [usize; 2],
    size: [usize; 2],
}

fn vector(pair: [usize; 2]) -> Vec2 {
    Vec2::new(pair[0] as f32, pair[1] as f32)
}

impl Atlas {
    /// It is `side` texels wide, or more if it has very many cells, and at most as tall.
    pub fn new(exemplars: &[Exemplar], mut side: usize) -> Self {
        let views: Vec<View> = exemplars.par_iter().enumerate().flat_map_iter(views_of).collect();
        while side < WIDEST && side * side < TEXELS_PER_CELL * views.len()
            || side * side < 2 * BLOCK * BLOCK * views.len()
        {
            side *= 2;
        }
        let (slots, height) = pack(&views, side);
        let draw = |(view, slot): (&View, &Slot)| draw(&exemplars[view.exemplar], view, slot.size);
        let pictures: Vec<Vec<Rgba<u8>>> =
            views.par_iter().zip(&slots).with_max_len(1).map(draw).collect();

        // What is left over has the plants' colour too, for the smallest mipmaps.
        let mean = exemplars.iter().map(|it| it.cluster.moments).collect::<Moments>();
        let mut image =
            RgbaImage::from_pixel(side as u32, height as u32, encode(mean.colour.extend(0.0)));
        let mut cells = vec![Vec::new(); exemplars.len()];
        for ((view, slot), picture) in views.iter().zip(&slots).zip(pictures) {
            for (index, texel) in picture.into_iter().enumerate() {
                let column = slot.corner[0] + index % slot.size[0];
                let row = slot.corner[1] + index / slot.size[0];
                image.put_pixel(column as u32, (height - 1 - row) as u32, texel);
            }
            let inset = [Vec2::splat(MARGIN / 2.0), vector(slot.size) - MARGIN / 2.0];
            cells[view.exemplar].push(Cell {
                corners: inset.map(|texel| view.place(texel, slot.size)),
                uvs: inset.map(|texel| (vector(slot.corner) + texel) / vector([side, height])),
            });
        }
        Self { texture: Texture::new(image), cells }
    }
}

impl View {
    /// Where a point of a cell of this size is in the cluster's plane.
    fn place(&self, texel: Vec2, size: [usize; 2]) -> Vec2 {
        self.low + self.extent * (texel - MARGIN) / (vector(size) - 2.0 * MARGIN)
    }
}

fn views_of((index, exemplar): (usize, &Exemplar)) -> Vec<View> {
    let cluster = exemplar.cluster;
    let mut views = Vec::new();
    for plane in cluster.layout.planes() {
        let axes = plane.map(|direction| cluster.frame() * direction);
        let bounds = exemplar.source.extent(&cluster.pieces, cluster.origin, axes);
        // A flat plant still needs a picture of some width from its side.
        let extent = bounds.size().truncate().max(Vec2::splat(1e-3 * bounds.size().max_element()));
        views.push(View { exemplar: index, axes, low: bounds.min.truncate(), extent, claim: 0.0 });
    }
    let total: f32 = views.iter().map(|view| view.extent.element_product()).sum();
    for view in &mut views {
        view.claim = exemplar.claim * view.extent.element_product() / total;
    }
    views
}

/// The largest slots that fit, in proportion to their claims, and the height that those need.
fn pack(views: &[View], side: usize) -> (Vec<Slot>, usize) {
    let mut texels_per_claim = (side * side) as f32 / views.iter().map(|it| it.claim).sum::<f32>();
    loop {
        let mut slots = Vec::new();
        for view in views {
            let zoom = (texels_per_claim * view.claim / view.extent.element_product()).sqrt();
            let zoom = zoom.min(LARGEST_CELL * side as f32 / view.extent.max_element());
            let blocks = (view.extent * zoom / BLOCK as f32).round().to_array();
            let size = blocks.map(|count| BLOCK * (count as usize).max(1));
            slots.push(Slot { size, ..Slot::default() });
        }
        let height = stack(&mut slots, side);
        if height <= side {
            return (slots, height.next_power_of_two());
        }
        texels_per_claim *= SHRINKING;
    }
}

/// Drops each slot, from the tallest on, where it comes to rest lowest. Gives the height of the pile.
fn stack(slots: &mut [Slot], side: usize) -> usize {
    let mut order: Vec<&mut Slot> = slots.iter_mut().collect();
    order.sort_by_key(|slot| Reverse([slot.size[1], slot.size[0]]));
    let mut skyline = vec![0; side / BLOCK];
    for slot in order {
        let blocks = slot.size[0] / BLOCK;
        let rests = skyline.windows(blocks).map(|under| under.iter().copied().fold(0, usize::max));
        let (row, first) = rests.zip(0..).min().unwrap_or_default();
        slot.corner = [first * BLOCK, row];
        skyline[first..first + blocks].fill(row + slot.size[1]);
    }
    skyline.into_iter().fold(0, usize::max)
}

fn draw(exemplar: &Exemplar, view: &View, size: [usize; 2]) -> Vec<Rgba<u8>> {
    let cluster = exemplar.cluster;
    let axes = view.axes;
    let corners = [Vec2::ZERO, vector(size)].map(|texel| view.place(texel, size));
    // Depth is measured from the cluster's middle.
    let origin = cluster.origin + (cluster.moments.centre - cluster.origin).project_onto(axes[2]);
    let mut canvas = Canvas::new(origin, axes, corners, size.map(|side| side * SAMPLES));
    exemplar.source.draw(&cluster.pieces, &mut canvas);
    let spread = cluster.moments.spread(cluster.moments.axes()[1]).max(f32::MIN_POSITIVE);
    let light = (axes[2] + Vec3::Y).normalize_or(axes[2]);
    let texels = picture::develop(&canvas, spread, light);
    // A picture that shows nothing has no colour of its own to fill its holes with.
    let is_blank = canvas.fragments.iter().all(Option::is_none);
    let blank = cluster.moments.colour.extend(0.0);
    texels.into_iter().map(|texel| encode(if is_blank { blank } else { texel })).collect()
}

fn encode(texel: Vec4) -> Rgba<u8> {
    let srgb = Colour((texel.truncate() * HEADROOM).min(Vec3::ONE)).to_srgb();
    Rgba((srgb.extend(texel.w) * 255.0).round().as_u8vec4().to_array())
}
