//! A skeleton with its sprays: as organs, or only counted.

use glam::Vec3;

use super::organ::{Organ, OrganKind};
use super::spray::Spray;
use super::spray_shape::SprayShape;
use super::structure::Skeleton;

impl Skeleton {
    /// Turns the sprays that `is_wanted` takes into organs. `shapes` are the species' own.
    pub fn unfold_sprays(&mut self, shapes: &[SprayShape], is_wanted: impl Fn(&Spray) -> bool) {
        let shapes = self.shapes_now.as_deref().unwrap_or(shapes);
        for spray in self.sprays.extract_if(.., |spray| is_wanted(spray)) {
            shapes[usize::from(spray.shape)].unfold(&spray, &mut self.organs);
        }
    }

    /// Whether all that is drawn of it is among its organs.
    pub fn is_unfolded(&self) -> bool {
        self.sprays.is_empty() && self.fallen.is_empty()
    }

    /// A copy in which every spray is organs, and what has fallen comes after them.
    pub fn unfolded(&self, shapes: &[SprayShape]) -> Self {
        let mut copy = self.clone();
        copy.organs.reserve_exact(self.count_organs(shapes) - self.organs.len());
        copy.unfold_sprays(shapes, |_| true);
        copy.organs.append(&mut copy.fallen);
        copy
    }

    /// The most that [`Self::unfolded`] gives.
    pub fn count_organs(&self, shapes: &[SprayShape]) -> usize {
        let shapes = self.shapes_now.as_deref().unwrap_or(shapes);
        let count = |spray: &Spray| shapes[usize::from(spray.shape)].organs.len();
        self.organs.len() + self.fallen.len() + self.sprays.iter().map(count).sum::<usize>()
    }

    /// With those of its sprays, in summer.
    pub fn count_leaves(&self, shapes: &[SprayShape]) -> usize {
        let count =
            |organs: &[Organ]| organs.iter().filter(|it| it.kind == OrganKind::Leaf).count();
        let own = count(&self.organs);
        let of_shapes: Vec<usize> = shapes.iter().map(|shape| count(&shape.organs)).collect();
        own + self.sprays.iter().map(|spray| of_shapes[usize::from(spray.shape)]).sum::<usize>()
    }

    /// Points that reach as far as its sprays do.
    pub fn spray_hulls(&self, shapes: &[SprayShape]) -> impl Iterator<Item = Vec3> {
        self.sprays
            .iter()
            .flat_map(|spray| shapes[usize::from(spray.shape)].hull(spray, &self.organs))
    }
}
