//! What `grow` and `render` tell their caller.

/// A part of a run. The two take turns, since a frame is made as soon as its step has been taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Stepping the simulation to its end.
    Simulating,
    /// Posing, writing and rendering frames.
    Frames,
}

/// How far a run has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub stage: Stage,
    /// Steps or frames that are done.
    pub done: usize,
    /// Steps or frames in all.
    pub total: usize,
}
