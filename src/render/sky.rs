//! The sky as the preview shows it. Plants grow under a uniform one; a picture wants it blue.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::{Vec2, Vec3};

use crate::geometry::noise;
use crate::light::{Light, SkyMap};

const ZENITH: Vec3 = Vec3::new(0.25, 0.58, 1.5);
const HORIZON: Vec3 = Vec3::new(1.9, 2.05, 2.1);
const CLOUD: Vec3 = Vec3::new(3.6, 3.4, 3.2);
/// What lights the scene is less blue than what is seen, as the light of a partly cloudy sky is.
const FILL: Vec3 = Vec3::new(0.84, 1.0, 1.3);

/// Under an overcast sky, in place of the blue.
const GREY: Vec3 = Vec3::new(2.0, 2.05, 2.15);
/// The frequency and the amplitude of each octave of the clouds' noise.
const CLOUD_OCTAVES: [(f32, f32); 4] = [(1.0, 0.52), (2.1, 0.26), (4.7, 0.14), (10.3, 0.08)];

#[derive(Default)]
pub struct Sky {
    /// The radiance of the uniform sky.
    radiance: f32,
    /// The radiance of the visible sky, which stays bright beside a sun however weak the sky's light is.
    backdrop: f32,
    is_overcast: bool,
    /// An environment map, with its strength and its turn in radians.
    map: Option<(Arc<SkyMap>, f32, f32)>,
}

impl Sky {
    pub fn add(&mut self, light: &Light) {
        match *light {
            Light::Sun { irradiance, .. } => self.backdrop += 0.15 * irradiance / PI,
            Light::Sky { irradiance } | Light::Overcast { irradiance } => {
                self.radiance += irradiance / PI;
                self.backdrop += 0.3 * irradiance / PI;
                self.is_overcast |= matches!(light, Light::Overcast { .. });
            }
            Light::Environment { ref map, strength, turn } => {
                self.map = Some((map.clone(), strength, turn))
            }
            Light::SunPath { .. } | Light::Lamp(_) => {}
        }
    }

    /// Whether there is no drawn sky, and so no haze.
    pub fn is_dark(&self) -> bool {
        self.backdrop == 0.0
    }

    /// The light that comes from `direction`. Below the horizon it stands for far ground.
    pub fn light(&self, direction: Vec3) -> Vec3 {
        self.radiance * if direction.y > 0.0 { FILL } else { Vec3::splat(0.3) }
    }

    pub fn haze(&self) -> Vec3 {
        self.backdrop * HORIZON
    }

    /// What the camera sees.
    pub fn seen(&self, direction: Vec3) -> Vec3 {
        if let Some((map, strength, turn)) = &self.map {
            return map.radiance(direction, *turn, true) * strength;
        } else if direction.y <= 0.0 {
            return self.haze() * (0.45 + 0.55 * (3.0 * direction.y).exp());
        }
        let clear =
            if self.is_overcast { GREY } else { ZENITH }.lerp(HORIZON, (-5.5 * direction.y).exp());
        let overhead = Vec2::new(direction.x, direction.z) / (direction.y + 0.12) * 1.3;
        let billows: f32 = CLOUD_OCTAVES
            .map(|(frequency, amplitude)| amplitude * noise(overhead * frequency + frequency))
            .iter()
            .sum();
        let cover = ((billows - 0.47) / 0.25).clamp(0.0, 1.0) * (8.0 * direction.y).min(1.0);
        self.backdrop * clear.lerp(CLOUD, cover * cover * (3.0 - 2.0 * cover))
    }
}
