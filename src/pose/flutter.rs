//! Leaves twist and flap about their stalks, each at a rate of its own.

use std::array::from_fn;
use std::f64::consts::TAU;

use glam::{FloatExt, Quat, Vec2};

use super::gusts::Wind;
use crate::random::Key;
use crate::skeleton::Organ;

/// A leaf keeps to one of so many rhythms.
const RHYTHMS: usize = 64;
/// A leaf of the first length, in metres, or less flutters at about the first rate, in hertz, and by so many
/// radians. One of the second length or more has the second of each.
const LENGTHS: [f32; 2] = [0.08, 0.4];
const RATES: [f64; 2] = [4.2, 1.6];
const ANGLES: [f32; 2] = [0.34, 0.1];
/// It flaps by this share of its twist.
const FLAP: f32 = 0.55;
/// In metres a second: flutter starts at the first speed, and is half of its most at the second.
const ONSET: f32 = 0.4;
const HALF_SPEED: f32 = 4.0;

/// The angles of flap and twist of each rhythm at one instant, for small leaves and for large ones.
pub struct Flutter([[Vec2; 2]; RHYTHMS]);

impl Flutter {
    pub fn new(wind: &Wind, seconds: f64) -> Self {
        let time = wind.looped(seconds);
        let wave = |key: Key, rate: f64| {
            let hertz = rate * (0.6 + 0.8 * key.with(0).unit());
            let hertz =
                wind.period.map_or(hertz, |period| (hertz * period).round().max(1.0) / period);
            (TAU * (hertz * time + key.with(1).unit()).fract()).sin() as f32
        };
        // Two waves beat, so a leaf shivers and rests by turns.
        let swing = |key: Key, rate: f64| wave(key.with(0), rate).midpoint(wave(key.with(1), rate));
        Self(from_fn(|rhythm| {
            from_fn(|size| {
                let key = Key(0).with(rhythm as u64).with(size as u64);
                Vec2::new(FLAP * swing(key.with(0), RATES[size]), swing(key.with(1), RATES[size]))
                    * ANGLES[size]
            })
        }))
    }

    /// From 0 in a calm toward 2 in a gale.
    pub fn strength(speed: f32) -> f32 {
        let over = (speed - ONSET).max(0.0);
        2.0 * over / (over + HALF_SPEED - ONSET)
    }

    /// The turn of a leaf in its own frame.
    #[inline]
    pub fn turn(&self, leaf: &Organ, strength: f32) -> Quat {
        let [small, large] =
            self.0[(leaf.id.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize % RHYTHMS];
        let size = f32::inverse_lerp(LENGTHS[0], LENGTHS[1], leaf.length).clamp(0.0, 1.0);
        let half = small.lerp(large, size) * (strength / 2.0);
        Quat::from_xyzw(half.x, half.y, 0.0, 1.0).normalize()
    }
}
