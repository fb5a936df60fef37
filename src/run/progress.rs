//! What `grow` and `render` tell their caller, and the share of the work that they are to do.

/// A part of a run.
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

/// The share of the work that a run does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// All of it.
    #[default]
    Whole,
    /// The simulation and the files that all frames share, with a checkpoint for each chunk of so many frames.
    Prepare(usize),
    /// Only frames, from the checkpoints of such a run. Any number of tasks may share a folder.
    Task,
}
