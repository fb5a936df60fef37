//! Closed meshes of simple shapes. A sphere is centred on the origin, and the others stand on it.

use std::f32::consts::{PI, SQRT_2, TAU};

use glam::{Vec2, Vec3};

use super::{MaterialKind, Mesh, Optics, Vertex};

/// Round shapes have so many sides, which keeps them within 0.5% of their radius.
const SIDES: u32 = 48;

/// Turns a profile of radii and heights about +Y. The profile starts and ends on the axis.
fn lathe(profile: &[[f32; 2]], sides: u32, stretch: Vec3) -> Mesh {
    let mut mesh = Mesh::default();
    for &[radius, y] in profile {
        for side in 0..sides {
            let out = Vec2::from_angle(TAU * (side as f32 + 0.5) / sides as f32) * radius;
            let position = Vec3::new(out.x, y, out.y) * stretch;
            mesh.vertices.push(Vertex::new(position, Vec3::Y, [0.0; 2], Vec3::ONE));
        }
    }
    for (ring, pair) in (0..).zip(profile.windows(2)) {
        for side in 0..sides {
            let [here, next] = [side, (side + 1) % sides].map(|side| ring * sides + side);
            if pair[0][0] > 0.0 {
                mesh.triangles.push([here, next + sides, next]);
            }
            if pair[1][0] > 0.0 {
                mesh.triangles.push([here, here + sides, next + sides]);
            }
        }
    }
    mesh.close_group(MaterialKind::Prop, Optics::matte(0.0, 0.0));
    mesh
}

fn drum(radius: f32, height: f32) -> [[f32; 2]; 4] {
    [[0.0, 0.0], [radius, 0.0], [radius, height], [0.0, height]]
}

pub fn cuboid(size: Vec3) -> Mesh {
    lathe(&drum(SQRT_2 / 2.0, 1.0), 4, size)
}

pub fn cylinder(radius: f32, height: f32) -> Mesh {
    lathe(&drum(radius, height), SIDES, Vec3::ONE)
}

pub fn cone(radius: f32, height: f32) -> Mesh {
    lathe(&[[0.0, 0.0], [radius, 0.0], [0.0, height]], SIDES, Vec3::ONE)
}

pub fn sphere(radius: f32) -> Mesh {
    let rings = SIDES / 2;
    let point = |ring: u32| {
        let (sin, cos) = (PI * ring as f32 / rings as f32).sin_cos();
        [if ring.is_multiple_of(rings) { 0.0 } else { sin }, -cos]
    };
    lathe(&(0..=rings).map(point).collect::<Vec<_>>(), SIDES, Vec3::splat(radius))
}
