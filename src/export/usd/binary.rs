//! A layer as a crate file of version 0.8.0: a header, the values, six tables that describe them, and a
//! list of those tables. Only what a layer of arrays needs is here.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, Write};

use half::f16;
use xxhash_rust::xxh3::xxh3_64;

use super::layer::{Array, Layer, Over, degrees};
use super::packing;
use crate::export::numbers::little_endian;
use crate::export::{Space, Submesh};

const HEADER_BYTES: usize = 88;
/// The size of the table of contents: a count, and the name, start and size of each of six tables.
const CONTENTS_BYTES: usize = 8 + 6 * 32;

// A value is 64 bits: three flags, a type, and the value itself or where it is in the file.
const ARRAY: u64 = 1 << 63;
const INLINED: u64 = 1 << 62;
const COMPRESSED: u64 = 1 << 61;
const INT: u64 = 3 << 48;
const INT64: u64 = 5 << 48;
const FLOAT: u64 = 8 << 48;
const TOKEN: u64 = 11 << 48;
const QUATH: u64 = 18 << 48;
const VEC2F: u64 = 20 << 48;
const VEC3F: u64 = 24 << 48;
const TOKEN_VECTOR: u64 = 41 << 48;
const OVER: u64 = INLINED | 42 << 48 | 1;
const TIME_SAMPLES: u64 = 46 << 48;
const DOUBLE_VECTOR: u64 = 48 << 48;

// The kinds of spec.
const ATTRIBUTE: i32 = 1;
const PRIM: i32 = 6;
const PSEUDO_ROOT: i32 = 7;

// A spec's jump says what follows it in the tree of paths. With both children and a sibling, it is the
// distance to the sibling.
const ONLY_SIBLING: i32 = 0;
const ONLY_CHILDREN: i32 = -1;
const NO_CHILD_OR_SIBLING: i32 = -2;

/// A run of the file's bytes. Points and velocities are written straight from the meshes.
enum Block<'a> {
    Bytes(Cow<'a, [u8]>),
    Points(&'a [Submesh<'a>]),
    Velocities(&'a [Submesh<'a>]),
}

impl Block<'_> {
    fn size(&self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.len(),
            Self::Points(submeshes) | Self::Velocities(submeshes) => {
                12 * Submesh::count_vertices(submeshes)
            }
        }
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Bytes(bytes) => bytes.chunks(1 << 19).try_for_each(|bytes| out.write_all(bytes)),
            Self::Points(submeshes) => submeshes
                .iter()
                .flat_map(|submesh| submesh.vertices().chunks(1 << 10))
                .try_for_each(|batch| {
                    out.write_all(&little_endian(
                        &batch.iter().map(|vertex| vertex.position).collect::<Vec<_>>(),
                    ))
                }),
            Self::Velocities(submeshes) => submeshes
                .iter()
                .try_for_each(|submesh| out.write_all(&little_endian(&submesh.velocities()))),
        }
    }
}

/// An array's flags and type, its count, and what follows the count.
fn encode<'a>(array: &'a Array) -> (u64, usize, Block<'a>) {
    let (kind, count, bytes) = match array {
        Array::Points(submeshes) => {
            return (VEC3F, Submesh::count_vertices(submeshes), Block::Points(submeshes));
        }
        Array::Velocities(submeshes) => {
            return (VEC3F, Submesh::count_vertices(submeshes), Block::Velocities(submeshes));
        }
        Array::Ints(numbers) if numbers.len() < packing::MIN_PACKED => {
            (INT, numbers.len(), little_endian(numbers))
        }
        Array::Ints(numbers) => {
            (COMPRESSED | INT, numbers.len(), packing::integers(numbers).into())
        }
        Array::Packed(count, bytes) => (COMPRESSED | INT, *count, bytes.into()),
        Array::Longs(numbers) if numbers.len() < packing::MIN_PACKED => {
            (INT64, numbers.len(), numbers.iter().flat_map(|it| it.to_le_bytes()).collect())
        }
        Array::Longs(numbers) => {
            (COMPRESSED | INT64, numbers.len(), packing::long_integers(numbers).into())
        }
        Array::Floats(numbers) => (FLOAT, numbers.len(), little_endian(numbers)),
        Array::Pairs(pairs) => (VEC2F, pairs.len(), little_endian(pairs)),
        Array::Triples(triples) => (VEC3F, triples.len(), little_endian(triples)),
        Array::Shared(triples) => (VEC3F, triples.len(), little_endian(triples)),
        Array::Spins(spins) => {
            (VEC3F, spins.len(), little_endian(&degrees(spins)).into_owned().into())
        }
        Array::Rotations(rotations) => {
            let halves =
                rotations.iter().flat_map(|rotation| rotation.to_array().map(f16::from_f32));
            (QUATH, rotations.len(), halves.flat_map(f16::to_le_bytes).collect())
        }
    };
    (kind, count, Block::Bytes(bytes))
}

/// A hash of an array's values.
pub fn digest(array: &Array) -> u64 {
    let (_, count, block) = encode(array);
    let mut bytes = Vec::with_capacity(8 + block.size());
    bytes.extend(count.to_le_bytes());
    // Writing to memory cannot fail.
    _ = block.write(&mut bytes);
    xxh3_64(&bytes)
}

/// An address that stands for a borrowed array, so that the file holds it once.
fn identity(array: &Array) -> Option<usize> {
    let first = |submeshes: &[Submesh]| {
        submeshes.iter().flat_map(Submesh::vertices).next().map(|it| std::ptr::from_ref(it).addr())
    };
    match array {
        Array::Shared(triples) | Array::Spins(triples) => Some(triples.as_ptr().addr()),
        Array::Points(submeshes) => first(submeshes),
        Array::Velocities(submeshes) => first(submeshes).map(|address| address + 1),
        _ => None,
    }
}

#[derive(Default)]
struct CrateFile<'a> {
    /// All that follows the header, and where that ends.
    blocks: Vec<Block<'a>>,
    end: usize,
    tokens: Vec<&'a str>,
    token_numbers: HashMap<&'a str, i32>,
    /// The values of the arrays that have been put, by their identity.
    known: HashMap<usize, u64>,
    /// Each field's name and value. A set is a run of their numbers, ended by -1.
    field_names: Vec<i32>,
    field_values: Vec<u64>,
    field_sets: Vec<i32>,
    /// For each spec, depth first: the last part of its path (negative for a property), its field set,
    /// its kind and its jump.
    elements: Vec<i32>,
    spec_sets: Vec<i32>,
    kinds: Vec<i32>,
    jumps: Vec<i32>,
}

impl<'a> CrateFile<'a> {
    fn token(&mut self, text: &'a str) -> i32 {
        *self.token_numbers.entry(text).or_insert_with(|| {
            self.tokens.push(text);
            self.tokens.len() as i32 - 1
        })
    }

    /// Appends the bytes, and gives their offset in the file.
    fn put(&mut self, bytes: impl Into<Cow<'a, [u8]>>) -> u64 {
        self.put_block(Block::Bytes(bytes.into()))
    }

    fn put_block(&mut self, block: Block<'a>) -> u64 {
        let start = self.end;
        self.end += block.size();
        self.blocks.push(block);
        start as u64
    }

    fn write_blocks(&self, out: &mut impl Write) -> io::Result<()> {
        self.blocks.iter().try_for_each(|block| block.write(out))
    }

    fn put_words(&mut self, words: &[u64]) -> u64 {
        // A reader may use arrays where they lie, if they are aligned.
        self.put(vec![0; self.end.next_multiple_of(8) - self.end]);
        self.put(words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>())
    }

    fn names(&mut self, names: impl Iterator<Item = &'a str>) -> u64 {
        let numbers: Vec<u8> = names.flat_map(|name| self.token(name).to_le_bytes()).collect();
        let start = self.put_words(&[numbers.len() as u64 / 4]);
        self.put(numbers);
        TOKEN_VECTOR | start
    }

    fn array(&mut self, array: &'a Array) -> u64 {
        let (kind, count, block) = encode(array);
        let identity = identity(array);
        if count == 0 {
            return ARRAY | kind;
        } else if let Some(&known) = identity.and_then(|it| self.known.get(&it)) {
            return known;
        }
        let value = ARRAY | kind | self.put_words(&[count as u64]);
        self.put_block(block);
        if let Some(identity) = identity {
            self.known.insert(identity, value);
        }
        value
    }

    fn spec(&mut self, element: i32, kind: i32, fields: &[(&'a str, u64)]) -> usize {
        self.spec_sets.push(self.field_sets.len() as i32);
        for &(name, value) in fields {
            let name = self.token(name);
            self.field_sets.push(self.field_names.len() as i32);
            self.field_names.push(name);
            self.field_values.push(value);
        }
        self.field_sets.push(-1);
        self.elements.push(element);
        self.kinds.push(kind);
        self.jumps.push(NO_CHILD_OR_SIBLING);
        self.jumps.len() - 1
    }

    /// `times` is the value of the list of sample times, if the arrays are samples.
    fn prim(&mut self, over: &'a Over, times: Option<u64>) -> usize {
        let parts =
            || over.attributes.iter().map(|it| it.declaration.split_once(' ').unwrap_or_default());
        let mut fields = vec![("specifier", OVER)];
        if !over.attributes.is_empty() {
            fields.push(("properties", self.names(parts().map(|(_, name)| name))));
        }
        if !over.children.is_empty() {
            fields
                .push(("primChildren", self.names(over.children.iter().map(|child| &*child.name))));
        }
        let name = self.token(&over.name);
        let own = self.spec(name, PRIM, &fields);
        let mut below = Vec::new();
        for ((kind, name), attribute) in parts().zip(&over.attributes) {
            let array = self.array(&attribute.array);
            // Time samples are an offset to the times, the times, an offset to the values, their
            // count and the values.
            let value = times.map_or(("default", array), |times| {
                ("timeSamples", TIME_SAMPLES | self.put_words(&[8, times, 8, 1, array]))
            });
            let name = self.token(name);
            let kind = INLINED | TOKEN | self.token(kind) as u64;
            below.push(self.spec(-name, ATTRIBUTE, &[("typeName", kind), value]));
        }
        below.extend(over.children.iter().map(|child| self.prim(child, times)));
        if !below.is_empty() {
            self.jumps[own] = ONLY_CHILDREN;
        }
        for &[elder, younger] in below.array_windows() {
            let has_children = self.jumps[elder] == ONLY_CHILDREN;
            self.jumps[elder] = if has_children { (younger - elder) as i32 } else { ONLY_SIBLING };
        }
        own
    }

    /// Adds the tables, and gives the table of contents.
    fn tables(&mut self) -> Vec<u8> {
        let specs = self.jumps.len();
        let text = self.tokens.join("\0") + "\0";
        let in_order: Vec<i32> = (0..specs as i32).collect();
        let table = |counts: &[usize], lists: &[&[i32]], rest: Option<&[u8]>| {
            let mut bytes: Vec<u8> =
                counts.iter().flat_map(|&count| (count as u64).to_le_bytes()).collect();
            for list in lists {
                bytes.extend(packing::integers(list));
            }
            if let Some(rest) = rest {
                bytes.extend(packing::bytes(rest));
            }
            bytes
        };
        let values: Vec<u8> =
            self.field_values.iter().flat_map(|value| value.to_le_bytes()).collect();
        let tables = [
            ("TOKENS", table(&[self.tokens.len(), text.len()], &[], Some(text.as_bytes()))),
            ("STRINGS", table(&[0], &[], None)),
            ("FIELDS", table(&[self.field_names.len()], &[&self.field_names], Some(&values))),
            ("FIELDSETS", table(&[self.field_sets.len()], &[&self.field_sets], None)),
            ("PATHS", table(&[specs, specs], &[&in_order, &self.elements, &self.jumps], None)),
            ("SPECS", table(&[specs], &[&in_order, &self.spec_sets, &self.kinds], None)),
        ];
        let mut list = (tables.len() as u64).to_le_bytes().to_vec();
        for (name, bytes) in tables {
            let size = bytes.len() as u64;
            list.extend(format!("{name:\0<16}").bytes());
            list.extend([self.put(bytes), size].map(u64::to_le_bytes).as_flattened());
        }
        list
    }
}

/// The layer's `early` arrays need no packing, and go to the file while the rest is made. The table of
/// contents follows them, since the header must say where it is.
pub fn write<'a>(
    early: &[Array<'a>],
    layer: impl FnOnce() -> Layer<'a> + Send,
    space: Space,
    out: &mut (impl Write + Send),
) -> io::Result<()> {
    let mut start = CrateFile { end: HEADER_BYTES, ..CrateFile::default() };
    start.put(format!(" {}", space.comment()).into_bytes());
    for array in early {
        start.array(array);
    }
    let mut header =
        [*b"PXR-USDC", [0, 8, 0, 0, 0, 0, 0, 0], (start.end as u64).to_le_bytes()].concat();
    header.resize(HEADER_BYTES, 0);
    out.write_all(&header)?;
    let (written, layer) = rayon::join(|| start.write_blocks(out), layer);
    written?;

    let mut file =
        CrateFile { end: start.end + CONTENTS_BYTES, known: start.known, ..CrateFile::default() };
    // Token 0 cannot be negated to name a property.
    file.token("");
    let times =
        layer.frame.map(|frame| DOUBLE_VECTOR | file.put_words(&[1, (frame as f64).to_bits()]));
    let children = file.names([&*layer.world.name].into_iter());
    let root = file.spec(0, PSEUDO_ROOT, &[("primChildren", children)]);
    file.jumps[root] = ONLY_CHILDREN;
    file.prim(&layer.world, times);
    out.write_all(&file.tables())?;
    file.write_blocks(out)
}
