//! Gathers a plant's pieces into clusters, each of which one, two or three cards stand for.

use std::collections::BinaryHeap;

use glam::{Mat3, Vec2, Vec3};

use super::moments::Moments;
use super::source::Source;
use crate::geometry::noise;
use crate::random::Key;

/// A card's directions in its cluster's frame: across its picture, up that, and toward the viewer.
pub type Plane = [Vec3; 3];

const BROAD: Plane = [Vec3::Y, Vec3::X, Vec3::Z];
const NARROW: Plane = [Vec3::Z, Vec3::X, Vec3::Y];
const ACROSS: Plane = [Vec3::Y, Vec3::Z, Vec3::X];
const SINE_60: f32 = 0.866_025_4;
const STAR: [Plane; 3] = [
    BROAD,
    [Vec3::new(0.0, 0.5, SINE_60), Vec3::X, Vec3::new(0.0, -SINE_60, 0.5)],
    [Vec3::new(0.0, -0.5, SINE_60), Vec3::X, Vec3::new(0.0, SINE_60, 0.5)],
];
/// A plant of more layers than this is a star of three cards, which keeps its width from all sides. Of a thinner
/// one, three would hide too much.
const DENSE_LAYERS: f32 = 2.0;
/// A plant whose height is less than this share of its narrower width is seen from above, and gets a level card.
/// One that is as thin as that from the side, such as a climber on a wall, is never a star.
const LOW: f32 = 0.5;
pub const CARD_TRIANGLES: usize = 2;
/// One card will do if the mean squared cosine of the triangles' angles to it is above this.
const FLAT: f32 = 0.85;
/// A cluster is bushy if it has so many pieces, and its width is this share of its length.
const BUSHY_PIECES: usize = 3;
const BUSHY_WIDTH: f32 = 0.4;
/// A cut through a cluster waves by this many standard deviations, so that no card has a straight edge.
const WAVINESS: f32 = 1.2;
/// Its waves are about this many standard deviations long.
const WAVELENGTH: f32 = 0.6;

/// How a cluster's cards are set.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layout {
    Flat,
    Crossed,
    Star,
    /// Crossed, with a third card across the two.
    Low,
}

impl Layout {
    pub fn planes(self) -> &'static [Plane] {
        match self {
            Self::Flat => &[BROAD],
            Self::Crossed => &[BROAD, NARROW],
            Self::Star => &STAR,
            Self::Low => &[BROAD, ACROSS, NARROW],
        }
    }
}

pub struct Cluster {
    /// Indices into its source's pieces.
    pub pieces: Vec<u32>,
    pub moments: Moments,
    pub origin: Vec3,
    /// At right angles. Cards cross along the first, which is upright in a billboard.
    pub axes: [Vec3; 3],
    pub layout: Layout,
}

impl Cluster {
    fn new(source: &Source, pieces: Vec<u32>) -> Self {
        let moments = source.moments(&pieces);
        // Twigs run outward and leaves face up, so a borrowed picture is the right way round.
        let ahead = (moments.centre - source.whole.centre).normalize_or_zero() + Vec3::Y;
        let mut axes = axes_of(&moments, pieces.len()).map(|axis| axis * axis.dot(ahead).signum());
        // Crossed cards vanish when they are seen along their crossing, so neighbours must not all share that.
        let [major, middle] = [axes[0], axes[1]].map(|axis| moments.spread(axis).powi(2));
        if (major + middle) * (Key(pieces[0].into()).with(0).unit() as f32) < middle {
            axes.swap(0, 1);
        }
        let is_flat = axes[2].dot(moments.facing * axes[2]) > FLAT;
        let layout = if is_flat { Layout::Flat } else { Layout::Crossed };
        Self { pieces, moments, origin: moments.centre, axes, layout }
    }

    /// The whole plant, as upright cards that cross at its root.
    pub fn billboard(source: &Source) -> Self {
        let moments = source.whole;
        let broad = moments.longest_across(Vec3::Y);
        let axes = [Vec3::Y, broad, broad.cross(Vec3::Y)];
        let layout = if moments.spread(Vec3::Y) < LOW * moments.spread(axes[2]) {
            Layout::Low
        } else if moments.layers() > DENSE_LAYERS
            && moments.spread(axes[2]) > LOW * moments.spread(broad)
        {
            Layout::Star
        } else {
            Layout::Crossed
        };
        Self { pieces: source.all_pieces(), moments, origin: source.shape.root, axes, layout }
    }

    /// From its own axes to the scene's.
    pub fn frame(&self) -> Mat3 {
        Mat3::from_cols(self.axes[0], self.axes[1], self.axes[2])
    }

    /// The root mean square of its distance from the origin, along each axis.
    pub fn size(&self) -> Vec3 {
        let offset = self.moments.centre - self.origin;
        let size =
            Vec3::from(self.axes.map(|axis| self.moments.spread(axis).hypot(axis.dot(offset))));
        // Sizes are divided by each other.
        size.max(Vec3::splat(1e-3 * size.max_element() + f32::MIN_POSITIVE))
    }

    pub fn count_triangles(&self) -> usize {
        CARD_TRIANGLES * self.layout.planes().len()
    }

    /// How much it would gain by being split. The bits of a float that is not negative sort as it does.
    fn urgency(&self) -> u32 {
        (self.size().length_squared() * self.moments.area.sqrt()).to_bits()
    }

    /// It has two pieces or more.
    fn halves(&self, source: &Source) -> [Self; 2] {
        let [major, middle, minor] = self.moments.axes();
        let spread = self.moments.spread(major).max(f32::MIN_POSITIVE);
        let shift = Vec2::splat(self.pieces.len() as f32 % 64.0);
        let is_ahead = |piece: &&u32| {
            let offset =
                (source.pieces[**piece as usize].moments.centre - self.moments.centre) / spread;
            let across = Vec2::new(offset.dot(middle), offset.dot(minor));
            offset.dot(major) > WAVINESS * (noise(across / WAVELENGTH + shift) - 0.5)
        };
        let (mut ahead, mut behind): (Vec<u32>, Vec<u32>) = self.pieces.iter().partition(is_ahead);
        if ahead.is_empty() || behind.is_empty() {
            ahead = self.pieces.clone();
            behind = ahead.split_off(ahead.len() / 2);
        }
        [Self::new(source, ahead), Self::new(source, behind)]
    }
}

/// From the longest to the shortest. Those of a bushy cluster would point anywhere, and so would the hanging twigs
/// or the level boughs in a picture that it borrows. One of them is therefore upright.
fn axes_of(moments: &Moments, pieces: usize) -> [Vec3; 3] {
    let own = moments.axes();
    if pieces < BUSHY_PIECES || moments.spread(own[1]) < BUSHY_WIDTH * moments.spread(own[0]) {
        return own;
    }
    let broad = moments.longest_across(Vec3::Y);
    let mut axes = [Vec3::Y, broad, broad.cross(Vec3::Y)];
    axes.sort_by(|a, b| moments.spread(*b).total_cmp(&moments.spread(*a)));
    axes
}

/// As many clusters of the pieces as so many triangles allow, and at least one if there are pieces.
pub fn gather(source: &Source, pieces: Vec<u32>, triangles: usize) -> Vec<Cluster> {
    if pieces.is_empty() {
        return Vec::new();
    }
    let mut clusters = vec![Cluster::new(source, pieces)];
    let mut used = clusters[0].count_triangles();
    let mut waiting = BinaryHeap::from([(0, 0)]);
    while let Some((_, index)) = waiting.pop() {
        if clusters[index].pieces.len() < 2 {
            continue;
        }
        let [first, second] = clusters[index].halves(source);
        used = used + first.count_triangles() + second.count_triangles()
            - clusters[index].count_triangles();
        if used > triangles {
            break;
        }
        waiting.extend([(first.urgency(), index), (second.urgency(), clusters.len())]);
        clusters[index] = first;
        clusters.push(second);
    }
    clusters
}
