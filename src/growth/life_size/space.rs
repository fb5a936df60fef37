//! Where a tree's living wood is, so that its shoots can keep clear of each other.

use std::collections::HashMap;

use glam::{IVec3, Vec3};

use crate::random::{Hashed, Key};

/// The end of a segment.
#[derive(Clone, Copy)]
pub struct Occupant {
    pub at: Vec3,
    pub axis: u32,
    pub order: u8,
}

pub struct Space {
    /// In metres. The cells are twice as wide, so a search looks in eight.
    radius: f32,
    /// The index of the last occupant of each cell.
    cells: HashMap<u64, u32, Hashed>,
    /// Each with the index of the one before it in its cell.
    occupants: Vec<(Occupant, Option<u32>)>,
}

impl Space {
    pub fn new(radius: f32) -> Self {
        Self { radius, cells: HashMap::default(), occupants: Vec::new() }
    }

    fn cell(&self, at: Vec3) -> IVec3 {
        (at / (2.0 * self.radius)).floor().as_ivec3()
    }

    pub fn add(&mut self, occupant: Occupant) {
        let cell = Key::of_cell(self.cell(occupant.at)).0;
        let before = self.cells.insert(cell, self.occupants.len() as u32);
        self.occupants.push((occupant, before));
    }

    /// The nearest occupant that `is_rival` takes, within this `share` of the radius.
    pub fn nearest(
        &self,
        at: Vec3,
        share: f32,
        is_rival: impl Fn(&Occupant) -> bool,
    ) -> Option<Vec3> {
        let corner = self.cell(at - self.radius);
        let (mut nearest, mut least) = (None, (share * self.radius).powi(2));
        for offset in 0..8 {
            let cell = corner + IVec3::new(offset & 1, offset >> 1 & 1, offset >> 2);
            let mut next = self.cells.get(&Key::of_cell(cell).0).copied();
            while let Some(index) = next {
                let (occupant, before) = &self.occupants[index as usize];
                let distance = occupant.at.distance_squared(at);
                if distance < least && is_rival(occupant) {
                    (nearest, least) = (Some(occupant.at), distance);
                }
                next = *before;
            }
        }
        nearest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_a_search_of_all_does() {
        let point = |number: u64| (Vec3::from(Key(1).with(number).three_units()) - 0.5) * 6.0;
        let mut space = Space::new(0.45);
        for axis in 0..600 {
            space.add(Occupant { at: point(axis.into()), axis, order: 0 });
        }
        let mut found = 0;
        for at in (1000..1400).map(point) {
            let rivals = (0..600).step_by(2).map(point).filter(|it| it.distance(at) < 0.45);
            let wanted = rivals.min_by(|a, b| a.distance(at).total_cmp(&b.distance(at)));
            assert_eq!(space.nearest(at, 1.0, |it| it.axis % 2 == 0), wanted);
            found += usize::from(wanted.is_some());
        }
        assert!((80..320).contains(&found), "{found}");
    }
}
