//! The two compressions of a crate file.

/// One LZ4 block, behind a count of 0 further chunks, behind the size of both.
pub fn bytes(plain: &[u8]) -> Vec<u8> {
    let mut packed = vec![0; 9 + lz4_flex::block::get_maximum_output_size(plain.len())];
    let size = lz4_flex::block::compress_into(plain, &mut packed[9..])
        .expect("there is room for the worst case");
    packed[..8].copy_from_slice(&(size as u64 + 1).to_le_bytes());
    packed.truncate(9 + size);
    packed
}

/// Shorter arrays of integers are never compressed.
pub const LEAST_PACKED: usize = 16;

/// Codes each number as its step from the last. A common step comes first, then two bits for each
/// number: that step, or one of 1, 2 or 4 bytes. Those follow, and all of it goes through [`bytes`].
pub struct Packer {
    coded: Vec<u8>,
    common: i32,
    /// The last number that was coded, and then those that wait to be.
    waiting: Vec<i32>,
    /// Where the next codes go, and the next step's bytes.
    ends: [usize; 2],
}

impl Packer {
    /// For exactly `count` numbers.
    pub fn new(count: usize, common: i32) -> Self {
        let end = 4 + count.div_ceil(4);
        let mut coded = vec![0; end + 4 * count + 32];
        coded[..4].copy_from_slice(&common.to_le_bytes());
        Self { coded, common, waiting: vec![0], ends: [4, end] }
    }

    #[inline]
    pub fn extend(&mut self, numbers: impl Iterator<Item = i32>) {
        self.waiting.extend(numbers);
        if self.waiting.len() > 256 {
            self.code_waiting();
        }
    }

    /// Four numbers at a time, which share a byte of codes.
    fn code_waiting(&mut self) {
        let (mut last, groups) = (self.waiting[0], self.waiting[1..].as_chunks::<4>().0);
        let ([first_code, start], mut end) = (self.ends, 0);
        let (codes, steps) = self.coded.split_at_mut(start);
        for (&[a, b, c, d], codes) in groups.iter().zip(&mut codes[first_code..]) {
            let (room, mut used, mut four) = (&mut steps[end..end + 20], 0, 0);
            let each =
                [a.wrapping_sub(last), b.wrapping_sub(a), c.wrapping_sub(b), d.wrapping_sub(c)];
            for (place, step) in each.into_iter().enumerate() {
                let wide = usize::from(step != i32::from(step as i8))
                    + usize::from(step != i32::from(step as i16));
                let code = usize::from(step != self.common) * (1 + wide);
                // All four bytes are written, and only those that count are kept: no branch to guess.
                room[used & 15..][..4].copy_from_slice(&step.to_le_bytes());
                used += (1 << code) >> 1;
                four |= code << (2 * place);
            }
            (*codes, end, last) = (four as u8, end + used, d);
        }
        self.ends = [first_code + groups.len(), start + end];
        self.waiting.drain(..4 * groups.len());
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

/// As [`integers`] gives for `count` times the same number.
pub fn repeated(number: i32, count: usize) -> Vec<u8> {
    let mut coded = vec![0; 4 + count.div_ceil(4)];
    coded[4] = 3;
    coded.extend(number.to_le_bytes());
    bytes(&coded)
}
