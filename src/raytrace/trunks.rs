//! The stems of living plants, as tapered capsules for climbers to hold on to.

use fearless_simd::Simd;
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

pub struct Trunks(Bvh<Capsule>);

impl Trunks {
    pub fn new(capsules: &[Capsule]) -> Self {
        let primitives = capsules
            .iter()
            .enumerate()
            .map(|(index, capsule)| Primitive::new(capsule.bounds(), 0, index));
        Self(Bvh::new(primitives.collect(), BuildOptions::ONE_PER_LEAF, |primitives| {
            capsules[primitives[0].index as usize]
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
        let mut nearest: Option<Contact> = None;
        let _ = self.0.near(
            simd,
            Bounds::around(point, 0.0),
            &mut (max_distance * max_distance),
            #[inline(always)]
            |capsule, squared| {
                let contact = capsule.contact(point);
                if contact.distance < nearest.map_or(max_distance, |nearest| nearest.distance) {
                    nearest = Some(contact);
                    *squared = contact.distance.max(0.0).powi(2);
                }
                std::ops::ControlFlow::Continue(())
            },
        );
        nearest
    }
}
