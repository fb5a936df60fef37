//! A looping GIF, written a frame at a time.

use std::io::{self, Write};

use color_quant::NeuQuant;
use rayon::prelude::*;

use super::{Picture, Quality};

/// An ordered dither hides the bands in the sky, and stays still from frame to frame.
const DITHER: [[i8; 4]; 4] = [[-4, 0, -3, 1], [2, -2, 3, -1], [-2, 2, -3, 1], [4, 0, 3, -1]];
/// The palette is fitted to one pixel in this many.
const PALETTE_SAMPLING: i32 = 20;

pub struct Animation<W: Write>(gif::Encoder<W>);

fn to_io(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(error) => error,
        other => io::Error::other(other),
    }
}

impl<W: Write> Animation<W> {
    pub fn new(out: W, quality: Quality) -> io::Result<Self> {
        let mut encoder = gif::Encoder::new(out, quality.width as u16, quality.height as u16, &[])
            .map_err(to_io)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(to_io)?;
        Ok(Self(encoder))
    }

    pub fn add(&mut self, picture: &Picture, seconds: f64) -> io::Result<()> {
        let dither = |(index, pixel): (usize, &[u8; 3])| {
            let nudge = DITHER[index / picture.width % 4][index % picture.width % 4];
            let [red, green, blue] = pixel.map(|channel| channel.saturating_add_signed(nudge));
            [red, green, blue, 255]
        };
        let pixels: Vec<[u8; 4]> = picture.pixels.iter().enumerate().map(dither).collect();
        let palette = NeuQuant::new(PALETTE_SAMPLING, 256, pixels.as_flattened());
        let frame = gif::Frame {
            // Viewers slow a delay below two hundredths of a second right down.
            delay: (seconds * 100.0).round().max(2.0) as u16,
            width: picture.width as u16,
            height: picture.height() as u16,
            palette: Some(palette.color_map_rgb()),
            buffer: pixels
                .par_iter()
                .map(|pixel| palette.index_of(pixel) as u8)
                .collect::<Vec<_>>()
                .into(),
            ..gif::Frame::default()
        };
        self.0.write_frame(&frame).map_err(to_io)
    }

    pub fn finish(self) -> io::Result<W> {
        self.0.into_inner().map_err(to_io)
    }
}
