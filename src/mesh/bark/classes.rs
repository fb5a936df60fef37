//! Sorts the triangles of stems into a group for each class of bark.

use crate::geometry::{Mesh, Vertex};

/// Copies `stems` into `mesh` class by class, and closes each group with that class's entry of `materials`.
/// There are at most 8. `class_of` takes an organ's index and one of its vertices.
pub fn add_sorted(
    stems: &Mesh,
    class_of: impl Fn(u32, &Vertex) -> usize,
    materials: &[usize],
    mesh: &mut Mesh,
) {
    let ends = stems.runs.iter().skip(1).map(|run| run[0] as usize).chain([stems.vertices.len()]);
    let runs: Vec<_> = stems
        .runs
        .iter()
        .zip(ends)
        .map(|(&[first, organ], end)| (first as usize..end, organ))
        .collect();
    let mut classes = Vec::with_capacity(stems.vertices.len());
    for (vertices, organ) in &runs {
        classes
            .extend(stems.vertices[vertices.clone()].iter().map(|it| class_of(*organ, it) as u8));
    }

    // A triangle goes with its last vertex, which in a tube is on the ring that ends its stem. The ring
    // between two classes is used by both, so each vertex has a bit for each class.
    let mut triangles = vec![Vec::new(); materials.len()];
    let mut users = vec![0u8; stems.vertices.len()];
    for &[a, b, c] in &stems.triangles {
        let class = classes[a.max(b).max(c) as usize];
        triangles[usize::from(class)].push([a, b, c]);
        for corner in [a, b, c] {
            users[corner as usize] |= 1 << class;
        }
    }

    let mut copies = vec![0; stems.vertices.len()];
    for (class, (triangles, &material)) in triangles.iter().zip(materials).enumerate() {
        for (vertices, organ) in &runs {
            for index in vertices.clone().filter(|&index| users[index] & (1 << class) != 0) {
                mesh.start_run(*organ);
                copies[index] = mesh.vertices.len() as u32;
                mesh.vertices.push(stems.vertices[index]);
            }
        }
        mesh.triangles.extend(triangles.iter().map(|corners| corners.map(|k| copies[k as usize])));
        mesh.close_group_of(material);
    }
}
