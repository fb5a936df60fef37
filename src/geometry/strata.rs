//! The surfaces of any mesh that lie above and below a place, and which of the gaps between them are rock.
//!
//! The winding of the faces is not used, since scans and joined meshes seldom keep to one.

use arrayvec::ArrayVec;
use glam::{DVec2, Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::polygon::barycentric;
use super::shells::{Shell, shells};
use super::triangle_mesh::Mesh;

/// Only so many of the surfaces over one place are told apart, the nearest to the point in question.
const MAX_STRATA: usize = 64;
/// Surfaces of one shell that are nearer than this share of their height, or of a metre, are one. Triangles
/// that share an edge both claim a place on it.
const COINCIDENT: f32 = 1e-5;
/// A place on a rim is moved into its triangle by this share, so that rounding does not leave it outside.
const INSET: f64 = 1e-6;

pub struct Strata {
    /// All but the vertical triangles, by their outlines from above.
    facets: RTree<Facet>,
}

struct Facet {
    corners: [Vec3; 3],
    shell: Shell,
}

/// Where a vertical line meets a triangle.
#[derive(Clone, Copy)]
struct Stratum<'a> {
    height: f32,
    facet: &'a Facet,
}

impl Strata {
    /// `None` if all the triangles are vertical.
    pub fn new(meshes: &[&Mesh]) -> Option<Self> {
        let mut triangles = Vec::new();
        for mesh in meshes {
            triangles.extend((0..mesh.triangles.len()).map(|triangle| mesh.corners(triangle)));
        }
        let shells = shells(&triangles);
        let facets = triangles.into_par_iter().zip(shells);
        let facets = facets.map(|(corners, shell)| Facet { corners, shell });
        let facets: Vec<Facet> = facets.filter(Facet::has_plan_area).collect();
        (!facets.is_empty()).then(|| Self { facets: RTree::bulk_load(facets) })
    }

    /// The least and the greatest x and z.
    pub fn corners(&self) -> [Vec2; 2] {
        let envelope = self.facets.root().envelope();
        [envelope.lower(), envelope.upper()].map(Vec2::from)
    }

    fn crossings(&self, at: DVec2) -> impl Iterator<Item = Stratum<'_>> {
        let point = AABB::from_point(at.as_vec2().to_array());
        let near = self.facets.locate_in_envelope_intersecting(point);
        near.filter_map(move |facet| Some(Stratum { height: facet.height(at)?, facet }))
    }

    fn highest(&self, at: DVec2) -> Option<Stratum<'_>> {
        self.crossings(at).max_by(|a, b| a.height.total_cmp(&b.height))
    }

    /// The height and the normal of the highest surface, if there is any.
    pub fn top(&self, at: Vec2) -> Option<(f32, Vec3)> {
        self.highest(at.as_dvec2()).map(Stratum::plane)
    }

    /// The height of the top at the nearest place that has one.
    pub fn rim(&self, at: Vec2) -> f32 {
        let at = if at.is_finite() { at } else { Vec2::ZERO };
        let Some(facet) = self.facets.nearest_neighbor(at.to_array()) else { return 0.0 };
        let middle = facet.outline().into_iter().sum::<DVec2>() / 3.0;
        let within = facet.nearest(at.as_dvec2()).lerp(middle, INSET);
        self.highest(within).map_or(facet.corners[0].y, |stratum| stratum.height)
    }

    /// The surface beneath a point in the air, or the first above a point in rock. `None` over a hole.
    pub fn floor(&self, point: Vec3) -> Option<(f32, Vec3)> {
        let strata = self.column(point);
        let (below, above) = strata.split_at(strata.partition_point(|it| it.height <= point.y));
        // A closed shell has rock over its bottom. An open one is a sheet of land, with air over its lowest part.
        let is_within = |roof: &&Stratum| {
            let shell = roof.facet.shell;
            let beneath = below.iter().filter(|it| it.facet.shell == shell).count();
            below.is_empty() || (beneath > 0 && (beneath % 2 == 1) == shell.is_closed)
        };
        above.iter().find(is_within).or(below.last()).copied().map(Stratum::plane)
    }

    /// The distinct surfaces over and under a point, from the lowest up.
    fn column(&self, point: Vec3) -> ArrayVec<Stratum<'_>, MAX_STRATA> {
        let mut strata = ArrayVec::<Stratum, MAX_STRATA>::new();
        for stratum in self.crossings(point.xz().as_dvec2()) {
            let tolerance = COINCIDENT * stratum.height.abs().max(1.0);
            let is_same = |known: &Stratum| {
                known.facet.shell == stratum.facet.shell
                    && (known.height - stratum.height).abs() <= tolerance
            };
            if strata.iter().any(is_same) {
                continue;
            }
            strata.push(stratum);
            if strata.is_full() {
                let away = |it: &Stratum| (it.height - point.y).abs();
                strata.sort_unstable_by(|a, b| away(a).total_cmp(&away(b)));
                strata.pop();
            }
        }
        strata.sort_unstable_by(|a, b| a.height.total_cmp(&b.height));
        strata
    }
}

impl Stratum<'_> {
    /// Its height, and the normal of its upper side.
    fn plane(self) -> (f32, Vec3) {
        let [a, b, c] = self.facet.corners.map(Vec3::as_dvec3);
        let normal = (b - a).cross(c - a);
        (self.height, (normal * normal.y.signum()).normalize().as_vec3())
    }
}

impl Facet {
    fn outline(&self) -> [DVec2; 3] {
        self.corners.map(|corner| corner.xz().as_dvec2())
    }

    fn has_plan_area(&self) -> bool {
        let [a, b, c] = self.outline();
        (b - a).perp_dot(c - a) != 0.0
    }

    /// `None` outside its outline.
    fn height(&self, at: DVec2) -> Option<f32> {
        let weights = barycentric(self.outline(), at);
        let heights = Vec3::from(self.corners.map(|corner| corner.y)).as_dvec3();
        weights.cmpge(glam::DVec3::ZERO).all().then(|| weights.dot(heights) as f32)
    }

    /// The place in its outline that is nearest to `at`.
    fn nearest(&self, at: DVec2) -> DVec2 {
        if self.height(at).is_some() {
            return at;
        }
        let [a, b, c] = self.outline();
        let mut nearest = a;
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let along = (at - from).dot(to - from) / from.distance_squared(to);
            let on_edge = from.lerp(to, along.clamp(0.0, 1.0));
            if on_edge.distance_squared(at) < nearest.distance_squared(at) {
                nearest = on_edge;
            }
        }
        nearest
    }
}

impl RTreeObject for Facet {
    type Envelope = AABB<[f32; 2]>;

    fn envelope(&self) -> Self::Envelope {
        let [a, b, c] = self.corners.map(|corner| corner.xz());
        AABB::from_corners(a.min(b).min(c).into(), a.max(b).max(c).into())
    }
}

impl PointDistance for Facet {
    fn distance_2(&self, point: &[f32; 2]) -> f32 {
        let at = Vec2::from(*point).as_dvec2();
        self.nearest(at).distance_squared(at) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::samples::soup;

    /// A line of (x, y) points, drawn out from z = -1 to 1.
    fn ribbon(line: &[[f32; 2]]) -> Vec<[Vec3; 3]> {
        let mut triangles = Vec::new();
        for ends in line.windows(2) {
            let [a, b, c, d] = [(0, -1.0), (0, 1.0), (1, 1.0), (1, -1.0)]
                .map(|(end, z): (usize, f32)| Vec2::from(ends[end]).extend(z));
            triangles.extend([[a, b, c], [a, d, c]]);
        }
        triangles
    }

    fn floors(triangles: Vec<[Vec3; 3]>, x: f32, heights: [f32; 4]) -> [f32; 4] {
        let strata = Strata::new(&[&soup(triangles)]).unwrap();
        heights.map(|y| strata.floor(Vec3::new(x, y, 0.0)).unwrap().0)
    }

    #[test]
    fn there_is_air_under_an_overhang_and_rock_within_it() {
        let cliff = ribbon(&[[-5., 0.], [2., 0.], [2., 3.], [0., 3.], [0., 4.], [5., 4.]]);
        assert_eq!(floors(cliff, 1.0, [-1.0, 1.0, 3.5, 9.0]), [0.0, 0.0, 4.0, 4.0]);
        let shelter = ribbon(&[[-5., 0.], [2., 0.], [2., 3.], [0., 3.]]);
        assert_eq!(floors(shelter, 1.0, [-1.0, 1.0, 2.9, 9.0]), [0.0, 0.0, 0.0, 3.0]);
    }

    #[test]
    fn a_boulder_is_rock_whether_it_is_sunk_or_floats() {
        for (middle, wanted) in [(0.5, [0.0, 1.5, 1.5, 1.5]), (2.0, [0.0, 0.0, 3.0, 3.0])] {
            let mut triangles = ribbon(&[[-5., 0.], [5., 0.]]);
            for signs in 0..8 {
                let corner = |axis: usize| {
                    Vec3::AXES[axis] * if signs >> axis & 1 == 1 { 1.0 } else { -1.0 }
                        + Vec3::Y * middle
                };
                triangles.push([0, 1, 2].map(corner));
            }
            assert_eq!(floors(triangles.clone(), 0.0, [0.2, 0.9, 1.2, 9.0])[1..], wanted[1..]);
            assert_eq!(floors(triangles, 4.0, [0.2; 4])[0], wanted[0]);
        }
    }

    #[test]
    fn a_hole_has_the_height_of_its_nearest_rim() {
        let banks = [ribbon(&[[-5., 0.], [-1., 2.]]), ribbon(&[[1., 7.], [5., 0.]])].concat();
        let strata = Strata::new(&[&soup(banks)]).unwrap();
        assert!(strata.top(Vec2::ZERO).is_none());
        assert!((strata.rim(Vec2::new(-0.3, 0.2)) - 2.0).abs() < 1e-3);
        assert!((strata.rim(Vec2::new(0.3, 0.2)) - 7.0).abs() < 1e-3);
    }
}
