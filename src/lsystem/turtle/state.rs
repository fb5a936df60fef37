//! All that the turtle holds while it reads a word.

use std::collections::HashMap;

use glam::Vec3;

use super::interpreter::Interpreter;
use super::pen::{Detached, Pen};
use super::probe::ProbeRequest;
use crate::lsystem::style::Style;
use crate::skeleton::{Corner, Organ, Skeleton};

/// The control points of a bicubic patch.
pub(super) const PATCH_POINTS: usize = 16;

pub struct Turtle<'a> {
    pub(super) interpreter: &'a Interpreter,
    pub(super) style: &'a Style,
    pub(super) pen: Pen,
    /// The pens that `[` has saved.
    pub(super) stack: Vec<Pen>,
    pub(super) skeleton: Skeleton,
    pub(super) shapes: Shapes,
    /// If false, the turtle only moves and gathers probe requests.
    pub(super) makes_organs: bool,
    /// The segment whose end width is not settled yet.
    pub(super) unfinished: Option<usize>,
    /// The id of the module being obeyed.
    pub(super) id: u64,
    /// The largest size or coordinate so far, in metres.
    pub(super) extent: f64,
    /// The pieces that were detached in earlier steps.
    pub(super) detached_earlier: &'a Detached,
    /// The detached pieces met so far in this word.
    pub(super) detached: Detached,
    /// The scale to restore when each open sub-L-system ends.
    pub(super) outer_scales: Vec<f64>,
    /// The letters so far of a command that spans several modules.
    pub(super) prefix: String,
    /// Each probe request, with the index of the stem that it sits on.
    pub(super) probes: Vec<ProbeRequest>,
}

/// The polygons and patches that are being built.
#[derive(Default)]
pub(super) struct Shapes {
    /// Each open polygon: an organ where it was opened, and its corners so far in the plant's space.
    pub polygons: Vec<(Organ, Vec<Corner>)>,
    /// The control points of each patch, by the patch's number.
    pub patches: HashMap<i64, [Vec3; PATCH_POINTS]>,
    /// The number of corners made so far.
    pub corners: usize,
}

impl Shapes {
    pub fn has_open_polygon(&self) -> bool {
        !self.polygons.is_empty()
    }

    /// How much the shapes count toward the limit on organs.
    pub fn cost(&self) -> usize {
        self.corners + self.polygons.len() + PATCH_POINTS * self.patches.len()
    }
}

impl<'a> Turtle<'a> {
    /// A turtle at the plant's root.
    pub fn new(
        interpreter: &'a Interpreter,
        makes_organs: bool,
        detached_earlier: &'a Detached,
    ) -> Self {
        let style = &interpreter.grammar.style;
        Self {
            interpreter,
            style,
            pen: Pen::new(style),
            stack: Vec::new(),
            skeleton: Skeleton::default(),
            shapes: Shapes::default(),
            makes_organs,
            unfinished: None,
            id: 0,
            extent: 0.0,
            detached_earlier,
            detached: Detached::new(),
            outer_scales: Vec::new(),
            prefix: String::new(),
            probes: Vec::new(),
        }
    }

    pub(super) fn is_cpfg(&self) -> bool {
        self.interpreter.grammar.dialect.cpfg_turtle
    }

    /// Raises `extent` to cover a size or coordinate. NaN counts as too large.
    pub(super) fn record_extent(&mut self, size: f64) {
        self.extent = if size.is_nan() { f64::INFINITY } else { self.extent.max(size.abs()) };
    }

    pub fn into_detached(self) -> Detached {
        self.detached
    }
}
