//! Errors and warnings that point into the user's files.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// Only this many characters of a misspelt name are compared, which keeps a huge one quick.
const MAX_COMPARED_CHARS: usize = 64;
/// A known name is suggested only if it is at least this like the misspelt one, from 0 to 1.
const MIN_LIKENESS: f64 = 0.5;

/// The result of anything in Arbora that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is at fault. Holds every mistake that was found.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\n"))]
    Input(Vec<Diagnostic>),
    /// A result could not be written.
    #[error("error: cannot write {}: {source}", path.display())]
    Output {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// The editor could not take its port.
    #[error(
        "error: cannot listen on port {port}: {source}\n  = help: stop the program that has it, or choose another with `--port`"
    )]
    #[non_exhaustive]
    Listen {
        /// The port on loopback.
        port: u16,
        /// What the system said.
        source: std::io::Error,
    },
}

impl Error {
    /// Makes the function that turns a failure to write `path` into an error, for `map_err`.
    pub(crate) fn output(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self::Output { path: path.to_owned(), source }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(vec![diagnostic])
    }
}

/// The text of one input file.
#[derive(Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    pub text: String,
}

impl Source {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { path: path.into(), text: text.into() })
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        self.path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    /// The path of a file that this one names.
    pub fn sibling(&self, name: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(name.replace('\\', "/"))
    }
}

/// A range of bytes in an input file, which a diagnostic points to.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub source: Arc<Source>,
    bytes: Range<usize>,
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.source.path == other.source.path && self.bytes == other.bytes
    }
}

impl Place {
    pub fn new(source: &Arc<Source>, bytes: Range<usize>) -> Self {
        let start = source.text.floor_char_boundary(bytes.start);
        let end = source.text.ceil_char_boundary(bytes.end).max(start);
        Self { source: source.clone(), bytes: start..end }
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(Some(self), message)
    }

    pub fn warning(&self, message: impl Into<String>) -> Diagnostic {
        self.error(message).into_warning()
    }
}

/// One mistake or warning. It prints with its file, line, column, source line and a likely fix.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    is_warning: bool,
    message: String,
    place: Option<Place>,
    help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self { is_warning: false, message: message.into(), place: None, help: None }
    }

    /// An error about a file, at the place that names it if another file does.
    pub(crate) fn at(place: Option<&Place>, message: impl Into<String>) -> Self {
        Self { place: place.cloned(), ..Self::error(message) }
    }

    pub(crate) fn into_warning(self) -> Self {
        Self { is_warning: true, ..self }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests the known name nearest to a misspelt one, or lists them when none is near.
    pub(crate) fn suggest(self, found: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
        match nearest(found, &known) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None if known.is_empty() => self,
            None => self.help(format!("expected one of `{}`", known.join("`, `"))),
        }
    }

    /// What is wrong, without its place.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// A warning as a checkpoint holds it. [`Diagnostic`] is public, so it does not get a serial form of its own.
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct SavedDiagnostic {
    is_warning: bool,
    message: String,
    /// The path and the text of a file, and a stretch of that.
    place: Option<(String, String, Range<usize>)>,
    help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn saved(&self) -> SavedDiagnostic {
        let Self { is_warning, message, place, help } = self.clone();
        let place = place.map(|Place { source, bytes }| {
            (source.path.display().to_string(), source.text.clone(), bytes)
        });
        SavedDiagnostic { is_warning, message, place, help }
    }

    pub(crate) fn from_saved(
        SavedDiagnostic { is_warning, message, place, help }: SavedDiagnostic,
    ) -> Self {
        let place = place.map(|(path, text, bytes)| Place::new(&Source::new(path, text), bytes));
        Self { is_warning, message, place, help }
    }
}

/// The known name that `found` is most likely a misspelling of.
pub(crate) fn nearest<'a>(found: &str, known: &'a [String]) -> Option<&'a str> {
    let found: String = found.to_lowercase().chars().take(MAX_COMPARED_CHARS).collect();
    let likeness =
        |name: &str| strsim::normalized_damerau_levenshtein(&found, &name.to_lowercase());
    // `max_by` takes the last of equals, so reversing prefers the first.
    let best = known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))?;
    (likeness(best) >= MIN_LIKENESS).then_some(best)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(&self.message));
        if let Some(Place { source, bytes }) = &self.place {
            // Only the first line of a long stretch is shown.
            let line = source.text[bytes.clone()].split('\n').next().unwrap_or("");
            let mark = AnnotationKind::Primary.span(bytes.start..bytes.start + line.len());
            let path = source.path.display().to_string();
            group = group.element(Snippet::source(&source.text).path(path).annotation(mark));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        out.write_str(&Renderer::plain().render(&[group]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diagnostic_shows_file_line_column_source_and_fix() {
        let source = Source::new("a.ron", "first\nthe photnos: 5\n");
        let text = Place::new(&source, 10..17)
            .error("unknown field")
            .suggest("photnos", ["plants", "photons"])
            .to_string();
        for part in ["a.ron:2:5", "the photnos: 5", "did you mean `photons`?"] {
            assert!(text.contains(part), "{text}");
        }
    }

    #[test]
    fn a_name_like_no_other_lists_them_all() {
        let text = Diagnostic::error("unknown").suggest("zzz", ["oak", "birch"]).to_string();
        assert!(text.contains("`oak`, `birch`"), "{text}");
    }
}
