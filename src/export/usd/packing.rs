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
    last: i32,
    /// How many numbers it has had, and where their bytes end.
    count: usize,
    end: usize,
}

impl Packer {
    /// For exactly `count` numbers.
    pub fn new(count: usize, common: i32) -> Self {
        let end = 4 + count.div_ceil(4);
        let mut coded = vec![0; end + 4 * count];
        coded[..4].copy_from_slice(&common.to_le_bytes());
        Self { coded, common, last: 0, count: 0, end }
    }

    #[inline]
    pub fn extend(&mut self, numbers: impl Iterator<Item = i32>) {
        let Self { common, mut last, mut count, mut end, .. } = *self;
        let (coded, mut codes) = (&mut self.coded[..], 0);
        if count % 4 != 0 {
            codes = coded[4 + count / 4];
        }
        numbers.for_each(|number| {
            let step = number.wrapping_sub(std::mem::replace(&mut last, number));
            let wide =
                u8::from(step != i32::from(step as i8)) + u8::from(step != i32::from(step as i16));
            let code = u8::from(step != common) * (1 + wide);
            // All four bytes are written, and only those that count are kept: no branch to guess.
            coded[end..end + 4].copy_from_slice(&step.to_le_bytes());
            end += (1 << code) >> 1;
            codes = if count % 4 == 0 { code } else { codes | code << (2 * (count % 4)) };
            coded[4 + count / 4] = codes;
            count += 1;
        });
        (self.last, self.count, self.end) = (last, count, end);
    }

    pub fn finish(self) -> Vec<u8> {
        bytes(&self.coded[..self.end])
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
