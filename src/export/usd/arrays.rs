//! The arrays of meshes and instancers.
//!
//! A crate file compresses only integers. So in binary frames normals, texture coordinates and colours
//! are indexed primvars, which leaves points and velocities as nearly all of the size.

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};
use glam::{BVec2, Vec2, Vec3, Vec3A, Vec3Swizzles};

use super::layer::{Array, Over, UsdAttribute};
use super::packing::{MIN_PACKED, Packer, repeated};
use crate::export::Submesh;
use crate::geometry::{Bounds, Instances, Vertex};

const POINTS: &str = "point3f[] points";
pub const NORMALS: &str = "normal3f[] primvars:normals";
pub const UVS: &str = "texCoord2f[] primvars:st";
pub const COLOURS: &str = "color3f[] primvars:displayColor";
pub const TINTS: &str = "color3f[] primvars:tint";
pub const SPINS: &str = "vector3f[] primvars:spin";
pub const JOINTS: &str = "int[] primvars:skel:jointIndices";
pub const WEIGHTS: &str = "float[] primvars:skel:jointWeights";
const VELOCITIES: &str = "vector3f[] velocities";
const FACE_SIZES: &str = "int[] faceVertexCounts";
const CORNERS: &str = "int[] faceVertexIndices";
const UV_INDICES: &str = "int[] primvars:st:indices";
const IDS: &str = "int64[] ids";
const PROTOTYPE_INDICES: &str = "int[] protoIndices";

/// The name of the prim within each instancer that has [`for_blender`].
pub const FOR_BLENDER: &str = "ForBlender";

pub fn is_topology(attribute: &UsdAttribute) -> bool {
    [FACE_SIZES, CORNERS, UVS, UV_INDICES, IDS, PROTOTYPE_INDICES].contains(&attribute.declaration)
}

pub fn is_velocity(attribute: &UsdAttribute) -> bool {
    attribute.declaration == VELOCITIES || matches!(attribute.array, Array::Spins(_))
}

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

#[inline(always)]
fn folded(flat: Vec2) -> Vec2 {
    (1.0 - Vec2::new(flat.y, flat.x).abs()).copysign(flat)
}

#[inline(always)]
fn normal_index(normal: Vec3) -> i32 {
    let flat = normal.xz() * (normal.abs().element_sum() + 1e-20).recip();
    let flat = Vec2::select(BVec2::splat(normal.y < 0.0), folded(flat), flat);
    // Adding 2 to the 23rd leaves the rounded number in the low bits.
    let rounded = |it: f32| ((it * MIDDLE + (MIDDLE + 8_388_608.0)).to_bits() & 0xff) as i32;
    (rounded(flat.y) * GRID + rounded(flat.x)).min(GRID * GRID - 1)
}

pub fn all_normals() -> UsdAttribute<'static> {
    UsdAttribute::new(NORMALS, Array::Shared(&ALL_NORMALS))
}

/// Gives each value an index. A value that is still in a small hash cache gets its earlier index.
struct Palette<T> {
    values: Vec<T>,
    /// A key and its index, in the slot that the key hashes to.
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

fn each<T>(submeshes: &[Submesh], field: impl Fn(&Vertex) -> T) -> Vec<T> {
    submeshes.iter().flat_map(Submesh::vertices).map(field).collect()
}

/// A list of integers. A long one for a crate file is compressed as it is built.
enum Integers {
    Plain(Vec<i32>),
    Packed(usize, Packer),
}

impl Integers {
    fn new(count: usize, common_step: i32, is_binary: bool) -> Self {
        if is_binary && count >= MIN_PACKED {
            Self::Packed(count, Packer::new(count, common_step))
        } else {
            Self::Plain(Vec::new())
        }
    }

    fn extend(&mut self, numbers: impl Iterator<Item = i32>) {
        match self {
            Self::Plain(all) => all.extend(numbers),
            Self::Packed(_, packer) => packer.extend(numbers),
        }
    }

    fn finish(self) -> Array<'static> {
        match self {
            Self::Plain(all) => Array::Ints(all),
            Self::Packed(count, packer) => Array::Packed(count, packer.finish()),
        }
    }
}

fn faces(submeshes: &[Submesh], is_binary: bool) -> [UsdAttribute<'static>; 2] {
    let count = Submesh::count_triangles(submeshes);
    let mut corners = Integers::new(3 * count, 1, is_binary);
    for (submesh, first) in Submesh::numbered(submeshes) {
        let (own, shift) = submesh.corners(first);
        for batch in own.chunks(2048) {
            corners.extend(batch.iter().map(|it| it.wrapping_add(shift) as i32));
        }
    }
    let sizes = if is_binary && count >= MIN_PACKED {
        Array::Packed(count, repeated(3, count))
    } else {
        Array::Ints(vec![3; count])
    };
    [UsdAttribute::new(FACE_SIZES, sizes), UsdAttribute::new(CORNERS, corners.finish())]
}

fn extent(bounds: Bounds) -> UsdAttribute<'static> {
    let corners =
        if bounds.is_empty() { vec![Vec3::ZERO; 2] } else { vec![bounds.min, bounds.max] };
    UsdAttribute::new("float3[] extent", Array::Triples(corners))
}

fn plain_primvars(submeshes: &[Submesh]) -> Vec<UsdAttribute<'static>> {
    vec![
        extent(Bounds::of(
            submeshes.iter().flat_map(Submesh::vertices).map(|it| it.position.into()),
        )),
        UsdAttribute::new(NORMALS, Array::Triples(each(submeshes, |it| it.normal.into()))),
        UsdAttribute::new(UVS, Array::Pairs(each(submeshes, |it| it.uv.into()))),
        UsdAttribute::new(COLOURS, Array::Triples(each(submeshes, |it| it.colour.into()))),
    ]
}

/// The normals themselves are in the static layer.
fn indexed_primvars(submeshes: &[Submesh]) -> Vec<UsdAttribute<'static>> {
    let count = Submesh::count_vertices(submeshes);
    let mut uvs = Palette::new(count);
    let mut colours = Palette::new(count);
    let mut corners = [Vec3A::INFINITY, Vec3A::NEG_INFINITY];
    let [mut normal_indices, mut uv_indices, mut colour_indices] =
        [0, 1, 0].map(|step| Integers::new(count, step, true));
    // A batch is read from memory once, and from the cache after that.
    const BATCH: usize = 512;
    for batch in submeshes.iter().flat_map(|submesh| submesh.vertices().chunks(BATCH)) {
        let positions = batch.iter().map(|it| Vec3A::from(it.position));
        corners = positions.fold(corners, |[least, most], at| [least.min(at), most.max(at)]);
        let mut normals = [0; BATCH];
        dispatch!(Level::new(), _ => for (index, vertex) in normals.iter_mut().zip(batch) {
            *index = normal_index(vertex.normal.into());
        });
        normal_indices.extend(normals[..batch.len()].iter().copied());
        uv_indices
            .extend(batch.iter().map(|it| uvs.index(bytemuck::cast(it.uv), Vec2::from(it.uv))));
        colour_indices.extend(batch.iter().map(|it| {
            // Colours that agree in seven bits of mantissa share an index.
            let key =
                it.colour.iter().fold(0, |key, part| key << 16 | u64::from(part.to_bits() >> 16));
            colours.index(key, Vec3::from(it.colour))
        }));
    }
    vec![
        extent(Bounds { min: corners[0].into(), max: corners[1].into() }),
        UsdAttribute::new("int[] primvars:normals:indices", normal_indices.finish()),
        UsdAttribute::new(UVS, Array::Pairs(uvs.values)),
        UsdAttribute::new(UV_INDICES, uv_indices.finish()),
        UsdAttribute::new(COLOURS, Array::Triples(colours.values)),
        UsdAttribute::new("int[] primvars:displayColor:indices", colour_indices.finish()),
    ]
}

/// The arrays of a mesh in the static layer.
pub fn still(submesh: Submesh<'_>, is_binary: bool) -> Vec<UsdAttribute<'_>> {
    let points = UsdAttribute::new(POINTS, Array::Points(vec![submesh]));
    faces(&[submesh], is_binary)
        .into_iter()
        .chain([points])
        .chain(plain_primvars(&[submesh]))
        .collect()
}

/// The arrays of a skinned mesh in a crate file, which joins all the submeshes.
pub fn skinned<'a>(submeshes: &[Submesh<'a>]) -> Vec<UsdAttribute<'a>> {
    let influences = || submeshes.iter().flat_map(Submesh::influences);
    let joints = influences().flat_map(|it| it.joints.map(i32::from)).collect();
    let own = [
        UsdAttribute::new(POINTS, Array::Points(submeshes.to_vec())),
        UsdAttribute::new(JOINTS, Array::Ints(joints)),
        UsdAttribute::new(WEIGHTS, Array::Floats(influences().flat_map(|it| it.weights).collect())),
    ];
    faces(submeshes, true).into_iter().chain(own).chain(plain_primvars(submeshes)).collect()
}

/// The arrays of a mesh in a frame, which joins all the submeshes.
pub fn moving(submeshes: Vec<Submesh<'_>>, is_binary: bool) -> Vec<UsdAttribute<'_>> {
    let (faces, primvars) = rayon::join(
        || faces(&submeshes, is_binary),
        || if is_binary { indexed_primvars(&submeshes) } else { plain_primvars(&submeshes) },
    );
    let motion = [
        UsdAttribute::new(POINTS, Array::Points(submeshes.clone())),
        UsdAttribute::new(VELOCITIES, Array::Velocities(submeshes)),
    ];
    faces.into_iter().chain(motion).chain(primvars).collect()
}

/// The tints and the velocities are empty while no instance has one. The instancer names the prototypes from `first` on.
pub fn instancer<'a>(name: &str, instances: &'a Instances, first: usize) -> Over<'a> {
    let prototypes =
        instances.prototypes.iter().map(|&index| index as i32 - first as i32).collect();
    let attributes = vec![
        UsdAttribute::new(IDS, Array::Longs(bytemuck::cast_slice(&instances.ids))),
        UsdAttribute::new(PROTOTYPE_INDICES, Array::Ints(prototypes)),
        UsdAttribute::new("point3f[] positions", Array::Shared(&instances.positions)),
        UsdAttribute::new("quath[] orientations", Array::Rotations(&instances.rotations)),
        UsdAttribute::new("float3[] scales", Array::Shared(&instances.scales)),
        UsdAttribute::new(VELOCITIES, Array::Shared(&instances.velocities)),
        UsdAttribute::new("vector3f[] angularVelocities", Array::Spins(&instances.spins)),
        UsdAttribute::new(TINTS, Array::Shared(&instances.tints)),
    ];
    Over { attributes, ..Over::above(name, vec![for_blender(instances)]) }
}

/// Blender drops an instancer's tints and velocities, but reads those of points. A crate file holds the arrays once.
fn for_blender(instances: &Instances) -> Over<'_> {
    let attributes = vec![
        UsdAttribute::new(POINTS, Array::Shared(&instances.positions)),
        UsdAttribute::new(VELOCITIES, Array::Shared(&instances.velocities)),
        UsdAttribute::new(SPINS, Array::Spins(&instances.spins)),
        UsdAttribute::new(TINTS, Array::Shared(&instances.tints)),
    ];
    Over::with(FOR_BLENDER, attributes)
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
