//! The space that a closed mesh encloses. Its faces may wind either way, and its pieces may overlap.

use std::collections::HashMap;

use glam::{IVec3, Vec3};

use super::{Blas, Contact};
use crate::geometry::{Bounds, Mesh, Ray};

/// Corners that are closer than this share of the mesh's size are one.
const WELD: f32 = 1e-5;
/// A face is looked past by this share of the mesh's size, to see whether it lies within another piece.
const PEEK: f32 = 1e-3;
/// At most so many faces within other pieces are passed on the way to the surface.
const MAX_INNER_FACES: usize = 8;
/// The rays that test a point. They lie along no axis, and the later ones stand in when one grazes an edge.
const WAYS: [[f32; 3]; 3] =
    [[0.2672, 0.8018, 0.5345], [-0.7427, 0.3714, -0.5571], [0.6155, -0.4924, -0.6155]];

pub struct Volume {
    blas: Blas,
    /// Whether neighbouring faces wind the same way. If not, overlapping pieces cancel out.
    is_oriented: bool,
}

/// What keeps a mesh from being closed.
#[derive(Debug)]
pub struct OpenEdges {
    pub count: usize,
    pub example: [Vec3; 2],
}

impl Volume {
    pub fn new(mesh: Mesh) -> Result<Self, OpenEdges> {
        let bounds = mesh.bounds();
        let cell = (WELD * bounds.size().max_element()).max(f32::MIN_POSITIVE);
        let welded = |corner: Vec3| ((corner - bounds.min) / cell).round().as_ivec3();
        // For each edge: how many faces run along it one way and the other, and its ends.
        let mut edges: HashMap<[IVec3; 2], ([u32; 2], [Vec3; 2])> = HashMap::new();
        for [a, b, c] in (0..mesh.triangles.len()).map(|triangle| mesh.corners(triangle)) {
            for ends in [[a, b], [b, c], [c, a]] {
                let [from, to] = ends.map(welded);
                if from != to {
                    let is_back = from.to_array() > to.to_array();
                    let edge = if is_back { [to, from] } else { [from, to] };
                    edges.entry(edge).or_insert(([0; 2], ends)).0[usize::from(is_back)] += 1;
                }
            }
        }
        let open = edges.iter().filter(|(_, ([forth, back], _))| (forth + back) % 2 == 1);
        let first = open.clone().min_by_key(|(edge, _)| edge.map(|end| end.to_array()));
        if let Some((_, &(_, example))) = first {
            return Err(OpenEdges { count: open.count(), example });
        }
        let is_oriented = edges.values().all(|([forth, back], _)| forth == back);
        Ok(Self { blas: Blas::new(vec![mesh]), is_oriented })
    }

    pub fn bounds(&self) -> Bounds {
        self.blas.bounds
    }

    /// By the winding number.
    pub fn contains(&self, point: Vec3) -> bool {
        if !self.bounds().meets(&Bounds::around(point, 0.0)) {
            return false;
        }
        let mut crossings = Vec::new();
        for way in WAYS {
            crossings = self.blas.crossings(&Ray { origin: point, direction: way.into() });
            if crossings.iter().all(|crossing| !crossing.is_on_edge) {
                break;
            }
        }
        if self.is_oriented {
            2 * crossings.iter().filter(|crossing| crossing.leaves).count() != crossings.len()
        } else {
            crossings.len() % 2 == 1
        }
    }

    fn peek(&self) -> f32 {
        PEEK * self.bounds().size().max_element()
    }

    /// The surface within `max_distance`, for a point that has to be `inside` or not. The normal points to the right
    /// side. From the wrong side the distance is negative, however far it is.
    pub fn contact(&self, point: Vec3, inside: bool, max_distance: f32) -> Option<Contact> {
        if self.contains(point) != inside {
            let Contact { normal, distance } = self.blas.nearest(point, f32::INFINITY, |_| true)?;
            return Some(Contact { normal: -normal, distance: -distance });
        }
        let near = self.blas.nearest(point, max_distance.max(0.0), |_| true)?;
        let beyond = point - near.normal * (near.distance + self.peek());
        // A face within another piece is nothing to keep clear of.
        (self.contains(beyond) != inside).then_some(near)
    }

    /// At most the distance from a point to any face, and at most `max_distance`.
    pub fn gap(&self, point: Vec3, max_distance: f32) -> f32 {
        self.blas.nearest(point, max_distance, |_| true).map_or(max_distance, |near| near.distance)
    }

    /// Where a ray first passes within `t_max` to the side that is not `inside`, and the plane there relative to its origin.
    pub fn exit(&self, ray: &Ray, inside: bool, t_max: f32) -> Option<(f32, Contact)> {
        let mut passed = 0.0;
        for _ in 0..MAX_INNER_FACES {
            let origin = ray.origin + ray.direction * passed;
            let (distance, plane) =
                self.blas.ahead(&Ray { origin, ..*ray }, t_max - passed, |_| true)?;
            let hit = origin + ray.direction * distance;
            if self.contains(hit - plane.normal * self.peek()) != inside {
                let height = plane.normal.dot(ray.origin - hit);
                return Some((passed + distance, Contact { distance: height, ..plane }));
            }
            passed += distance + self.peek();
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::primitives;
    use crate::random::Key;

    fn points() -> impl Iterator<Item = Vec3> {
        (0..3000).map(|number| (Vec3::from(Key(3).with(number).three_units()) - 0.4) * 4.0)
    }

    fn in_box(point: Vec3, size: Vec3) -> bool {
        (point - Vec3::Y * size.y / 2.0).abs().cmplt(size / 2.0).all()
    }

    #[test]
    fn distances_from_a_sphere_are_those_of_its_formula() {
        let volume = Volume::new(primitives::sphere(1.2)).unwrap();
        for point in points().filter(|point| (point.length() - 1.2).abs() > 0.02) {
            let found = volume.contact(point, true, 1.0).map_or(1.0, |it| it.distance);
            assert!((found - (1.2 - point.length()).min(1.0)).abs() < 0.01, "{point}");
        }
    }

    #[test]
    fn overlapping_pieces_are_one_however_they_wind() {
        let sizes = [Vec3::new(3.0, 1.0, 1.0), Vec3::new(1.0, 2.0, 1.0)];
        for is_inside_out in [false, true] {
            let mut mesh = primitives::cuboid(sizes[0]);
            let other = primitives::cuboid(sizes[1]);
            let first = mesh.vertices.len() as u32;
            mesh.vertices.extend(other.vertices);
            mesh.triangles.extend(other.triangles.iter().map(|it| it.map(|corner| corner + first)));
            if is_inside_out {
                mesh.triangles.iter_mut().for_each(|triangle| triangle.reverse());
            }
            let volume = Volume::new(mesh).unwrap();
            for point in points() {
                assert_eq!(volume.contains(point), sizes.iter().any(|&size| in_box(point, size)));
            }
            let along = Ray { origin: Vec3::new(-1.0, 0.5, 0.1), direction: Vec3::X };
            assert!((volume.exit(&along, true, 9.0).unwrap().0 - 2.5).abs() < 1e-4);
        }
    }

    #[test]
    fn a_flipped_face_does_no_harm_and_a_missing_one_is_found() {
        let mut mesh = primitives::cuboid(Vec3::splat(2.0));
        mesh.triangles[3].reverse();
        let volume = Volume::new(mesh.clone()).unwrap();
        assert!(points().all(|point| volume.contains(point) == in_box(point, Vec3::splat(2.0))));
        mesh.triangles.pop();
        assert_eq!(Volume::new(mesh).err().unwrap().count, 3);
    }
}
