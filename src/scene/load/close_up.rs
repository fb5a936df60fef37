//! The `close_up` of a species or a scene.

use std::sync::Arc;

use crate::import::Reader;
use crate::import::picture;
use crate::scene::ron::document::Field;
use crate::skeleton::{CloseUp, Pattern};

/// Checks it, and reads its picture.
pub fn load(field: &Field, mut look: CloseUp, reader: &mut Reader) -> CloseUp {
    look.subdivide = field.at("subdivide").count(look.subdivide, 0..=5) as u32;
    field.at("ridges").number(look.ridges, 0.0..=0.5);
    field.at("thinnest").not_negative(look.thinnest);
    field.at("segments").count(look.segments.unwrap_or(1), 1..=1000);
    if let Pattern::Picture { file } = &look.bark {
        let picture =
            picture::load(&field.document.source.sibling(file), &field.at("bark").place(), reader);
        look.picture =
            field.document.keep(picture.map_err(Into::into)).map(|it| Arc::new(it.without_holes()));
    }
    look
}
