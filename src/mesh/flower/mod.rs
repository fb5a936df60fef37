//! Flowers, at any stage of opening. A flower has the same vertices and triangles at every stage.

mod detailed;
mod florets;
mod grid;
mod lathe;
mod perianth;
mod plain;
mod receptacle;
mod shell;
mod stage;
mod stamens;
mod tepal;
mod veins;
mod warp;

use detailed::DetailedFlower;
use plain::PlainFlower;

use crate::geometry::{Finish, Mesh};
use crate::skeleton::{FlowerLook, Organ};

/// What all flowers of one look are made from.
#[derive(Debug)]
pub enum FlowerTemplate {
    Plain(Box<PlainFlower>),
    Detailed(Box<DetailedFlower>),
}

impl FlowerTemplate {
    pub fn new(look: &FlowerLook) -> Self {
        if look.is_detailed() {
            Self::Detailed(Box::new(DetailedFlower::new(look)))
        } else {
            Self::Plain(Box::new(PlainFlower::new(look)))
        }
    }

    pub fn finish(&self) -> Finish {
        match self {
            Self::Plain(_) => Finish::default(),
            Self::Detailed(_) => Finish { normals: Some(veins::normal_map()), ..Finish::default() },
        }
    }

    /// How many vertices and triangles one flower has.
    pub fn size(&self) -> (usize, usize) {
        match self {
            Self::Plain(flower) => flower.size(),
            Self::Detailed(flower) => flower.size(),
        }
    }

    pub fn mesh(&self, organ: &Organ, mesh: &mut Mesh) {
        match self {
            Self::Plain(flower) => flower.mesh(organ, mesh),
            Self::Detailed(flower) => flower.mesh(organ, mesh),
        }
    }
}

#[cfg(test)]
mod tests;
