//! From a model's text to a [`Grammar`]. Every statement's mistake is reported, not only the first.

mod block;
mod comments;
mod descent;
mod expression;
mod lines;
mod macros;
mod model;
mod preprocess;
mod rule;
mod scope;
mod sys;
mod text;

use std::sync::Arc;

use glam::Vec3;

use self::preprocess::Preprocessor;
use self::text::Cursor;
use super::cpfg::View;
use super::dialect::{CPFG, Dialect};
use super::files::Files;
use super::grammar::Grammar;
use crate::error::{Diagnostic, Place, Result, Source};

/// What a species adds to its model.
#[derive(Default)]
pub struct ParseOptions {
    /// Names of modules that the model need not declare.
    pub modules: Vec<String>,
    /// Values in place of the model's `#define`s, each with where it is set.
    pub constants: Vec<(String, f64, Place)>,
    /// A cpfg model's view file, and its colours by index.
    pub view: Option<Arc<Source>>,
    pub palette: Vec<Option<Vec3>>,
}

/// Whether a model is cpfg's, and so has a view file.
pub fn is_cpfg(source: &Source) -> bool {
    !sys::is_sys(source) && Dialect::of(&source.text).has_view_file
}

pub fn parse(
    source: &Arc<Source>,
    options: &ParseOptions,
    files: &mut dyn Files,
) -> Result<Grammar> {
    if sys::is_sys(source) {
        check_constants(source, options, &[])?;
        return Ok(sys::parse(source)?);
    }
    let dialect = Dialect::of(&source.text);
    let mut view = View::new(dialect, options.palette.clone());
    if let Some(source) = &options.view {
        read_view(source, &mut view, files)?;
    }
    let mut preprocessor = Preprocessor::new(dialect, files);
    for (name, number) in &view.names {
        preprocessor.define(name, *number as f64);
    }
    for (name, value, _) in &options.constants {
        preprocessor.set(name, *value);
    }
    let text = preprocessor.run(source)?;
    check_constants(source, options, &preprocessor.constants())?;
    view.warnings.extend(preprocessor.warnings);
    let sources = preprocessor.sources;
    let statements = lines::statements(&text, dialect, &sources);
    model::compile(source, &statements, dialect, &options.modules, view, files)
}

/// Fails if the species sets a constant that is not among those `defined` by the model.
fn check_constants(
    source: &Source,
    options: &ParseOptions,
    defined: &[String],
) -> Result<(), Diagnostic> {
    let Some((name, _, place)) =
        options.constants.iter().find(|(name, ..)| !defined.contains(name))
    else {
        return Ok(());
    };
    let error = place.error(format!("{} does not define `{name}`", source.path.display()));
    Err(error.help("only a `#define`d name can be set").suggest(name, defined))
}

fn read_view(
    source: &Arc<Source>,
    view: &mut View,
    files: &mut dyn Files,
) -> Result<(), Diagnostic> {
    let mut preprocessor = Preprocessor::new(&CPFG, files);
    let text = preprocessor.run(source)?;
    let sources = preprocessor.sources;
    for line in text.split(|c| c.value == '\n') {
        // A line without a key continues a `background scene`, which is not drawn.
        if line.iter().any(|c| c.value == ':') {
            let line = Cursor::new(line, 0, &sources);
            view.read(&line.text(), &line.place(), files)?;
        }
    }
    Ok(())
}
