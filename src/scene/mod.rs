//! The typed description of scenes and species. `schema` defines it, `ron` reads it, and `load`
//! turns it into what a simulation starts from.

mod builder;
mod camera;
mod file_kind;
mod load;
mod open;
pub(crate) mod ron;
mod schema;
mod unsaved_files;

pub use self::builder::SceneBuilder;
pub(crate) use self::file_kind::typed_root;
pub(crate) use self::load::curve::{ready_shape, shape_from_text};
pub(crate) use self::load::scene::DEFAULT_END;
#[cfg(feature = "internals")]
pub(crate) use self::open::load_given;
pub use self::open::{LoadOptions, Scene};
pub(crate) use self::open::{OpenedFile, load_any, load_model};
pub(crate) use self::schema::scene::LodSettings;
pub(crate) use self::unsaved_files::{Syntax, UnsavedFile, UnsavedFiles};
