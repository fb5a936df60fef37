//! Loads an L-system with the files that it names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::curve::Curve;
use crate::error::{Diagnostic, Place, Result, Source};
use crate::import::{Reader, names_beside};
use crate::lsystem::{self, Files, Interpreter, ParseOptions};
use crate::skeleton::Looks;

impl Files for Reader {
    fn text(&mut self, path: &Path, place: &Place) -> Result<Arc<Source>, Diagnostic> {
        Reader::text(self, path, Some(place))
    }

    fn curve(&mut self, path: &Path, place: &Place) -> Result<Curve> {
        self.curve_file(path, place)
    }
}

/// What a species, or the command line, adds to a model.
#[derive(Default)]
pub struct Additions {
    pub looks: Looks,
    pub constants: Vec<(String, f64, Place)>,
    /// In place of the derivation length.
    pub steps: Option<(usize, Place)>,
    pub view: Option<Named>,
    pub colours: Option<Named>,
}

/// A file, and where it is named if another file names it.
pub type Named = (PathBuf, Option<Place>);

pub fn load(
    source: &Arc<Source>,
    additions: Additions,
    reader: &mut Reader,
) -> Result<Arc<Interpreter>> {
    let Additions { looks, constants, steps, view, colours } = additions;
    let modules = looks.organs.iter().map(|(name, _)| name.clone()).collect();
    let mut setting = ParseOptions { modules, constants, ..ParseOptions::default() };
    let (is_cpfg, start) = (lsystem::is_cpfg(source), Place::new(source, 0..0));
    let beside =
        |extensions: &[&str]| files_beside(source, extensions).into_iter().filter(|_| is_cpfg);
    let is_namesake = |path: &PathBuf| path.file_stem() == source.path.file_stem();

    match view.or_else(|| Some((beside(&["v"]).find(is_namesake)?, None))) {
        Some((path, place)) if is_cpfg => setting.view = Some(reader.text(&path, place.as_ref())?),
        Some((_, place)) => {
            let error = place.unwrap_or(start).error("only a cpfg model has a view file");
            return Err(error
                .help("a cpfg model has an `lsystem:` line; a native one sets `angle:` itself")
                .into());
        }
        None if is_cpfg => {
            let warning = start.warning(
                "this cpfg model has no view file, so it turns by 45 degrees and has no functions",
            );
            reader.warn([warning.help("give the view file the model's name and `.v`, or name it with `--view` or a species' `view`")]);
        }
        None => {}
    }
    let candidates: Vec<PathBuf> = beside(&["mat", "map"]).collect();
    let found = candidates
        .iter()
        .find(|path| is_namesake(path))
        .or(candidates.first().filter(|_| candidates.len() == 1));
    if let Some((path, place)) = colours.or_else(|| Some((found?.clone(), None))) {
        let is_map =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("map"));
        setting.palette = if is_map { lsystem::colour_map } else { lsystem::materials }(
            &reader.bytes(&path, place.as_ref())?,
        );
    }

    let mut grammar = lsystem::parse(source, &setting, reader)?;
    if let Some((steps, place)) = steps {
        (grammar.length, grammar.length_place) = (Some(steps), place);
    }
    reader.warn(std::mem::take(&mut grammar.warnings));
    let interpreter = Interpreter::new(Arc::new(grammar), looks);
    reader.warn(interpreter.unsupported()?);
    reader.warn(lsystem::lint(&interpreter));
    Ok(Arc::new(interpreter))
}

/// The files in a model's folder that have one of these extensions.
fn files_beside(source: &Source, extensions: &[&str]) -> Vec<PathBuf> {
    let is_wanted = |name: &String| {
        name.rsplit_once('.')
            .is_some_and(|(_, own)| extensions.contains(&own.to_lowercase().as_str()))
    };
    names_beside(&source.path)
        .into_iter()
        .filter(is_wanted)
        .map(|name| source.sibling(&name))
        .collect()
}
