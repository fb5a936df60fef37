//! The blade of a leaf or petal: an outline, folded along its midrib and curled along its length.

use glam::{Vec2, Vec3};

use super::outline::{edge, leaflets, midrib};
use crate::geometry::{Mesh, Vertex};
use crate::skeleton::{Blade, Outline};

/// A blade laid flat, of length 1 along +Y.
#[derive(Debug)]
pub struct FlatBlade {
    blade: Blade,
    /// Each point's x is across the blade, and its y along it.
    points: Vec<Vec2>,
    pub triangles: Vec<[u32; 3]>,
}

impl FlatBlade {
    pub fn new(blade: Blade) -> Self {
        if blade.leaflets == 1 { Self::simple(blade) } else { Self::compound(blade) }
    }

    /// Leaflets on a thin midrib, which starts at the blade's base.
    fn compound(blade: Blade) -> Self {
        let leaflet = Self::simple(Blade { width: 1.0, stalk: 0.0, ..blade });
        let places = leaflets(blade);
        let mut points = vec![Vec2::X * -0.01, Vec2::X * 0.01, places[0].translation];
        let mut triangles = vec![[0, 1, 2]];
        for place in places {
            let first = points.len() as u32;
            points.extend(leaflet.points.iter().map(|&point| place.transform_point2(point)));
            triangles.extend(leaflet.triangles.iter().map(|corners| corners.map(|k| first + k)));
        }
        Self { blade, points, triangles }
    }

    /// A grid over the blade's width, from `back`, which is behind its base, to its tip.
    pub fn card(blade: Blade, back: f32) -> Self {
        let rows = if blade.curl == 0.0 { 1 } else { 3 };
        let columns: &[f32] = if blade.fold == 0.0 { &[-0.5, 0.5] } else { &[-0.5, 0.0, 0.5] };
        let row = |k: u32| {
            let along = back + (1.0 - back) * k as f32 / rows as f32;
            columns.iter().map(move |across| Vec2::new(across * blade.width, along))
        };
        let wide = columns.len() as u32;
        let triangles = (0..rows * wide)
            .filter(|k| k % wide != wide - 1)
            .flat_map(|k| [[k, k + 1, k + wide + 1], [k, k + wide + 1, k + wide]]);
        Self { blade, points: (0..=rows).flat_map(row).collect(), triangles: triangles.collect() }
    }

    pub fn points(&self) -> &[Vec2] {
        &self.points
    }

    fn simple(blade: Blade) -> Self {
        let (mut points, mut rows) = (Vec::new(), Vec::new());
        let mut add_row = |half_width: f32, edge_along: f32, along: f32| {
            let first = points.len() as u32;
            if half_width > 0.0 {
                points.push(Vec2::new(-half_width, edge_along));
                if blade.fold != 0.0 {
                    points.push(Vec2::new(0.0, along));
                }
            }
            points.push(Vec2::new(half_width, edge_along));
            rows.push(first..points.len() as u32);
        };
        let beyond_stalk = |along: f32| blade.stalk + along * (1.0 - blade.stalk);
        let base = if matches!(blade.outline, Outline::Linear) { 0.3 * blade.width } else { 0.0 };
        add_row(base, 0.0, 0.0);
        if blade.stalk > 0.0 {
            add_row(0.012, blade.stalk, blade.stalk);
        }
        for t in (1..blade.segments).map(|k| k as f32 / blade.segments as f32) {
            let edge = edge(blade.outline, t);
            let midrib = midrib(blade.outline, t);
            add_row(edge.x * blade.width / 2.0, beyond_stalk(edge.y), beyond_stalk(midrib));
        }
        add_row(0.0, 1.0, 1.0);

        let mut triangles = Vec::new();
        for [below, above] in rows.array_windows() {
            let wide = below.len().max(above.len()) as u32;
            let at = |row: &std::ops::Range<u32>, k: u32| (row.start + k).min(row.end - 1);
            for k in 0..wide - 1 {
                let [a, b, c, d] = [at(below, k), at(below, k + 1), at(above, k + 1), at(above, k)];
                // The two halves mirror each other, so that the blade is symmetric.
                let pair = if k == 0 { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] };
                triangles.extend(pair.into_iter().filter(|[a, b, c]| a != b && b != c && a != c));
            }
        }
        Self { blade, points, triangles }
    }

    /// Its vertices, with the midrib leaving +Y by `pitch` toward -Z and bending `curl` more, in
    /// radians. The colours shade a white blade.
    pub fn bent(&self, pitch: f32, curl: f32, fold: f32) -> impl Iterator<Item = Vertex> {
        let (rise, level) = fold.sin_cos();
        let half_width = self.blade.width / 2.0;
        self.points.iter().map(move |point| {
            let half_turn = curl * point.y / 2.0;
            // The chord of an arc of this length.
            let chord = if half_turn.abs() < 1e-4 {
                point.y
            } else {
                point.y * half_turn.sin() / half_turn
            };
            let (sin, cos) = (pitch + half_turn).sin_cos();
            let midrib = Vec3::new(0.0, cos, -sin) * chord;
            let (sin, cos) = (pitch + 2.0 * half_turn).sin_cos();
            let upper = Vec3::new(0.0, sin, cos);
            let side = if point.x == 0.0 { 0.0 } else { point.x.signum() };
            let position = midrib
                + Vec3::X * (point.x * level + self.blade.sickle * point.y * point.y)
                + upper * point.x.abs() * rise;
            let normal = (upper * level - Vec3::X * side * rise * 1.5).normalize_or(upper);
            let shade = (0.8 + 0.25 * point.y) * if side == 0.0 { 1.12 } else { 1.0 };
            Vertex::new(
                position,
                normal,
                [0.5 + point.x / (2.0 * half_width), point.y.clamp(0.0, 1.0)],
                Vec3::splat(shade),
            )
        })
    }

    /// Leaves with more and less curl and fold, scaled so that 1 across is the organ's radius.
    pub fn leaves(&self, count: usize) -> Vec<Mesh> {
        let scale = Vec3::new(self.blade.width / 2.0, 1.0, self.blade.width / 2.0);
        let leaf = |k: usize| {
            let vary = |k: usize| 0.55 + 0.9 * (k % count) as f32 / (count - 1).max(1) as f32;
            let bent = self.bent(
                0.0,
                self.blade.curl.to_radians() * vary(k),
                self.blade.fold.to_radians() * vary(3 * k + 1),
            );
            let vertices = bent.map(|vertex| Vertex {
                position: (Vec3::from(vertex.position) / scale).into(),
                normal: (Vec3::from(vertex.normal) * scale).into(),
                ..vertex
            });
            Mesh {
                vertices: vertices.collect(),
                triangles: self.triangles.clone(),
                ..Mesh::default()
            }
        };
        (0..count).map(leaf).collect()
    }
}
