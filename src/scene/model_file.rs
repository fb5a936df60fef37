//! Loads an L-system with the files that it names.

use std::path::Path;
use std::sync::Arc;

use super::curve_file;
use super::text::Reader;
use crate::curve::Curve;
use crate::error::{Diagnostic, Place, Result, Source};
use crate::lsystem::{self, Files, Interpreter, Setting};
use crate::skeleton::Looks;

impl Files for Reader {
    fn text(&mut self, path: &Path, place: &Place) -> Result<Arc<Source>, Diagnostic> {
        Reader::text(self, path, Some(place))
    }

    fn curve(&mut self, path: &Path, place: &Place) -> Result<Curve> {
        curve_file::parse(Reader::text(self, path, Some(place))?)
    }
}

pub fn load(
    source: &Arc<Source>,
    looks: Looks,
    constants: Vec<(String, f64, Place)>,
    reader: &mut Reader,
) -> Result<Arc<Interpreter>> {
    let modules = looks.organs.iter().map(|(name, _)| name.clone()).collect();
    let mut grammar = lsystem::parse(source, &Setting { modules, constants }, reader)?;
    reader.warnings.append(&mut grammar.warnings);
    let interpreter = Interpreter::new(Arc::new(grammar), looks);
    reader.warnings.extend(interpreter.unsupported()?);
    Ok(Arc::new(interpreter))
}
