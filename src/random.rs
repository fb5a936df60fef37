//! Random streams keyed by what they are for, so that no draw depends on the order of others.

use std::hash::{BuildHasherDefault, Hasher};

use glam::IVec3;
use rand::RngExt;
use rand_pcg::Pcg32;
use serde::{Deserialize, Serialize};

/// Identifies one random stream. Each key is derived from a wider one: an organ's from its plant's,
/// and a plant's from the scene's seed.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Key(pub u64);

impl Key {
    /// Derives the key of one `part`, by hashing the two with SplitMix64's finaliser.
    pub fn with(self, part: u64) -> Self {
        let mut bits = (self.0.rotate_left(23) ^ part.wrapping_mul(0xd1b5_4a32_d192_ed03))
            .wrapping_add(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(bits ^ (bits >> 31))
    }

    /// A hashed key for a cell of a grid.
    pub fn of_cell(IVec3 { x, y, z }: IVec3) -> Self {
        Self((x as u64) << 32 ^ u64::from(y as u32)).with(z as u64)
    }

    /// Derives the key of the part with this name.
    pub fn named(self, name: &str) -> Self {
        self.with(xxhash_rust::xxh3::xxh3_64(name.as_bytes()))
    }

    /// The key's top 53 bits as a number in [0, 1). It is uniform only for a key that has been hashed.
    pub fn unit(self) -> f64 {
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Three numbers in [0, 1), from 21 bits each of a hashed key.
    pub fn three_units(self) -> [f32; 3] {
        let unit = |shift: u32| ((self.0 >> shift) & 0x1f_ffff) as f32 / (1 << 21) as f32;
        [unit(0), unit(21), unit(42)]
    }

    pub fn stream(self) -> Stream {
        Stream(Pcg32::new(self.0, self.with(0).0))
    }
}

/// For maps and sets whose keys are hashes already.
pub type Hashed = BuildHasherDefault<IdentityHasher>;

/// Uses a `u64` as its own hash.
#[derive(Default)]
pub struct IdentityHasher(u64);

impl Hasher for IdentityHasher {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash.rotate_left(8) ^ u64::from(byte));
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }
}

/// Where a plant's random numbers come from.
#[derive(Clone, Copy, Debug)]
pub enum Seed {
    /// The model's own seed alone, which gives the numbers that cpfg would.
    Own,
    /// The model's seed mixed with this key, so that each plant differs.
    Mixed(Key),
}

impl Seed {
    pub fn key(self) -> Key {
        if let Self::Mixed(key) = self { key } else { Key(0) }
    }

    /// The seed of a model that is run by itself, with the user's seed if there is one.
    pub fn bare(seed: Option<u64>) -> Self {
        seed.map_or(Self::Own, |seed| Self::Mixed(Key(0).with(seed)))
    }
}

/// A sequence of random numbers.
#[derive(Clone, Debug)]
pub struct Stream(Pcg32);

impl Stream {
    /// Uniform on [0, 1).
    pub fn unit(&mut self) -> f32 {
        self.0.random()
    }
}

/// Point `index` of a low-discrepancy additive sequence in the unit 4-cube, shifted by `key`. The
/// first two strides are Roberts's, from the plastic number. The others are the fractional parts of
/// the square roots of 5 and 23.
pub fn stratified(key: Key, index: u64) -> [f32; 4] {
    StratifiedSequence::new(key).point(index)
}

/// For many points of [`stratified`] with one key.
pub struct StratifiedSequence([u64; 4]);

impl StratifiedSequence {
    #[inline]
    pub fn new(key: Key) -> Self {
        Self([0, 1, 2, 3].map(|axis| key.with(axis).0))
    }

    #[inline]
    pub fn point(&self, index: u64) -> [f32; 4] {
        const STRIDES: [u64; 4] = [
            0xc13f_a9a9_02a6_328f,
            0x91e1_0da5_c79e_7b1c,
            0x3c6e_f372_fe94_f82b,
            0xcbbb_9d5d_c105_9ed8,
        ];
        std::array::from_fn(|axis| {
            let fraction = self.0[axis].wrapping_add(STRIDES[axis].wrapping_mul(index));
            // An `f32` holds the top 24 bits exactly.
            (fraction >> 40) as f32 / (1 << 24) as f32
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Pearson's statistic for a 10 by 10 grid: 99 on average, over 150 once in 1,400 times.
    fn chi_square(points: impl Iterator<Item = (f64, f64)>) -> f64 {
        let mut cells = [0.0; 100];
        points.for_each(|(x, y)| cells[(x * 10.0) as usize * 10 + (y * 10.0) as usize] += 1.0);
        let expected = cells.iter().sum::<f64>() / 100.0;
        cells.iter().map(|count| (count - expected).powi(2) / expected).sum()
    }

    #[test]
    fn neighbouring_keys_are_independent() {
        let pairs = (0..50_000).map(|n| (Key(n).with(1).unit(), Key(n).with(2).unit()));
        assert!(chi_square(pairs) < 150.0);
        let first = |n| f64::from(Key(7).with(n).stream().unit());
        assert!(chi_square((0..50_000).map(|n| (first(2 * n), first(2 * n + 1)))) < 150.0);
    }

    #[test]
    fn stratified_points_are_more_even_than_random_ones() {
        for (a, b) in [(0, 1), (2, 3), (0, 2), (1, 3)] {
            let points = (0..50_000).map(|n| stratified(Key(3), n));
            assert!(chi_square(points.map(|p| (p[a].into(), p[b].into()))) < 30.0);
        }
    }
}
