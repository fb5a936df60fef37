//! What a climber can touch: props and living trunks, which it climbs, and the ground, on which it creeps.

use std::ops::ControlFlow::{Break, Continue};

use fearless_simd::{Level, Simd, dispatch};
use glam::Vec3;

use super::cliffs::{is_cliff, way_out};
use super::proximity::from_triangle;
use super::{Blas, Contact, Trunks};
use crate::geometry::{Bounds, Ray, Terrain};

/// The triangle that was last found nearest, which bounds the next search from close by.
pub type Hint = Option<[Vec3; 3]>;

#[derive(Clone, Copy)]
pub struct Supports<'a> {
    /// The ground, if there is one, and then the props.
    pub(super) static_geometry: &'a Blas,
    pub(super) terrain: Option<&'a Terrain>,
    trunks: &'a Trunks,
    /// The height of the level plane that stands in for a missing ground.
    floor: f32,
    level: Level,
}

impl<'a> Supports<'a> {
    pub fn new(
        static_geometry: &'a Blas,
        terrain: Option<&'a Terrain>,
        trunks: &'a Trunks,
    ) -> Self {
        Self {
            static_geometry,
            terrain,
            trunks,
            floor: static_geometry.bounds.min.y.min(0.0),
            level: Level::new(),
        }
    }

    /// Lowers the plane that stands in for a missing ground, so that `root` is not under it.
    pub fn for_root(self, root: Vec3) -> Self {
        Self { floor: self.floor.min(root.y), ..self }
    }

    pub fn has_trunks(&self) -> bool {
        !self.trunks.is_empty()
    }

    /// The ground beneath `point`, which may be the floor of a cave. The ground continues past the terrain's edges.
    pub fn ground(&self, point: Vec3) -> Contact {
        let (height, normal) =
            self.terrain.map_or((self.floor, Vec3::Y), |terrain| terrain.floor(point));
        let floor = Contact { normal, distance: (point.y - height) * normal.y };
        match self.terrain {
            Some(terrain) if floor.distance < 0.0 && terrain.is_mesh() => {
                way_out(self.static_geometry, terrain, point, -floor.distance).unwrap_or(floor)
            }
            _ => floor,
        }
    }

    /// The nearest prop or trunk within `max_distance`.
    pub fn nearest(&self, point: Vec3, max_distance: f32, hint: &mut Hint) -> Option<Contact> {
        dispatch!(self.level, simd => {
            let prop = self.nearest_prop(simd, point, max_distance, hint);
            self.trunks.nearest(simd, point, prop.map_or(max_distance, |prop| prop.distance)).or(prop)
        })
    }

    /// The metres to the nearest prop or ground, if the scene has either. It is negative under the ground.
    pub fn distance(&self, point: Vec3) -> Option<f32> {
        let ground = self.terrain.map(|_| self.ground(point));
        let within = ground.map_or(f32::INFINITY, |ground| ground.distance.max(0.0));
        Some(self.static_geometry.nearest(point, within, |_| true).or(ground)?.distance)
    }

    pub fn nearest_trunk(&self, point: Vec3, max_distance: f32) -> Option<Contact> {
        if !self.has_trunks() {
            return None;
        }
        dispatch!(self.level, simd => self.trunks.nearest(simd, point, max_distance))
    }

    #[inline(always)]
    fn nearest_prop<S: Simd>(
        &self,
        simd: S,
        point: Vec3,
        max_distance: f32,
        hint: &mut Hint,
    ) -> Option<Contact> {
        let known =
            hint.map_or(f32::MAX, |triangle| from_triangle(point, triangle).length_squared());
        let mut squared = known.min(max_distance * max_distance);
        let mut found = None;
        let first_prop = u32::from(self.terrain.is_some());
        let _ = self.static_geometry.bvh.near(
            simd,
            Bounds::around(point, 0.0),
            &mut squared,
            #[inline(always)]
            |triangles, squared| {
                for (lane, distance) in triangles.distances(simd, point).into_iter().enumerate() {
                    if distance < *squared
                        && (triangles.owner(lane) >= first_prop
                            || is_cliff(self.terrain, triangles.triangle(lane)))
                    {
                        (*squared, found) = (distance, Some((triangles, lane)));
                    }
                }
                Continue(())
            },
        );
        if let Some((triangles, lane)) = found {
            *hint = Some(triangles.triangle(lane));
        } else if known >= max_distance * max_distance {
            *hint = None;
        }
        hint.map(|triangle| Contact::with_triangle(point, triangle))
    }

    /// The plane of the first triangle that the ray hits within `t_max`, relative to the ray's origin.
    pub fn ahead(&self, ray: &Ray, t_max: f32) -> Option<Contact> {
        Some(self.static_geometry.ahead(ray, t_max, |_| true)?.1)
    }

    /// Whether a segment crosses no triangle, and passes no edge within `radius`. If its ends are
    /// clear by `radius` too, then all of it is.
    pub fn is_clear(&self, from: Vec3, to: Vec3, radius: f32) -> bool {
        let (direction, length) = (to - from).normalize_and_length();
        let ray = Ray { origin: from, direction };
        dispatch!(self.level, simd => {
            self.static_geometry.bvh.near(simd, Bounds::of([from, to]), &mut (radius * radius), #[inline(always)] |triangles, _| {
                let is_met = triangles.is_grazed(simd, from, to, radius)
                    || triangles.intersect(simd, &ray, length, |_| true).is_some();
                if is_met { Break(()) } else { Continue(()) }
            }).is_continue()
        })
    }

    /// Whether any of the segments crosses a triangle.
    pub fn blocks(&self, segments: &[[Vec3; 2]]) -> bool {
        dispatch!(self.level, simd => {
            for &[from, to] in segments {
                let (direction, length) = (to - from).normalize_and_length();
                let ray = Ray { origin: from, direction };
                if self.static_geometry.occludes(simd, &ray, length) {
                    return true;
                }
            }
            false
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Key;
    use crate::raytrace::Capsule;
    use crate::raytrace::scene::tests::soup;

    /// By a grid of points on each triangle, which is at most 0.02 too far.
    fn sampled_distance(triangles: &[[Vec3; 3]], point: Vec3) -> f32 {
        let grid =
            || (0..=40).flat_map(|u| (0..=40 - u).map(move |v| [u, v].map(|k| k as f32 / 40.0)));
        let on = |&[a, b, c]: &[Vec3; 3]| grid().map(move |[u, v]| a + (b - a) * u + (c - a) * v);
        triangles.iter().flat_map(on).map(|at| at.distance(point)).fold(f32::MAX, f32::min)
    }

    #[test]
    fn distances_agree_with_a_search_of_every_triangle() {
        let mut random = Key(1).stream();
        let mut point = || Vec3::new(random.unit(), random.unit(), random.unit());
        let triangles: Vec<[Vec3; 3]> = (0..60)
            .map(|_| (point() * 2.0, point(), point()))
            .map(|(at, a, b)| [at, at + a - 0.5, at + b - 0.5])
            .collect();
        let (blas, trunks) =
            (soup(triangles.iter().copied().chain([[Vec3::ONE; 3]])), Trunks::new(&[]));
        let (supports, mut hint, mut verdicts) =
            (Supports::new(&blas, None, &trunks), None, [0; 2]);
        for _ in 0..200 {
            let (from, step) = (point() * 2.0, (point() - 0.5) * 1.2);
            let wanted = sampled_distance(&triangles, from);
            match supports.nearest(from, 0.2, &mut hint) {
                None => assert!(wanted > 0.2),
                Some(Contact { normal, distance }) => {
                    assert!((wanted - 0.02..wanted + 1e-5).contains(&distance));
                    assert!(sampled_distance(&triangles, from - normal * distance) < 0.02);
                }
            }
            let at = |k: u32| sampled_distance(&triangles, from + step * k as f32 / 12.0);
            let least = (0..=12).map(at).fold(f32::MAX, f32::min);
            if wanted.min(at(12)) > 0.1 && !(0.08..0.13).contains(&least) {
                assert_eq!(supports.is_clear(from, from + step, 0.08), least > 0.08);
                verdicts[usize::from(least > 0.08)] += 1;
            }
        }
        assert!(verdicts[0] > 2 && verdicts[1] > 2, "{verdicts:?}");
    }

    #[test]
    fn a_point_inside_a_trunk_is_shown_the_way_out() {
        let trunks =
            Trunks::new(&[Capsule { ends: [Vec3::ZERO, Vec3::Y * 2.0], radii: [0.4, 0.2] }]);
        let nothing = Blas::new(Vec::new());
        let found = Supports::new(&nothing, None, &trunks).nearest(
            Vec3::new(0.0, 1.0, 0.1),
            0.05,
            &mut None,
        );
        assert!(found.is_some_and(|it| it.normal == Vec3::Z && (it.distance + 0.2).abs() < 1e-6));
    }
}
