//! A scene's lights, as the preview samples them.

use std::f32::consts::PI;

use glam::Vec3;

use super::sky::Sky;
use crate::colour::luminance;
use crate::geometry::{Ray, sphere_direction};
use crate::light::{Light, Patches, sun_position};
use crate::random::Stream;

const SUN_TINT: Vec3 = Vec3::new(1.14, 0.98, 0.76);
const LAMP_TINT: Vec3 = Vec3::new(1.05, 0.99, 0.92);
/// In radians. Larger than the true sun's, for softer shadows.
const SUN_RADIUS: f32 = 0.015;
/// The hour at which a whole day's sun is shown.
const SHOWN_HOUR: f32 = 14.5;
/// A white surface that faces all the light comes out this bright, before tone mapping.
const WHITE: f32 = 3.2;

/// A light as it is seen from one point.
pub(super) struct LightSample {
    pub toward: Vec3,
    pub irradiance: Vec3,
    /// How far a shadow ray has to go.
    pub t_max: f32,
}

pub struct Lights {
    /// The lights that shadow rays are sent to. A sky map comes with its distribution of directions.
    sampled: Vec<(Light, Option<Patches>)>,
    pub(super) sky: Sky,
    pub(super) exposure: f32,
}

impl Lights {
    /// The exposure that suits these lights at `place`. It is infinite in the dark.
    pub fn exposure(lights: &[Light], place: Vec3) -> f32 {
        let irradiance = |light: &Light| match light {
            Light::Sky { irradiance } | Light::Overcast { irradiance } => *irradiance,
            Light::Environment { .. } => light.open_fluence(&[place]) / 2.0,
            _ => light.open_fluence(&[place]),
        };
        WHITE * PI / lights.iter().map(irradiance).sum::<f32>().abs()
    }

    /// The lights as a picture has them, and its exposure. A day's sun stands at one hour, and a scene
    /// that is always dark is shown in daylight.
    pub fn shown(lights: &[Light], exposure: f32) -> (Vec<Light>, f32) {
        if !exposure.is_finite() {
            return (Light::daylight(), Self::exposure(&Light::daylight(), Vec3::ZERO));
        }
        let shown = |light: &Light| match *light {
            Light::SunPath { latitude, day, irradiance } => {
                let [shown, noon] =
                    [SHOWN_HOUR, 12.0].map(|hour| sun_position(latitude, day, hour));
                Light::Sun {
                    toward: if shown.y > 0.1 { shown } else { noon },
                    irradiance: if noon.y > 0.0 { irradiance } else { 0.0 },
                }
            }
            _ => light.clone(),
        };
        (lights.iter().map(shown).collect(), exposure)
    }

    pub fn new(lights: &[Light], exposure: f32) -> Self {
        let (lights, exposure) = Self::shown(lights, exposure);
        let mut all = Self { sampled: Vec::new(), sky: Sky::default(), exposure };
        for light in lights.into_iter().filter(|light| light.open_fluence(&[Vec3::ZERO]) > 0.0) {
            all.sky.add(&light);
            if !matches!(light, Light::Sky { .. } | Light::Overcast { .. }) {
                let patches =
                    matches!(light, Light::Environment { .. }).then(|| light.directions());
                all.sampled.push((light, patches));
            }
        }
        all
    }

    /// Samples one light at random. Its irradiance is scaled up to stand for all of them.
    pub(super) fn sample(&self, point: Vec3, random: &mut Stream) -> Option<LightSample> {
        let count = self.sampled.len() as f32;
        let (u, v) = (random.unit(), random.unit());
        let mut sample = match self.sampled.get((random.unit() * count) as usize)? {
            &(Light::Sun { toward, irradiance }, _) => LightSample {
                toward: (toward + sphere_direction(u, v) * SUN_RADIUS).normalize(),
                irradiance: SUN_TINT * irradiance,
                t_max: f32::MAX,
            },
            (Light::Lamp(lamp), _) => {
                let (toward, distance) = (lamp.point(u, v) - point).normalize_and_length();
                let irradiance =
                    LAMP_TINT * lamp.intensity(-toward) / (distance * distance).max(1e-4);
                LightSample { toward, irradiance, t_max: distance * 0.999 }
            }
            (Light::Environment { map, turn, .. }, Some(patches)) => {
                let toward = patches.direction(u, v);
                let radiance = map.radiance(toward, *turn, false);
                let irradiance = radiance / luminance(radiance).max(1e-20) * patches.total() as f32;
                LightSample { toward, irradiance, t_max: f32::MAX }
            }
            _ => return None,
        };
        sample.irradiance *= count;
        Some(sample)
    }

    /// The glow of a lamp that the camera's ray meets within `t_max`.
    pub(super) fn lamp_seen(&self, ray: &Ray, t_max: f32) -> Option<Vec3> {
        let seen = |(light, _): &(Light, _)| {
            if let Light::Lamp(lamp) = light { lamp.seen(ray, t_max) } else { None }
        };
        // No brighter than white, so that its edge is smooth.
        self.sampled
            .iter()
            .find_map(seen)
            .map(|radiance| LAMP_TINT * radiance.min(8.0 / self.exposure))
    }
}
