//! Reads PNG and JPEG pictures as textures.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use image::{ImageReader, ImageResult};

use super::reader::Reader;
use crate::error::{Diagnostic, Place};
use crate::texture::Texture;

/// The decoder keeps to its own limit of 512 MiB.
pub fn decode(bytes: &[u8]) -> ImageResult<Arc<Texture>> {
    let picture = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?.decode()?;
    Ok(Arc::new(Texture::new(picture.into_rgba8())))
}

pub fn load(path: &Path, place: &Place, reader: &mut Reader) -> Result<Arc<Texture>, Diagnostic> {
    decode(&reader.bytes(path, Some(place))?).map_err(|error| {
        let message = format!("cannot use {} as a texture: {error}", path.display());
        place.error(message).help("save it as PNG or JPEG")
    })
}
