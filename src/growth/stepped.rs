//! The latest skeletons of a plant that takes one step for each unit of age, and the poses between them.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::{AGE_TOLERANCE, Size};
use crate::skeleton::{Skeleton, between};

#[derive(Serialize, Deserialize)]
pub struct Stages {
    /// The step of the first that is kept.
    first: usize,
    skeletons: VecDeque<Skeleton>,
}

impl Stages {
    pub fn new(at_birth: Skeleton) -> Self {
        Self { first: 0, skeletons: [at_birth].into() }
    }

    pub fn push(&mut self, skeleton: Skeleton) {
        self.skeletons.push_back(skeleton);
    }

    /// The place among those kept of the step that `age` is in.
    fn index(&self, age: f64) -> usize {
        ((age + AGE_TOLERANCE) as usize).saturating_sub(self.first).min(self.skeletons.len() - 1)
    }

    pub fn forget_before(&mut self, age: f64) {
        self.first += self.skeletons.drain(..self.index(age)).count();
    }

    pub fn pose(&self, age: f64) -> Skeleton {
        let index = self.index(age);
        let progress = age - (self.first + index) as f64;
        match self.skeletons.get(index + 1).filter(|_| progress > AGE_TOLERANCE) {
            Some(later) => between(&self.skeletons[index], later, progress as f32),
            None => self.skeletons[index].clone(),
        }
    }

    /// Counts all that is held but the stage just before the latest, which every plant needs.
    pub fn size(&self) -> Size {
        let held = self.skeletons.iter().rev().enumerate().filter(|(back, _)| *back != 1);
        Size { modules: 0, organs: held.map(|(_, skeleton)| skeleton.organs.len()).sum() }
    }
}
