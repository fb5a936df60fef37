//! A plant as a tree of organs.

use std::sync::Arc;

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::organ::{Organ, OrganKind};
use super::spray::Spray;
use super::spray_shape::SprayShape;
use crate::geometry::Bounds;

/// A point of a polygon or a patch.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Corner {
    pub id: u64,
    /// In a skeleton: in the organ's frame, as a multiple of its length.
    pub at: Vec3,
}

/// A stem that bears leaves which are not stored, but derived when they are needed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FoliageSite {
    /// The stem's index among the organs. Its id is the site's key, and its frame the site's.
    pub stem: u32,
    /// The intensity that the stem grew in, from 0 to 1.
    pub light: f32,
    /// The share of their full size that the leaves have.
    pub size: f32,
    /// From 0 while they live to 1 when they are gone.
    pub withered: f32,
}

#[inline]
pub fn frustum_volume(radii: [f32; 2], length: f32) -> f64 {
    let [base, tip] = radii.map(f64::from);
    std::f64::consts::FRAC_PI_3 * f64::from(length) * (base * base + base * tip + tip * tip)
}

/// A plant's organs, parents first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Skeleton {
    pub organs: Vec<Organ>,
    /// The corners of all its polygons and patches.
    pub corners: Vec<Corner>,
    /// In the order of their stems. Posing turns them into leaves when those are asked for.
    pub sites: Vec<FoliageSite>,
    /// Those that have not been unfolded into organs.
    pub sprays: Vec<Spray>,
    /// The shapes of those, if wind or the season has changed them from the species' own.
    pub shapes_now: Option<Arc<[SprayShape]>>,
    /// The leaves, flowers and fruit that have let go. They are drawn, but are no part of its measures.
    pub fallen: Vec<Organ>,
}

impl Skeleton {
    pub fn of(organs: Vec<Organ>) -> Self {
        Self { organs, ..Self::default() }
    }

    /// A box around the organs and their thickness.
    pub fn bounds(&self) -> Bounds {
        let ends = |organ: &Organ| {
            let radius = organ.radii[0].abs().max(organ.radii[1].abs());
            Bounds::around(organ.base, radius).union(Bounds::around(organ.end(), radius))
        };
        self.organs.iter().map(ends).collect()
    }

    /// The volume of the stems, each a frustum of a cone.
    pub fn wood_volume(&self) -> f64 {
        let stems = self.organs.iter().filter(|organ| organ.kind == OrganKind::Stem);
        stems.fold(0.0, |sum, stem| sum + frustum_volume(stem.radii, stem.length))
    }

    /// Turns the plant about its root and moves the root to `root`.
    pub fn place(&mut self, root: Vec3, turn: Quat) {
        for organ in &mut self.organs {
            organ.base = root + turn * organ.base;
            organ.rotation = turn * organ.rotation;
        }
    }

    /// Keeps the organs that `is_kept` takes, which must include all that bear any.
    pub fn retain_organs(&mut self, is_kept: impl Fn(&Organ) -> bool) {
        self.retain_indices(|_, organ| is_kept(organ));
    }

    /// As [`Self::retain_organs`], given each organ's index too.
    pub fn retain_indices(&mut self, is_kept: impl Fn(usize, &Organ) -> bool) {
        let mut count = 0;
        let mut now_at = Vec::with_capacity(self.organs.len());
        self.organs.retain_mut(|organ| {
            let stays = is_kept(now_at.len(), organ);
            organ.parent = organ.parent().map(|parent| now_at[parent]);
            now_at.push(count);
            count += u32::from(stays);
            stays
        });
        for spray in &mut self.sprays {
            spray.stem = now_at[spray.stem as usize];
        }
        for site in &mut self.sites {
            site.stem = now_at[site.stem as usize];
        }
    }

    /// For each organ, whether `is_wanted` takes it or any that it bears.
    pub fn bearers(&self, is_wanted: impl Fn(&Organ) -> bool) -> Vec<bool> {
        let mut bears: Vec<bool> = self.organs.iter().map(is_wanted).collect();
        for (index, organ) in self.organs.iter().enumerate().rev() {
            if let Some(parent) = organ.parent() {
                bears[parent] |= bears[index];
            }
        }
        bears
    }

    /// Reads the stems' widths as multiples of `share` of the plant's size.
    pub fn scale_stem_widths(&mut self, share: f32) {
        let size =
            Bounds::of(self.organs.iter().flat_map(|organ| [organ.base, organ.end()])).size();
        for organ in self.organs.iter_mut().filter(|organ| organ.kind == OrganKind::Stem) {
            organ.radii = organ.radii.map(|radius| radius * share * size.max_element());
        }
    }
}

#[cfg(test)]
pub mod samples {
    use super::*;
    use crate::skeleton::{Form, Profile};

    /// Stems given as (id, parent, degrees turned about +Z from the parent, length), each of
    /// radius 0.1. The first child of a stem continues it.
    pub fn stems(list: &[(u64, Option<u32>, f32, f32)]) -> Skeleton {
        let mut organs: Vec<Organ> = Vec::new();
        for &(id, parent, turn, length) in list {
            let from = parent.map(|index| organs[index as usize]);
            organs.push(Organ {
                id,
                parent,
                kind: OrganKind::Stem,
                continues: parent.is_some() && organs.iter().all(|other| other.parent != parent),
                form: Form::Tube(Profile::default()),
                base: from.map_or(Vec3::ZERO, |from| from.end()),
                rotation: from.map_or(Quat::IDENTITY, |from| from.rotation)
                    * Quat::from_rotation_z(turn.to_radians()),
                length,
                radii: [0.1; 2],
                colour: Vec3::ONE,
                opening: 0.0,
            });
        }
        Skeleton::of(organs)
    }
}
