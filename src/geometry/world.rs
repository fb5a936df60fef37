//! Rays through many meshes: a hierarchy over bodies, each with a hierarchy of its own.

use std::ops::ControlFlow;

use glam::Vec3;
use rayon::prelude::*;

use super::packet::{Crossing, Packet};
use super::{Bounds, Bvh, Material, Mesh, Ray};

/// A large mesh is indexed in pieces, which builds in parallel and bounds the builder's memory.
const PIECE: usize = 1 << 18;

/// A mesh that rays can be cast at.
pub struct Body {
    pub mesh: Mesh,
    pieces: Vec<(Bounds, Bvh<Packet>)>,
}

impl Body {
    pub fn new(mesh: Mesh) -> Self {
        let count = mesh.triangles.len();
        let piece = |start: usize| {
            let triangles = start..count.min(start + PIECE);
            let boxes: Vec<Bounds> = triangles.map(|k| Bounds::of(mesh.corners(k))).collect();
            let packet =
                |found: &[u32]| Packet::new(&mesh, found.iter().map(|&k| start + k as usize));
            (boxes.iter().copied().collect(), Bvh::new(&boxes, 4, packet))
        };
        let pieces = (0..count).into_par_iter().step_by(PIECE).map(piece).collect();
        Self { mesh, pieces }
    }

    pub fn bounds(&self) -> Bounds {
        self.pieces.iter().map(|piece| piece.0).collect()
    }
}

/// Everything that a ray can meet.
pub struct World<'a> {
    bvh: Bvh<(&'a Mesh, &'a Bvh<Packet>)>,
}

impl<'a> World<'a> {
    pub fn new(bodies: impl IntoIterator<Item = &'a Body>) -> Self {
        let pieces = |body: &'a Body| body.pieces.iter().map(|(b, bvh)| (*b, (&body.mesh, bvh)));
        let (boxes, pieces): (Vec<_>, Vec<_>) = bodies.into_iter().flat_map(pieces).unzip();
        Self { bvh: Bvh::new(&boxes, 1, |found| pieces[found[0] as usize]) }
    }

    /// The first surface along the ray.
    pub fn hit(&self, ray: &Ray) -> Option<Hit<'a>> {
        let (mut nearest, mut reach) = (None, f32::MAX);
        let _ = self.bvh.walk(ray, &mut reach, |&(mesh, bvh), reach| {
            bvh.walk(ray, reach, |packet, reach| {
                if let Some(crossing) = packet.cross(ray, *reach) {
                    *reach = crossing.distance;
                    nearest = Some((mesh, crossing));
                }
                ControlFlow::Continue(())
            })
        });
        nearest.map(|(mesh, crossing)| Hit::new(mesh, crossing, ray))
    }

    /// Whether any surface lies along the ray within `reach`.
    pub fn blocks(&self, ray: &Ray, mut reach: f32) -> bool {
        let walk = self.bvh.walk(ray, &mut reach, |(_, bvh), reach| {
            bvh.walk(ray, reach, |packet, reach| match packet.cross(ray, *reach) {
                Some(_) => ControlFlow::Break(()),
                None => ControlFlow::Continue(()),
            })
        });
        walk.is_break()
    }
}

/// Where a ray met a surface.
pub struct Hit<'a> {
    pub distance: f32,
    pub point: Vec3,
    /// The triangle's own normal, on the side that the ray came from.
    pub facing: Vec3,
    mesh: &'a Mesh,
    triangle: usize,
    weights: Vec3,
    /// How far rounding may have put the point from the surface.
    slack: f32,
}

impl<'a> Hit<'a> {
    fn new(mesh: &'a Mesh, crossing: Crossing, ray: &Ray) -> Self {
        let Crossing { triangle, distance, weights: [u, v] } = crossing;
        let [a, b, c] = mesh.corners(triangle);
        let normal = (b - a).cross(c - a).normalize_or(ray.direction);
        let facing = if normal.dot(ray.direction) > 0.0 { -normal } else { normal };
        // Just inside the triangle, so that a ray sent on from a room's corner stays in the room.
        let weights = Vec3::new(1.0 - u - v, u, v).max(Vec3::splat(1e-5));
        let weights = weights / weights.element_sum();
        let point = a + (b - a) * weights.y + (c - a) * weights.z;
        let slack = 2e-6 * a.abs().max(b.abs()).max(c.abs()).dot(facing.abs()) + 1e-7;
        Self { distance, point, facing, mesh, triangle, weights, slack }
    }

    pub fn material(&self) -> Material {
        self.mesh.material(self.triangle)
    }

    /// The smooth normal, on the side of [`Self::facing`], and the colour.
    pub fn shading(&self) -> (Vec3, Vec3) {
        let (mut normal, mut colour) = (Vec3::ZERO, Vec3::ZERO);
        for (corner, weight) in
            self.mesh.triangles[self.triangle].iter().zip(self.weights.to_array())
        {
            let vertex = &self.mesh.vertices[*corner as usize];
            normal += Vec3::from(vertex.normal) * weight;
            colour += Vec3::from(vertex.colour) * weight;
        }
        let normal = normal.normalize_or(self.facing);
        (if normal.dot(self.facing) < 0.0 { -normal } else { normal }, colour)
    }

    /// A ray that starts clear of this surface, on whichever side it heads to.
    pub fn leave(&self, direction: Vec3) -> Ray {
        let clear = self.facing * self.slack.copysign(direction.dot(self.facing));
        Ray { origin: self.point + clear, direction }
    }
}

#[cfg(test)]
mod tests {
    use glam::{DVec3, Vec2};

    use super::*;
    use crate::colour::Colour;
    use crate::geometry::{Ground, Vertex, sphere_direction};
    use crate::random::Key;

    fn soup(triangles: impl IntoIterator<Item = [Vec3; 3]>) -> Body {
        let mut mesh = Mesh::default();
        for corners in triangles {
            let first = mesh.vertices.len() as u32;
            mesh.vertices.extend(corners.map(|at| Vertex::new(at, Vec3::Y, [0.0; 2], Vec3::ONE)));
            mesh.triangles.push([first, first + 1, first + 2]);
        }
        mesh.close_group(Material::Leaf);
        Body::new(mesh)
    }

    /// By the plane's equation and three edge tests, in double precision.
    fn brute_force(bodies: &[Body], ray: &Ray) -> Option<f64> {
        let (origin, direction) = (ray.origin.as_dvec3(), ray.direction.as_dvec3());
        let cross = |[a, b, c]: [DVec3; 3]| {
            let normal = (b - a).cross(c - a);
            let distance = (a - origin).dot(normal) / direction.dot(normal);
            let point = origin + direction * distance;
            let within = |p: DVec3, q: DVec3| (q - p).cross(point - p).dot(normal) >= 0.0;
            (distance > 0.0 && within(a, b) && within(b, c) && within(c, a)).then_some(distance)
        };
        let all =
            bodies.iter().flat_map(|b| (0..b.mesh.triangles.len()).map(|k| b.mesh.corners(k)));
        all.filter_map(|corners| cross(corners.map(|p| p.as_dvec3()))).min_by(f64::total_cmp)
    }

    #[test]
    fn hits_agree_with_brute_force() {
        let mut random = Key(1).stream();
        let mut point = || Vec3::new(random.unit(), random.unit(), random.unit());
        let bodies = [1, 3, 40, 600].map(|count| {
            soup((0..count).map(|_| {
                let at = point() * 4.0;
                [at, at + point() - 0.5, at + point() - 0.5]
            }))
        });
        let world = World::new(&bodies);
        let mut hits = 0;
        for k in 0..2000 {
            let aim = point();
            // Every tenth ray has a zero and a negative zero in its direction.
            let direction = if k % 10 == 0 { -Vec3::Y } else { sphere_direction(aim.x, aim.y) };
            let ray = Ray { origin: point() * 4.0, direction };
            let (found, wanted) = (world.hit(&ray), brute_force(&bodies, &ray));
            assert_eq!(found.is_some(), wanted.is_some());
            assert_eq!(world.blocks(&ray, 1.0), wanted.is_some_and(|distance| distance < 1.0));
            if let (Some(found), Some(wanted)) = (found, wanted) {
                assert!((f64::from(found.distance) - wanted).abs() < 1e-3);
                hits += 1;
            }
        }
        assert!(hits > 400);
    }

    #[test]
    fn no_ray_slips_between_neighbours() {
        let colours = vec![Colour(Vec3::ONE); 2];
        let ground = Body::new(Ground { size: Vec2::splat(8.0), reflectance: 0.0, colours }.mesh());
        let world = World::new([&ground]);
        let origin = Vec3::new(0.3, 2.0, 0.1);
        for vertex in &ground.mesh.vertices {
            let at = Vec3::from(vertex.position);
            let ray = Ray { origin, direction: (at - origin).normalize() };
            assert!(at.abs().max_element() > 3.99 || world.hit(&ray).is_some(), "{at}");
        }
    }

    #[test]
    fn nested_and_coincident_triangles_do_not_overflow_the_walk() {
        let nested =
            (0..600).map(|k| [Vec3::X, Vec3::Z, -Vec3::X - Vec3::Z].map(|p| p * 1.03f32.powi(k)));
        let bodies = [soup(nested), soup((0..3000).map(|_| [Vec3::ZERO; 3]))];
        let ray = Ray { origin: Vec3::Y, direction: -Vec3::Y };
        assert!((World::new(&bodies).hit(&ray).unwrap().distance - 1.0).abs() < 1e-4);
    }
}
