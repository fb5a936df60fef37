//! Geometry as the page takes it: arrays, a JSON index that points into them, and the length of that.
//! The index comes last so that neither side has to move the arrays.

use serde_json::{Value, json};

use crate::export::{ExportScene, Object, Submesh, submeshes};

#[derive(Default)]
pub struct Packet(Vec<u8>);

impl Packet {
    /// Gives where the values are, as a start and a count in 32-bit words.
    pub fn array<T: bytemuck::Pod>(&mut self, values: &[T]) -> [usize; 2] {
        let start = self.0.len();
        self.0.extend_from_slice(bytemuck::cast_slice(values));
        [start / 4, size_of_val(values) / 4]
    }

    /// A mesh for each material that the objects have, with the very vertices that `grow` writes.
    pub fn meshes(&mut self, scene: &ExportScene, objects: &[Object]) -> Vec<Value> {
        let size = |Object { mesh, .. }: &Object| {
            size_of_val(&*mesh.vertices) + size_of_val(&*mesh.triangles)
        };
        self.0.reserve(objects.iter().map(size).sum::<usize>() + (1 << 16));
        let all = scene.materials().map(|material| submeshes(objects, material)).enumerate();
        let mesh = |(material, submeshes): (usize, Vec<Submesh>)| {
            let (start, count) = (self.0.len() / 4, 11 * Submesh::count_vertices(&submeshes));
            submeshes.iter().for_each(|submesh| _ = self.array(submesh.vertices()));
            for (submesh, first) in Submesh::numbered(&submeshes) {
                let (corners, shift) = submesh.corners(first);
                self.0.extend(corners.iter().flat_map(|it| it.wrapping_add(shift).to_ne_bytes()));
            }
            let indices = [start + count, 3 * Submesh::count_triangles(&submeshes)];
            json!({"surface": material, "vertices": [start, count], "indices": indices})
        };
        all.filter(|(_, submeshes)| !submeshes.is_empty()).map(mesh).collect()
    }

    pub fn finish(mut self, index: Value) -> Vec<u8> {
        let index = index.to_string();
        self.0.extend(index.bytes().chain((index.len() as u32).to_le_bytes()));
        self.0
    }
}
