//! Geometry as the page takes it: the length of a JSON header, the header, and the arrays that it points into.

use serde_json::{Value, json};

use crate::export::{Cast, Item, Piece, pieces};

#[derive(Default)]
pub struct Packet(Vec<u8>);

impl Packet {
    /// Gives where the values are, as a start and a count in 32-bit words.
    pub fn array<T: bytemuck::Pod>(&mut self, values: &[T]) -> [usize; 2] {
        let start = self.0.len();
        self.0.extend_from_slice(bytemuck::cast_slice(values));
        [start / 4, size_of_val(values) / 4]
    }

    /// A mesh for each surface that the items have, with the very vertices that `grow` writes.
    pub fn meshes(&mut self, cast: &Cast, items: &[Item]) -> Vec<Value> {
        let all = cast.surfaces().map(|surface| pieces(items, surface)).enumerate();
        let mesh = |(surface, pieces): (usize, Vec<Piece>)| {
            let (start, count) = (self.0.len() / 4, 11 * Piece::count_vertices(&pieces));
            pieces.iter().for_each(|piece| _ = self.array(piece.vertices()));
            let triangles: Vec<[u32; 3]> = Piece::numbered(&pieces)
                .flat_map(|(piece, first)| piece.triangles(first))
                .collect();
            json!({"surface": surface, "vertices": [start, count], "indices": self.array(&triangles)})
        };
        all.filter(|(_, pieces)| !pieces.is_empty()).map(mesh).collect()
    }

    pub fn finish(self, header: Value) -> Vec<u8> {
        let mut header = header.to_string().into_bytes();
        header.resize(header.len().next_multiple_of(4), b' ');
        [&(header.len() as u32).to_ne_bytes(), &header[..], &self.0].concat()
    }
}
