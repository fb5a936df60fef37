//! The pipe model (Shinozaki and others, "A Quantitative Analysis of Plant Form"): a stem holds a pipe
//! for each part that it bears. Its radius, raised to an exponent, is the sum of those of its pipes.

use std::ops::AddAssign;

use super::organ::{Organ, OrganKind};
use super::structure::Skeleton;

/// Turns each segment's own pipes into those of it and all that it bears. Parents come before their children.
pub fn gather_pipes<T: Copy + AddAssign>(
    pipes: &mut [T],
    parent_of: impl Fn(usize) -> Option<u32>,
) {
    for index in (0..pipes.len()).rev() {
        if let Some(parent) = parent_of(index) {
            let borne = pipes[index];
            pipes[parent as usize] += borne;
        }
    }
}

#[derive(Clone, Copy)]
pub struct PipeModel {
    /// With 2, areas add up. A larger one gives a thinner trunk.
    pub exponent: f64,
}

impl PipeModel {
    pub const CONSTANT_AREA: Self = Self { exponent: 2.0 };

    /// What a stem of this radius counts for in a sum of pipes.
    pub fn pipes(self, radius: f32) -> f64 {
        if self.exponent == 2.0 {
            f64::from(radius).powi(2)
        } else {
            f64::from(radius).powf(self.exponent)
        }
    }

    pub fn radius(self, pipes: f64) -> f32 {
        (if self.exponent == 2.0 { pipes.sqrt() } else { pipes.powf(self.exponent.recip()) }) as f32
    }
}

impl Skeleton {
    /// Takes each stem's radius for its own pipe, and thickens it by all the stems that it bears.
    pub fn thicken(&mut self, exponent: f32) {
        let model = PipeModel { exponent: exponent.into() };
        let own_pipe = |organ: &Organ| {
            if organ.kind == OrganKind::Stem { model.pipes(organ.radii[0]) } else { 0.0 }
        };
        let own: Vec<f64> = self.organs.iter().map(own_pipe).collect();
        let mut at_base = own.clone();
        gather_pipes(&mut at_base, |index| self.organs[index].parent);
        // A stem tapers to the thickest one that it bears, or else to a quarter of its own pipe.
        let mut at_tip: Vec<f64> = own.iter().map(|pipe| pipe / 4.0).collect();
        for (organ, &pipes) in self.organs.iter().zip(&at_base) {
            if let Some(parent) = organ.parent() {
                at_tip[parent] = at_tip[parent].max(pipes);
            }
        }
        for (index, organ) in self.organs.iter_mut().enumerate() {
            if organ.kind == OrganKind::Stem {
                organ.radii = [model.radius(at_base[index]), model.radius(at_tip[index])];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::skeleton::samples::stems;

    #[test]
    fn the_pipe_model_sums_areas() {
        let mut fork =
            stems(&[(1, None, 0.0, 1.0), (2, Some(0), 0.0, 1.0), (3, Some(0), 40.0, 1.0)]);
        fork.thicken(2.0);
        assert!((fork.organs[0].radii[0] - 0.1 * 3f32.sqrt()).abs() < 1e-6);
        assert!((fork.organs[0].radii[1] - 0.1).abs() < 1e-6);
        assert!((fork.organs[2].radii[0] - 0.1).abs() < 1e-6);
    }
}
