//! Organs that are a ready-made mesh.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{Quat, Vec3};

use super::{Organ, OrganKind};
use crate::geometry::{MaterialKind, Mesh, Vertex};

#[derive(Clone, Debug)]
pub struct MeshLook {
    /// Scaled to run from 0 to 1 in Y and to reach 1 from the axis in X and Z. Its vertex colours
    /// multiply the organ's.
    pub unit: Arc<Mesh>,
    pub kind: OrganKind,
    pub material: MaterialKind,
    /// `None` takes the turtle's colour.
    pub colour: Option<Vec3>,
    /// The original mesh's least Y, and the size that it was divided by to make `unit`.
    start: f32,
    size: Vec3,
}

impl MeshLook {
    /// `mesh` is attached at its origin and grows along its +Y.
    pub fn new(
        mut mesh: Mesh,
        kind: OrganKind,
        material: MaterialKind,
        colour: Option<Vec3>,
    ) -> Self {
        let bounds = mesh.bounds();
        let reach = bounds.min.abs().max(bounds.max.abs());
        let least = (reach.max_element() * 1e-3).max(1e-12);
        let across = reach.x.max(reach.z);
        let start = bounds.min.y;
        let size = Vec3::new(across, bounds.size().y, across).max(Vec3::splat(least));
        for vertex in &mut mesh.vertices {
            vertex.position = ((Vec3::from(vertex.position) - Vec3::Y * start) / size).into();
            vertex.normal = (Vec3::from(vertex.normal) * size).normalize_or(Vec3::Y).into();
        }
        Self { unit: Arc::new(mesh), kind, material, colour, start, size }
    }

    /// Sizes an organ at the point of attachment to be this mesh, scaled along each of its axes.
    pub fn fit(&self, organ: &mut Organ, mut scale: Vec3) {
        if scale.y < 0.0 {
            organ.rotation *= Quat::from_rotation_z(PI);
            scale *= Vec3::new(-1.0, -1.0, 1.0);
        }
        organ.base += organ.rotation * Vec3::Y * self.start * scale.y;
        organ.length = self.size.y * scale.y;
        organ.radii = [self.size.x * scale.x, self.size.z * scale.z];
    }

    /// A sphere of radius 1 about the origin.
    pub fn sphere() -> Self {
        let point = |along: f32, around: f32| {
            let (across, y) = (PI * along).sin_cos();
            let at = Vec3::new(across * around.sin(), -y, across * around.cos());
            (at, at)
        };
        Self::new(revolved(8, point), OrganKind::Other, MaterialKind::Bark, None)
    }

    /// A solid that is turned about +Y. Each point of its profile has a height, a radius and a linear colour.
    pub fn turned(profile: &[(f32, f32, Vec3)], sides: u32) -> Self {
        let mut mesh = Mesh::default();
        for (row, &(y, radius, colour)) in profile.iter().enumerate() {
            let (below, above) =
                (profile[row.saturating_sub(1)], profile[(row + 1).min(profile.len() - 1)]);
            for side in 0..=sides {
                let (sin, cos) = (TAU * side as f32 / sides as f32).sin_cos();
                let outward = Vec3::new(sin, 0.0, cos);
                let normal = outward * (above.0 - below.0) + Vec3::Y * (below.1 - above.1);
                let uv = [side as f32 / sides as f32, y];
                mesh.vertices.push(Vertex::new(
                    (outward * radius).with_y(y),
                    normal.normalize_or(outward),
                    uv,
                    colour,
                ));
            }
        }
        mesh.push_grid(0, sides + 1);
        mesh.drop_slivers(0);
        Self::new(mesh, OrganKind::Other, MaterialKind::Bark, Some(Vec3::ONE))
    }

    /// A disc of radius 1 in the XY plane, with a hole of this radius.
    pub fn disc(hole: f32) -> Self {
        let point = |along: f32, around: f32| {
            (Vec3::new(around.sin(), around.cos(), 0.0) * (hole + along * (1.0 - hole)), Vec3::Z)
        };
        Self::new(revolved(1, point), OrganKind::Other, MaterialKind::Petal, None)
    }
}

/// A grid of positions and normals, less the triangles that close up at a pole.
fn revolved(rows: u32, point: impl Fn(f32, f32) -> (Vec3, Vec3)) -> Mesh {
    const SIDES: u32 = 12;
    let mut mesh = Mesh::default();
    for (row, side) in (0..=rows).flat_map(|row| (0..=SIDES).map(move |side| (row, side))) {
        let uv = [side as f32 / SIDES as f32, row as f32 / rows as f32];
        let (at, normal) = point(uv[1], TAU * uv[0]);
        mesh.vertices.push(Vertex::new(at, normal, uv, Vec3::ONE));
    }
    mesh.push_grid(0, SIDES + 1);
    mesh.drop_slivers(0);
    mesh
}
