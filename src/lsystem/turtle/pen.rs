//! The part of the turtle's state that `[` saves and `]` restores.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DQuat, Vec3};
use serde::{Deserialize, Serialize};

use super::spline::{Tube, TubeStyle};
use super::transform::TurtleTransform;
use crate::lsystem::style::{MAX_TROPISMS, Style};

/// The pen with which each detached piece is drawn, by the id of its `%`.
pub type Detached = HashMap<u64, Arc<Pen>>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pen {
    pub transform: TurtleTransform,
    /// The frame at the last segment. cpfg's tropisms remove any twist since then.
    pub recorded: DQuat,
    /// The stem's diameter. `None` until a module or the first segment sets it.
    pub width: Option<f64>,
    /// The factor that `!` and `#` have applied to a width that is not set yet.
    pub thinning: f64,
    pub scale: f64,
    pub colour_index: f64,
    /// A linear colour. `None` leaves the colour to the species.
    pub colour: Option<Vec3>,
    /// The elasticity for each of the style's tropisms.
    pub elasticities: [f64; MAX_TROPISMS],
    /// The elasticity for cpfg's older tropism.
    pub old_elasticity: f64,
    /// The index of the last stem drawn on the path from the root.
    pub parent: Option<u32>,
    /// Whether the next stem continues the axis of `parent`.
    pub continues: bool,
    pub is_hidden: bool,
    /// 0 for a circle, else one more than the contour's index.
    pub contour: u8,
    pub sides: u8,
    pub tube_style: TubeStyle,
    /// The generalized cylinder that is being drawn.
    pub tube: Option<Arc<Tube>>,
}

impl Pen {
    pub fn new(style: &Style) -> Self {
        Self {
            transform: TurtleTransform::default(),
            recorded: DQuat::IDENTITY,
            width: style.width.map(|width| width * style.scale),
            thinning: 1.0,
            scale: style.scale,
            colour_index: style.colour,
            colour: style.colour_at(style.colour),
            elasticities: std::array::from_fn(|index| {
                style.tropisms.get(index).map_or(0.0, |tropism| tropism.elasticity)
            }),
            old_elasticity: style.old_tropism.elasticity,
            parent: None,
            continues: false,
            is_hidden: false,
            contour: 0,
            sides: style.sides,
            tube_style: TubeStyle::default(),
            tube: None,
        }
    }

    /// Whether moves add control points to an open tube instead of drawing segments.
    pub fn moves_shape_tube(&self) -> bool {
        self.tube.as_ref().is_some_and(|tube| tube.follows_moves)
    }
}
