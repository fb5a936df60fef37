//! The rigid parts of plants, and how they move.

use std::collections::HashMap;

use glam::{Quat, Vec3};

/// An organ, a spray or a whole instanced plant, in the scene's space.
#[derive(Clone, Copy)]
pub struct Rod {
    /// The id of its plant, and its own within that.
    pub id: (u32, u64),
    /// It comes earlier in the list.
    pub parent: Option<u32>,
    pub base: Vec3,
    pub tip: Vec3,
    pub rotation: Quat,
    /// About how much of it is seen, in square metres.
    pub area: f32,
}

/// What has become of a rod since the pose that the mesh is bound in.
#[derive(Clone, Copy, Default)]
pub struct Move {
    /// Of its tip.
    pub shift: Vec3,
    pub turn: Quat,
}

impl Rod {
    /// The share of the way from its base to its tip at which it is nearest to a point.
    pub fn share(&self, point: Vec3) -> f32 {
        let along = self.tip - self.base;
        let squared = along.length_squared().max(f32::MIN_POSITIVE);
        ((point - self.base).dot(along) / squared).clamp(0.0, 1.0)
    }
}

impl Move {
    /// How far it takes a point that is at this offset from the rod's tip.
    pub fn shift_at(&self, offset: Vec3) -> Vec3 {
        self.shift + self.turn * offset - offset
    }
}

/// One for each of the `bound` rods. One that is not there `now` goes with its parent, as when a spray near the
/// camera has been unfolded.
pub fn moves(bound: &[Rod], now: &[Rod]) -> Vec<Move> {
    let is_aligned = bound.iter().map(|rod| rod.id).eq(now.iter().map(|rod| rod.id));
    let by_id: HashMap<_, _> = now.iter().filter(|_| !is_aligned).map(|it| (it.id, it)).collect();
    let mut moves: Vec<Move> = Vec::with_capacity(bound.len());
    for (index, rod) in bound.iter().enumerate() {
        let found = if is_aligned { now.get(index) } else { by_id.get(&rod.id).copied() };
        moves.push(match (found, rod.parent.map(|parent| parent as usize)) {
            (Some(now), _) => {
                Move { shift: now.tip - rod.tip, turn: now.rotation * rod.rotation.conjugate() }
            }
            (None, Some(parent)) => {
                Move { shift: moves[parent].shift_at(rod.tip - bound[parent].tip), ..moves[parent] }
            }
            (None, None) => Move::default(),
        });
    }
    moves
}
