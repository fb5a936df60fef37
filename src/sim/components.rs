//! What a plant is made of in the ECS world.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use glam::FloatExt;
use serde::{Deserialize, Serialize};

use super::setup::Species;
use crate::growth::Growth;

/// Queries come back in no fixed order, so whatever depends on order sorts by `id`.
pub struct Identity {
    pub id: usize,
    pub species_index: usize,
    pub species: Arc<Species>,
}

/// A plant's own time.
#[derive(Serialize, Deserialize)]
pub struct Clock {
    /// The scene's time, and the plant's age, over the last step.
    pub times: Range<f64>,
    pub ages: Range<f64>,
    /// How fast it ages when nothing holds it back.
    pub vigour: f64,
}

impl Clock {
    pub fn age_at(&self, time: f64) -> f64 {
        if time >= self.times.end {
            return self.ages.end;
        }
        self.ages
            .start
            .lerp(self.ages.end, f64::inverse_lerp(self.times.start, self.times.end, time).max(0.0))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Birth {
    /// The start of the step in which it joins the scene, the very time, and its age then.
    pub step_start: f64,
    pub time: f64,
    pub age: f32,
    /// What its measured radius had over its species' rule.
    pub head_start: f64,
}

impl Birth {
    /// A plant that joins a running scene swells from 0 to 1 over a step, so that it does not pop.
    pub fn emerged_at(&self, time: f64, step: f64) -> f32 {
        if self.time > 0.0 {
            ((time - self.time) / step + 1e-9).clamp(0.0, 1.0) as f32
        } else {
            1.0
        }
    }
}

/// A plant without one is an instance.
pub struct Body(pub Box<dyn Growth>);

/// How a plant fared in the last step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Fate {
    Free,
    Dominated,
    /// It withers away over this span of the scene's time.
    Dead(Range<f64>),
}

impl Fate {
    /// From 0 while it lives to 1 when nothing is left.
    pub fn withered_at(&self, time: f64) -> f64 {
        match self {
            Self::Dead(span) if time >= span.end * (1.0 - 1e-12) => 1.0,
            Self::Dead(span) => f64::inverse_lerp(span.start, span.end, time).max(0.0),
            _ => 0.0,
        }
    }

    pub fn state(&self) -> PlantState {
        match self {
            Self::Free => PlantState::Growing,
            Self::Dominated => PlantState::Stunted,
            Self::Dead(_) => PlantState::Dying,
        }
    }
}

/// How a plant is faring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlantState {
    /// Nothing holds it back.
    Growing,
    /// A larger neighbour dominates it, and it ages slowly.
    Stunted,
    /// It has died, and is withering away.
    Dying,
}

impl fmt::Display for PlantState {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Growing => "growing",
            Self::Stunted => "stunted",
            Self::Dying => "dying",
        })
    }
}
