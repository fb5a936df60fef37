//! A scene's wind. Its gusts are a fixed set of sine waves that travel downwind, so the steady response of any
//! oscillator to them is known at any instant (after Habel, Kusternig and Wimmer, "Physically Guided Animation
//! of Trees").

use std::array::from_fn;
use std::f64::consts::TAU;

use glam::{Vec2, Vec3, Vec4};

use crate::curve::Curve;
use crate::random::Key;

/// The waves come in fours, which are worked out together.
const QUADS: usize = 16;
const WAVES: usize = 4 * QUADS;
/// In hertz. The highest stays below half of 24 frames a second.
const LOWEST: f64 = 0.03;
const HIGHEST: f64 = 10.0;
/// The length scale of von Kármán's spectrum, in metres: about a tree's height.
const GUST_LENGTH: f64 = 15.0;
/// The crosswind's standard deviation, over that along the wind.
const CROSSWIND: f32 = 0.75;
/// A gust's front is slanted by up to this slope, so that fronts make patches rather than stripes.
const SLANT: f64 = 0.8;
/// Gusts travel at least this fast, in metres a second.
const MIN_TRAVEL: f64 = 1.0;
/// Waves above this frequency, in hertz, are eddies that are smaller than a crown. Each branch meets its own,
/// and the wakes of the others make them this much stronger.
const EDDY_FREQUENCY: f32 = 0.4;
const WAKE_GAIN: f32 = 1.8;
const EDDY_SETS: usize = 64;

/// A complex number for each wave.
type Phasors = [[Vec4; 2]; QUADS];

pub struct Wind {
    /// By film seconds: the mean in metres a second at 10 m, and the degrees of azimuth that it blows from.
    speed: Curve,
    from: Curve,
    pub period: Option<f64>,
    waves: [Wave; WAVES],
    frequencies: [Vec4; QUADS],
    /// Over the mean speed.
    amplitudes: [Vec4; QUADS],
    /// In cycles a metre, along X and along Z.
    wave_numbers: [[Vec4; 2]; QUADS],
    eddies: Vec<Phasors>,
}

#[derive(Clone, Copy)]
struct Wave {
    frequency: f64,
    /// In cycles, along the wind and across it.
    phases: [f64; 2],
}

/// The wind at one instant.
pub struct Air<'a> {
    pub wind: &'a Wind,
    /// The mean at 10 m, in metres a second.
    pub speed: f32,
    /// A level unit vector.
    pub downwind: Vec3,
    /// At the origin, along the wind and across it.
    at_origin: [Phasors; 2],
}

/// The gusts at one place and instant.
pub struct Gusts<'a> {
    wind: &'a Wind,
    phasors: [Phasors; 2],
}

fn quads(value: impl Fn(usize) -> f64) -> [Vec4; QUADS] {
    from_fn(|quad| Vec4::from_array(from_fn(|lane| value(4 * quad + lane) as f32)))
}

fn phasors(amplitude: impl Fn(usize) -> f32, cycles: impl Fn(usize) -> f64) -> Phasors {
    let turns: [(f64, f64); WAVES] = from_fn(|wave| (TAU * cycles(wave).fract()).sin_cos());
    let real = quads(|wave| f64::from(amplitude(wave)) * turns[wave].1);
    let imaginary = quads(|wave| f64::from(amplitude(wave)) * turns[wave].0);
    from_fn(|quad| [real[quad], imaginary[quad]])
}

#[inline]
fn times([a, b]: [Vec4; 2], [c, d]: [Vec4; 2]) -> [Vec4; 2] {
    [a * c - b * d, a * d + b * c]
}

/// The cosines and the sines of so many whole turns, to within 1e-3. Every instance of a forest needs them.
#[inline]
fn cos_sin(cycles: Vec4) -> [Vec4; 2] {
    // Adding and taking away one and a half times 2 to the 23rd rounds to a whole number.
    let half = (cycles - ((cycles + 12_582_912.0) - 12_582_912.0)) * std::f32::consts::PI;
    let square = half * half;
    let sin = half * (1.0 + square * (-0.166_05 + square * 0.007_61));
    let cos = 1.0 + square * (-0.499_94 + square * (0.041_5 - square * 0.001_275));
    [cos * cos - sin * sin, 2.0 * sin * cos]
}

/// The way that a wind from this azimuth blows.
fn downwind(from: f64) -> Vec3 {
    let (sin, cos) = from.to_radians().sin_cos();
    Vec3::new(-sin as f32, 0.0, cos as f32)
}

/// Spaced by ratio, and each a whole number of cycles in the `period`.
fn frequencies(period: Option<f64>) -> [f64; WAVES] {
    let lowest = period.map_or(LOWEST, |period| period.recip().max(LOWEST));
    let mut last = 0.0;
    from_fn(|wave| {
        // Each takes its share of the ratio that is left, since rounding may have used up more.
        let left = (HIGHEST / last).powf(((WAVES - wave) as f64).recip());
        let wanted = if wave == 0 { lowest } else { last * left };
        last = match period {
            Some(period) => (wanted * period).round().max((last * period).round() + 1.0) / period,
            None => wanted,
        };
        last
    })
}

impl Wind {
    /// `gusts` is the speed's standard deviation over its mean, and `seconds` the length of the film.
    pub fn new(
        speed: Curve,
        from: Curve,
        gusts: f32,
        period: Option<f64>,
        seconds: f64,
        key: Key,
    ) -> Self {
        // The gusts travel at one velocity all through the film. Were it to change, their phases would race.
        const SAMPLES: u32 = 32;
        let moments =
            || (0..SAMPLES).map(|part| seconds * f64::from(part) / f64::from(SAMPLES - 1));
        let travel =
            (moments().map(|at| speed.at(at)).sum::<f64>() / f64::from(SAMPLES)).max(MIN_TRAVEL);
        let course: Vec3 = moments().map(|at| downwind(from.at(at)) * speed.at(at) as f32).sum();
        let course = course.normalize_or(downwind(from.at(0.0)));

        let hertz = frequencies(period);
        let variance = |wave: usize| {
            if wave > 0 && hertz[wave] > 1.01 * HIGHEST {
                return 0.0;
            }
            let band = (hertz[(wave + 1).min(WAVES - 1)] - hertz[wave.saturating_sub(1)]) / 2.0;
            band / (1.0 + 70.8 * (hertz[wave] * GUST_LENGTH / travel).powi(2)).powf(5.0 / 6.0)
        };
        let total: f64 = (0..WAVES).map(variance).sum();
        let draw = |wave: usize, what: u64| key.with(wave as u64).with(what).unit();
        let wave_number = |wave: usize| {
            let slant = (SLANT * (2.0 * draw(wave, 2) - 1.0)) as f32;
            (course + course.cross(Vec3::Y) * slant) * (hertz[wave] / travel) as f32
        };
        let [along_x, along_z] = [0, 2].map(|axis| quads(|wave| wave_number(wave)[axis].into()));
        let eddies = |set: usize| {
            let is_eddy = |wave: usize| hertz[wave] as f32 > EDDY_FREQUENCY;
            phasors(
                |wave| if is_eddy(wave) { WAKE_GAIN } else { 1.0 },
                |wave| if is_eddy(wave) { draw(wave, 3 + set as u64) } else { 0.0 },
            )
        };
        Self {
            speed,
            from,
            period,
            waves: from_fn(|wave| Wave {
                frequency: hertz[wave],
                phases: [draw(wave, 0), draw(wave, 1)],
            }),
            frequencies: quads(|wave| hertz[wave]),
            amplitudes: quads(|wave| f64::from(gusts) * (2.0 * variance(wave) / total).sqrt()),
            wave_numbers: from_fn(|quad| [along_x[quad], along_z[quad]]),
            eddies: (0..EDDY_SETS).map(eddies).collect(),
        }
    }

    /// The mean at 10 m, in metres a second.
    pub fn velocity(&self, seconds: f64) -> Vec3 {
        downwind(self.from.at(seconds)) * self.speed.at(seconds) as f32
    }

    /// The seconds into the loop, if there is one, so that its frames repeat to the last bit.
    pub(super) fn looped(&self, seconds: f64) -> f64 {
        self.period.map_or(seconds, |period| seconds.rem_euclid(period))
    }

    /// `None` in a dead calm.
    pub fn air(&self, seconds: f64) -> Option<Air<'_>> {
        let speed = self.speed.at(seconds) as f32;
        if speed <= 0.0 {
            return None;
        }
        let time = self.looped(seconds);
        let at_origin = |side: usize| {
            phasors(
                |wave| self.amplitudes[wave / 4][wave % 4] * [1.0, CROSSWIND][side],
                |wave| self.waves[wave].frequency * time + self.waves[wave].phases[side],
            )
        };
        let downwind = downwind(self.from.at(seconds));
        Some(Air { wind: self, speed, downwind, at_origin: from_fn(at_origin) })
    }
}

impl Air<'_> {
    #[inline]
    pub fn gusts(&self, place: Vec3) -> Gusts<'_> {
        let mut phasors = self.at_origin;
        for (quad, [along_x, along_z]) in self.wind.wave_numbers.into_iter().enumerate() {
            let delay = cos_sin(-along_x * place.x - along_z * place.z);
            for side in &mut phasors {
                side[quad] = times(side[quad], delay);
            }
        }
        Gusts { wind: self.wind, phasors }
    }
}

impl Gusts<'_> {
    /// The gusts along the wind and across it, over the mean speed, as an oscillator of this `frequency` and
    /// `damping` ratio follows them. A `branch` has eddies of its own.
    #[inline]
    pub fn felt(&self, frequency: f32, damping: f32, branch: Option<Key>) -> Vec2 {
        let eddies = branch.map(|key| &self.wind.eddies[(key.0 >> 20) as usize % EDDY_SETS]);
        let mut sums = [Vec4::ZERO; 2];
        for quad in 0..QUADS {
            let ratio = self.wind.frequencies[quad] * frequency.recip();
            let (spring, friction) = (1.0 - ratio * ratio, ratio * (2.0 * damping));
            let gain = (spring * spring + friction * friction).recip();
            let mut response = [spring * gain, -friction * gain];
            if let Some(eddies) = eddies {
                response = times(response, eddies[quad]);
            }
            for (sum, side) in sums.iter_mut().zip(&self.phasors) {
                *sum += times(response, side[quad])[0];
            }
        }
        Vec2::from_array(sums.map(Vec4::element_sum))
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    pub fn steady(speed: f64, gusts: f32, period: Option<f64>) -> Wind {
        let constant = |value| Curve::straight(&[(0.0, value)]);
        Wind::new(constant(speed), constant(270.0), gusts, period, 10.0, Key(5))
    }

    /// So stiff an oscillator follows the gusts as they are.
    const RIGID: f32 = 1e5;

    fn felt(wind: &Wind, seconds: f64, place: Vec3, frequency: f32) -> Vec2 {
        wind.air(seconds).unwrap().gusts(place).felt(frequency, 0.1, None)
    }

    #[test]
    fn gusts_have_the_deviation_that_is_asked_for() {
        for period in [0.4, 3.0, 10.0, 60.0] {
            let wind = steady(7.0, 0.3, Some(period));
            let at = |part: u32| felt(&wind, period * f64::from(part) / 2000.0, Vec3::ONE, RIGID).x;
            let variance = (0..2000).map(|part| at(part).powi(2)).sum::<f32>() / 2000.0;
            assert!((variance.sqrt() - 0.3).abs() < 0.003, "{period}: {}", variance.sqrt());
            assert_eq!(at(0), at(2000));
        }
    }

    #[test]
    fn a_gust_arrives_downwind_as_late_as_the_wind_carries_it() {
        let wind = steady(6.0, 0.25, None);
        for seconds in [0.0, 1.7, 300.0] {
            let here = felt(&wind, seconds, Vec3::Z, RIGID);
            assert!(
                felt(&wind, seconds + 5.0, Vec3::new(30.0, 0.0, 1.0), RIGID).distance(here) < 3e-3
            );
        }
    }

    #[test]
    fn the_response_is_that_of_an_oscillator_that_is_stepped_through_time() {
        let (wind, hertz, step) = (steady(6.0, 0.25, None), 0.7, 1e-3);
        let omega = std::f32::consts::TAU * hertz;
        let (mut at, mut speed) = (0.0, 0.0);
        for tick in 0..20_000 {
            let push = felt(&wind, f64::from(tick) * f64::from(step), Vec3::ZERO, RIGID).x;
            speed += step * (omega * omega * (push - at) - 0.2 * omega * speed);
            at += step * speed;
        }
        assert!((at - felt(&wind, 20.0, Vec3::ZERO, hertz).x).abs() < 3e-3);
    }
}
