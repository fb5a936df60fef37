//! A skeleton without what has been cut off it, and those pieces by themselves.

use std::collections::HashMap;

use glam::{FloatExt, Vec3};

use super::organ::{Form, Organ, OrganKind};
use super::spray::Spray;
use super::structure::Skeleton;
use crate::random::{Hashed, Key};

/// What is left of each thing that is cut, by its id: the metres of a stem, or the scale of a spray. With 0 it is gone.
/// A stem that is cut loses all that grows beyond the cut.
pub type Cuts = HashMap<u64, f32, Hashed>;

/// What tells a piece that is cut from a stem or a spray from the part that stays.
const PIECE: u64 = 41;

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Whole,
    /// So many metres of it stay.
    Stub(f32),
    Gone,
}

impl Fate {
    /// Whether what stands this share of the way along a stem stays.
    fn bears(self, stem: &Organ, along: f32) -> bool {
        match self {
            Self::Whole => true,
            Self::Stub(kept) => along < 1.0 && along * stem.length < kept,
            Self::Gone => false,
        }
    }
}

impl Skeleton {
    fn fates(&self, cuts: &Cuts) -> Vec<Fate> {
        let mut fates: Vec<Fate> = Vec::with_capacity(self.organs.len());
        for organ in &self.organs {
            let is_borne = organ.parent().is_none_or(|parent| {
                let stem = &self.organs[parent];
                let along = if organ.kind == OrganKind::Stem {
                    1.0
                } else {
                    organ.base.distance(stem.base) / stem.length
                };
                fates[parent].bears(stem, along)
            });
            fates.push(match cuts.get(&organ.id) {
                _ if !is_borne => Fate::Gone,
                None => Fate::Whole,
                Some(0.0) => Fate::Gone,
                Some(&kept) => Fate::Stub(kept.min(organ.length)),
            });
        }
        fates
    }

    pub fn cut(&mut self, cuts: &Cuts) {
        let fates = self.fates(cuts);
        self.sites.retain(|site| fates[site.stem as usize] == Fate::Whole);
        self.sprays.retain_mut(|spray| {
            let (stem, fate) = (&self.organs[spray.stem as usize], fates[spray.stem as usize]);
            let is_borne = fate.bears(stem, spray.along);
            if let Fate::Stub(kept) = fate {
                spray.along *= stem.length / kept;
            }
            spray.scale = cuts.get(&spray.id).map_or(spray.scale, |kept| kept.min(spray.scale));
            is_borne && spray.scale > 0.0
        });
        for (stem, fate) in self.organs.iter_mut().zip(&fates) {
            if let Fate::Stub(kept) = *fate {
                stem.radii[1] = radius_at(stem, kept);
                stem.length = kept;
            }
        }
        self.retain_indices(|index, _| fates[index] != Fate::Gone);
    }

    /// What [`Self::cut`] takes away. Each piece starts with a stem that has no parent.
    pub fn offcuts(&self, cuts: &Cuts) -> Self {
        let fates = self.fates(cuts);
        let mut pieces = Self::default();
        let mut now_at: Vec<Option<u32>> = Vec::with_capacity(fates.len());
        for (organ, &fate) in self.organs.iter().zip(&fates) {
            let mut piece =
                Organ { parent: organ.parent().and_then(|parent| now_at[parent]), ..*organ };
            if let Fate::Stub(kept) = fate {
                piece.id = Key(organ.id).with(PIECE).0;
                piece.base += organ.rotation * Vec3::Y * kept;
                piece.radii[0] = radius_at(organ, kept);
                piece.length -= kept;
            }
            if fate != Fate::Whole && piece.parent.is_none() && piece.kind != OrganKind::Stem {
                piece.parent = Some(pieces.add_handle(organ, organ.id, organ.base));
            }
            piece.continues &= piece.parent.is_some();
            now_at.push((fate != Fate::Whole).then(|| pieces.adopt(piece, self)));
        }
        for spray in &self.sprays {
            let (stem, fate) = (&self.organs[spray.stem as usize], fates[spray.stem as usize]);
            let is_borne = fate.bears(stem, spray.along);
            let piece = match (fate, cuts.get(&spray.id)) {
                (Fate::Gone, _) => {
                    Spray { stem: now_at[spray.stem as usize].unwrap_or(0), ..*spray }
                }
                (_, None) if is_borne => continue,
                _ => {
                    let handle = pieces.add_handle(stem, spray.id, spray.placement(&self.organs).0);
                    Spray { id: Key(spray.id).with(PIECE).0, stem: handle, ..*spray }
                }
            };
            pieces.sprays.push(piece);
        }
        pieces
    }

    /// Adds a stem of no size, for what has been cut off by itself to hang from, and gives its index.
    fn add_handle(&mut self, like: &Organ, id: u64, base: Vec3) -> u32 {
        self.organs.push(Organ::stub(
            Key(id).with(PIECE + 1).0,
            None,
            base,
            like.rotation,
            like.colour,
        ));
        self.organs.len() as u32 - 1
    }

    /// Adds an organ of another skeleton, and gives its index.
    fn adopt(&mut self, mut organ: Organ, from: &Self) -> u32 {
        let corners = from.corners_of(&organ);
        if let Form::Sheet(sheet) = &mut organ.form {
            sheet.first = self.corners.len() as u32;
        }
        self.corners.extend(corners);
        self.organs.push(organ);
        self.organs.len() as u32 - 1
    }

    /// Adds the organs and the sprays of another skeleton after its own.
    pub fn append(&mut self, other: &Self) {
        let first = self.organs.len() as u32;
        for organ in &other.organs {
            self.adopt(
                Organ { parent: organ.parent.map(|parent| parent + first), ..*organ },
                other,
            );
        }
        self.sprays
            .extend(other.sprays.iter().map(|spray| Spray { stem: spray.stem + first, ..*spray }));
    }
}

fn radius_at(stem: &Organ, length: f32) -> f32 {
    stem.radii[0].lerp(stem.radii[1], length / stem.length.max(f32::MIN_POSITIVE))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::skeleton::samples::stems;

    #[test]
    fn what_stays_and_what_falls_make_up_the_whole() {
        let whole = stems(&[
            (1, None, 0.0, 1.0),
            (2, Some(0), 30.0, 2.0),
            (3, Some(1), 0.0, 1.0),
            (4, Some(0), -30.0, 1.0),
            (5, Some(3), 0.0, 3.0),
        ]);
        let cuts = Cuts::from_iter([(2, 0.5), (5, 0.0)]);
        let (mut left, pieces) = (whole.clone(), whole.offcuts(&cuts));
        left.cut(&cuts);
        let lengths =
            |skeleton: &Skeleton| skeleton.organs.iter().map(|it| it.length).collect::<Vec<_>>();
        assert_eq!(lengths(&left), [1.0, 0.5, 1.0]);
        assert_eq!(lengths(&pieces), [1.5, 1.0, 3.0]);
        assert!(pieces.organs[0].base.distance(left.organs[1].end()) < 1e-6);
        assert_eq!(
            pieces.organs.iter().map(Organ::parent).collect::<Vec<_>>(),
            [None, Some(0), None]
        );
    }
}
