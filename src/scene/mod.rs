//! The typed description of scenes and species. `ron` reads it, and `load` turns it into what a
//! simulation starts from.

mod builder;
mod file_kind;
mod load;
mod open;
mod ron;
mod unsaved_files;

pub use self::builder::SceneBuilder;
pub(crate) use self::load::curve::{ready_shape, shape_from_text};
pub(crate) use self::load::scene::DEFAULT_END;
pub(crate) use self::load::view::LodSettings;
#[cfg(feature = "internals")]
pub(crate) use self::open::load_given;
pub use self::open::{LoadOptions, Scene};
pub(crate) use self::open::{Loaded, load_any, load_model};
pub(crate) use self::ron::locate;
pub(crate) use self::unsaved_files::{Draft, Syntax, UnsavedFiles};
