//! The turtle's settings, from a native model's header or a cpfg view file.

use glam::{DVec3, Vec3};

use super::dialect::Dialect;
use crate::skeleton::{Contour, MeshLook};

/// The most tropisms and torques that a model can have.
pub const MAX_TROPISMS: usize = 10;
/// The number of colours in one of cpfg's colour maps.
pub const PALETTE_SIZE: usize = 256;
/// The spans along each side of a Bezier patch, unless the model gives a number.
const DEFAULT_PATCH_SPANS: usize = 5;
const MAX_PATCH_SPANS: usize = 32;
const MIN_SIDES: f64 = 3.0;
const MAX_SIDES: f64 = 128.0;

/// The number of spans along a side of a Bezier patch, where the model asks for `wanted`.
pub fn patch_spans(wanted: Option<&f64>) -> usize {
    wanted.map_or(DEFAULT_PATCH_SPANS, |&spans| (spans as usize).clamp(1, MAX_PATCH_SPANS))
}

/// The number of sides of a stem, where the model asks for `wanted`.
pub fn stem_sides(wanted: f64) -> u8 {
    wanted.clamp(MIN_SIDES, MAX_SIDES) as u8
}

#[derive(Clone, Debug)]
pub struct Style {
    /// The angle of a turn that has no parameter, in degrees.
    pub angle: f64,
    /// The initial width. `None` makes a stem a tenth as wide as its first segment is long.
    pub width: Option<f64>,
    pub width_increment: f64,
    /// Widths are in pixels of a picture that the plant fills.
    pub widths_in_pixels: bool,
    /// Whether a segment narrows to the width that is set after it.
    pub tapers: bool,
    /// The number of sides of a stem. 0 leaves the number to the mesher.
    pub sides: u8,
    /// Whether generalized cylinders turn with the turtle's rolls.
    pub twists: bool,
    pub scale: f64,
    pub scale_multiplier: f64,
    /// The initial index into `palette`.
    pub colour: f64,
    pub colour_increment: f64,
    /// Linear colours by index. Where there is none, the species' colour is used.
    pub palette: Vec<Option<Vec3>>,
    pub tropisms: Vec<Tropism>,
    /// cpfg's older tropism, which `_` sets the elasticity of.
    pub old_tropism: Tropism,
    /// Whether the modules after a `%` are drawn until the next step removes them.
    pub draws_past_cut: bool,
    /// If set, the pipe model with this exponent gives the stems their widths.
    pub pipe_exponent: Option<f32>,
    pub surfaces: Vec<PatchSurface>,
    /// Cross-sections, each with the number by which `@#` chooses it.
    pub contours: Vec<(f64, Contour)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Tropism {
    /// A unit vector.
    pub direction: DVec3,
    /// The angle to `direction` that a stem seeks, in degrees.
    pub angle: f64,
    pub intensity: f64,
    pub elasticity: f64,
    /// The step by which a module without a value changes the elasticity.
    pub increment: f64,
    /// A torque rolls the turtle rather than bending it.
    pub is_torque: bool,
}

/// A surface of Bezier patches, which `~letter` draws.
#[derive(Clone, Debug)]
pub struct PatchSurface {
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

    /// The direction and strength with which it pulls a stem of this heading.
    pub fn pull(&self, heading: DVec3, elasticity: f64) -> DVec3 {
        let strength = (elasticity * self.intensity).clamp(-1.0, 1.0);
        if self.angle == 0.0 || self.is_torque {
            return self.direction * strength;
        }
        let (sin, cos) = self.angle.to_radians().sin_cos();
        let across = self.direction.cross(heading.cross(self.direction).normalize_or_zero());
        (self.direction * cos + across * sin) * strength
    }
}

impl Style {
    /// The palette's colour at `index`. In cpfg higher indices name further colour maps; here they
    /// wrap around to the first.
    pub fn colour_at(&self, index: f64) -> Option<Vec3> {
        self.palette.get(index as usize % PALETTE_SIZE).copied().flatten()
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
