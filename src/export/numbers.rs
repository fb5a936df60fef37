//! Numbers as text or bytes, quickly.

use std::io::{self, Write};

use rayon::prelude::*;

/// Lists are formatted on all threads, in runs of this many elements.
const RUN: usize = 1 << 12;

/// The four digits of each number below 10,000.
static DECIMALS: [[u8; 4]; 10_000] = {
    let mut all = [[0; 4]; 10_000];
    let mut k = 0;
    while k < 10_000 {
        all[k] = [
            b'0' + (k / 1000) as u8,
            b'0' + (k / 100 % 10) as u8,
            b'0' + (k / 10 % 10) as u8,
            b'0' + (k % 10) as u8,
        ];
        k += 1;
    }
    all
};

pub fn integer(number: impl itoa::Integer, text: &mut Vec<u8>) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Writes the fewest digits that read back as the same number.
pub fn exact(number: f32, text: &mut Vec<u8>) {
    text.extend_from_slice(zmij::Buffer::new().format(number).as_bytes());
}

/// Writes four decimals, which are plenty for directions, colours and texture coordinates.
#[inline]
pub fn rounded(number: f32, text: &mut Vec<u8>) {
    let units = (number.abs() * 1e4 + 0.5) as u32;
    if units >= 100_000 {
        return exact(number, text);
    }
    // The sign is always written and then perhaps removed, since a branch on it would be mispredicted.
    text.push(b'-');
    text.truncate(text.len() - usize::from((number >= 0.0) | (units == 0)));
    let [a, b, c, d] = DECIMALS[units as usize % DECIMALS.len()];
    text.extend_from_slice(&[b'0' + (units / 10_000) as u8, b'.', a, b, c, d]);
}

/// The numbers with commas between, within a pair of brackets.
pub fn tuple(
    numbers: &[f32],
    [open, close]: [u8; 2],
    write: fn(f32, &mut Vec<u8>),
    text: &mut Vec<u8>,
) {
    for (index, &number) in numbers.iter().enumerate() {
        text.push(if index == 0 { open } else { b',' });
        write(number, text);
    }
    text.push(close);
}

/// Turns the runs into text on all threads, and writes each wave of them while the next is made.
pub fn write_runs<T: Sync>(
    runs: &[T],
    out: &mut (impl Write + Send),
    format: impl Fn(&T, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    const WAVE: usize = 16;
    let (mut ready, mut coming) = (vec![Vec::new(); WAVE], vec![Vec::new(); WAVE]);
    // An empty wave at the end writes the last one out.
    for wave in runs.chunks(WAVE).chain([&[][..]]) {
        coming.iter_mut().for_each(Vec::clear);
        let (written, ()) = rayon::join(
            || ready.iter().try_for_each(|text| out.write_all(text)),
            || {
                wave.par_iter()
                    .zip(&mut coming)
                    .with_max_len(1)
                    .for_each(|(run, text)| format(run, text))
            },
        );
        written?;
        std::mem::swap(&mut ready, &mut coming);
    }
    Ok(())
}

/// Writes the elements with commas between them, and a line break after each run.
pub fn write_list<T: Sync>(
    elements: &[T],
    out: &mut (impl Write + Send),
    format: impl Fn(&T, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    write_runs(
        &elements.chunks(RUN).enumerate().collect::<Vec<_>>(),
        out,
        |&(run, elements), text| {
            for (index, element) in elements.iter().enumerate() {
                text.extend_from_slice(if index > 0 {
                    b","
                } else if run > 0 {
                    b",\n"
                } else {
                    b""
                });
                format(element, text);
            }
        },
    )
}

/// The bytes of values that are made of 32-bit words.
pub fn little_endian<T: bytemuck::Pod>(values: &[T]) -> std::borrow::Cow<'_, [u8]> {
    let bytes: &[u8] = bytemuck::cast_slice(values);
    if cfg!(target_endian = "little") {
        bytes.into()
    } else {
        bytes.chunks(4).flat_map(|word| word.iter().rev().copied()).collect()
    }
}

#[cfg(test)]
mod tests {
    proptest::proptest! {
        #![proptest_config(crate::seeded(2000))]
        #[test]
        fn a_rounded_number_reads_back_within_half_a_place(number in -12f32..12.0) {
            let mut text = Vec::new();
            super::rounded(number, &mut text);
            assert!((str::from_utf8(&text).unwrap().parse::<f32>().unwrap() - number).abs() < 5.2e-5);
        }
    }
}
