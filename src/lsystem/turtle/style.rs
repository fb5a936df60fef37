//! The turtle's settings, from a native model's header or a cpfg view file.

use glam::{DVec3, Vec3};

use crate::lsystem::dialect::Dialect;
use crate::skeleton::{Contour, MeshLook};

/// The most tropisms and torques that a model can have.
pub const MAX_TROPISMS: usize = 10;

#[derive(Clone, Debug)]
pub struct Style {
    pub angle: f64,
    /// `None` makes a stem a tenth as wide as its first segment is long.
    pub width: Option<f64>,
    pub width_increment: f64,
    /// Widths are in pixels of a picture that the plant fills.
    pub widths_in_pixels: bool,
    pub tapers: bool,
    /// 0 leaves the number to the mesher.
    pub sides: u8,
    /// Whether generalized cylinders turn with the turtle's rolls.
    pub twists: bool,
    pub scale: f64,
    pub scale_multiplier: f64,
    pub colour: f64,
    pub colour_increment: f64,
    /// Linear colours by index. Where there is none, the species' colour is used.
    pub palette: Vec<Option<Vec3>>,
    pub tropisms: Vec<Tropism>,
    /// cpfg's older tropism, which `_` sets the elasticity of.
    pub old_tropism: Tropism,
    pub draws_past_cut: bool,
    pub pipe_exponent: Option<f32>,
    pub surfaces: Vec<Surface>,
    /// Cross-sections, each with the number by which `@#` chooses it.
    pub contours: Vec<(f64, Contour)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Tropism {
    /// Of unit length.
    pub direction: DVec3,
    /// The angle to `direction` that a stem seeks, in degrees.
    pub angle: f64,
    pub intensity: f64,
    pub elasticity: f64,
    pub increment: f64,
    /// A torque rolls the turtle rather than bending it.
    pub is_torque: bool,
}

/// What `~letter` draws.
#[derive(Clone, Debug)]
pub struct Surface {
    pub letter: char,
    pub look: MeshLook,
    /// Where the turtle is left, in its own frame.
    pub end: Vec3,
}

impl Tropism {
    pub fn toward(direction: DVec3) -> Self {
        Self {
            direction,
            angle: 0.0,
            intensity: 1.0,
            elasticity: 0.0,
            increment: 0.0,
            is_torque: false,
        }
    }
}

impl Style {
    /// cpfg's higher indices are further maps of 256 colours, for which the first stands in.
    pub fn colour_at(&self, index: f64) -> Option<Vec3> {
        self.palette.get(index as usize % 256).copied().flatten()
    }

    pub fn new(dialect: &Dialect) -> Self {
        Self {
            angle: 45.0,
            width: dialect.cpfg_turtle.then_some(1.0),
            width_increment: 0.0,
            widths_in_pixels: false,
            tapers: true,
            sides: if dialect.cpfg_turtle { 8 } else { 0 },
            twists: false,
            scale: 1.0,
            scale_multiplier: 1.0,
            colour: 128.0,
            colour_increment: 1.0,
            palette: Vec::new(),
            tropisms: if dialect.cpfg_turtle {
                Vec::new()
            } else {
                vec![Tropism::toward(DVec3::NEG_Y)]
            },
            old_tropism: Tropism::toward(DVec3::Y),
            draws_past_cut: true,
            pipe_exponent: None,
            surfaces: Vec::new(),
            contours: Vec::new(),
        }
    }
}
