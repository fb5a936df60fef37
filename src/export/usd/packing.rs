//! The two compressions of a crate file.

use fearless_simd::{Level, dispatch};

/// Compresses bytes into an 8-byte size, a zero that says there is only one chunk, and an LZ4 block.
pub fn bytes(plain: &[u8]) -> Vec<u8> {
    let mut packed = vec![0; 9 + lz4_flex::block::get_maximum_output_size(plain.len())];
    let size = lz4_flex::block::compress_into(plain, &mut packed[9..])
        .expect("there is room for the worst case");
    packed[..8].copy_from_slice(&(size as u64 + 1).to_le_bytes());
    packed.truncate(9 + size);
    packed
}

/// Shorter arrays of integers are never compressed.
pub const MIN_PACKED: usize = 16;
/// This many numbers are coded at a time.
const BATCH: usize = 256;

/// USD's integer compression, which codes each number as its difference from the last. It stores a
/// common difference, then a two-bit code for each number (the common difference, or one of 1, 2 or 4
/// bytes), then those bytes. All of that is then compressed by [`bytes`].
pub struct Packer {
    coded: Vec<u8>,
    common: i32,
    /// The last number that was coded, and then those that wait to be.
    waiting: Vec<i32>,
    /// Where the next codes go, and the next step's bytes.
    ends: [usize; 2],
}

impl Packer {
    /// Makes room for exactly `count` numbers.
    pub fn new(count: usize, common: i32) -> Self {
        let end = 4 + count.div_ceil(4);
        let mut coded = vec![0; end + 4 * count + 32];
        coded[..4].copy_from_slice(&common.to_le_bytes());
        Self { coded, common, waiting: vec![0], ends: [4, end] }
    }

    #[inline]
    pub fn extend(&mut self, numbers: impl Iterator<Item = i32>) {
        self.waiting.extend(numbers);
        if self.waiting.len() > BATCH {
            self.code_waiting();
        }
    }

    fn code_waiting(&mut self) {
        dispatch!(Level::new(), _ => self.code_groups());
    }

    /// Codes all the whole groups of four, which share a byte of codes.
    #[inline(always)]
    fn code_groups(&mut self) {
        let count = (self.waiting.len() - 1) / 4 * 4;
        let (mut steps, mut codes) = ([0; BATCH], [0; BATCH]);
        for first in (0..count).step_by(BATCH) {
            let length = BATCH.min(count - first);
            let (numbers, steps) = (&self.waiting[first..=first + length], &mut steps[..length]);
            // On their own, these loops become vector instructions.
            for ((step, next), last) in steps.iter_mut().zip(&numbers[1..]).zip(numbers) {
                *step = next.wrapping_sub(*last);
            }
            for (code, &step) in codes.iter_mut().zip(&*steps) {
                let wide = u8::from(step != i32::from(step as i8))
                    + u8::from(step != i32::from(step as i16));
                *code = if step == self.common { 0 } else { 1 + wide };
            }
            self.put(steps.as_chunks().0, codes.as_chunks().0);
        }
        self.waiting.drain(..count);
    }

    #[inline(always)]
    fn put(&mut self, steps: &[[i32; 4]], codes: &[[u8; 4]]) {
        const ONES: u32 = 0x0101_0101;
        let [first_code, start] = self.ends;
        let mut end = 0;
        let (front, back) = self.coded.split_at_mut(start);
        for ((steps, &codes), byte) in steps.iter().zip(codes).zip(&mut front[first_code..]) {
            // A word has a code in each byte. One product gathers them, and another sums their sizes.
            let codes = u32::from_le_bytes(codes);
            *byte = (codes.wrapping_mul(0x0104_1040) >> 24) as u8;
            let [a, b, c, all] =
                (codes + (codes & codes >> 1 & ONES)).wrapping_mul(ONES).to_le_bytes();
            let room = &mut back[end..end + 20];
            // All four bytes are written and the next step overwrites the excess, which saves a branch.
            for (step, place) in steps.iter().zip([0, a, b, c]) {
                room[usize::from(place & 15)..][..4].copy_from_slice(&step.to_le_bytes());
            }
            end += usize::from(all);
        }
        self.ends = [first_code + steps.len(), start + end];
    }

    pub fn finish(mut self) -> Vec<u8> {
        // Common steps fill the last byte of codes, and take no room.
        while self.waiting.len() % 4 != 1 {
            self.waiting.push(self.waiting[self.waiting.len() - 1].wrapping_add(self.common));
        }
        self.code_waiting();
        bytes(&self.coded[..self.ends[1]])
    }
}

pub fn integers(numbers: &[i32]) -> Vec<u8> {
    let mut packer = Packer::new(numbers.len(), 0);
    packer.extend(numbers.iter().copied());
    packer.finish()
}

/// The same compression for 64-bit numbers, whose codes stand for 2, 4 or 8 bytes. The common difference
/// is 1, since ids mostly count up.
pub fn long_integers(numbers: &[i64]) -> Vec<u8> {
    let mut coded = 1_i64.to_le_bytes().to_vec();
    coded.resize(8 + numbers.len().div_ceil(4), 0);
    let mut last = 0;
    for (index, &number) in numbers.iter().enumerate() {
        let step = number.wrapping_sub(last);
        last = number;
        let (code, size): (u8, usize) = if step == 1 {
            (0, 0)
        } else if i16::try_from(step).is_ok() {
            (1, 2)
        } else if i32::try_from(step).is_ok() {
            (2, 4)
        } else {
            (3, 8)
        };
        coded[8 + index / 4] |= code << (2 * (index % 4));
        coded.extend_from_slice(&step.to_le_bytes()[..size]);
    }
    bytes(&coded)
}

/// The compressed form of `count` copies of one number.
pub fn repeated(number: i32, count: usize) -> Vec<u8> {
    let mut coded = vec![0; 4 + count.div_ceil(4)];
    coded[4] = 3;
    coded.extend(number.to_le_bytes());
    bytes(&coded)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_long_difference_takes_the_fewest_bytes_that_hold_it() {
        let packed = long_integers(&[1, -1, 0xffff, 0x1_0000_ffff, 0x1_0001_0000]);
        let common = [1, 0, 0, 0, 0, 0, 0, 0];
        let codes = [0b1110_0100, 0];
        let steps = [0xfe, 0xff, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0];
        let wanted = [&common[..], &codes, &steps].concat();
        assert_eq!(lz4_flex::block::decompress(&packed[9..], wanted.len()).unwrap(), wanted);
    }
}
