//! The light probes `I(?)` and `R(?, ?)` (Van Haevre, Di Fiore, Bekaert and Van Reeth, "A Ray
//! Density Estimation Approach to Take into Account Environment Illumination in Plant Growth
//! Simulation", section 6).

use std::ops::Range;

use glam::{DQuat, Vec3};

use crate::light::Reading;

/// A probe that waits for its answer, in the plant's own space.
#[derive(Clone, Debug)]
pub struct Question {
    pub position: Vec3,
    pub stem_radius: f32,
    pub(super) frame: DQuat,
    /// Its values in the word: one for `I`, two for `R`.
    pub(super) values: Range<usize>,
}

impl Question {
    pub(in crate::lsystem) fn answer(&self, reading: &Reading, values: &mut [f64]) {
        match &mut values[self.values.clone()] {
            [roll, pitch] => {
                // The turtle's up is its -Z and its left its -X. `\(roll)` turns up toward left.
                let light = self.frame.conjugate() * Vec3::from(reading.toward).as_dvec3();
                let across = light.x.hypot(light.z);
                let (wanted_roll, wanted_pitch) = if reading.rays == 0
                    || (across < 1e-6 && light.y > 0.0)
                {
                    (0.0, 0.0)
                } else {
                    ((-light.x).atan2(-light.z).to_degrees(), across.atan2(light.y).to_degrees())
                };
                *roll = if roll.is_nan() { wanted_roll } else { *roll };
                *pitch = match *pitch {
                    // A negative limit turns away from the light.
                    limit @ ..0.0 if reading.rays > 0 => (wanted_pitch - 180.0).max(limit),
                    ..0.0 => 0.0,
                    limit => wanted_pitch.min(limit),
                };
            }
            intensity => intensity.fill(reading.intensity.into()),
        }
    }
}
