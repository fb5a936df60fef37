//! Rays through a scene, and what they find on the surface that they meet.

use fearless_simd::{Level, Simd, dispatch};
use glam::Vec3;

use super::blas::{Blas, Nearest};
use super::triangle8::Hit;
use crate::geometry::{Material, Mesh, Optics, Placement, Ray};
use crate::texture::Texture;

/// Everything that a ray can meet: usually the static geometry in one [`Blas`], and the plants in another.
pub struct RayScene<'a> {
    parts: Vec<&'a Blas>,
    level: Level,
}

impl<'a> RayScene<'a> {
    pub fn new(parts: impl IntoIterator<Item = &'a Blas>) -> Self {
        Self { parts: parts.into_iter().collect(), level: Level::new() }
    }

    /// Whether any of it is glass.
    pub fn has_panes(&self) -> bool {
        let meshes = self.parts.iter().flat_map(|part| &part.meshes);
        meshes.flat_map(|mesh| mesh.used_materials()).any(|material| material.clearness() > 0.0)
    }

    /// The first surface along the ray.
    pub fn hit(&self, ray: &Ray) -> Option<SurfaceHit<'a>> {
        self.hit_within(ray, f32::MAX)
    }

    #[inline]
    pub fn hit_within(&self, ray: &Ray, mut t_max: f32) -> Option<SurfaceHit<'a>> {
        let mut nearest = None;
        dispatch!(self.level, simd => for part in &self.parts {
            part.intersect(simd, ray, &mut t_max, &mut nearest);
        });
        nearest.map(|nearest| SurfaceHit::new(nearest, ray))
    }

    /// Whether any surface lies along the ray within `t_max`.
    pub fn blocks(&self, ray: &Ray, t_max: f32) -> bool {
        dispatch!(self.level, simd => self.occludes(simd, ray, t_max))
    }

    /// The indices of the rays that some surface blocks within their `t_max`.
    pub fn blocked<'r>(&self, rays: impl Iterator<Item = (&'r Ray, f32)>) -> Vec<usize> {
        let mut blocked = Vec::new();
        dispatch!(self.level, simd => for (index, (ray, t_max)) in rays.enumerate() {
            if self.occludes(simd, ray, t_max) {
                blocked.push(index);
            }
        });
        blocked
    }

    /// The plants come last, and are the likeliest to be in the way.
    #[inline(always)]
    fn occludes<S: Simd>(&self, simd: S, ray: &Ray, t_max: f32) -> bool {
        for part in self.parts.iter().rev() {
            if part.occludes(simd, ray, t_max) {
                return true;
            }
        }
        false
    }
}

/// Where a ray met a surface.
pub struct SurfaceHit<'a> {
    pub distance: f32,
    pub point: Vec3,
    /// The triangle's own normal, on the side that the ray came from.
    pub facing: Vec3,
    /// The index of its mesh in its [`Blas`].
    pub owner: usize,
    placement: Option<Placement>,
    mesh: &'a Mesh,
    triangle: usize,
    weights: Vec3,
    /// How far rounding may have put the point from the surface.
    slack: f32,
}

/// How a point of a surface looks from the side that a ray met.
pub struct Shading {
    /// The smooth normal, as any normal map tilts it.
    pub normal: Vec3,
    pub colour: Vec3,
    /// The light that comes through, if the material has a map of it.
    pub through: Option<Vec3>,
}

impl<'a> SurfaceHit<'a> {
    fn new(Nearest { hit, blas, placement }: Nearest<'a>, ray: &Ray) -> Self {
        let Hit { distance, weights: [u, v], .. } = hit;
        let [owner, triangle] = hit.id();
        let [mut corner, mut first, mut second] = hit.triangle();
        if let Some(Placement { transform, .. }) = &placement {
            corner = transform.transform_point3(corner);
            first = transform.transform_vector3(first);
            second = transform.transform_vector3(second);
        }
        let mesh = &*blas.meshes[owner];
        let normal = first.cross(second).normalize_or(ray.direction);
        let facing = if normal.dot(ray.direction) > 0.0 { -normal } else { normal };
        // Just inside the triangle, so that a ray sent on from a room's corner stays in the room.
        let weights = Vec3::new(1.0 - u - v, u, v).max(Vec3::splat(1e-5));
        let weights = weights / weights.element_sum();
        let point = corner + first * weights.y + second * weights.z;
        let slack = 2e-6 * (corner.abs() + first.abs() + second.abs()).dot(facing.abs()) + 1e-7;
        Self { distance, point, facing, owner, placement, mesh, triangle, weights, slack }
    }

    pub fn material(&self) -> &'a Material {
        self.mesh.material(self.triangle)
    }

    pub fn optics(&self) -> Optics {
        self.material().optics
    }

    pub fn fingerprint(&self) -> u64 {
        self.mesh.fingerprint(self.triangle)
    }

    /// The index in its skeleton of the organ that was met, unless that is a stem, an instance or not a plant.
    pub fn organ(&self) -> Option<usize> {
        if self.placement.is_some() {
            return None;
        }
        let begun = self.mesh.organs.partition_point(|[first, _]| *first as usize <= self.triangle);
        let [_, organ] = self.mesh.organs[begun.checked_sub(1)?];
        Some(organ as usize)
    }

    pub fn shading(&self) -> Shading {
        let (mut normal, mut tint) = (Vec3::ZERO, Vec3::ZERO);
        for (corner, weight) in
            self.mesh.triangles[self.triangle].iter().zip(self.weights.to_array())
        {
            let vertex = &self.mesh.vertices[*corner as usize];
            normal += Vec3::from(vertex.normal) * weight;
            tint += Vec3::from(vertex.colour) * weight;
        }
        let in_scene = |normal: Vec3| match &self.placement {
            Some(placement) => placement.normal_matrix() * normal,
            None => normal,
        };
        let Material { kind, texture, finish, .. } = self.material();
        let uv = || self.mesh.uv(self.triangle, self.weights);
        let is_behind = in_scene(normal).dot(self.facing) < 0.0;
        if let Some(map) = &finish.normals {
            normal = self.mesh.tangent_frame(self.triangle, normal) * map.normal(uv());
        }
        let coloured = |texture: Option<&Texture>| {
            let colour = texture.map_or(tint, |texture| tint * texture.colour(uv()));
            let placement = self.placement.as_ref().filter(|_| kind.takes_tint());
            placement.map_or(colour, |placement| colour * placement.tint).min(Vec3::ONE)
        };
        let underside = finish.underside.as_deref().filter(|_| is_behind);
        Shading {
            normal: in_scene(if is_behind { -normal } else { normal }).normalize_or(self.facing),
            colour: coloured(underside.or(texture.as_deref())),
            through: finish.translucency.as_deref().map(|map| coloured(Some(map))),
        }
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
    use crate::geometry::{Ground, samples, sphere_direction};
    use crate::random::Key;
    use crate::raytrace::PrototypeBlases;

    pub fn soup(triangles: impl IntoIterator<Item = [Vec3; 3]>) -> Blas {
        Blas::new(vec![Mesh::default(), samples::soup(triangles)])
    }

    /// By the plane's equation and three edge tests, in double precision.
    fn brute_force(blases: &[Blas], ray: &Ray) -> Option<f64> {
        let (origin, direction) = (ray.origin.as_dvec3(), ray.direction.as_dvec3());
        let cross = |[a, b, c]: [DVec3; 3]| {
            let normal = (b - a).cross(c - a);
            let distance = (a - origin).dot(normal) / direction.dot(normal);
            let point = origin + direction * distance;
            let within = |p: DVec3, q: DVec3| (q - p).cross(point - p).dot(normal) >= 0.0;
            (distance > 0.0 && within(a, b) && within(b, c) && within(c, a)).then_some(distance)
        };
        let all = blases
            .iter()
            .flat_map(|b| (0..b.meshes[1].triangles.len()).map(|k| b.meshes[1].corners(k)));
        all.filter_map(|corners| cross(corners.map(|p| p.as_dvec3()))).min_by(f64::total_cmp)
    }

    #[test]
    fn hits_agree_with_brute_force() {
        let mut random = Key(1).stream();
        let mut point = || Vec3::new(random.unit(), random.unit(), random.unit());
        let blases = [1, 3, 40, 600].map(|count| {
            soup((0..count).map(|_| {
                let at = point() * 4.0;
                [at, at + point() - 0.5, at + point() - 0.5]
            }))
        });
        let mut blases = Vec::from(blases);
        // A crumpled strip, whose triangles go in pairs, with a lone one now and then.
        let mut strip =
            samples::soup((0..200).map(|k| [0; 3].map(|_| point() * 0.5 + k as f32 * 0.017)));
        strip.triangles = (0..598).filter(|k| k % 8 != 7).map(|k| [k, k + 1, k + 2]).collect();
        strip.groups[0].triangles.end = strip.triangles.len();
        let meshes = vec![Mesh::default().into(), strip.into()];
        blases.extend([usize::MAX, 0].map(|rays| Blas::build(meshes.clone(), None, rays)));
        let scene = RayScene::new(&blases);
        let mut hits = 0;
        for k in 0..2000 {
            let aim = point();
            // Every tenth ray has a zero and a negative zero in its direction.
            let direction = if k % 10 == 0 { -Vec3::Y } else { sphere_direction(aim.x, aim.y) };
            let ray = Ray { origin: point() * 4.0, direction };
            let (found, wanted) = (scene.hit(&ray), brute_force(&blases, &ray));
            assert_eq!(found.is_some(), wanted.is_some());
            assert_eq!(scene.blocks(&ray, 1.0), wanted.is_some_and(|distance| distance < 1.0));
            if let (Some(found), Some(wanted)) = (found, wanted) {
                assert!((f64::from(found.distance) - wanted).abs() < 1e-3);
                hits += 1;
            }
        }
        assert!(hits > 400);
    }

    #[test]
    fn nested_instances_are_hit_where_their_copies_are() {
        let mut random = Key(3).stream();
        let mut point = || Vec3::new(random.unit(), random.unit(), random.unit());
        let forest = samples::nested_forest();
        let copies =
            Blas::build(forest.flatten().into_iter().map(|plant| plant.mesh).collect(), None, 0);
        let instanced = Blas::of_frame(forest, &PrototypeBlases::new(3), usize::MAX);
        let mut hits = 0;
        for _ in 0..3000 {
            let ray = Ray { origin: point() * 4.0, direction: (point() - 0.5).normalize() };
            let [found, wanted] = [&instanced, &copies].map(|blas| {
                let hit = RayScene::new([blas]).hit(&ray);
                hit.map_or([Vec3::ZERO; 4], |hit| {
                    [hit.point, hit.facing, hit.shading().normal, hit.shading().colour]
                })
            });
            assert!((0..4).all(|k| found[k].distance(wanted[k]) < 1e-3));
            assert_eq!(
                RayScene::new([&instanced]).blocks(&ray, 1.0),
                RayScene::new([&copies]).blocks(&ray, 1.0)
            );
            hits += usize::from(wanted[1] != Vec3::ZERO);
        }
        assert!(hits > 200, "{hits}");
    }

    #[test]
    fn no_ray_slips_between_neighbours() {
        let colours = vec![Colour(Vec3::ONE); 2];
        let ground = Blas::new(vec![
            Ground {
                terrain: crate::geometry::Heightfield::flat(Vec2::splat(8.0)),
                reflectance: 0.0,
                colours,
            }
            .mesh(),
        ]);
        let scene = RayScene::new([&ground]);
        let origin = Vec3::new(0.3, 2.0, 0.1);
        for vertex in &ground.meshes[0].vertices {
            let at = Vec3::from(vertex.position);
            let ray = Ray { origin, direction: (at - origin).normalize() };
            assert!(at.abs().max_element() > 3.99 || scene.hit(&ray).is_some(), "{at}");
        }
    }

    #[test]
    fn nested_and_coincident_triangles_do_not_overflow_the_stack() {
        let nested =
            (0..600).map(|k| [Vec3::X, Vec3::Z, -Vec3::X - Vec3::Z].map(|p| p * 1.03f32.powi(k)));
        let blases = [soup(nested), soup((0..3000).map(|_| [Vec3::ZERO; 3]))];
        let ray = Ray { origin: Vec3::Y, direction: -Vec3::Y };
        assert!((RayScene::new(&blases).hit(&ray).unwrap().distance - 1.0).abs() < 1e-4);
    }
}
