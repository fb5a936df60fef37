//! The one way in which text files are read.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use xxhash_rust::xxh3::Xxh3;

use crate::error::{Diagnostic, Place, Source, nearest};
use crate::limits;

const MAX_WARNINGS: usize = 100;
/// The most names of a folder that are searched for a misspelt one, or for a model's other files.
const MAX_NAMES: usize = 100_000;
const ZERO_WIDTH: [char; 2] = ['\u{200b}', '\u{feff}'];

/// Reads a scene's files, and keeps a hash of all that it has read.
#[derive(Default)]
pub struct Reader {
    hash: Xxh3,
    pub warnings: Vec<Diagnostic>,
    /// The editor's unsaved bytes, which take the place of files, by their canonical paths.
    unsaved: HashMap<PathBuf, Vec<u8>>,
    /// Files that exist only in memory, by their names.
    pub given: HashMap<PathBuf, Vec<u8>>,
    /// What has been read. It is kept only for the editor.
    pub log: Option<ReadLog>,
}

/// The files that were asked for, each with its stamp from just before, and the texts among them.
#[derive(Default)]
pub struct ReadLog {
    pub stamps: Vec<(PathBuf, Stamp)>,
    pub texts: Vec<Arc<Source>>,
}

/// When a file was last changed, and its length. A missing file has neither.
pub type Stamp = Option<(SystemTime, u64)>;

pub fn stamp(path: &Path) -> Stamp {
    fs::metadata(path).ok().and_then(|it| Some((it.modified().ok()?, it.len())))
}

impl Reader {
    pub fn with_unsaved(unsaved: HashMap<PathBuf, Vec<u8>>) -> Self {
        Self { unsaved, log: Some(ReadLog::default()), ..Self::default() }
    }

    /// `place` is where the file is named, if another file names it.
    pub fn bytes(&mut self, path: &Path, place: Option<&Place>) -> Result<Vec<u8>, Diagnostic> {
        let bytes = match self.given.get(path) {
            Some(bytes) => bytes.clone(),
            None => self.read(path, place)?,
        };
        self.hash.update(&bytes.len().to_le_bytes());
        self.hash.update(&bytes);
        Ok(bytes)
    }

    fn read(&mut self, path: &Path, place: Option<&Place>) -> Result<Vec<u8>, Diagnostic> {
        let refuse =
            |why: &str| Diagnostic::at(place, format!("cannot read {}: {why}", path.display()));
        let failed = |error: std::io::Error| match error.kind() {
            std::io::ErrorKind::NotFound => {
                refuse("there is no such file").help(missing_help(path, place.is_some()))
            }
            kind => refuse(&kind.to_string()),
        };
        if let Some(log) = &mut self.log {
            log.stamps.push((path.to_owned(), stamp(path)));
        }
        let metadata = fs::metadata(path).map_err(failed)?;
        if !metadata.is_file() {
            return Err(
                refuse("it is not a plain file").help("name a file, not a folder or a device")
            );
        } else if metadata.len() > limits::FILE_BYTES {
            return Err(refuse(&format!(
                "it is past the limit of {} MiB",
                limits::FILE_BYTES >> 20
            )));
        }
        if !self.unsaved.is_empty()
            && let Ok(canonical) = fs::canonicalize(path)
            && let Some(bytes) = self.unsaved.get(&canonical)
        {
            return Ok(bytes.clone());
        }
        fs::read(path).map_err(failed)
    }

    pub fn text(&mut self, path: &Path, place: Option<&Place>) -> Result<Arc<Source>, Diagnostic> {
        let text = decode(&self.bytes(path, place)?);
        if text.contains('\0') {
            return Err(Diagnostic::at(place, format!("{} is not a text file", path.display())));
        }
        let source = Source::new(path, text);
        if let Some(log) = &mut self.log {
            log.texts.push(source.clone());
        }
        Ok(source)
    }

    /// Several species may share a model, whose warnings are kept once.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = Diagnostic>) {
        for warning in warnings {
            if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    pub fn digest(&self) -> u64 {
        self.hash.digest()
    }
}

/// The names of the files in the same folder, in order.
pub fn names_beside(path: &Path) -> Vec<String> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().take(MAX_NAMES);
    let mut names: Vec<String> =
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.sort();
    names
}

fn missing_help(path: &Path, is_named_by_file: bool) -> String {
    let names = names_beside(path);
    match nearest(&path.file_name().unwrap_or_default().to_string_lossy(), &names) {
        Some(name) => format!("did you mean `{name}`?"),
        None if is_named_by_file => "a path is relative to the file that names it".to_owned(),
        None => "check the path".to_owned(),
    }
}

/// Guesses a text's encoding. A byte-order mark overrides the guess when the text is decoded.
pub fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, 1..=127, ..] => UTF_16BE,
        [1..=127, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// UTF-8 or UTF-16, or else Windows-1252, with any line ends.
fn decode(bytes: &[u8]) -> String {
    let text = encoding_of(bytes).decode(bytes).0;
    let text = if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    };
    if text.is_ascii() { text } else { without_typography(&text) }
}

/// Undoes what a word processor or a PDF does to blanks and to minus signs.
fn without_typography(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for (offset, letter) in text.char_indices() {
        if !ZERO_WIDTH.contains(&letter) {
            let after = &text[offset + letter.len_utf8()..];
            plain.push(plain_form(letter, &plain, after).unwrap_or(letter));
        }
    }
    plain
}

/// The blank or the minus sign that a typographic letter between two texts stands for, if it stands
/// for one. A dash within a word does not.
pub fn plain_form(letter: char, before: &str, after: &str) -> Option<char> {
    match letter {
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' => Some(' '),
        _ if ZERO_WIDTH.contains(&letter) => Some(' '),
        '\u{2010}'..='\u{2014}' | '−' => {
            let mantissa = before.strip_suffix(['e', 'E']);
            let is_exponent = mantissa.is_some_and(|it| it.ends_with(|c: char| c.is_ascii_digit()));
            let starts_number = after.starts_with(|c: char| c.is_ascii_digit() || c == '.');
            let is_sign =
                starts_number && (is_exponent || !before.ends_with(char::is_alphanumeric));
            is_sign.then_some('-')
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typographic_minus_signs_and_blanks_are_made_plain() {
        assert_eq!(
            decode("(−1,\u{2009}–.5, 2e‑3)\u{200b} plot–1 – a".as_bytes()),
            "(-1, -.5, 2e-3) plot–1 – a"
        );
    }

    #[test]
    fn common_encodings_and_line_ends_read_alike() {
        let utf16 = |to_bytes: fn(u16) -> [u8; 2], text: &str| {
            text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>()
        };
        let files = [
            "a é\nb\n".as_bytes().to_vec(),
            "\u{feff}a\u{a0}é\r\nb\r\n".as_bytes().to_vec(),
            b"a \xe9\rb\r".to_vec(),
            utf16(u16::to_le_bytes, "\u{feff}a é\r\nb\n"),
            utf16(u16::to_be_bytes, "a é\nb\n"),
        ];
        for bytes in files {
            assert_eq!(decode(&bytes), "a é\nb\n");
        }
    }
}
