//! The two compressions of a crate file.

/// One LZ4 block, behind a count of 0 further chunks, behind the size of both.
pub fn bytes(plain: &[u8], out: &mut Vec<u8>) {
    let block = lz4_flex::block::compress(plain);
    out.extend((block.len() as u64 + 1).to_le_bytes());
    out.push(0);
    out.extend(block);
}

/// Each number as its step from the last. The commonest step comes first, then two bits for each
/// number: that step, or one of 1, 2 or 4 bytes. Those follow, and all of it goes through [`bytes`].
pub fn integers(numbers: &[i32], out: &mut Vec<u8>) {
    let step =
        |index: usize| numbers[index].wrapping_sub(if index > 0 { numbers[index - 1] } else { 0 });
    let mut sample: Vec<i32> =
        (0..numbers.len()).step_by(numbers.len() / 61 + 1).map(step).collect();
    sample.sort_unstable();
    let common = sample.chunk_by(i32::eq).max_by_key(|run| run.len()).map_or(0, |run| run[0]);

    let (mut end, mut last) = (4 + numbers.len().div_ceil(4), 0);
    let mut coded = vec![0; end + 4 * numbers.len()];
    coded[..4].copy_from_slice(&common.to_le_bytes());
    for (group, numbers) in numbers.chunks(4).enumerate() {
        let mut codes = 0;
        for (place, &number) in numbers.iter().enumerate() {
            let step = number.wrapping_sub(std::mem::replace(&mut last, number));
            let wide =
                u8::from(step != i32::from(step as i8)) + u8::from(step != i32::from(step as i16));
            let code = if step == common { 0 } else { 1 + wide };
            // All four bytes are written, and only those that count are kept: no branch to guess.
            coded[end..end + 4].copy_from_slice(&step.to_le_bytes());
            end += (1 << code) >> 1;
            codes |= code << (2 * place);
        }
        coded[4 + group] = codes;
    }
    bytes(&coded[..end], out);
}

/// As [`integers`] gives for `count` times the same number.
pub fn repeated(number: i32, count: usize, out: &mut Vec<u8>) {
    let mut coded = vec![0; 4 + count.div_ceil(4)];
    coded[4] = 3;
    coded.extend(number.to_le_bytes());
    bytes(&coded, out);
}
