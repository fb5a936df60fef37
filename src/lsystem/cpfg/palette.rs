//! Colours by index, from `.map` and `.mat` files.

use glam::{U8Vec3, Vec3};

use crate::colour::Colour;

fn linear(srgb: [u8; 3]) -> Vec3 {
    Colour::from_srgb(U8Vec3::from(srgb).as_vec3() / 255.0).0
}

/// A `.map` file is red, green and blue bytes.
pub fn colour_map(bytes: &[u8]) -> Vec<Option<Vec3>> {
    bytes.as_chunks().0.iter().take(256).map(|&srgb| Some(linear(srgb))).collect()
}

/// A `.mat` record is an index, a transparency, four colours and a shininess. The diffuse colour is
/// taken, or where that is black the ambient or emissive one.
pub fn materials(bytes: &[u8]) -> Vec<Option<Vec3>> {
    let mut palette = vec![None; 256];
    for record in bytes.as_chunks::<15>().0 {
        let colours = record[2..].as_chunks::<3>().0;
        let shown =
            [colours[1], colours[0], colours[2]].into_iter().find(|colour| *colour != [0; 3]);
        palette[usize::from(record[0])] = Some(linear(shown.unwrap_or_default()));
    }
    palette
}
