//! The surface of revolution that a petal or sepal lies on.
//!
//! A point is given by its distance from the centre's rim, its lean from the flower's axis as seen from
//! that rim, and its azimuth. A shell has one lean for each distance, so two shells cannot cross if
//! one of them leans further at every distance.

use glam::{FloatExt, Vec2, Vec3};

/// The distances at which a shell's lean is stored.
const SAMPLES: usize = 256;

#[derive(Clone)]
pub struct Shell {
    /// The radius of the centre's rim.
    rim: f32,
    /// The distance between samples.
    spacing: f32,
    /// In radians. A negative lean is toward the axis.
    leans: [f32; SAMPLES],
}

impl Shell {
    /// `lean` is sampled out to the distance `reach`.
    pub fn new(rim: f32, reach: f32, lean: impl Fn(f32) -> f32) -> Self {
        let spacing = reach / (SAMPLES - 1) as f32;
        Self { rim, spacing, leans: std::array::from_fn(|k| lean(k as f32 * spacing)) }
    }

    /// Another shell with the same samples. `lean` is given each distance and this shell's lean there.
    pub fn map(&self, lean: impl Fn(f32, f32) -> f32) -> Self {
        let leans = std::array::from_fn(|k| lean(k as f32 * self.spacing, self.leans[k]));
        Self { leans, ..*self }
    }

    pub fn lean(&self, distance: f32) -> f32 {
        let at = (distance / self.spacing).min((SAMPLES - 1) as f32);
        let before = (at as usize).min(SAMPLES - 2);
        self.leans[before].lerp(self.leans[before + 1], at - before as f32)
    }

    /// The radius and the height of a point that need not be on the shell.
    pub fn section(&self, distance: f32, lean: f32) -> Vec2 {
        let (sin, cos) = lean.sin_cos();
        Vec2::new(self.rim + distance * sin, distance * cos)
    }

    /// The distance and the lean of any point.
    pub fn locate(&self, at: Vec3) -> (f32, f32) {
        let from_rim = Vec2::new(at.x.hypot(at.z) - self.rim, at.y);
        (from_rim.length(), from_rim.x.atan2(from_rim.y))
    }

    pub fn radius(&self, distance: f32) -> f32 {
        self.section(distance, self.lean(distance)).x
    }
}

/// The point of this radius and height, at this azimuth round +Y.
pub fn revolve(section: Vec2, azimuth: f32) -> Vec3 {
    let (sin, cos) = azimuth.sin_cos();
    Vec3::new(section.x * sin, section.y, section.x * cos)
}
