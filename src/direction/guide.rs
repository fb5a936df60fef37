//! A scene's guides, and whom each is for.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;

use super::path::Path;
use super::pruning::Pruning;
use crate::geometry::Bounds;
use crate::raytrace::Volume;

/// All that a scene tells its plants to do.
#[derive(Default)]
pub struct Direction {
    pub guides: Vec<(Audience, Guide)>,
    pub prunings: Vec<(Audience, Pruning)>,
}

pub struct Guide {
    pub kind: GuideKind,
    /// Of the scene's time.
    pub span: Range<f64>,
}

pub enum GuideKind {
    Boundary(Boundary),
    Path(Path),
}

pub struct Boundary {
    pub volume: Arc<Volume>,
    pub side: Side,
    /// The roots of the trees that share it. Each fills the part that is nearest to it.
    pub roots: Vec<Vec3>,
}

/// Where a plant belongs.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Inside,
    Outside,
    /// Inside, but its shoots are free to grow out until they are clipped.
    Clipped,
}

/// The plants that a guide or a cut is for. A list that is empty lets all through.
#[derive(Clone, Default)]
pub struct Audience {
    pub species: Vec<usize>,
    /// By id.
    pub plants: Vec<usize>,
    /// If it is set, they are rooted within it.
    pub footprint: Option<Bounds>,
}

impl Audience {
    pub fn includes(&self, id: usize, species: usize, root: Vec3) -> bool {
        (self.species.is_empty() || self.species.contains(&species))
            && (self.plants.is_empty() || self.plants.contains(&id))
            && self.footprint.is_none_or(|footprint| footprint.meets(&Bounds::around(root, 0.0)))
    }
}

impl Guide {
    /// Whether it holds in any part of a step.
    pub fn holds_during(&self, step: &Range<f64>) -> bool {
        self.span.start <= step.start.max(step.end.next_down()) && step.start < self.span.end
    }

    /// From 0 to 1. It rises over the `easing` before its span, and falls over that after it.
    pub fn strength(&self, time: f64, easing: f64) -> f32 {
        let early = if self.span.start > 0.0 { self.span.start - time } else { 0.0 };
        (1.0 - early.max(time - self.span.end) / easing).clamp(0.0, 1.0) as f32
    }
}
