//! The meshes of a life-like blade, each bent in its own way.

use std::f32::consts::TAU;

use glam::{Affine2, Quat, Vec2, Vec3};

use super::atlas::Atlas;
use super::drawing::Drawing;
use super::hull::Hull;
use super::maps::{self, Maps};
use super::margin::Margin;
use super::polyline;
use crate::geometry::{Mesh, Vertex};
use crate::mesh::outline::leaflets;
use crate::mesh::raster::Raster;
use crate::random::Key;
use crate::skeleton::{Blade, Lamina, LeafLook};

/// With its stalk, a leaf of this many segments has 22 triangles.
const SEGMENTS: u32 = 4;
/// The texels of a blade's maps for each metre of its length, and the fewest and most along it.
const TEXELS_PER_METRE: f32 = 8000.0;
const MIN_TEXELS: f32 = 192.0;
const MAX_TEXELS: f32 = 512.0;
/// The midrib is straight this far, so that a coarse mesh still meets the stalk.
const STIFF_BASE: f32 = 0.15;
/// The most radians by which a blade twists from base to tip.
const MAX_TWIST: f32 = 0.45;
/// The waves along an edge that the mesh shows, and their height over the half-width with a `waviness` of 1.
const WAVES: f32 = 1.7;
const WAVE_HEIGHT: f32 = 0.3;

pub struct LaminaTemplates {
    /// Scaled so that 1 across is the organ's radius.
    pub blades: Vec<Mesh>,
    /// A rectangle for each variant.
    pub flats: Vec<Mesh>,
    /// The share of a blade's mesh that is within its outline.
    pub coverage: f32,
    pub maps: Maps,
    pub atlas: Atlas,
}

impl LaminaTemplates {
    /// `blade` is the leaf's without its stalk. There are at least `copies` of it.
    pub fn new(leaf: &LeafLook, look: &Lamina, blade: Blade, copies: usize) -> Self {
        // The leaflets of a compound leaf all have the shape of the first.
        let places = leaflets(blade);
        let width = places[0].matrix2.x_axis.x / places[0].matrix2.y_axis.y;
        let unit_width = Affine2::from_scale(Vec2::new(width.recip(), 1.0));
        let places: Vec<Affine2> = places.into_iter().map(|place| place * unit_width).collect();

        let margin = Margin::new(look.margin.as_deref(), blade.outline, width);
        let draw = |variant: u32| Drawing::new(look, &margin, width, Key(variant.into()));
        let drawings: Vec<Drawing> = (0..leaf.variants).map(draw).collect();
        let variants = drawings.len();
        let outlines: Vec<Vec2> = drawings.iter().flat_map(|it| &it.outline).copied().collect();
        let hull = Hull::new(&outlines, leaf.segments.unwrap_or(SEGMENTS));
        let texels = leaf.size * (1.0 - leaf.stalk) * TEXELS_PER_METRE;
        let atlas = Atlas::new(hull.corners(), texels.clamp(MIN_TEXELS, MAX_TEXELS), variants);
        let (own_look, fold) = (look.clone(), blade.fold.to_radians().tan());
        let raster = Raster::new(atlas.size(), move || atlas.texels(&own_look, &drawings, fold));
        let maps = maps::paint(&raster, leaf, look);

        let flat = |variant: usize, points: &[Vec2], triangles: &[[u32; 3]]| {
            let mut mesh = Mesh::default();
            for place in &places {
                let first = mesh.vertices.len() as u32;
                mesh.triangles.extend(triangles.iter().map(|corners| corners.map(|k| first + k)));
                mesh.vertices.extend(points.iter().map(|&point| {
                    let at = place.transform_point2(point).extend(0.0);
                    Vertex::new(at, Vec3::Z, atlas.uv(variant, point), maps.gain)
                }));
            }
            mesh
        };
        let bent = |copy: usize| {
            let mut mesh = flat(copy % variants, &hull.points, &hull.triangles);
            if blade.leaflets > 1 {
                add_rachis(places[0].translation.y, look.veins.width, &atlas, maps.gain, &mut mesh);
            }
            let bend = Bend::new(blade, look, Key(copy as u64));
            shaped(mesh, blade, |point| bend.place(point))
        };
        let [low, high] = hull.corners();
        let card = |variant: usize| {
            let corners = [low, low.with_x(high.x), high, high.with_x(low.x)];
            shaped(flat(variant, &corners, &[[0, 1, 2], [0, 2, 3]]), blade, |point| {
                point.extend(0.0)
            })
        };
        Self {
            blades: (0..copies.next_multiple_of(variants)).map(bent).collect(),
            flats: (0..variants).map(card).collect(),
            coverage: polyline::area(&outlines).abs() / variants as f32 / hull.area(),
            maps,
            atlas,
        }
    }
}

/// Adds the strip on which a compound leaf's leaflets stand.
fn add_rachis(length: f32, width: f32, atlas: &Atlas, colour: Vec3, mesh: &mut Mesh) {
    let first = mesh.vertices.len() as u32;
    for along in (0..=SEGMENTS).map(|row| row as f32 / SEGMENTS as f32) {
        for across in [0.0, 1.0] {
            let at = Vec3::new((across - 0.5) * width, along * length, 0.0);
            mesh.vertices.push(Vertex::new(at, Vec3::Z, atlas.stalk_uv(across, along), colour));
        }
    }
    mesh.push_grid(first, 2);
}

/// Moves each point of a flat mesh to its `place`, scaled so that 1 across is the organ's radius.
fn shaped(mut mesh: Mesh, blade: Blade, place: impl Fn(Vec2) -> Vec3) -> Mesh {
    let scale = Vec3::new(blade.width / 2.0, 1.0, blade.width / 2.0);
    for vertex in &mut mesh.vertices {
        vertex.position = (place(Vec3::from(vertex.position).truncate()) / scale).into();
    }
    mesh.smooth_normals(0);
    mesh
}

/// How one copy of a blade leaves the plane. Angles are in radians.
struct Bend {
    curl: f32,
    fold: f32,
    twist: f32,
    skew: f32,
    sickle: f32,
    half_width: f32,
    wave_height: f32,
    /// Of the waves of the left edge and the right, in turns.
    phases: [f32; 2],
}

impl Bend {
    fn new(blade: Blade, look: &Lamina, key: Key) -> Self {
        let [curl, fold, twist] = key.with(0).three_units();
        let [left, right, hand] = key.with(1).three_units();
        let hand = (hand - 0.5).signum();
        Self {
            curl: blade.curl.to_radians() * (0.4 + 1.2 * curl),
            fold: blade.fold.to_radians() * (0.4 + 1.2 * fold),
            twist: MAX_TWIST * (2.0 * twist - 1.0),
            skew: look.skew * hand,
            sickle: blade.sickle * hand,
            half_width: blade.width / 2.0,
            wave_height: WAVE_HEIGHT * look.waviness * blade.width / 2.0,
            phases: [left, right],
        }
    }

    fn place(&self, Vec2 { x, y }: Vec2) -> Vec3 {
        let arc = (y - STIFF_BASE).max(0.0);
        let turn = self.curl * arc / (1.0 - STIFF_BASE);
        let chord = if turn.abs() < 1e-4 { arc } else { arc * (turn / 2.0).sin() / (turn / 2.0) };
        let midrib = Vec3::new(self.sickle * arc * arc, y - arc, 0.0)
            + Quat::from_rotation_x(-turn / 2.0) * Vec3::Y * chord;
        let wave = (TAU * (WAVES * y + self.phases[usize::from(x > 0.0)])).sin();
        let lift =
            x.abs() * self.fold.sin() + self.wave_height * (x / self.half_width).powi(2) * wave;
        let across = Vec3::new(x * self.fold.cos(), self.skew * x, lift);
        midrib + Quat::from_rotation_x(-turn) * Quat::from_rotation_y(self.twist * y) * across
    }
}
