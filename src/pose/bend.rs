//! Bends a skeleton from its root outward, so that every length is kept.

use glam::{Quat, Vec3};

use crate::skeleton::{Organ, OrganKind, Skeleton};

/// The turn by half of so many radians about their direction. It never reaches half a revolution.
#[inline]
pub fn half_turn(radians: Vec3) -> Quat {
    let turn = Quat::from_vec4((radians / 4.0).extend(1.0)).normalize();
    // Sizes far beyond any plant's overflow.
    if turn.is_finite() { turn } else { Quat::IDENTITY }
}

#[derive(Clone, Copy)]
struct Moved {
    from: Vec3,
    to: Vec3,
    /// That of the organ as a whole, and that of its tip.
    turn: Quat,
    tip_turn: Quat,
}

/// `bend_of` takes an organ's index, the organ as its parents have carried it, and the turn that they have given it.
/// It gives the radians by which the organ bends from base to tip, along their axis. An organ stays straight, so
/// it turns by half of that, as the chord of an arc does.
#[inline]
pub fn bend(skeleton: &mut Skeleton, mut bend_of: impl FnMut(usize, &mut Organ, Quat) -> Vec3) {
    let mut moves: Vec<Moved> = Vec::with_capacity(skeleton.organs.len());
    for (index, organ) in skeleton.organs.iter_mut().enumerate() {
        let from = organ.base;
        let mut carried = Quat::IDENTITY;
        if let Some(parent) = organ.parent().map(|parent| &moves[parent]) {
            organ.base = parent.to + parent.turn * (from - parent.from);
            carried = if organ.kind == OrganKind::Stem { parent.tip_turn } else { parent.turn };
            organ.rotation = carried * organ.rotation;
        }
        let half = half_turn(bend_of(index, organ, carried));
        organ.rotation = (half * organ.rotation).normalize();
        let turn = (half * carried).normalize();
        moves.push(Moved { from, to: organ.base, turn, tip_turn: half * turn });
    }
}
