//! Colours by index, from `.map` and `.mat` files.

use glam::{U8Vec3, Vec3};

use crate::colour::Colour;
use crate::lsystem::style::PALETTE_SIZE;

/// The size of one material in a `.mat` file.
const RECORD_BYTES: usize = 15;

fn linear(srgb: [u8; 3]) -> Vec3 {
    Colour::from_srgb(U8Vec3::from(srgb).as_vec3() / 255.0).0
}

/// A `.map` file is red, green and blue bytes.
pub fn colour_map(bytes: &[u8]) -> Vec<Option<Vec3>> {
    bytes.as_chunks().0.iter().take(PALETTE_SIZE).map(|&srgb| Some(linear(srgb))).collect()
}

/// A `.mat` record is an index, a transparency, four colours and a shininess. The diffuse colour is
/// taken, or where that is black the ambient or emissive one.
pub fn materials(bytes: &[u8]) -> Vec<Option<Vec3>> {
    let mut palette = vec![None; PALETTE_SIZE];
    for record in bytes.as_chunks::<RECORD_BYTES>().0 {
        let colours = record[2..].as_chunks::<3>().0;
        let [ambient, diffuse, emissive] = [colours[0], colours[1], colours[2]];
        let shown = [diffuse, ambient, emissive].into_iter().find(|colour| *colour != [0; 3]);
        palette[usize::from(record[0])] = Some(linear(shown.unwrap_or_default()));
    }
    palette
}
