//! From a model's text to a [`Grammar`]. Every statement's mistake is reported, not only the first.

mod block;
mod expression;
mod lines;
mod macros;
mod model;
mod preprocess;
mod rule;
mod scope;
mod text;

use std::path::Path;
use std::sync::Arc;

use super::dialect::Dialect;
use super::grammar::Grammar;
use crate::curve::Curve;
use crate::error::{Diagnostic, Place, Result, Source};

/// Reads the files that a model names, at `place`.
pub trait Files {
    fn text(&mut self, path: &Path, place: &Place) -> Result<Arc<Source>, Diagnostic>;
    fn curve(&mut self, path: &Path, place: &Place) -> Result<Curve>;
}

/// What a species adds to its model.
#[derive(Default)]
pub struct Setting {
    /// Names of modules that the model need not declare.
    pub modules: Vec<String>,
    /// Values in place of the model's `#define`s, each with where it is set.
    pub constants: Vec<(String, f64, Place)>,
}

pub fn parse(source: &Arc<Source>, setting: &Setting, files: &mut dyn Files) -> Result<Grammar> {
    let dialect = Dialect::of(&source.text);
    let mut preprocessor = preprocess::Preprocessor::new(dialect, files);
    for (name, value, _) in &setting.constants {
        preprocessor.set(name, *value);
    }
    let text = preprocessor.run(source)?;
    let defined = preprocessor.constants();
    if let Some((name, _, place)) =
        setting.constants.iter().find(|(name, ..)| !defined.contains(name))
    {
        let error = place.error(format!("{} does not define `{name}`", source.path.display()));
        return Err(error.help("only a `#define`d name can be set").suggest(name, defined).into());
    }
    let sources = preprocessor.sources;
    let lines = lines::statements(&text, dialect, &sources);
    model::compile(source, &lines, dialect, setting, files)
}
