//! The random numbers of a model.

use serde::{Deserialize, Serialize};

use crate::random::Key;

/// POSIX's 48-bit generator, which cpfg uses.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Rand48(u64);

impl Rand48 {
    const MASK: u64 = (1 << 48) - 1;
    /// The constants of the linear congruence, and the low bits that `srand48` sets, as in POSIX.
    const MULTIPLIER: u64 = 0x5_deec_e66d;
    const INCREMENT: u64 = 0xb;
    const SEED_LOW_BITS: u64 = 0x330e;
    /// The top 16 bits of the state after cpfg's `seed:` line.
    const RULE_SEED_HIGH_BITS: u64 = 155 << 32;

    /// The stream of the random functions, seeded as by `srand48`. A `plant` of 0 gives cpfg's own
    /// sequence.
    pub fn for_functions(seed: f64, plant: u64) -> Self {
        Self((u64::from(seed as i64 as u32) << 16 | Self::SEED_LOW_BITS) ^ (plant & Self::MASK))
    }

    /// The stream that chooses among rules, seeded as by cpfg's `seed:` line.
    pub fn for_rules(seed: f64, plant: u64) -> Self {
        let own =
            if seed == 0.0 { 0 } else { Self::RULE_SEED_HIGH_BITS | u64::from(seed as i64 as u16) };
        Self(own ^ (plant & Self::MASK))
    }

    #[inline]
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(Self::MULTIPLIER).wrapping_add(Self::INCREMENT) & Self::MASK;
        self.0 as f64 / (1u64 << 48) as f64
    }
}

/// The source of the random functions, such as `ran`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum RandomSource {
    /// A stream that starts anew for each module, so that the order of rewriting does not matter.
    Keyed(Key),
    /// cpfg's one stream, with the unused half of the last pair of normal variates.
    Sequential(Rand48, Option<f64>),
}

impl RandomSource {
    pub fn unit(&mut self) -> f64 {
        match self {
            Self::Keyed(key) => {
                *key = key.with(1);
                key.unit()
            }
            Self::Sequential(stream, _) => stream.unit(),
        }
    }

    /// A standard normal variate, by Marsaglia's polar method.
    pub fn normal(&mut self) -> f64 {
        if let Self::Sequential(_, spare) = self
            && let Some(value) = spare.take()
        {
            return value;
        }
        loop {
            let (x, y) = (2.0 * self.unit() - 1.0, 2.0 * self.unit() - 1.0);
            let square = x * x + y * y;
            if square > 0.0 && square < 1.0 {
                let scale = (-2.0 * square.ln() / square).sqrt();
                if let Self::Sequential(_, spare) = self {
                    *spare = Some(x * scale);
                }
                return y * scale;
            }
        }
    }

    /// A beta variate, or NaN unless both shapes are positive.
    pub fn beta(&mut self, a: f64, b: f64) -> f64 {
        if !(a > 0.0 && b > 0.0 && (a + b).is_finite()) {
            return f64::NAN;
        }
        let (x, y) = (self.log_gamma(a), self.log_gamma(b));
        1.0 / (1.0 + (y - x).exp())
    }

    /// The logarithm of a gamma variate, by Marsaglia and Tsang's method for `shape + 1`.
    fn log_gamma(&mut self, shape: f64) -> f64 {
        let d = shape + 2.0 / 3.0;
        loop {
            let x = self.normal();
            let v = (1.0 + x / (9.0 * d).sqrt()).powi(3);
            if v > 0.0 && self.unit().ln() < x * x / 2.0 + d * (1.0 - v + v.ln()) {
                return (d * v).ln() + (1.0 - self.unit()).ln() / shape;
            }
        }
    }

    pub fn binomial(&mut self, trials: usize, chance: f64) -> f64 {
        (0..trials).filter(|_| self.unit() < chance).count() as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moments(mut draw: impl FnMut(&mut RandomSource) -> f64) -> (f64, f64) {
        let values: Vec<f64> =
            (0..40_000).map(|k| draw(&mut RandomSource::Keyed(Key(5).with(k)))).collect();
        let mean = values.iter().sum::<f64>() / 40_000.0;
        (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 40_000.0)
    }

    #[test]
    fn distributions_have_their_textbook_moments() {
        let cases = [
            (moments(RandomSource::normal), (0.0, 1.0)),
            (moments(|draws| draws.beta(2.0, 5.0)), (2.0 / 7.0, 10.0 / 392.0)),
            (moments(|draws| draws.beta(0.5, 0.5)), (0.5, 0.125)),
            (moments(|draws| draws.binomial(10, 0.3)), (3.0, 2.1)),
        ];
        for ((mean, variance), (true_mean, true_variance)) in cases {
            assert!((mean - true_mean).abs() < 0.02 * f64::sqrt(true_variance), "{mean}");
            assert!((variance / true_variance - 1.0).abs() < 0.03, "{variance}");
        }
    }
}
