//! The stems of living plants, as tapered capsules for climbers to hold on to and for crowns to keep out of.

use fearless_simd::{Level, Simd, dispatch};
use glam::{FloatExt, Vec3};

use super::Contact;
use super::bvh::Bvh;
use super::bvh_build::{BuildOptions, Primitive};
use crate::geometry::Bounds;

#[derive(Clone, Copy)]
pub struct Capsule {
    pub ends: [Vec3; 2],
    pub radii: [f32; 2],
}

impl Capsule {
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.ends[0], self.radii[0])
            .union(Bounds::around(self.ends[1], self.radii[1]))
    }

    fn contact(&self, point: Vec3) -> Contact {
        let offset = point - self.ends[0];
        let axis = self.ends[1] - self.ends[0];
        let along = (offset.dot(axis) / axis.length_squared().max(1e-20)).clamp(0.0, 1.0);
        let outward = offset - axis * along;
        Contact {
            normal: outward.normalize_or(Vec3::X),
            distance: outward.length() - self.radii[0].lerp(self.radii[1], along),
        }
    }
}

/// Each capsule has its index in the list that it came from.
pub struct Trunks(Bvh<(Capsule, usize)>);

impl Trunks {
    pub fn new(capsules: &[Capsule]) -> Self {
        let primitives = capsules
            .iter()
            .enumerate()
            .map(|(index, capsule)| Primitive::new(capsule.bounds(), 0, index));
        Self(Bvh::new(primitives.collect(), BuildOptions::ONE_PER_LEAF, |primitives| {
            let index = primitives[0].index as usize;
            (capsules[index], index)
        }))
    }

    pub fn is_empty(&self) -> bool {
        self.0.leaves.is_empty()
    }

    /// The nearest bark within `max_distance`. A point inside several stems gets the one that it is deepest in.
    #[inline(always)]
    pub(super) fn nearest<S: Simd>(
        &self,
        simd: S,
        point: Vec3,
        max_distance: f32,
    ) -> Option<Contact> {
        self.search(simd, point, max_distance, |_| true).map(|(contact, _)| contact)
    }

    /// The index of the capsule that [`Self::nearest`] finds.
    pub fn nearest_index(&self, point: Vec3, max_distance: f32) -> Option<usize> {
        dispatch!(Level::new(), simd => self.search(simd, point, max_distance, |_| true))
            .map(|(_, index)| index)
    }

    /// The nearest bark of the capsules whose index `accepts` takes.
    pub fn nearest_among(
        &self,
        point: Vec3,
        max_distance: f32,
        accepts: impl Fn(usize) -> bool,
    ) -> Option<Contact> {
        dispatch!(Level::new(), simd => self.search(simd, point, max_distance, &accepts))
            .map(|(contact, _)| contact)
    }

    #[inline(always)]
    fn search<S: Simd>(
        &self,
        simd: S,
        point: Vec3,
        max_distance: f32,
        accepts: impl Fn(usize) -> bool,
    ) -> Option<(Contact, usize)> {
        let mut nearest: Option<(Contact, usize)> = None;
        let _ = self.0.near(
            simd,
            Bounds::around(point, 0.0),
            &mut (max_distance * max_distance),
            #[inline(always)]
            |(capsule, index), squared| {
                if !accepts(*index) {
                    return std::ops::ControlFlow::Continue(());
                }
                let contact = capsule.contact(point);
                if contact.distance < nearest.map_or(max_distance, |nearest| nearest.0.distance) {
                    nearest = Some((contact, *index));
                    *squared = contact.distance.max(0.0).powi(2);
                }
                std::ops::ControlFlow::Continue(())
            },
        );
        nearest
    }
}
