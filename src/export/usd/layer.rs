//! A layer of arrays, as both writers take it.

use glam::{Vec2, Vec3};

pub struct Layer {
    pub world: Over,
    /// With a frame, every value is a time sample at it.
    pub frame: Option<usize>,
}

/// Values for a prim that the root stage defines.
pub struct Over {
    pub name: String,
    pub attributes: Vec<Attribute>,
    pub children: Vec<Over>,
}

pub struct Attribute {
    /// Its type and its name, with a blank between.
    pub declaration: &'static str,
    pub array: Array,
}

pub enum Array {
    Ints(Vec<i32>),
    /// The same number, so many times.
    Repeated(i32, usize),
    Longs(Vec<i64>),
    Pairs(Vec<Vec2>),
    Triples(Vec<Vec3>),
    /// Triples that many prims have, and that a crate file holds once.
    Shared(&'static [Vec3]),
    /// Quaternions, as x, y, z and w. They are stored in half precision.
    Turns(Vec<[f32; 4]>),
}

impl Layer {
    pub fn new(prims: Vec<Over>, frame: Option<usize>) -> Self {
        Self { world: Over::above("World", prims), frame }
    }
}

impl Over {
    pub fn with(name: &str, attributes: Vec<Attribute>) -> Self {
        Self { name: name.to_owned(), attributes, children: Vec::new() }
    }

    pub fn above(name: &str, children: Vec<Self>) -> Self {
        Self { name: name.to_owned(), attributes: Vec::new(), children }
    }
}

impl Attribute {
    pub fn new(declaration: &'static str, array: Array) -> Self {
        Self { declaration, array }
    }
}
