//! How the parser reaches the other files that a model names.

use std::path::Path;
use std::sync::Arc;

use crate::curve::Curve;
use crate::error::{Diagnostic, Place, Result, Source};

/// Reads the files that a model names. `place` is where the model names the file.
pub trait Files {
    fn text(&mut self, path: &Path, place: &Place) -> Result<Arc<Source>, Diagnostic>;
    fn curve(&mut self, path: &Path, place: &Place) -> Result<Curve>;
}
