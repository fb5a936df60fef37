//! The lights of a scene.

use std::f32::consts::PI;

use glam::Vec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Light {
    /// `irradiance` is across the beam.
    Sun {
        toward: Vec3,
        irradiance: f32,
    },
    /// Uniform, from above. `irradiance` is on a level surface.
    Sky {
        irradiance: f32,
    },
    Point {
        at: Vec3,
        power: f32,
    },
}

impl Light {
    /// Azimuth runs clockwise from north, which is -Z. Both angles are in degrees.
    pub fn sun(elevation: f32, azimuth: f32, irradiance: f32) -> Self {
        let ((up, level), (east, north)) =
            (elevation.to_radians().sin_cos(), azimuth.to_radians().sin_cos());
        Self::Sun { toward: Vec3::new(level * east, up, -level * north), irradiance }
    }

    /// The lights of a scene that names none.
    pub fn daylight() -> Vec<Self> {
        vec![Self::sun(50.0, 140.0, 400.0), Self::Sky { irradiance: 100.0 }]
    }

    /// Its fluence rate at `place` with nothing in the way. A lamp counts as at least 1 m off.
    pub fn open_fluence(&self, place: Vec3) -> f32 {
        match *self {
            Self::Sun { irradiance, .. } => irradiance,
            Self::Sky { irradiance } => 2.0 * irradiance,
            Self::Point { at, power } => power / (4.0 * PI * at.distance_squared(place).max(1.0)),
        }
    }
}

/// What `I(?)` reads as 1: the open fluence rate at the best lit of `places`.
pub fn full_light(lights: &[Light], places: impl Iterator<Item = Vec3>) -> f32 {
    places
        .map(|place| lights.iter().map(|light| light.open_fluence(place)).sum())
        .fold(0.0, f32::max)
}
