//! How a scene's steps and frames lie in time.

use std::ops::Range;

use crate::error::{Diagnostic, Result};
use crate::pose::Instant;

/// A time that is past a step's end by less than this share is still in that step.
const TOLERANCE: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    pub end: f64,
    pub step: f64,
    pub frames: usize,
    pub fps: f64,
}

impl Timeline {
    /// How many steps it takes to reach `time`.
    pub fn steps_to(&self, time: f64) -> usize {
        (time / self.step * (1.0 - TOLERANCE)).ceil() as usize
    }

    /// How many steps have to be taken before a frame can be posed.
    pub fn steps_to_frame(&self, number: usize) -> usize {
        self.steps_to(self.frame_time(number))
    }

    pub fn steps(&self) -> usize {
        self.steps_to(self.end)
    }

    /// The time after so many steps. The last step may be a short one.
    pub fn step_time(&self, steps: usize) -> f64 {
        (steps as f64 * self.step).min(self.end)
    }

    /// The span of the last of so many steps. Before the first it is empty.
    pub fn last_step(&self, steps: usize) -> Range<f64> {
        self.step_time(steps.saturating_sub(1))..self.step_time(steps)
    }

    pub fn frame_time(&self, number: usize) -> f64 {
        if number == self.frames {
            self.end
        } else {
            self.end * (number - 1) as f64 / (self.frames - 1) as f64
        }
    }

    /// The growth time that passes from one frame to the next.
    pub fn time_per_frame(&self) -> f64 {
        self.end / self.frames.saturating_sub(1).max(1) as f64
    }

    /// The instant at which growth has got to `time`. Growth runs evenly through the film.
    pub fn instant(&self, time: f64) -> Instant {
        let frames = if self.end > 0.0 { time / self.time_per_frame() } else { 0.0 };
        Instant { growth_time: time, film_time: frames / self.fps }
    }

    pub fn check_frame(&self, number: usize) -> Result<()> {
        if (1..=self.frames).contains(&number) {
            return Ok(());
        }
        let error = Diagnostic::error(format!("there is no frame {number}"));
        Err(error.help(format!("the scene's frames are 1 to {}", self.frames)).into())
    }
}
