//! Draws rectangles and text on a picture.

use font8x8::legacy::{BASIC_LEGACY, LATIN_LEGACY};

use super::Picture;

/// The side of a letter in pixels: the font's eight, doubled.
pub(super) const LETTER: usize = 16;
pub(super) const INK: [u8; 3] = [230; 3];
pub(super) const BACKGROUND: [u8; 3] = [20; 3];

impl Picture {
    /// Fills a rectangle, clipped to the picture. Pixels for which `colour` gives `None` are left alone.
    pub(super) fn paint(
        &mut self,
        [left, top]: [usize; 2],
        [width, height]: [usize; 2],
        colour: impl Fn(usize, usize) -> Option<[u8; 3]>,
    ) {
        for (y, row) in self.pixels.chunks_mut(self.width).skip(top).take(height).enumerate() {
            for (x, pixel) in row.iter_mut().skip(left).take(width).enumerate() {
                if let Some(colour) = colour(x, y) {
                    *pixel = colour;
                }
            }
        }
    }

    /// A letter that is not in Latin-1 shows as a question mark.
    pub(super) fn write(&mut self, corner: [usize; 2], text: &str) {
        let glyph = |letter: char| match letter as usize {
            code @ 0..0x80 => BASIC_LEGACY[code],
            code @ 0xa0..0x100 => LATIN_LEGACY[code - 0xa0],
            _ => BASIC_LEGACY[usize::from(b'?')],
        };
        let glyphs: Vec<[u8; 8]> = text.chars().map(glyph).collect();
        let is_inked = |x: usize, y: usize| glyphs[x / LETTER][y / 2] >> (x % LETTER / 2) & 1 == 1;
        self.paint(corner, [glyphs.len() * LETTER, LETTER], |x, y| is_inked(x, y).then_some(INK));
    }
}
