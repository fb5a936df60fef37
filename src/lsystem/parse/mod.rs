//! From a model's text to a [`Grammar`]. Every statement's mistake is reported, not only the first.

mod block;
mod expression;
mod lines;
mod macros;
mod model;
mod preprocess;
mod rule;
mod scope;
mod sys;
mod text;

use std::path::Path;
use std::sync::Arc;

use glam::Vec3;

use self::preprocess::Preprocessor;
use self::text::Cursor;
use super::cpfg::View;
use super::dialect::{CPFG, Dialect};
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
    /// A cpfg model's view file, and its colours by index.
    pub view: Option<Arc<Source>>,
    pub palette: Vec<Option<Vec3>>,
}

/// Whether a model is cpfg's, and so has a view file.
pub fn is_cpfg(source: &Source) -> bool {
    !sys::is_sys(source) && Dialect::of(&source.text).has_view_file
}

pub fn parse(source: &Arc<Source>, setting: &Setting, files: &mut dyn Files) -> Result<Grammar> {
    if sys::is_sys(source) {
        check_constants(source, setting, &[])?;
        return Ok(sys::parse(source)?);
    }
    let dialect = Dialect::of(&source.text);
    let mut view = View::new(dialect, setting.palette.clone());
    if let Some(source) = &setting.view {
        read_view(source, &mut view, files)?;
    }
    let mut preprocessor = Preprocessor::new(dialect, files);
    view.names.iter().for_each(|(name, number)| preprocessor.define(name, *number as f64));
    setting.constants.iter().for_each(|(name, value, _)| preprocessor.set(name, *value));
    let text = preprocessor.run(source)?;
    check_constants(source, setting, &preprocessor.constants())?;
    view.warnings.extend(preprocessor.warnings);
    let sources = preprocessor.sources;
    model::compile(
        source,
        &lines::statements(&text, dialect, &sources),
        dialect,
        &setting.modules,
        view,
        files,
    )
}

fn check_constants(
    source: &Source,
    setting: &Setting,
    defined: &[String],
) -> Result<(), Diagnostic> {
    let Some((name, _, place)) =
        setting.constants.iter().find(|(name, ..)| !defined.contains(name))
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
    let (text, sources) = (preprocessor.run(source)?, preprocessor.sources);
    // A line without a key carries on a `background scene`.
    let keyed = text.split(|c| c.is == '\n').filter(|line| line.iter().any(|c| c.is == ':'));
    keyed
        .map(|line| Cursor::new(line, 0, &sources))
        .try_for_each(|line| view.read(&line.text(), &line.place(), files))
}
