//! How a scene's steps and frames lie in time.

use std::ops::Range;
use std::sync::Arc;

use glam::FloatExt;

use crate::curve::Curve;
use crate::error::{Diagnostic, Result};
use crate::pose::Instant;

/// A time that is past a step's end by less than this share is still in that step.
const TOLERANCE: f64 = 1e-12;
/// Velocities are measured over this share of a frame. With less than the second share of that, they would be mostly rounding.
const VELOCITY_INTERVAL: f64 = 1.0 / 8.0;
const MIN_INTERVAL_SHARE: f64 = 0.05;

#[derive(Clone, Debug)]
pub struct Timeline {
    pub end: f64,
    pub step: f64,
    pub frames: usize,
    pub fps: f64,
    /// From frames to growth time. Without it, growth runs evenly through the film.
    pub remap: Option<Arc<Curve>>,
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
        self.time_at(number as f64)
    }

    /// The growth time at a frame, or between two.
    fn time_at(&self, frame: f64) -> f64 {
        match &self.remap {
            Some(remap) => remap.at(frame).clamp(0.0, self.end),
            None if frame >= self.frames as f64 => self.end,
            None => self.end * (frame - 1.0).max(0.0) / self.frames.saturating_sub(1).max(1) as f64,
        }
    }

    /// The film's seconds at a frame, or between two.
    pub fn seconds_at(&self, frame: f64) -> f64 {
        (frame - 1.0) / self.fps
    }

    pub fn instant_at(&self, frame: f64) -> Instant {
        Instant { growth_time: self.time_at(frame), film_time: self.seconds_at(frame) }
    }

    /// Instants that are evenly spaced from the first frame to the last.
    pub fn spread(&self, parts: usize) -> impl Iterator<Item = Instant> {
        let frame = move |part: usize| 1.0.lerp(self.frames as f64, part as f64 / parts as f64);
        (0..=parts).map(move |part| self.instant_at(frame(part)))
    }

    /// The first instant of the film at which growth has got to `time`, or else its last.
    pub fn instant(&self, time: f64) -> Instant {
        let (mut early, mut late) = (1.0, self.frames as f64);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = f64::midpoint(early, late);
            if self.time_at(middle) < time {
                early = middle;
            } else {
                late = middle;
            }
        }
        Instant { growth_time: time, film_time: self.seconds_at(late) }
    }

    /// Whether growth stands still all through the film.
    pub fn is_held(&self) -> bool {
        self.frame_time(1) == self.frame_time(self.frames)
    }

    /// The instant that a frame's velocities are measured from. It is mostly a moment before the frame, and always
    /// within the `step`, since that is all that the plants know.
    pub fn beside(&self, now: Instant, step: &Range<f64>) -> Instant {
        let frame = 1.0 + now.film_time * self.fps;
        let [before, after] =
            [-1.0, 1.0].map(|way| self.instant_at(frame + way * VELOCITY_INTERVAL));
        if [before, after].iter().any(|other| other.growth_time == now.growth_time)
            || step.is_empty()
        {
            return Instant { growth_time: now.growth_time, ..before };
        }
        let within = |other: Instant| {
            let growth_time = other.growth_time.clamp(step.start, step.end);
            let share = f64::inverse_lerp(now.growth_time, other.growth_time, growth_time);
            (share, Instant { growth_time, film_time: now.film_time.lerp(other.film_time, share) })
        };
        let (before, after) = (within(before), within(after));
        if before.0 >= MIN_INTERVAL_SHARE.min(after.0) { before.1 } else { after.1 }
    }

    pub fn check_frame(&self, number: usize) -> Result<()> {
        if (1..=self.frames).contains(&number) {
            return Ok(());
        }
        let error = Diagnostic::error(format!("there is no frame {number}"));
        Err(error.help(format!("the scene's frames are 1 to {}", self.frames)).into())
    }
}
