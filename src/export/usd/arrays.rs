//! The arrays of meshes and instancers.
//!
//! A crate file compresses only integers. So in binary frames normals, texture coordinates and colours
//! are indexed primvars, which leaves points and velocities as nearly all of the size.

use std::sync::LazyLock;

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::layer::{Array, Attribute};
use crate::export::Piece;
use crate::geometry::{Bounds, Instance, Vertex};

pub const NORMALS: &str = "normal3f[] primvars:normals";
pub const UVS: &str = "texCoord2f[] primvars:st";
pub const COLOURS: &str = "color3f[] primvars:displayColor";

/// Normals are rounded to a grid of this many points a side on an unfolded octahedron, which is to
/// within 1.4 degrees. Two such indices differ by less than 16 bits hold.
const GRID: i32 = 181;
const MIDDLE: f32 = (GRID / 2) as f32;

static ALL_NORMALS: LazyLock<Vec<Vec3>> = LazyLock::new(|| {
    let normal = |index: i32| {
        let flat = Vec2::new((index % GRID) as f32, (index / GRID) as f32) / MIDDLE - 1.0;
        let up = 1.0 - flat.abs().element_sum();
        let flat = if up < 0.0 { folded(flat) } else { flat };
        Vec3::new(flat.x, up, flat.y).normalize()
    };
    (0..GRID * GRID).map(normal).collect()
});

fn folded(flat: Vec2) -> Vec2 {
    (1.0 - Vec2::new(flat.y, flat.x).abs()).copysign(flat)
}

fn normal_index(normal: Vec3) -> i32 {
    let flat = normal.xz() / normal.abs().element_sum().max(1e-20);
    let cell =
        (if normal.y < 0.0 { folded(flat) } else { flat } * MIDDLE + (MIDDLE + 0.5)).as_ivec2();
    cell.y * GRID + cell.x
}

pub fn all_normals() -> Attribute {
    Attribute::new(NORMALS, Array::Shared(&ALL_NORMALS))
}

/// Numbers values as they come, giving one that was seen lately its old number.
struct Palette<T> {
    values: Vec<T>,
    recent: Vec<(u64, i32)>,
}

impl<T> Palette<T> {
    fn new(vertices: usize) -> Self {
        Self {
            values: Vec::new(),
            recent: vec![(u64::MAX, 0); vertices.next_power_of_two().min(1 << 14)],
        }
    }

    #[inline]
    fn index(&mut self, key: u64, value: T) -> i32 {
        let slot =
            (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as usize & (self.recent.len() - 1);
        if self.recent[slot].0 != key {
            self.recent[slot] = (key, self.values.len() as i32);
            self.values.push(value);
        }
        self.recent[slot].1
    }
}

fn each<T>(pieces: &[Piece], mut field: impl FnMut(&Vertex) -> T) -> Vec<T> {
    let mut values = Vec::with_capacity(Piece::count_vertices(pieces));
    pieces.iter().for_each(|piece| values.extend(piece.vertices().iter().map(&mut field)));
    values
}

fn shape(pieces: &[Piece]) -> Vec<Attribute> {
    let (count, points) =
        (Piece::count_triangles(pieces), each(pieces, |it| Vec3::from(it.position)));
    let mut corners = Vec::with_capacity(count);
    Piece::numbered(pieces).for_each(|(piece, first)| {
        corners.extend(piece.triangles(first).map(|it| it.map(|k| k as i32)))
    });
    let extent = if points.is_empty() {
        Bounds::around(Vec3::ZERO, 0.0)
    } else {
        Bounds::of(points.iter().copied())
    };
    vec![
        Attribute::new("int[] faceVertexCounts", Array::Repeated(3, count)),
        Attribute::new("int[] faceVertexIndices", Array::Ints(corners.into_flattened())),
        Attribute::new("point3f[] points", Array::Triples(points)),
        Attribute::new("float3[] extent", Array::Triples(vec![extent.min, extent.max])),
    ]
}

fn plain_primvars(pieces: &[Piece]) -> Vec<Attribute> {
    vec![
        Attribute::new(NORMALS, Array::Triples(each(pieces, |it| it.normal.into()))),
        Attribute::new(UVS, Array::Pairs(each(pieces, |it| it.uv.into()))),
        Attribute::new(COLOURS, Array::Triples(each(pieces, |it| it.colour.into()))),
    ]
}

/// The normals themselves are in the static layer.
fn indexed_primvars(pieces: &[Piece]) -> Vec<Attribute> {
    let count = Piece::count_vertices(pieces);
    let (mut uvs, mut colours) = (Palette::new(count), Palette::new(count));
    let uv_indices = each(pieces, |it| uvs.index(bytemuck::cast(it.uv), Vec2::from(it.uv)));
    let colour_indices = each(pieces, |it| {
        // As fine as eight bits of sRGB.
        let roots = (glam::Vec3A::from(it.colour).sqrt() * 255.0 + 0.5).as_u8vec3();
        colours.index(u32::from_le_bytes(roots.extend(0).into()).into(), Vec3::from(it.colour))
    });
    vec![
        Attribute::new(
            "int[] primvars:normals:indices",
            Array::Ints(each(pieces, |it| normal_index(it.normal.into()))),
        ),
        Attribute::new(UVS, Array::Pairs(uvs.values)),
        Attribute::new("int[] primvars:st:indices", Array::Ints(uv_indices)),
        Attribute::new(COLOURS, Array::Triples(colours.values)),
        Attribute::new("int[] primvars:displayColor:indices", Array::Ints(colour_indices)),
    ]
}

pub fn still(piece: Piece) -> Vec<Attribute> {
    shape(&[piece]).into_iter().chain(plain_primvars(&[piece])).collect()
}

/// The pieces as one mesh.
pub fn moving(pieces: &[Piece], is_indexed: bool) -> Vec<Attribute> {
    let (mut attributes, primvars) = rayon::join(
        || shape(pieces),
        || if is_indexed { indexed_primvars(pieces) } else { plain_primvars(pieces) },
    );
    let mut velocities = Vec::with_capacity(Piece::count_vertices(pieces));
    for (piece, first) in Piece::numbered(pieces) {
        velocities.extend_from_slice(piece.velocities());
        velocities.resize(first as usize + piece.vertices().len(), Vec3::ZERO);
    }
    attributes.push(Attribute::new("vector3f[] velocities", Array::Triples(velocities)));
    attributes.extend(primvars);
    attributes
}

pub fn instancer(instances: &[(usize, Instance)]) -> Vec<Attribute> {
    let each = || instances.iter().map(|(_, instance)| instance);
    let turn = |instance: &Instance| {
        let half = (instance.turn + Vec2::X).normalize_or(Vec2::Y);
        [0.0, half.y, 0.0, half.x]
    };
    vec![
        Attribute::new(
            "int64[] ids",
            Array::Longs(instances.iter().map(|(id, _)| *id as i64).collect()),
        ),
        Attribute::new(
            "int[] protoIndices",
            Array::Ints(each().map(|it| it.prototype as i32).collect()),
        ),
        Attribute::new(
            "point3f[] positions",
            Array::Triples(each().map(|it| it.position).collect()),
        ),
        Attribute::new("quath[] orientations", Array::Turns(each().map(turn).collect())),
        Attribute::new("float3[] scales", Array::Triples(each().map(|it| it.scale).collect())),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(crate::seeded(3000))]
        #[test]
        fn a_normal_keeps_its_direction(u in 0f32..=1.0, v in 0f32..=1.0) {
            let normal = crate::geometry::sphere_direction(u, v);
            assert!(ALL_NORMALS[normal_index(normal) as usize].angle_between(normal).to_degrees() < 1.4);
        }
    }
}
