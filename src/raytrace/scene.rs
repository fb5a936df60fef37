//! Rays through meshes.

use std::ops::ControlFlow::{self, Break, Continue};

use fearless_simd::{Level, Simd, dispatch};
use glam::Vec3;
use rayon::prelude::*;

use super::bvh::Bvh;
use super::quads::hierarchy;
use super::triangle8::{Hit, Triangle8};
use super::{Instance, InstanceBvh};
use crate::geometry::{Bounds, MaterialKind, Mesh, Optics, Ray};

/// Meshes under one hierarchy, which is far quicker than one each where plants intertwine.
pub struct Blas {
    pub meshes: Vec<Mesh>,
    pub bounds: Bounds,
    /// Instances that go with the meshes.
    pub crowd: Option<InstanceBvh>,
    pub(super) bvh: Bvh<Triangle8>,
    has_cutouts: bool,
}

impl Blas {
    pub fn new(meshes: Vec<Mesh>) -> Self {
        Self::for_rays(meshes, usize::MAX)
    }

    /// Built with as much care as about so many rays repay.
    pub fn for_rays(meshes: Vec<Mesh>, rays: usize) -> Self {
        let bvh = hierarchy(&meshes, rays);
        Self {
            bounds: meshes.par_iter().map(Mesh::bounds).reduce(|| Bounds::EMPTY, Bounds::union),
            has_cutouts: meshes
                .iter()
                .flat_map(|mesh| &mesh.groups)
                .any(|group| group.cutout().is_some()),
            meshes,
            crowd: None,
            bvh,
        }
    }
}

/// Everything that a ray can meet: what stands still in one body, and the plants in another.
pub struct RayScene<'a> {
    bodies: Vec<&'a Blas>,
    level: Level,
}

impl<'a> RayScene<'a> {
    pub fn new(bodies: impl IntoIterator<Item = &'a Blas>) -> Self {
        Self { bodies: bodies.into_iter().collect(), level: Level::new() }
    }

    /// Whether any of it is glass.
    pub fn has_panes(&self) -> bool {
        let mut groups =
            self.bodies.iter().flat_map(|body| &body.meshes).flat_map(|mesh| &mesh.groups);
        groups.any(|group| group.optics.is_smooth && group.optics.transmittance > 0.0)
    }

    /// The first surface along the ray.
    pub fn hit(&self, ray: &Ray) -> Option<SurfaceHit<'a>> {
        dispatch!(self.level, simd => self.nearest(simd, ray)).map(|met| SurfaceHit::new(met, ray))
    }

    #[inline(always)]
    fn nearest<S: Simd>(&self, simd: S, ray: &Ray) -> Option<Met<'a>> {
        let (mut nearest, mut reach) = (None, f32::MAX);
        for &body in &self.bodies {
            body.find_nearer(simd, ray, None, &mut reach, &mut nearest);
            let Some(crowd) = &body.crowd else { continue };
            let _ = crowd.bvh.traverse::<S, true>(
                simd,
                ray,
                &mut reach,
                #[inline(always)]
                |instance, reach| {
                    let prototype = &crowd.prototypes[instance.prototype as usize];
                    prototype.find_nearer(
                        simd,
                        &instance.local(ray),
                        Some(instance),
                        reach,
                        &mut nearest,
                    );
                    Continue(())
                },
            );
        }
        nearest
    }

    /// Whether any surface lies along the ray within `reach`.
    pub fn blocks(&self, ray: &Ray, reach: f32) -> bool {
        dispatch!(self.level, simd => self.any(simd, ray, reach))
    }

    /// The indices of the rays that some surface blocks within their reach.
    pub fn blocked<'r>(&self, rays: impl Iterator<Item = (&'r Ray, f32)>) -> Vec<usize> {
        let mut blocked = Vec::new();
        dispatch!(self.level, simd => for (index, (ray, reach)) in rays.enumerate() {
            if self.any(simd, ray, reach) {
                blocked.push(index);
            }
        });
        blocked
    }

    #[inline(always)]
    fn any<S: Simd>(&self, simd: S, ray: &Ray, mut reach: f32) -> bool {
        for body in self.bodies.iter().rev() {
            if body.stop(simd, ray, &mut reach).is_break() {
                return true;
            }
            let Some(crowd) = &body.crowd else { continue };
            let walk = crowd.bvh.traverse::<S, false>(
                simd,
                ray,
                &mut reach,
                #[inline(always)]
                |instance, reach| {
                    crowd.prototypes[instance.prototype as usize].stop(
                        simd,
                        &instance.local(ray),
                        reach,
                    )
                },
            );
            if walk.is_break() {
                return true;
            }
        }
        false
    }
}

/// A hit, with its body and the instance of it.
type Met<'a> = (Hit<'a>, &'a Blas, Option<&'a Instance>);

impl Blas {
    /// Whether a hit is outside the holes of its triangle's texture.
    #[inline(always)]
    fn is_solid(&self, hit: &Hit) -> bool {
        !self.has_cutouts || self.is_covered(hit.name(), hit.weights)
    }

    /// Kept out of the walk, whose vectors would otherwise be spilled for it.
    #[cold]
    #[inline(never)]
    fn is_covered(&self, [owner, triangle]: [usize; 2], [u, v]: [f32; 2]) -> bool {
        let mesh = &self.meshes[owner];
        let uv = || mesh.uv(triangle, Vec3::new(1.0 - u - v, u, v));
        mesh.group(triangle).cutout().is_none_or(|texture| texture.covers(uv()))
    }

    #[inline(always)]
    fn find_nearer<'a, S: Simd>(
        &'a self,
        simd: S,
        ray: &Ray,
        instance: Option<&'a Instance>,
        reach: &mut f32,
        nearest: &mut Option<Met<'a>>,
    ) {
        let _ = self.bvh.traverse::<S, true>(
            simd,
            ray,
            reach,
            #[inline(always)]
            |packet, reach| {
                if let Some(hit) = packet.cross(simd, ray, *reach, |at| self.is_solid(at))
                    && nearest.is_none_or(|best| hit.is_before(&best.0))
                {
                    (*reach, *nearest) = (hit.distance, Some((hit, self, instance)));
                }
                Continue(())
            },
        );
    }

    #[inline(always)]
    pub(super) fn stop<S: Simd>(&self, simd: S, ray: &Ray, reach: &mut f32) -> ControlFlow<()> {
        self.bvh.traverse::<S, false>(
            simd,
            ray,
            reach,
            #[inline(always)]
            |packet, reach| {
                if packet.cross(simd, ray, *reach, |at| self.is_solid(at)).is_some() {
                    Break(())
                } else {
                    Continue(())
                }
            },
        )
    }
}

/// Where a ray met a surface.
pub struct SurfaceHit<'a> {
    pub distance: f32,
    pub point: Vec3,
    /// The triangle's own normal, on the side that the ray came from.
    pub facing: Vec3,
    /// The index of its mesh in its body.
    pub owner: usize,
    instance: Option<&'a Instance>,
    mesh: &'a Mesh,
    triangle: usize,
    weights: Vec3,
    /// How far rounding may have put the point from the surface.
    slack: f32,
}

impl<'a> SurfaceHit<'a> {
    fn new((hit, body, instance): Met<'a>, ray: &Ray) -> Self {
        let Hit { distance, weights: [u, v], .. } = hit;
        let ([owner, triangle], [corner, first, second]) = (hit.name(), hit.triangle());
        let [corner, first, second] = instance.map_or([corner, first, second], |placed| {
            [placed.point(corner), placed.vector(first), placed.vector(second)]
        });
        let (mesh, normal) = (&body.meshes[owner], first.cross(second).normalize_or(ray.direction));
        let facing = if normal.dot(ray.direction) > 0.0 { -normal } else { normal };
        // Just inside the triangle, so that a ray sent on from a room's corner stays in the room.
        let weights = Vec3::new(1.0 - u - v, u, v).max(Vec3::splat(1e-5));
        let weights = weights / weights.element_sum();
        let point = corner + first * weights.y + second * weights.z;
        let slack = 2e-6 * (corner.abs() + first.abs() + second.abs()).dot(facing.abs()) + 1e-7;
        Self { distance, point, facing, owner, instance, mesh, triangle, weights, slack }
    }

    pub fn material(&self) -> MaterialKind {
        self.mesh.material(self.triangle)
    }

    pub fn optics(&self) -> Optics {
        self.mesh.group(self.triangle).optics
    }

    pub fn fingerprint(&self) -> u64 {
        self.mesh.fingerprint(self.triangle)
    }

    /// The index in its skeleton of the organ that was met, unless that is a stem, an instance or not a plant.
    pub fn organ(&self) -> Option<usize> {
        let begun = self.mesh.organs.partition_point(|[first, _]| *first as usize <= self.triangle);
        Some(self.mesh.organs[begun.checked_sub(1)?][1] as usize)
            .filter(|_| self.instance.is_none())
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
        if let Some(texture) = &self.mesh.group(self.triangle).texture {
            colour *= texture.colour(self.mesh.uv(self.triangle, self.weights));
        }
        let normal =
            self.instance.map_or(normal, |placed| placed.normal(normal)).normalize_or(self.facing);
        (if normal.dot(self.facing) < 0.0 { -normal } else { normal }, colour)
    }

    /// A ray that starts clear of this surface, on whichever side it heads to.
    pub fn leave(&self, direction: Vec3) -> Ray {
        let clear = self.facing * self.slack.copysign(direction.dot(self.facing));
        Ray { origin: self.point + clear, direction }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use glam::{DVec3, Vec2};

    use super::*;
    use crate::colour::Colour;
    use crate::geometry::{Ground, Vertex, sphere_direction};
    use crate::random::Key;

    pub fn soup(triangles: impl IntoIterator<Item = [Vec3; 3]>) -> Blas {
        let mut mesh = Mesh::default();
        for corners in triangles {
            let first = mesh.vertices.len() as u32;
            mesh.vertices.extend(corners.map(|at| Vertex::new(at, Vec3::Y, [0.0; 2], Vec3::ONE)));
            mesh.triangles.push([first, first + 1, first + 2]);
        }
        mesh.close_group(MaterialKind::Leaf, Optics::matte(0.0, 0.0));
        Blas::new(vec![Mesh::default(), mesh])
    }

    /// By the plane's equation and three edge tests, in double precision.
    fn brute_force(bodies: &[Blas], ray: &Ray) -> Option<f64> {
        let (origin, direction) = (ray.origin.as_dvec3(), ray.direction.as_dvec3());
        let cross = |[a, b, c]: [DVec3; 3]| {
            let normal = (b - a).cross(c - a);
            let distance = (a - origin).dot(normal) / direction.dot(normal);
            let point = origin + direction * distance;
            let within = |p: DVec3, q: DVec3| (q - p).cross(point - p).dot(normal) >= 0.0;
            (distance > 0.0 && within(a, b) && within(b, c) && within(c, a)).then_some(distance)
        };
        let all = bodies
            .iter()
            .flat_map(|b| (0..b.meshes[1].triangles.len()).map(|k| b.meshes[1].corners(k)));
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
        let mut bodies = Vec::from(bodies);
        // A crumpled strip, whose triangles go in pairs, with a lone one now and then.
        let mut strip =
            soup((0..200).map(|k| [0; 3].map(|_| point() * 0.5 + k as f32 * 0.017))).meshes;
        strip[1].triangles = (0..598).filter(|k| k % 8 != 7).map(|k| [k, k + 1, k + 2]).collect();
        strip[1].groups[0].triangles.end = strip[1].triangles.len();
        bodies.extend([Blas::new(strip.clone()), Blas::for_rays(strip, 0)]);
        let world = RayScene::new(&bodies);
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
    fn instances_are_hit_where_their_copies_are() {
        let mut random = Key(2).stream();
        let mut point = || Vec3::new(random.unit(), random.unit(), random.unit());
        let prototype = std::sync::Arc::new(soup((0..30).map(|_| [point(), point(), point()])));
        let instance = |_| Instance {
            prototype: 0,
            position: point() * 4.0,
            turn: Vec2::from_angle(point().x * 6.0),
            scale: point() + 0.3,
        };
        let instances: Vec<Instance> = (0..40).map(instance).collect();
        let copies = Blas::new(
            instances.iter().map(|instance| instance.copy_of(&prototype.meshes[1])).collect(),
        );
        let crowded =
            Blas { crowd: InstanceBvh::new(&[prototype], &instances), ..Blas::new(Vec::new()) };
        for ray in
            (0..1000).map(|_| Ray { origin: point() * 4.0, direction: (point() - 0.5).normalize() })
        {
            let [found, wanted] = [&crowded, &copies].map(|body| {
                RayScene::new([body])
                    .hit(&ray)
                    .map_or([Vec3::ZERO; 3], |hit| [hit.point, hit.facing, hit.shading().0])
            });
            assert!((0..3).all(|k| found[k].distance(wanted[k]) < 1e-3));
            assert_eq!(
                RayScene::new([&crowded]).blocks(&ray, 1.0),
                RayScene::new([&copies]).blocks(&ray, 1.0)
            );
        }
    }

    #[test]
    fn no_ray_slips_between_neighbours() {
        let colours = vec![Colour(Vec3::ONE); 2];
        let ground = Blas::new(vec![
            Ground {
                terrain: crate::geometry::Terrain::flat(Vec2::splat(8.0)),
                reflectance: 0.0,
                colours,
            }
            .mesh(),
        ]);
        let world = RayScene::new([&ground]);
        let origin = Vec3::new(0.3, 2.0, 0.1);
        for vertex in &ground.meshes[0].vertices {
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
        assert!((RayScene::new(&bodies).hit(&ray).unwrap().distance - 1.0).abs() < 1e-4);
    }
}
