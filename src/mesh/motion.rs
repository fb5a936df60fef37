//! Velocities for motion blur. A mesh has no vertex in common with the last frame's, so each vertex
//! takes the motion of its organ instead. A flower that is opening changes shape, so it is meshed again.

use std::collections::HashMap;

use glam::{Affine3A, Mat3A, Vec3, Vec3A};

use super::mesher::Mesher;
use crate::geometry::Mesh;
use crate::random::Hashed;
use crate::skeleton::{Form, Organ, Skeleton};

/// The velocity of each vertex of the mesh of `now`, given the pose of so many `seconds` before.
pub fn velocities(
    mesher: &Mesher,
    mesh: &Mesh,
    now: &Skeleton,
    before: &Skeleton,
    seconds: f32,
) -> Vec<Vec3> {
    let is_aligned = now.organs.iter().map(Organ::id).eq(before.organs.iter().map(Organ::id));
    let by_id: HashMap<u64, &Organ, Hashed> =
        before.organs.iter().filter(|_| !is_aligned).map(|organ| (organ.id, organ)).collect();
    let mut velocities = Vec::with_capacity(mesh.vertices.len());
    let ends = mesh.runs.iter().skip(1).map(|run| run[0] as usize).chain([mesh.vertices.len()]);
    for (&[_, index], end) in mesh.runs.iter().zip(ends) {
        let mut organ = &now.organs[index as usize];
        let was = |organ: &Organ| by_id.get(&organ.id).copied();
        let mut earlier = if is_aligned { before.organs.get(index as usize) } else { was(organ) };
        let run = &mesh.vertices[velocities.len()..end];
        if let Some(earlier) =
            earlier.filter(|it| it.opening != organ.opening && it.form == organ.form)
        {
            let mut then = Mesh::default();
            mesher.add_organ(earlier, before, false, &mut then);
            // A distant flower is drawn as a diamond, which has no petals to move.
            if then.vertices.len() == run.len() {
                for (now, then) in run.iter().zip(&then.vertices) {
                    velocities
                        .push((Vec3::from(now.position) - Vec3::from(then.position)) / seconds);
                }
                continue;
            }
        }
        // What has only just appeared moves with its stem.
        if let (None, Some(parent)) = (earlier, organ.parent()) {
            organ = &now.organs[parent];
            earlier = was(organ);
        }
        let shift = earlier.map_or(Affine3A::ZERO, |earlier| shift(organ, earlier));
        let velocity = |at: [f32; 3]| {
            shift.transform_point3a(Vec3A::from(at) - Vec3A::from(organ.base)) / seconds
        };
        velocities.extend(run.iter().map(|vertex| Vec3::from(velocity(vertex.position))));
    }
    velocities
}

/// From a point's offset from the organ's base to how far it has moved.
fn shift(now: &Organ, before: &Organ) -> Affine3A {
    let ratio =
        |then: f32, now: f32| if now.abs() > 1e-9 { (then / now).clamp(0.0, 2.0) } else { 1.0 };
    let [x, z] = match now.form {
        Form::Tube(_) => [ratio(before.radii[0] + before.radii[1], now.radii[0] + now.radii[1]); 2],
        Form::Sheet(_) => [ratio(before.length, now.length); 2],
        _ => [0, 1].map(|axis| ratio(before.radii[axis], now.radii[axis])),
    };
    let scale = Vec3::new(x, ratio(before.length, now.length), z);
    let translation = (now.base - before.base).into();
    if scale == Vec3::ONE && now.rotation == before.rotation {
        return Affine3A { matrix3: Mat3A::ZERO, translation };
    }
    let back = Mat3A::from_quat(before.rotation)
        * Mat3A::from_diagonal(scale)
        * Mat3A::from_quat(now.rotation.conjugate());
    Affine3A { matrix3: Mat3A::IDENTITY - back, translation }
}
