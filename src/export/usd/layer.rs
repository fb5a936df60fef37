//! A layer of arrays, as both writers take it.

use glam::{Quat, Vec2, Vec3};

use crate::export::Submesh;

pub struct Layer<'a> {
    pub world: Over<'a>,
    /// With a frame, every value is a time sample at it.
    pub frame: Option<usize>,
}

/// Values for a prim that the root stage defines.
pub struct Over<'a> {
    pub name: String,
    pub attributes: Vec<UsdAttribute<'a>>,
    pub children: Vec<Over<'a>>,
}

pub struct UsdAttribute<'a> {
    /// Its type and its name, with a blank between.
    pub declaration: &'static str,
    pub array: Array<'a>,
}

pub enum Array<'a> {
    Ints(Vec<i32>),
    /// A count of integers, and their compressed bytes. Only a crate file can take them.
    Packed(usize, Vec<u8>),
    Longs(&'a [i64]),
    Floats(Vec<f32>),
    Pairs(Vec<Vec2>),
    Triples(Vec<Vec3>),
    /// The largest arrays are written straight from the meshes.
    Points(Vec<Submesh<'a>>),
    Velocities(Vec<Submesh<'a>>),
    /// Triples that are borrowed. A crate file holds them once, however many prims have them.
    Shared(&'a [Vec3]),
    /// Radians, which are stored as degrees, and likewise once.
    Spins(&'a [Vec3]),
    /// They are stored in half precision, which is all that Blender reads.
    Rotations(&'a [Quat]),
}

impl<'a> Layer<'a> {
    pub fn new(prims: Vec<Over<'a>>, frame: Option<usize>) -> Self {
        Self { world: Over::above("World", prims), frame }
    }
}

impl<'a> Over<'a> {
    pub fn with(name: &str, attributes: Vec<UsdAttribute<'a>>) -> Self {
        Self { name: name.to_owned(), attributes, children: Vec::new() }
    }

    pub fn above(name: &str, children: Vec<Self>) -> Self {
        Self { name: name.to_owned(), attributes: Vec::new(), children }
    }

    /// Keeps the attributes that `is_kept` takes, which meets them depth first, and the prims that still have any.
    pub fn retain(&mut self, is_kept: &mut impl FnMut(&UsdAttribute) -> bool) {
        self.attributes.retain(&mut *is_kept);
        self.children.retain_mut(|child| {
            child.retain(is_kept);
            !child.attributes.is_empty() || !child.children.is_empty()
        });
    }

    /// Takes in other values for the same prim, and for those below it.
    pub fn merge(&mut self, other: Self) {
        self.attributes.extend(other.attributes);
        for child in other.children {
            match self.children.iter_mut().find(|own| own.name == child.name) {
                Some(own) => own.merge(child),
                None => self.children.push(child),
            }
        }
    }
}

pub fn degrees(spins: &[Vec3]) -> Vec<Vec3> {
    spins.iter().map(|spin| spin.map(f32::to_degrees)).collect()
}

impl<'a> UsdAttribute<'a> {
    pub fn new(declaration: &'static str, array: Array<'a>) -> Self {
        Self { declaration, array }
    }
}
