//! The lights of a scene, at one instant.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::Vec3;

use super::distant::{Patch, Patches, SkyMap, bearing, daily_path, dome};
use super::lamp::Lamp;

/// A sun's `irradiance` is across its beam, and a sky's is on a level surface.
#[derive(Clone, Debug, PartialEq)]
pub enum Light {
    Sun {
        toward: Vec3,
        irradiance: f32,
    },
    /// The mean of the sun over the hours of one day that it is up.
    SunPath {
        latitude: f32,
        day: f32,
        irradiance: f32,
    },
    Sky {
        irradiance: f32,
    },
    /// The CIE's overcast sky, three times as bright overhead as at the horizon.
    Overcast {
        irradiance: f32,
    },
    /// `turn` is in radians, clockwise from above.
    Environment {
        map: Arc<SkyMap>,
        strength: f32,
        turn: f32,
    },
    Lamp(Lamp),
}

impl Light {
    /// Azimuth runs clockwise from north, which is -Z. Both angles are in degrees.
    pub fn sun(elevation: f32, azimuth: f32, irradiance: f32) -> Self {
        Self::Sun {
            toward: bearing(elevation.to_radians().sin(), azimuth.to_radians()),
            irradiance,
        }
    }

    /// The lights of a scene that names none.
    pub fn daylight() -> Vec<Self> {
        vec![Self::sun(50.0, 140.0, 400.0), Self::Sky { irradiance: 100.0 }]
    }

    /// Its directions, to be sampled in proportion to their radiance.
    pub fn directions(&self) -> Patches {
        Patches::weighted(self.patches(), |_| 1.0)
    }

    /// The parts of the sky that it shines from. A lamp has none.
    pub(super) fn patches(&self) -> Vec<Patch> {
        match *self {
            Self::Sun { toward, irradiance } => vec![Patch::beam(toward, irradiance)],
            Self::SunPath { latitude, day, irradiance } => daily_path(latitude, day, irradiance),
            Self::Sky { irradiance } => dome(1.0, |_| irradiance / PI),
            Self::Overcast { irradiance } => {
                dome(1.0, |height| irradiance * 3.0 * (1.0 + 2.0 * height) / (7.0 * PI))
            }
            Self::Environment { ref map, strength, turn } => map.patches(strength, turn),
            Self::Lamp(_) => Vec::new(),
        }
    }

    /// Its fluence rate at the best lit of `places`, with nothing in the way.
    pub fn open_fluence(&self, places: &[Vec3]) -> f32 {
        match self {
            Self::Lamp(lamp) => {
                places.iter().map(|&place| lamp.open_fluence(place)).fold(0.0, f32::max)
            }
            Self::Environment { map, strength, .. } => map.fluence * strength,
            distant => {
                distant.patches().iter().map(|patch| f64::from(patch.fluence)).sum::<f64>() as f32
            }
        }
    }
}
