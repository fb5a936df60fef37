//! The light probes `I(?)` and `R(?, ?)` (Van Haevre, Di Fiore, Bekaert and Van Reeth, "A Ray
//! Density Estimation Approach to Take into Account Environment Illumination in Plant Growth
//! Simulation", section 6).

use std::ops::Range;

use glam::{DQuat, Vec3};

use crate::light::Reading;

/// Light counts as straight ahead when its direction's part across the heading is below this.
const MIN_ACROSS: f64 = 1e-6;

/// A probe that waits for its answer, in the plant's own space.
#[derive(Clone, Debug)]
pub struct ProbeRequest {
    pub position: Vec3,
    /// The index of the stem that the probe sits on, and the radius at that one's tip.
    pub stem: Option<u32>,
    pub stem_radius: f32,
    /// Whether it asks for the distance to the nearest solid, and not for the light.
    pub(super) is_feeler: bool,
    pub(super) frame: DQuat,
    /// The indices of its values in the word: one for `I`, two for `R`.
    pub(in crate::lsystem) values: Range<usize>,
}

impl ProbeRequest {
    /// Writes `reading` into the probe's parameters, among the word's `values`.
    pub(in crate::lsystem) fn answer(&self, reading: &Reading, values: &mut [f64]) {
        match &mut values[self.values.clone()] {
            [roll, pitch] => {
                let (wanted_roll, wanted_pitch) = self.angles_to_light(reading);
                if roll.is_nan() {
                    *roll = wanted_roll;
                }
                // A given pitch is a limit, and a negative one turns away from the light. A `?` is
                // NaN, which `min` ignores.
                *pitch = match *pitch {
                    limit @ ..0.0 if reading.rays > 0 => (wanted_pitch - 180.0).max(limit),
                    ..0.0 => 0.0,
                    limit => wanted_pitch.min(limit),
                };
            }
            intensity => intensity.fill(reading.intensity.into()),
        }
    }

    /// The roll and then the pitch, in degrees, that turn the turtle toward the light.
    fn angles_to_light(&self, reading: &Reading) -> (f64, f64) {
        // The turtle's up is its -Z and its left its -X. `\(roll)` turns up toward left.
        let light = self.frame.conjugate() * Vec3::from(reading.toward).as_dvec3();
        let across = light.x.hypot(light.z);
        if reading.rays == 0 || (across < MIN_ACROSS && light.y > 0.0) {
            return (0.0, 0.0);
        }
        ((-light.x).atan2(-light.z).to_degrees(), across.atan2(light.y).to_degrees())
    }
}
