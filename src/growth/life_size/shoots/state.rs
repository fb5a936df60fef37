//! What the shoots of one year share.

use crate::direction::Room;
use crate::growth::life_size::crown::{Apex, Year};
use crate::growth::life_size::envelope::Envelope;
use crate::growth::life_size::space::{Occupant, Space};
use crate::growth::life_size::species::TreeSpecies;
use crate::light::Reading;

/// A tip is stopped by a rival within this share of the spacing from the point one spacing ahead of it.
const CLEARANCE: f32 = 0.75;

pub struct Shoots<'a> {
    pub(super) species: &'a TreeSpecies,
    pub(super) envelope: &'a Envelope,
    pub(super) readings: &'a [Reading],
    /// What its wood keeps out of, and what its foliage does.
    pub(super) room: &'a Room<'a>,
    pub(super) foliage_room: &'a Room<'a>,
    pub(super) year: &'a mut Year,
    pub(super) space: Space,
    /// In metres, for a tree of this size.
    pub(super) spacing: f32,
    pub(super) segment: f32,
    /// The tips that may fork, as they were at the year's start, and the arms that have been made since.
    pub(super) arms: Vec<Occupant>,
    /// The apices that are yet to grow this year, last first, and those that have.
    pub(super) waiting: Vec<(Apex, f32)>,
    pub(super) done: Vec<Apex>,
    pub(super) axes: u32,
}

impl<'a> Shoots<'a> {
    pub fn new(
        species: &'a TreeSpecies,
        envelope: &'a Envelope,
        readings: &'a [Reading],
        [room, foliage_room]: [&'a Room<'a>; 2],
        year: &'a mut Year,
    ) -> Self {
        let limbs = &species.habit.limbs;
        let spacing = limbs.spacing * envelope.openness();
        let mut space = Space::new(CLEARANCE * spacing);
        for node in year.nodes.iter().filter(|node| node.is_alive()) {
            space.add(Occupant { at: node.tip[1], axis: node.axis, order: node.order });
        }
        Self {
            species,
            envelope,
            readings,
            room,
            foliage_room,
            year,
            space,
            spacing,
            segment: limbs.segment * envelope.fineness(),
            arms: Vec::new(),
            waiting: Vec::new(),
            done: Vec::new(),
            axes: 0,
        }
    }
}
