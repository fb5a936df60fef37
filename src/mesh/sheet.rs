//! Polygons and patches.

use glam::Vec3;

use crate::geometry::{Mesh, Vertex, triangulate};
use crate::skeleton::{Corner, Organ};

/// `columns` is the length of a grid's rows, or 0 for a polygon's outline.
pub fn mesh(organ: &Organ, corners: &[Corner], columns: u32, mesh: &mut Mesh) {
    let first = mesh.vertices.len();
    let first_triangle = mesh.triangles.len();
    mesh.vertices.extend(corners.iter().map(|corner| {
        let uv = [0.5 + corner.at.x / 2.0, corner.at.y.abs()];
        Vertex::new(
            organ.base + organ.rotation * corner.at * organ.length,
            Vec3::Y,
            uv,
            organ.colour,
        )
    }));
    if columns > 0 {
        mesh.push_grid(first as u32, columns);
    } else {
        let outline: Vec<Vec3> = corners.iter().map(|corner| corner.at).collect();
        mesh.triangles.extend(
            triangulate(&outline).into_iter().map(|triangle| triangle.map(|k| k + first as u32)),
        );
    }
    mesh.drop_slivers(first_triangle);
    mesh.smooth_normals(first);
}
