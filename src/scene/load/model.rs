//! Loads an L-system with the files that it names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::curve;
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
        curve::load(path, place, self)
    }
}

/// What a species, or the command line, adds to a model.
#[derive(Default)]
pub struct Additions {
    pub looks: Looks,
    pub constants: Vec<(String, f64, Place)>,
    /// In place of the derivation length.
    pub steps: Option<(usize, Place)>,
    pub view: Option<NamedFile>,
    pub colours: Option<NamedFile>,
}

/// A file, and where it is named if another file names it.
pub type NamedFile = (PathBuf, Option<Place>);

pub fn load(
    source: &Arc<Source>,
    additions: Additions,
    reader: &mut Reader,
) -> Result<Arc<Interpreter>> {
    let Additions { looks, constants, steps, view, colours } = additions;
    let modules = looks.organs.iter().map(|(name, _)| name.clone()).collect();
    let mut options = ParseOptions { modules, constants, ..ParseOptions::default() };
    let is_cpfg = lsystem::is_cpfg(source);
    let start = Place::new(source, 0..0);
    // Only a cpfg model takes files from its folder without naming them.
    let beside =
        |extensions: &[&str]| if is_cpfg { files_beside(source, extensions) } else { Vec::new() };
    let is_namesake = |path: &PathBuf| path.file_stem() == source.path.file_stem();

    let view =
        view.or_else(|| beside(&["v"]).into_iter().find(is_namesake).map(|path| (path, None)));
    match view {
        Some((path, place)) if is_cpfg => options.view = Some(reader.text(&path, place.as_ref())?),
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
    let palettes = beside(&["mat", "map"]);
    let found = match &palettes[..] {
        [only] => Some(only),
        several => several.iter().find(|path| is_namesake(path)),
    };
    if let Some((path, place)) = colours.or(found.map(|path| (path.clone(), None))) {
        let is_map =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("map"));
        let bytes = reader.bytes(&path, place.as_ref())?;
        options.palette =
            if is_map { lsystem::colour_map(&bytes) } else { lsystem::materials(&bytes) };
    }

    let mut grammar = lsystem::parse(source, &options, reader)?;
    if let Some((steps, place)) = steps {
        grammar.length = Some(steps);
        grammar.length_place = place;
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
