//! The latest stages of a plant that takes one step for each unit of age.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::model::AGE_TOLERANCE;

#[derive(Serialize, Deserialize)]
pub struct Stages<T> {
    /// The step of the first that is kept.
    first: usize,
    stages: VecDeque<T>,
}

impl<T> Stages<T> {
    /// With only the stage of this step.
    pub fn new(step: usize, stage: T) -> Self {
        Self { first: step, stages: [stage].into() }
    }

    pub fn push(&mut self, stage: T) {
        self.stages.push_back(stage);
    }

    pub fn latest(&self) -> &T {
        &self.stages[self.stages.len() - 1]
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.stages.iter()
    }

    /// The place among those kept of the step that `age` is in.
    fn index(&self, age: f64) -> usize {
        ((age + AGE_TOLERANCE) as usize).saturating_sub(self.first).min(self.stages.len() - 1)
    }

    pub fn forget_before(&mut self, age: f64) {
        self.first += self.stages.drain(..self.index(age)).count();
    }

    /// The stage that `age` is in. If the age is past that stage's own, also the next one, and how far toward it.
    pub fn around(&self, age: f64) -> (&T, Option<(&T, f32)>) {
        let index = self.index(age);
        let progress = age - (self.first + index) as f64;
        let next = self.stages.get(index + 1).filter(|_| progress > AGE_TOLERANCE);
        (&self.stages[index], next.map(|next| (next, progress as f32)))
    }

    /// Those that count against the limits: all but the one just before the latest, which every plant needs.
    pub fn counted(&self) -> impl Iterator<Item = &T> {
        self.stages.iter().rev().skip(2).chain([self.latest()])
    }
}
